"""A forest, or one tree alone, as it is measured and shown (Eloy et al. 2017)."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from ...core.experiment import Experiment
from ...core.output.charts import Chart
from ...core.output.part_tables import LazyTable, end_columns
from ...core.output.tables import Table
from ...core.plant import derived
from ...core.selection import Selection
from ...files.experiment_file import preset
from ...numerics.arrays import Array, Floats, Floats32
from ...numerics.regression import LineFit, fit_line
from ...trees.measures import architecture_caveats
from . import charts, year
from .analysis import allometry_charts, amt, tree_charts
from .analysis.single_tree import SingleTree
from .analysis.survey import Survey
from .evolution import genome
from .growth.thickening import Sensed
from .measures import TREE_MEASURES
from .population import HISTORY, Population
from .stand import Stand

THINNING_YEARS = 500  # as in the paper's Fig. 3a
_FEWEST_TREES = 10  # for a power law to be shown


class Forest(Population):
    """A population of trees, with its measures, charts, tables and descriptions."""

    @property
    def alone(self) -> bool:
        """Whether it is one tree with no island round it."""
        return self.sown == 1 and not self.parameters["life_cycle"]

    @property
    def record(self) -> dict[str, Floats]:
        """The history as named columns, with an entry for each year."""
        return dict(zip(HISTORY, self.history.T, strict=True))

    @derived
    def survey(self) -> Survey:
        return Survey(self.stand, self.parameters["R"])

    @derived
    def light(self) -> Floats32:
        """The light on each segment's foliage; 0 for those that have none."""
        return year.sunlight(self.stand.segments, self.parameters)

    @derived
    def sensed(self) -> Sensed:
        """Each segment's load, stress and target safety factor in the average gale."""
        return year.sense(self.stand, self.parameters)

    def thinning(self) -> LineFit:
        """Fit log effective biomass against log effective number over the first 500 years."""
        years = slice(1, THINNING_YEARS + 1)
        number, biomass = (self.record[f"effective_{key}"][years] for key in ("number", "biomass"))
        return fit_line(np.log(number), np.log(biomass), number)  # see `reference.self_thinning`

    @derived
    def forest_wide(self) -> dict[str, float]:
        """The measures of the forest as a whole: its power laws, form, safety and rim.

        Except for the two shares of the rim's species, only the trees in `Survey.counted` count.
        """
        survey = self.survey()
        old = survey.counted.repeat(self.stand.trees.size) & ~self.stand.segments.fresh
        rim, inside = survey.shares_at_rim_and_inside()
        return {
            **{f"beta_{key}": line.slope for key, line in survey.allometries.items()},
            **{f"alpha_{key}": _factor(line) for key, line in survey.allometries.items()},
            "forest_dimension": survey.fractal_dimension(),
            "forest_safety": float(np.median(self.sensed().safety[old])) if old.any() else math.nan,
            "rim_share": rim,
            "inner_share": inside,
        }

    def tree_in_focus(self, view: Values) -> SingleTree | None:
        """The selected tree, or else the one with the most wood."""
        if not len(self.stand.trees.size):
            return None
        index = self.stand.index_of(view["selected"])
        index = int(np.argmax(self.survey().biomass)) if index is None else index
        key = f"tree {index}"
        if key not in self.memo:
            self.memo[key] = SingleTree(self.stand.part(index, index + 1), self.parameters)
        return self.memo[key]

    def measures(self, view: Values) -> dict[str, float]:
        survey, now = self.survey(), {key: row[-1] for key, row in self.record.items()}
        tree = self.tree_in_focus(view)
        of_tree = tree.measures() if tree else {measure.key: math.nan for measure in TREE_MEASURES}
        return {
            **{key: int(now[key]) for key in ("trees", "segments", "species")},
            "foliages": int(survey.foliages.sum()),
            "tallest": float(survey.height.max(initial=0)),
            "biomass": float(survey.biomass.sum()),
            **{key: float(now[key]) for key in ("effective_number", "effective_biomass")},
            "self_thinning": self.thinning().slope,
            **self.forest_wide(),
            **of_tree,
            "storm": self.storm.speed,
            "snapped": self.snapped,
            "segment_years": self.segment_years,
        }

    def caveats(self, view: Values) -> dict[str, str]:
        tree, whole = self.tree_in_focus(view), self.forest_wide()
        reasons = architecture_caveats(tree.architecture.measures()) if tree else {}
        if too_high := architecture_caveats({"fractal_dimension": whole["forest_dimension"]}):
            reasons["forest_dimension"] = too_high["fractal_dimension"]
        if self.survey().counted.sum() < _FEWEST_TREES:
            laws = (key for key in whole if key.startswith(("alpha", "beta")))
            reasons |= dict.fromkeys(laws, f"It takes {_FEWEST_TREES} grown trees to fit a line.")
        if self.alone:
            crowd = ("self_thinning", "rim_share", "inner_share")
            reasons |= dict.fromkeys(crowd, "A tree alone has no neighbours.")
        return reasons

    def charts(self, view: Values) -> list[Chart]:
        tree, p, survey = self.tree_in_focus(view), self.parameters, self.survey()
        form = tree_charts.form(tree, self.course, int(self.time)) if tree else []
        form = [charts.in_metres(chart, p["L"]) for chart in form]
        responses = tree_charts.responses(tree.stand.trees.weights) if tree else []
        exponents, growth = charts.theory_exponents(view["D"]), charts.growth(self.record)
        if self.alone:
            of_tree = [*form[:1], growth, *form[1:], *responses, exponents]
            return _with_main(of_tree, "ratios", "growth", "leonardo")
        selected = self.stand.index_of(view["selected"])
        prediction = amt.predict(view["D"], p["cauchy"])
        thinning = charts.thinning(self.record, self.thinning(), THINNING_YEARS)
        of_stand = [
            charts.census(self.record),
            charts.in_metres(thinning, p["L"]),
            *allometry_charts.allometries(survey, prediction, selected, p["L"]),
            *allometry_charts.beside_field(survey, prediction, p),
            exponents,
            charts.in_metres(charts.diameters(survey), p["L"]),
            charts.rim(survey),
            growth,
        ]
        if selected is not None:
            return _with_main([*responses, *form, *of_stand], "ratios", "ages", "height")
        third = "rim" if self.lineages == 2 else "thinning"  # two species share out the island
        return _with_main([*of_stand, *form, *responses], "census", "height", third)

    def tables(self, view: Values) -> dict[str, Table]:
        survey, trees = self.survey(), self.stand.trees
        prediction = amt.predict(view["D"], self.parameters["cauchy"])
        lines = survey.allometries
        low, high = zip(*(line.interval() for line in lines.values()), strict=True)
        laws = [prediction.law(key) for key in lines]
        return {
            "trees": {
                "tree": trees.number,
                "lineage": trees.lineage,
                "age": self.time - trees.born,
                "x": trees.place[:, 0],
                "y": trees.place[:, 1],
                "segments": trees.size,
                "foliages": survey.foliages,
                "diameter": survey.diameter,
                "height": survey.height,
                "crown_radius": survey.crowns.radius,
                "biomass": survey.biomass,
            },
            "history": {"year": range(len(self.history)), **self.record},
            "allometries": {
                "allometry": list(lines),
                "trees": [line.points for line in lines.values()],
                "factor": [_factor(line) for line in lines.values()],
                "exponent": [line.slope for line in lines.values()],
                "from_95": low,
                "to_95": high,
                "amt_factor": [law and law.factor for law in laws],
                "amt_exponent": [law and law.exponent for law in laws],
            },
            "published": allometry_charts.published(),
            "segments": LazyTable(partial(_segment_table, self.stand)),
        }

    def caption(self) -> str:
        if not self.was_called:
            return f"year {self.time:,}"
        return write_count(
            self.snapped,
            "year {year:,}: a storm of {speed:.2f} broke {n} segment",
            "year {year:,}: a storm of {speed:.2f} broke {n} segments",
            year=self.time,
            speed=self.storm.speed,
        )

    def describe(self, view: Values) -> str:
        index, tree = self.stand.index_of(view["selected"]), self.tree_in_focus(view)
        if index is None or tree is None:
            return ""
        trees, survey, metres = self.stand.trees, self.survey(), self.parameters["L"]
        angles = ", ".join(f"{angle:.0f}°" for angle in genome.angles_of(tree.genes))
        return (
            f"Tree {trees.number[index]:,} of species {trees.lineage[index]:,}, aged "
            f"{self.time - trees.born[index]:,}: {metres * survey.height[index]:.1f} m high and "
            f"{100 * metres * survey.diameter[index]:.0f} cm thick. Segments: "
            f"{trees.size[index]:,}. Foliages: {survey.foliages[index]:,}. "
            f"Angles: {angles.replace('-', '−')}."
        )

    def describe_segments(self, view: Values, selection: Selection) -> str:
        """Plain text about these segments of the tree in focus."""
        tree = self.tree_in_focus(view)
        if tree is None or not (chosen := selection.holds(tree.segment_names)).any():
            return ""
        form, metres, count = tree.architecture, self.parameters["L"], int(chosen.sum())

        def span(values: Array, digits: int) -> str:
            ends = (values[chosen].min(), values[chosen].max())
            return " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in ends))

        return write_count(
            count,
            "A segment of order {order}: {cm} cm thick, and {reach} m from the tips.",
            "{n} segments of order {order}: {cm} cm thick, and {reach} m from the tips.",
            order=span(form.order, 0),
            cm=span(100 * metres * form.diameter, 1),
            reach=span(metres * form.reach, 2),
        )

    def notice(self) -> str:
        if not len(self.stand.trees.size):
            return "No tree is left. Sow some, or go back in time."
        return super().notice()

    def derived_experiments(self, view: Values) -> dict[str, Experiment]:
        """Offer an experiment that grows the selected tree's genome alone, if one is selected."""
        tree = self.tree_in_focus(view)
        if self.alone or tree is None or self.stand.index_of(view["selected"]) is None:
            return {}
        lone = preset("forest", "lone-tree")
        solitude = {key: lone.parameters[key] for key in ("founders", "life_cycle", "years")}
        own = genome.parameters_for(genome.check_genomes(tree.genes.tolist()))
        return {
            "Grow it alone": replace(
                lone,
                parameters={**self.parameters, **solitude, **own},
                seed=self.seed,
                preset="",
                title=f"Tree {view['selected']:,} alone",
                notes="A tree of the island, grown again from seed with no neighbours.",
            )
        }


def _segment_table(stand: Stand) -> Table:
    skeleton = stand.segments.skeleton()
    return {
        "segment": np.arange(1, len(skeleton) + 1),
        "parent": skeleton.parent + 1,
        "tree": stand.trees.number.repeat(stand.trees.size),
        "diameter": skeleton.diameter,
        **end_columns(skeleton.start, skeleton.end),
    }


def _factor(line: LineFit) -> float:
    """Return the factor of the power law that a line on log scales stands for."""
    return math.exp(min(line.intercept, 700))


def _with_main(all_charts: list[Chart], *keys: str) -> list[Chart]:
    """Return the charts with only those of these keys marked as main."""
    return [replace(chart, main=chart.key in keys) for chart in all_charts]


PLANT = Forest
