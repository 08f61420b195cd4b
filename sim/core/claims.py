"""Published statements, and their comparison with what Balga measures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .catalogue import all_models, entry_of, model_named
from .output.tables import to_plain

# Only a prediction can tell for or against a paper. The agreement of the fitted and the input was
# arranged, and "ours" tests something that no paper states.
Kind = Literal["predicted", "fitted", "input", "ours"]
NOT_STATED = "not stated"  # in place of a published value
KINDS_EXPLAINED = (
    "Predicted: it follows from the rules. Fitted: we tuned or chose something to meet it. "
    "Input: we typed it in. Ours: our own test, of something that no paper states."
)
_COUNTED_AS = {
    "predicted": "predictions",
    "ours": "tests of our own",
    "fitted": "fitted",
    "input": "inputs",
}


@dataclass(frozen=True)
class Criterion:
    """The test of whether a measured value agrees with the published one.

    It is fixed before measuring.
    """

    words: str  # the test as users read it: "within 0.5"
    agrees: Callable[[Any, Any], bool]  # measured, published


def within(tolerance: float, period: float | None = None) -> Criterion:
    """The criterion of being this near the published number.

    With a period, the gap is taken the shorter way round.
    """

    def agrees(measured: float, published: float) -> bool:
        gap = measured - published
        return abs(gap if period is None else (gap + period / 2) % period - period / 2) <= tolerance

    return Criterion(f"within {tolerance:{',.0f' if tolerance >= 99 else '.2g'}}", agrees)


def above(bound: float) -> Criterion:
    return Criterion(f"above {bound:g}", lambda measured, _: measured > bound)


def below(bound: float) -> Criterion:
    return Criterion(f"below {bound:g}", lambda measured, _: measured < bound)


def expecting(outcome: str) -> Criterion:
    """The criterion of having this outcome, for a test of our own with no published value."""
    return Criterion(f"it {outcome} (our guess)", lambda measured, _: measured == outcome)


EXACTLY = Criterion("exactly", lambda measured, published: measured == published)


@dataclass(frozen=True)
class Claim:
    """A published statement, how to measure Balga's value for it, and the test of agreement."""

    statement: str
    source: str  # the table, figure or equation
    published: Any  # a number, a list or a few words
    measure: Callable[[bool], Any]  # gives our value; its argument is `full` of `verdicts`
    test: Criterion
    note: str = ""  # how it is measured, what was typed in or fitted, and why it may differ
    kind: Kind = "predicted"


def claims_of(model: str) -> tuple[Claim, ...]:
    return entry_of(model).claims()


def verdicts(model: str | None = None, full: bool = False) -> Iterator[dict[str, Any]]:
    """Measure each claim of one model, or of all, and yield a row with its verdict.

    With `full`, each is measured at the paper's full size, which is slower.
    """
    for declared in all_models() if model is None else [model_named(model)]:
        for claim in claims_of(declared.name):
            measured, published = to_plain(claim.measure(full)), to_plain(claim.published)
            agrees = measured is not None and claim.test.agrees(measured, published)
            yield {
                "model": declared.name,
                "claim": claim.statement,
                "published": published,
                "measured": measured,
                "verdict": "agrees" if agrees else "differs",
                "kind": claim.kind,
                "source": claim.source,
                "tolerance": claim.test.words,
                "note": claim.note,
            }


def tally(rows: Sequence[dict[str, Any]]) -> str:
    """Say how many verdicts agree, with the predictions counted apart."""
    counts = []
    for kind, name in _COUNTED_AS.items():
        agreeing = [row["verdict"] == "agrees" for row in rows if row["kind"] == kind]
        if agreeing or not (rows or counts):
            counts.append(f"{sum(agreeing)} of {len(agreeing)} {name}")
    arranged = f" (and {', '.join(counts[1:])})" if counts[1:] else ""
    return f"{counts[0]} agree{arranged}"


def check(model: str | None = None, full: bool = False) -> list[dict[str, Any]]:
    """Return the verdicts as a list, which is what `balga check --json` prints."""
    return list(verdicts(model, full))
