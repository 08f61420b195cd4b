"""The L-systems' own charts: the count of each letter, and statistics over seeds."""

import math
from dataclasses import replace

import numpy as np

from ...core.declarations.wording import write_count
from ...core.output.charts import INK, MARK, Bars, Chart, Line, Points, Series, TimeAxis
from ...numerics.arrays import Floats, Ints
from .parsing.syntax import Word
from .rewriting.seeds import SeedSample

_CHARTED = 16  # letters
_BARS = 30
_EXACT = "exact mean ± s.d."


def letters_chart(
    alphabet: Word, counts: list[float], moments: tuple[Floats, Floats] | None, name: str = _EXACT
) -> Chart:
    """Return the chart of each letter's count.

    `moments` has the counts' means and standard deviations, and `name` labels those.
    """
    names = alphabet[:_CHARTED]
    places = np.arange(len(names))
    own = Points(places, counts[: len(names)], "this plant", size=8)
    # A comparison leaves out marks, so counts that stand alone are drawn as data.
    series = [replace(own, tone=MARK, symbol="x") if moments else own]
    meaning = "Each dot shows how many times a letter is in this word."
    if moments:
        series.insert(
            0, Points(places, moments[0][places], name, INK, "s", error=moments[1][places])
        )
        meaning = (
            "Each cross shows how many times a letter is in this word. Each square is the average, "
            "with one standard deviation to each side."
        )
    if len(alphabet) > _CHARTED:
        meaning += f" These are the first {_CHARTED} letters. Export gives them all."
    return Chart(
        "letters",
        "Letters" if name == _EXACT else "Letters, simulated",
        "letter",
        "count",
        series,
        meaning,
        main=not moments,
        words={name: name.replace("mean ± s.d.", "average and spread")},
        x_range=(-0.5, len(names) - 0.5),
        x_ticks=names,
        wide=True,
    )


def own_growth_chart(counts: Ints, name: str) -> Chart:
    """Return the chart of the count at each step, for a grammar that uses no chance."""
    return Chart(
        "growth",
        "Growth",
        "step",
        name,
        [Points(np.arange(len(counts)), counts, "this plant", size=5)],
        "Each dot is the count at one step. These rules use no chance, so every seed gives the "
        "same plant.",
        main=True,
        log_y=bool(counts.max() > 20_000),
        time=TimeAxis(len(counts) - 1),
        wide=True,
    )


def simulated_charts(
    seeds: SeedSample, history: Ints, counts: list[float], counted: tuple[int, str]
) -> list[Chart]:
    """Return charts of the sizes, growth and letters of plants simulated from other seeds.

    `history` is this plant's counts as [step, tally], and `counts` its present ones. A tally is a
    letter's count, or last their total. `counted` has the index and the label of the tally to
    chart.
    """
    (tally, name), grown = counted, len(seeds.histories)
    own = history[:, tally]
    bars: list[Series] = []
    growth: list[Series] = [Points(np.arange(len(own)), own, "this plant", MARK, size=4)]
    moments, mean_name = None, "simulated mean ± s.d."
    if grown > 1:
        runs = np.array([simulated[:, tally] for simulated in seeds.histories])
        last = np.array([simulated[-1] for simulated in seeds.histories])
        moments = last.mean(axis=0), last.std(axis=0, ddof=1)
        low, high = int(runs[:, -1].min()), int(runs[:, -1].max())
        width = (high - low) // _BARS + 1
        edges = np.arange(low, high + width + 1, width) - 0.5
        shares = 100 * np.histogram(runs[:, -1], edges)[0] / grown
        bars = [Bars(edges, shares, f"{grown:,} simulated")]
        if not math.isnan(count := counts[tally]):
            bars.append(
                Line([count] * 2, [0, 1.25 * shares.max()], "this plant", MARK, dashed=True)
            )
        steps, mean, spread = np.arange(runs.shape[1]), runs.mean(axis=0), runs.std(axis=0, ddof=1)
        band = np.r_[mean + spread, np.nan, np.maximum(mean - spread, 0)]
        growth[:0] = [
            Line(steps, mean, mean_name, INK),
            Line(np.r_[steps, 0, steps], band, tone=INK, dashed=True),
        ]
    left_out = bool(seeds.halted) * write_count(
        seeds.halted,
        " {n} plant passed a limit and is left out.",
        " {n} plants passed a limit and are left out.",
    )
    return [
        Chart(
            "distribution",
            f"Sizes of simulated plants at step {len(seeds.biases)}",
            name,
            "% of plants",
            bars,
            "The bars count plants that were simulated from other seeds. There is no exact theory "
            f"for these rules.{left_out}",
            main=True,
            wide=True,
            empty="There is no exact theory for these rules, so plants are simulated from other "
            "seeds.",
        ),
        Chart(
            "growth",
            "Growth, simulated",
            "step",
            name,
            growth,
            "The solid line is the average of the simulated plants. The dashed lines are one "
            "standard deviation above and below it. The dots are the plant that you see.",
            main=True,
            words={mean_name: "simulated average and spread"},
            log_y=bool(own.max() > 20_000),
            time=TimeAxis(len(own) - 1),
            wide=True,
        ),
        replace(letters_chart(seeds.grammar.alphabet, counts, moments, mean_name), main=False),
    ]
