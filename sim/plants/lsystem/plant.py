"""A word of an L-system, with the statistics of its letters: exact, or else simulated."""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...branching.charts import distribution_chart, extinction_chart, growth_chart
from ...branching.declarations import ALL
from ...branching.plant import BranchingPlant
from ...branching.process import Step
from ...core.declarations.parameters import Values
from ...core.errors import InputError
from ...core.output.charts import Chart
from ...core.output.part_tables import end_columns, place_columns
from ...core.output.tables import Table
from ...core.output.writing import Passage
from ...core.plant import derived
from ...core.state import Saved, State
from ...numerics.arrays import Floats, Ints
from . import charts, theory, turtle
from .commands import BALL, BLADE, BUD, FLOWER, LEAF, ORGAN, PETAL, meanings_of, omissions
from .model import COUNTED, ENTRY, grammar_of
from .parsing.syntax import MAX_PARAMETERS, Grammar
from .rewriting import lineage
from .rewriting.derivation import (
    MAX_MODULES,
    MAX_VALUES,
    MAX_WORK,
    DerivationError,
    Letters,
    WordTooLong,
)
from .rewriting.queries import derivation_of
from .rewriting.seeds import SeedSample
from .slips import draws_nothing, slips

_LARGEST = float(np.finfo(float).max)
_ORGANS = {LEAF: "leaf", FLOWER: "flower", BALL: "ball", BLADE: "blade", PETAL: "petal", BUD: "bud"}


def _turtle_of(p: Values) -> tuple[float, str]:
    """Return the turtle's settings: its angle and the letters that draw."""
    return p["angle"], p["draws"]


