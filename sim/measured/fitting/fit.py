"""A model fitted to measured bark: the plausible values, in figures, words and a map.

The map is the square of values of the model's two fitted parameters, in cells. A place on it runs
from 0 to 1 along each. The region is the cells that are plausible.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...core.declarations.parameters import Number
from ...core.errors import InputError
from ...core.experiment import Experiment
from ...core.output.charts import MARK, Chart, Heatmap, Points
from ...core.run import Interrupted, Progress
from ...numerics.arrays import Floats
from ..photographs.outlined_bark import FEWEST_PIECES, OutlinedBark
from ..points import MeasuredBark
from ..specimen import Specimen
from .plausibility import CELLS, CENTRES, CONFIDENCE, Plausibility, cell_of
from .simulations import ParameterMap, Simulation, simulations
from .views import Sample

_TIED = 0.7  # the correlation, over the region, beyond which two parameters trade off
_UNKNOWN = 0.8  # the share of its range over which a parameter is as good as unknown
_SURE = 0.9  # the chance above which the handedness is stated
_DRAWN = 256  # columns and rows of the chart; its axes are linear, though the map's may not be


@dataclass(frozen=True, eq=False)
class BarkFit:
    """A model's fit to a sample of bark: how plausible each pair of its two parameters is."""

    parameters: ParameterMap
    sample: Sample
    plausibility: Plausibility | None  # None if nothing fits
    size_ignored: bool = False  # there was a scale, but only the shapes could be matched

    @classmethod
    def run(
        cls,
        specimen: Specimen,
        model: str,
        progress: Progress | None = None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Self:
        """Grow the simulations, unless an earlier fit has, and compare them with the specimen."""
        parameters = ParameterMap.of(model)
        if not isinstance(specimen.body, MeasuredBark | OutlinedBark):
            raise InputError(f"Only bark can be fitted, and {specimen.name} is a {specimen.kind}.")
        sample = Sample.of(specimen.body)
        if len(sample) < FEWEST_PIECES:
            raise InputError(
                f"A fit needs {FEWEST_PIECES} patches or more, and {specimen.name} has "
                f"{len(sample)}."
            )
        return cls.of(parameters, sample, simulations(parameters, progress, cancelled), cancelled)

    @classmethod
    def of(
        cls,
        parameters: ParameterMap,
        sample: Sample,
        grown: Sequence[Simulation],
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Self:
        """Compare the sample with grown simulations. If its sizes fit none, compare shapes only."""

        def plausibility_of(seen: Sample) -> Plausibility | None:
            random, looks = np.random.default_rng(0), []
            for simulation in grown:
                if cancelled():
                    raise Interrupted
                looks.append(seen.looks_at(simulation, parameters.fitting.metres, random))
            places = np.array([simulation.place for simulation in grown])
            return Plausibility.of(seen.figures(), places, np.array(looks))

        plausibility = plausibility_of(sample)
        if (
            not plausibility
            and sample.ruler == "metres"
            and (shapes := plausibility_of(sample.without_scale()))
        ):
            return cls(parameters, sample.without_scale(), shapes, size_ignored=True)
        return cls(parameters, sample, plausibility)

    @property
    def best(self) -> Experiment | None:
        """The experiment with the likeliest values, or None if nothing fits."""
        plausibility = self.plausibility
        return plausibility and self.parameters.experiment(CENTRES[plausibility.chances.argmax()])

    @property
    def hand(self) -> str:
        """How the bark winds, beside the model's: "same", "mirrored", or "either" if unsure."""
        chance = self.plausibility.mirrored if self.plausibility else 0.5
        return "mirrored" if chance > _SURE else "same" if chance < 1 - _SURE else "either"

    @property
    def tie(self) -> float:
        """The sign of the two parameters' correlation if they are confounded, and else 0.

        They are confounded if the plausible region is a long, slanting ridge.
        """
        places = self._region()
        if not len(places) or np.ptp(places, axis=0).min() < 0.25:
            return 0
        correlation = np.asarray(np.corrcoef(places.T))[0, 1]
        return np.sign(correlation) * (abs(correlation) > _TIED)

    def summary(self) -> dict[str, Any]:
        """The fit as plain data, for `balga measure --fit --json`."""
        plausibility, best = self.plausibility, self.best
        axes = self.parameters.parameters
        return {
            "model": self.parameters.model.name,
            "preset": self.parameters.fitting.preset,
            "fits": bool(plausibility),
            "confidence": CONFIDENCE,
            "best": best and {p.key: best.parameters[p.key] for p in axes},
            "ranges": plausibility and {p.key: self._range(p) for p in axes},
            "share_of_map": len(self._region()) / len(CENTRES),
            "confounded": bool(self.tie),
            "hand": self.hand,
            "used_size": self.sample.ruler != "none",
            "verdict": self.verdict(),
            "map": plausibility
            and {
                "axes": {
                    p.key: [self.parameters.value(p, at) for at in CENTRES[:CELLS, 1]] for p in axes
                },
                "chance": plausibility.chances.reshape(CELLS, CELLS).round(6).tolist(),
                "plausible": plausibility.region.reshape(CELLS, CELLS).tolist(),
            },
            "open_ends": plausibility and {p.key: self._open_ends(p) for p in axes},
        }

    def verdict(self, as_shown: bool = False) -> list[str]:
        """The fit in sentences, with values in the units of files or `as_shown` in the window."""
        fitting, best = self.parameters.fitting, self.best
        first, second = axes = self.parameters.parameters
        held = f"All else is held as in the preset {fitting.preset}."
        if not best:
            return [
                f"Nothing fits. No {first.name.lower()} and {second.name.lower()} on the map give "
                "patches like these.",
                f"{held} Check the patches, and that the trunk is upright; or try another model.",
            ]
        lines = []
        for parameter, span in zip(axes, np.ptp(self._region(), axis=0), strict=True):
            low, high, middle = (
                f"{_shown(parameter, value) if as_shown else value:.2g}"
                for value in (*self._range(parameter), best.parameters[parameter.key])
            )
            unit = f" {parameter.display.unit}" if as_shown and parameter.display else ""
            remark = "This bark says little about it." if span > _UNKNOWN else f"Best: {middle}."
            line = f"{parameter.name}: {low} to {high}{unit}. {remark}"
            if sides := self._open_ends(parameter):
                line += f" It may be {' or '.join(sides)}: the map ends there."
            lines.append(line)
        if self.tie:
            lines.append(
                f"The two cannot be told apart: a higher {first.name.lower()} with a "
                f"{'higher' if self.tie > 0 else 'lower'} {second.name.lower()} looks the same."
            )
        lines.append(
            f"These are {100 * len(self._region()) / len(CENTRES):.0f} % of the values that were "
            f"tried. If the model is right, they hold the truth about 9 times in 10. {held}"
        )
        if self.hand == "mirrored":
            lines.append("This bark is the mirror image of the model's: it winds the other way.")
        if self.size_ignored:
            lines.append("No simulation has patches of this size, so only shapes were compared.")
        elif self.sample.ruler == "none":
            lines.append("There is no scale, so only shapes were compared, and sizes may differ.")
        elif self.sample.ruler == "metres" and fitting.scale_note:
            lines.append(fitting.scale_note)
        return lines

    def describe(self, experiment: Experiment) -> str:
        """Write an experiment's values of the two fitted parameters, as the window shows them."""
        return ", ".join(
            f"{p.name.lower()} {_shown(p, experiment.parameters[p.key]):.2g}"
            for p in self.parameters.parameters
        )

    def chart(self) -> Chart:
        """The heat map of plausible values. A click on it gives the values there."""
        axes, series = self.parameters.parameters, []
        spans = np.array([self.parameters.fitting.ranges[p.key] for p in axes])
        if (plausibility := self.plausibility) and (best := self.best):
            heights = np.where(
                plausibility.region, plausibility.chances / plausibility.chances.max(), np.nan
            )
            x, y = (low + (high - low) * (np.arange(_DRAWN) + 0.5) / _DRAWN for low, high in spans)
            cells = cell_of(self.parameters.places(np.stack(np.meshgrid(x, y), axis=-1)))
            star = [[best.parameters[p.key]] for p in axes]
            series = [
                Heatmap(x, y, values=heights[cells], form="{:.0%}"),
                Points(star[0], star[1], "best", MARK, "star", size=14),
            ]
        labels = [f"{p.name} ({p.display.unit})" if p.display else p.name for p in axes]
        return Chart(
            "fit",
            "Plausible values",
            labels[0],
            labels[1],
            series,
            meaning="The coloured values could have made this bark; the lighter, the likelier "
            "(the best is 100 %). Click to see a plant.",
            x_scale=_shown(axes[0], 1),
            y_scale=_shown(axes[1], 1),
            empty="Nothing fits",
            loads=lambda x, y: self.parameters.values(
                self.parameters.places(np.clip([x, y], *spans.T))
            ),
        )

    def _region(self) -> Floats:
        """The places of the plausible cells' centres; none if nothing fits."""
        return CENTRES[self.plausibility.region] if self.plausibility else CENTRES[:0]

    def _range(self, parameter: Number) -> list[float]:
        """The lowest and highest plausible value of a parameter."""
        shares = self._region()[:, self.parameters.parameters.index(parameter)]
        ends = (shares.min() - 0.5 / CELLS, shares.max() + 0.5 / CELLS)
        return [self.parameters.value(parameter, share) for share in ends]

    def _open_ends(self, parameter: Number) -> list[str]:
        """Which of "lower" and "higher" values are not ruled out, since the map stops short."""
        ends = zip(
            ("lower", "higher"),
            self._range(parameter),
            self.parameters.fitting.ranges[parameter.key],
            parameter.limits,
            strict=True,
        )
        return [side for side, end, edge, limit in ends if end == float(f"{edge:.3g}") != limit]


def _shown(parameter: Number, value: float) -> float:
    return parameter.display.to_shown(value, {}) if parameter.display else value
