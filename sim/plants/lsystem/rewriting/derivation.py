"""Words, and the steps that lead from one to the next.

A derivation is the series of words that grows from the axiom. A throw is a random number that a
letter's key fixes. A homomorphism is a set of rules that rewrite a word only for the turtle, and a
decomposition is one that rewrites it again after each step. A module is a letter with its
parameters. `bias` multiplies the weight of each letter's first rule.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....core.errors import InputError
from ....numerics.arrays import Array, Floats, Ints
from ....numerics.keyed_random import child_key, first_keys
from ..parsing.syntax import CUT, Grammar
from . import interpreter
from .program import Program, RuleSet

MAX_MODULES = 1_000_000
MAX_VALUES = 8_000_000  # the parameters of all of a word's modules
MAX_WORK = 200_000_000  # rules tried, letters passed and instructions, for one plant
MAX_PASS_WORK = 40_000_000  # for one pass over a word, so that an endless loop stops soon

_PLAIN_WORK = 400_000_000  # of a pass over bare letters, which the other limits already bound
_DRAWING = 2**40  # the child key from which a homomorphism takes its throws


class DerivationError(InputError):
    """Raised when a derivation cannot go on."""


class WordTooLong(DerivationError):
    """Raised when the word would pass its limit of length."""


class WorkLimitExceeded(DerivationError):
    """Raised when the rules would pass a limit on their number of operations."""


@dataclass(frozen=True, eq=False)
class Letters:
    """A word, with all else that its next step depends on. It is never changed."""

    letters: NDArray[np.uint8]  # places in `Grammar.letters`
    arities: NDArray[np.uint8]  # how many parameters each has
    keys: Array  # fix each letter's random throws, and those of its descendants
    values: Floats  # all their parameters, end to end
    variables: Floats  # the global ones
    key: int = 0  # fixes the throws of the blocks of statements
    work: int = 0  # done so far
    source: Ints | None = None  # the place in the word before from which each letter came

    def __len__(self) -> int:
        return len(self.letters)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def alone(self) -> Self:
        """The word without its link to the one before."""
        return replace(self, source=None)

    def spell(self, names: tuple[str, ...], start: int, end: int, figures: int = 4) -> list[str]:
        """Return the text of each module from `start` to `end`, with its parameters.

        `names` has the text of each letter, and `figures` is the number of significant digits.
        """
        arities = self.arities[start:end]
        spelt = list(map(names.__getitem__, self.letters[start:end].tolist()))
        first = int(self.arities[:start].sum())
        values = iter(self.values[first : first + int(arities.sum())].tolist())
        for place in np.flatnonzero(arities).tolist():
            numbers = (f"{next(values) + 0.0:.{figures}g}" for _ in range(arities[place]))
            spelt[place] += f"({','.join(numbers)})"
        return spelt


class Derivation:
    """A compiled grammar, which makes the first word and rewrites each word into the next."""

    __slots__ = ("_program", "grammar")

    def __init__(self, grammar: Grammar, bias: float) -> None:
        self.grammar, self._program = grammar, Program(grammar, bias)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def start(self, rng: np.random.Generator) -> Letters:
        """The axiom, decomposed."""
        keys = first_keys(len(self.grammar.axiom) + 1, rng)
        variables = self._program.memory[self._program.globals]
        empty = np.empty(0, np.uint8)
        word = Letters(empty, empty, keys[:0], np.empty(0), variables, int(keys[-1]))
        word = self._run_block("start", word)
        word = replace(self._apply("axiom", _lone_letter(word)), keys=keys[:-1])
        return self._decompose(word).alone()

    def step(self, word: Letters) -> Letters:
        """Return the next word."""
        grammar = self.grammar
        word = self._run_block("starteach", word.alone())
        for system in range(len(grammar.systems)):
            word = self._apply(system, word, cuts=not grammar.plain)
        return self._run_block("endeach", self._decompose(word))

    def interpret(self, word: Letters) -> Letters:
        """Apply the homomorphism, and return the word that the turtle reads.

        Its `source` has places in the given word, or is None if there is no homomorphism.
        """
        word, homomorphism = replace(word, source=None, work=0), self.grammar.homomorphism
        if not homomorphism.rules:
            return word
        word = replace(word, keys=child_key(word.keys, np.full(1, _DRAWING)))
        return self._apply("homomorphism", word, homomorphism.depth)

    def _decompose(self, word: Letters) -> Letters:
        decomposition = self.grammar.decomposition
        return (
            self._apply("decomposition", word, decomposition.depth) if decomposition.rules else word
        )

    def _run_block(self, name: str, word: Letters) -> Letters:
        """Run the named block of statements, if there is one, and give the word its variables."""
        if name not in self.grammar.blocks:
            return word
        after = self._apply(name, _lone_letter(word))
        return replace(word, variables=after.variables, key=after.key, work=after.work)

    def _apply(
        self, rule_set: RuleSet, word: Letters, depth: int = 1, cuts: bool = False
    ) -> Letters:
        """Rewrite the word by one set of rules, trying again with larger arrays if they fill.

        Results are rewritten in turn, to `depth` levels in all. With `cuts`, a % removes the rest
        of its branch.
        """
        program, cut = self._program, self._program.letters.get(CUT, -1) if cuts else -1
        arrays, room = (word.letters, word.arities, word.keys, word.values), 6 * len(word) + 2000
        allowed = _PLAIN_WORK if self.grammar.plain else min(MAX_WORK - word.work, MAX_PASS_WORK)
        while True:
            modules, values = min(room, MAX_MODULES), min(2 * room + len(word.values), MAX_VALUES)
            memory = program.memory.copy()
            memory[program.globals], memory[interpreter.WORK_LEFT] = word.variables, allowed
            sizes = (modules * (depth > 1), values * (depth > 1), modules, values)
            status, rule, written, source = interpreter.rewrite(
                program.tables, program.rule_sets[rule_set], depth, cut, arrays, memory, sizes
            )
            if status != interpreter.FULL or values == MAX_VALUES:
                break
            room *= 8
        if status == interpreter.DONE and not np.isfinite(memory[program.globals]).all():
            raise DerivationError("a variable is infinite or not a number")
        if status != interpreter.DONE:
            raise self._error_for(status, rule_set, rule, len(source) == MAX_MODULES)
        letters, arities, keys, numbers = written
        source = source.copy() if word.source is None else word.source[source]
        work = allowed - int(memory[interpreter.WORK_LEFT])
        work += 0 if self.grammar.plain else word.work
        variables = memory[program.globals].copy()
        return Letters(
            letters.copy(),
            arities.copy(),
            keys.copy(),
            numbers.copy(),
            variables,
            word.key,
            work,
            source,
        )

    def _error_for(self, status: int, rule_set: RuleSet, rule: int, full: bool) -> DerivationError:
        """Return the error for a status that the interpreter gave.

        `rule` is the last one tried. `full` says that it was the letters that ran out of room, and
        not the parameters.
        """
        if status == interpreter.FULL:
            more = "" if full else f" or {MAX_VALUES:,} parameters"
            return WordTooLong(f"the word passes the limit of {MAX_MODULES:,} letters{more}")
        if status == interpreter.OVERWORKED:
            return WorkLimitExceeded(
                f"the rules pass the limit of {MAX_PASS_WORK:,} operations in a step, "
                f"or {MAX_WORK:,} in all"
            )
        place = self._program.rules[rule].place
        where = f"the {rule_set}" if rule_set == "axiom" else f"the block {rule_set}"
        if place.whole:
            error = place.error("")
            where = f"the rule at line {error.line}, column {error.column}"
        if status == interpreter.OUTSIDE_ARRAY:
            return DerivationError(f"{where} has an index outside its array")
        return DerivationError(f"{where} gives a value that is infinite or not a number")


def _lone_letter(word: Letters) -> Letters:
    """Return a word of one dummy letter, which has this word's variables and a new key.

    The axiom and the blocks of statements are compiled as rules for that letter.
    """
    zero, keys = (
        np.zeros(1, np.uint8),
        child_key(np.array([word.key], np.uint64), np.arange(2, dtype=np.uint64)),
    )
    return Letters(zero, zero, keys[:1], np.empty(0), word.variables, int(keys[1]), word.work)