class LSystem(BranchingPlant[Letters]):
    """The plant of a 0L-system, whose letters are a branching process.

    In a 0L-system, no neighbour or value decides which rule rewrites a letter. The plant's `body`
    is its word. A homomorphism is a set of rules that rewrite the word only for drawing.
    """

    LIMIT = MAX_MODULES
    PARTS = "letters"
    STEP = "step"

    def __init__(self, parameters: Values, seed: int) -> None:
        grammar = grammar_of(parameters)
        self.alphabet = grammar.alphabet
        self.derivation = derivation_of(grammar, parameters["bias"], *_turtle_of(parameters))
        try:
            axiom = self.derivation.start(np.random.default_rng(seed))
        except DerivationError as error:
            raise InputError(f"The plant cannot start: {error}.") from None
        self.earlier: tuple[Letters, ...] = ()  # the words just before, while they are small
        super().__init__(parameters, seed, theory.process_before_growth(grammar, axiom), axiom)

    @property
    def grammar(self) -> Grammar:
        return self.derivation.grammar

    def build_step(self) -> Step:
        return theory.step_of(self.grammar, self.parameters["bias"])

    def retune(self, parameters: Values) -> None:
        self.derivation = derivation_of(self.grammar, parameters["bias"], *_turtle_of(parameters))
        super().retune(parameters)

    def grow(self, fraction: float = 1.0) -> None:
        before = self.body
        try:
            super().grow()
        except DerivationError as error:
            self.outgrown = self.stopped = f"At step {self.time:g} {error}."
        if self.body is not before:
            self.earlier = () if self.outgrown else lineage.recent((*self.earlier, before))

    def grow_body(self) -> Letters | None:
        """Return the next word, or None if it would pass the limit of length."""
        try:
            return self.derivation.step(self.body)
        except WordTooLong:
            return None

    def count_parts(self, body: Letters) -> Ints:
        """Return the count of each letter of the alphabet, and last the word's length."""
        return np.append(np.bincount(body.letters, minlength=len(self.alphabet)), len(body))

    def body_state(self, body: Letters, prefix: str) -> State:
        state: State = {"letters": body.letters, "keys": body.keys}
        if not self.grammar.plain:
            state |= {"arities": body.arities, "values": body.values, "variables": body.variables}
            state |= {"block_key": np.array([body.key], np.uint64), "work": body.work}
        return {prefix + name: value for name, value in state.items()}

    def read_body(self, saved: Saved, prefix: str, step: int) -> Letters:
        lengths, last = range(self.LIMIT + 1), len(self.alphabet) - 1
        letters = saved.array(f"{prefix}letters", np.uint8, (lengths,), 0, last)
        keys, shape = saved.keys(f"{prefix}keys", len(letters)), self.body.variables.shape
        if self.grammar.plain:
            return Letters(letters, np.zeros_like(letters), keys, np.empty(0), np.empty(0))
        arities = saved.array(f"{prefix}arities", np.uint8, letters.shape, 0, MAX_PARAMETERS)
        saved.require((count := int(arities.sum())) <= MAX_VALUES, "it has too many parameters")
        return Letters(
            letters,
            arities,
            keys,
            saved.array(f"{prefix}values", float, (count,), -_LARGEST, _LARGEST),
            saved.array(f"{prefix}variables", float, shape, -_LARGEST, _LARGEST),
            int(saved.keys(f"{prefix}block_key", 1)[0]),
            saved.whole(f"{prefix}work", 0, 2 * MAX_WORK),
        )

    @property
    def counted(self) -> tuple[int, str]:
        """The counted letter's index in `count_parts` (-1 for all letters), and its label."""
        letter = COUNTED.current_option(self.parameters)
        return (
            (-1, "letters") if letter == ALL else (self.alphabet.index(letter), f"letters {letter}")
        )

    def _with_plain_count(self, *plotted: Chart) -> list[Chart]:
        """Return the charts, with plain words on the axis of the counted letter."""
        letter = COUNTED.current_option(self.parameters)
        is_flower = meanings_of(self.grammar, 1, "").get(letter) == (ORGAN, FLOWER)
        words = {f"letters {letter}": f"flowers ({letter})" if is_flower else f"count of {letter}"}
        return [replace(chart, words={**chart.words, **words}) for chart in plotted]

    def spell(self) -> str:
        """Return the word as text."""
        return "".join(self.body.spell(self.alphabet, 0, len(self.body), figures=12))

    @derived
    def interpretation(self) -> tuple[Letters, str]:
        """The word that the turtle reads, and why it lacks the homomorphism, if it does."""
        try:
            return self.derivation.interpret(self.body), ""
        except DerivationError as error:
            return self.body.alone(), f"The word is drawn without its homomorphism: {error}."

    @derived
    def trace(self) -> turtle.Trace:
        """The lines, organs and polygons that the turtle draws for this word."""
        return turtle.trace(self.interpretation()[0], self.grammar, *_turtle_of(self.parameters))

    @derived
    def path(self) -> Floats:
        """Where the turtle stands when it comes to each letter, and at the word's end."""
        word, places = self.interpretation()[0], np.arange(len(self.body) + 1)
        places = places if word.source is None else np.searchsorted(word.source, places)
        return turtle.positions(word, self.grammar, *_turtle_of(self.parameters))[places]

    def previous_plant(self) -> "LSystem | None":
        """Return a copy that holds the word before, for drawing; None if that is not available."""
        if self.stopped or not self.earlier or self.body.source is None:
            return None
        twin = copy.copy(self)
        twin.body, twin.earlier, twin.memo = self.earlier[-1], (), {}
        return twin

    @property
    def lineage(self) -> lineage.Lineage:
        return lineage.Lineage((*self.earlier, self.body), self.body_step, self.alphabet)

    def measures(self, view: Values) -> dict[str, Any]:
        means, variances = self.process.means[-1].tolist(), self.process.variances[-1].tolist()
        return {**super().measures(view), **self._by_letter(means, variances)}

    def _by_letter(self, means: list[float], variances: list[float]) -> dict[str, Any]:
        by_letter = {"counts": self.counts, "exact_mean": means, "exact_variance": variances}
        return {
            **{key: dict(zip(self.alphabet, row, strict=False)) for key, row in by_letter.items()},
            "length": self.counts[-1],
            "exact_length": means[-1],
        }

    def charts(self, view: Values) -> list[Chart]:
        means, spreads = self.process.means[-1], np.sqrt(self.process.variances[-1])
        return self._with_plain_count(
            distribution_chart(self, view),
            growth_chart(self),
            extinction_chart(self),
            charts.letters_chart(self.alphabet, self.counts, (means, spreads)),
        )

    def tables(self, view: Values) -> dict[str, Table]:
        return self.exact_tables("letter", [*self.alphabet, ALL], view) | self._part_tables()

    def _part_tables(self) -> dict[str, Table]:
        """What the turtle draws. A position is that of a letter in the word, from 1."""
        if self.outgrown:
            return {}
        trace = self.trace()
        segments = {
            "segment": np.arange(1, len(trace.parent) + 1),
            "parent": trace.parent + 1,
            "position": trace.place + 1,
            "width": trace.width,
            **end_columns(trace.start, trace.end),
        }
        tables: dict[str, Table] = {"segments": segments}
        if len(trace.kinds):
            tables["organs"] = {
                "organ": np.arange(1, len(trace.kinds) + 1),
                "kind": np.take([_ORGANS[kind] for kind in sorted(_ORGANS)], trace.kinds),
                "segment": trace.organ_line + 1,
                "position": trace.organ_place + 1,
                **place_columns(trace.organs[:, 0]),
            }
        if len(trace.corners):
            tables["corners"] = {
                "polygon": np.unique_inverse(trace.polygon).inverse_indices + 1,
                **place_columns(trace.corners),
            }
        return tables

    def describe(self, view: Values) -> str:
        return self.lineage.describe(view["selected"])

    def writing(self, view: Values) -> list[Passage]:
        return self.lineage.passages(view["selected"]) if view["word"] else []

    def notice(self) -> str:
        if self.outgrown and self.outgrown == self.stopped:
            growth = f"{self.outgrown} It is drawn at step {self.body_step}."
        else:
            growth = super().notice()
        if not (growth or len(self.body)):
            growth = "The word has died out: no letter is left."
        angle = f"The file gives no angle, so {self.parameters['angle']:g}° is assumed."
        (drawn, unfinished), last = self.interpretation(), self.time >= self.parameters["steps"]
        notes = [growth or self._name_entry(), unfinished, *slips(self.grammar)]
        notes.append(draws_nothing(drawn, self.grammar, self.parameters["draws"], last))
        notes += [angle * self.parameters["angle_assumed"], *omissions(self.grammar)]
        return " ".join(filter(None, notes))

    def _name_entry(self) -> str:
        """Return a notice of which Fractint entry is grown, if none of several is chosen."""
        names = ENTRY.options(self.parameters)
        if self.parameters["entry"] or len(names) < 2:
            return ""
        message = (
            f"This is {self.grammar.entry}, one of {len(names)} entries. Set entry for another."
        )
        try:
            grammar_of({**self.parameters, "entry": names[0]})
        except InputError as error:
            return f"{message} The first, {names[0]}, cannot be read. {error}"
        return message


