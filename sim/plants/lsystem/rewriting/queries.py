"""Derivations in which ?P, ?H, ?L and ?U ask the turtle for its position and its axes."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from .. import turtle
from ..parsing.syntax import QUERIES, Grammar
from .derivation import Derivation, Letters


class QueriedDerivation(Derivation):
    """A derivation in which the turtle reads each new word and fills in its queries."""

    __slots__ = ("_angle", "_draws")

    def __init__(self, grammar: Grammar, bias: float, angle: float, draws: str) -> None:
        super().__init__(grammar, bias)
        self._angle, self._draws = angle, draws

    def start(self, rng: np.random.Generator) -> Letters:
        return self._answer(super().start(rng))

    def step(self, word: Letters) -> Letters:
        return self._answer(super().step(word))

    def _answer(self, word: Letters) -> Letters:
        """Return the word with each query's parameters set from the turtle's state there."""
        asks = [QUERIES.index(a) if a in QUERIES else -1 for a in self.grammar.letters]
        vectors = np.array(asks, np.int8)[word.letters]
        if not len(places := np.flatnonzero(vectors >= 0)):
            return word
        read = self.interpret(word)
        reached = places if read.source is None else np.searchsorted(read.source, places)
        frames = turtle.frames(read, self.grammar, self._angle, self._draws, reached)
        x, y, z = frames[np.arange(len(places)), vectors[places]].T
        values, arities = word.values.copy(), word.arities[places]
        firsts = np.cumsum(word.arities, dtype=np.int64)[places] - arities
        for k, answers in enumerate((x, z, -y)):  # cpfg's y is up
            values[firsts[arities > k] + k] = answers[arities > k]
        return replace(word, values=values, work=word.work + read.work + len(read))


def derivation_of(grammar: Grammar, bias: float, angle: float, draws: str) -> Derivation:
    """Return the grammar's derivation, from a cache.

    The angle and the letters that draw matter only if the grammar has queries.
    """
    return _derivation(grammar, bias, (angle, draws) if grammar.queries else None)


@lru_cache(maxsize=8)
def _derivation(grammar: Grammar, bias: float, asked: tuple[float, str] | None) -> Derivation:
    return QueriedDerivation(grammar, bias, *asked) if asked else Derivation(grammar, bias)
