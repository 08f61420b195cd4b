"""What is said of the golden angle, measured on our rules."""

from functools import cache
from typing import Any

from ... import load, simulate
from ...plugin import Claim, within

_OURS = "The rules are ours, and not a paper's. No angle is typed in. "


@cache
def _measures(G: float) -> dict[str, Any]:
    return simulate(load("phyllotaxis").with_parameters(G=G)).measures


def _fibonacci_share(full: bool) -> float:
    """The share of growth rates whose two spiral counts are neighbouring Fibonacci numbers."""
    fibonacci = [1, 1, 2, 3, 5, 8, 13, 21, 34, 55]
    pairs = {(fibonacci[i], fibonacci[i + 1]) for i in range(len(fibonacci) - 1)}
    count = 40 if full else 8
    grown = [_measures(0.005 * 300 ** (n / count)) for n in range(count)]
    return sum((m["parastichies_few"], m["parastichies_many"]) in pairs for m in grown) / count


CLAIMS = (
    Claim(
        "Slow growth gives the golden angle, which the bark model assumes: degrees from 137.5",
        "the angle of Dale 2014, Eq. 2.1",
        0.0,
        lambda full: _measures(0.01)["divergence"] - 137.5,
        within(0.5),
        _OURS + "We chose the slow, smooth fall of the growth rate; a sudden one can miss.",
        "ours",
    ),
    Claim(
        "Fast growth puts each leaf opposite the last",
        "theory",
        180.0,
        lambda full: _measures(1.5)["divergence"],
        within(0.5),
        kind="ours",
    ),
    Claim(
        "The spirals are counted by neighbouring Fibonacci numbers (share of growth rates)",
        "Douady and Couder 1992",
        1.0,
        _fibonacci_share,
        within(0.05),
        "Growth rates from 0.005 to 1.5, in equal ratios. We have read only that paper's abstract.",
    ),
)