class SimulatedLSystem(LSystem):
    """The plant of a grammar with conditions, contexts or cuts, which no exact theory covers.

    Its process never takes a step. With no chance in its rules, its own counts are the exact ones.
    """

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        self.biases: tuple[float, ...] = ()  # of each step so far

    def build_step(self) -> Step:
        return ()

    def advance_theory(self) -> None:
        """Count a step, and note its bias so that other seeds can be grown by the same steps."""
        self.biases += (self.parameters["bias"],)
        self.time += 1

    def grow_body(self) -> Letters:
        return self.derivation.step(self.body)

    def measures(self, view: Values) -> dict[str, Any]:
        tally, certain = self.counted[0], not (self.grammar.random or self.outgrown)
        means = self.counts if certain else [math.nan] * len(self.counts)
        variances = [0 * mean for mean in means]
        living = theory.count_kinds(self.grammar, self.body) @ theory.living_kinds(self.grammar)
        return {
            "count": self.counts[tally],
            "count_mean": means[tally],
            "count_sd": variances[tally],
            "extinction": float(not living) if certain else math.nan,
            "ultimate_extinction": 1.0 if certain and not living else math.nan,
            **self._by_letter(means, variances),
        }

    def caveats(self, view: Values) -> dict[str, str]:
        reason = "No exact theory covers rules that depend on conditions, neighbours or cuts."
        if self.grammar.random:
            return {"count_mean": f"{reason} The charts show simulated plants."}
        return {} if self.measures(view)["extinction"] == 1 else {"ultimate_extinction": reason}

    def seeds(self) -> SeedSample:
        """Return the plants that have been simulated from other seeds so far."""
        none_yet = SeedSample(self.grammar, self.biases, self.seed, _turtle_of(self.parameters))
        return self.memo.get("seeds") or none_yet

    def refine(self, view: Values) -> bool:
        """Simulate another batch of plants for the charts, and return whether there was one."""
        if not self.grammar.random or self.outgrown:
            return False
        more = self.seeds().extended(view["sample"])
        if more:
            self.memo["seeds"] = more
        return more is not None

    def charts(self, view: Values) -> list[Chart]:
        if not self.grammar.random:
            tally, name = self.counted
            return self._with_plain_count(
                charts.own_growth_chart(self.history[:, tally], name),
                charts.letters_chart(self.alphabet, self.counts, None),
            )
        seeds = self.seeds().first(view["sample"])
        return self._with_plain_count(
            *charts.simulated_charts(seeds, self.history, self.counts, self.counted)
        )

    def tables(self, view: Values) -> dict[str, Table]:
        counts = {"letter": [*self.alphabet, ALL], "this plant": self.counts}
        return {"counts": counts, **self._part_tables()}


def _create_plant(parameters: Values, seed: int) -> LSystem:
    """Create the plant, with exact statistics if the grammar allows them."""
    exact = theory.is_exact(grammar_of(parameters))
    return (LSystem if exact else SimulatedLSystem)(parameters, seed)


PLANT = _create_plant
