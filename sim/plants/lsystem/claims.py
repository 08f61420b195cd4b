"""What Loi and Cournède (2008) state of 0L-systems, checked on words that are really rewritten."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from ...branching.agreement import simulation_claims
from ...branching.distribution import distribution
from ...branching.process import Process
from ...core.claims import Claim, within
from ...core.experiment import Experiment
from ...files.experiment_file import preset
from ...numerics.arrays import Floats
from ...numerics.keyed_random import first_keys
from ...running.result import grow
from .parsing.syntax import letters_of
from .plant import LSystem

_SMALL = "axiom: AB\nA -> AB : 0.5\nA -> B : 0.3\nA -> : 0.2\nB -> A : 0.6\nB -> B : 0.4\n"
_SECOND = "then\nA -> A : 0.7\nA -> B : 0.3\nB -> B : 0.9\nB -> : 0.1\n"
_NAMES = {"shrub": "Shrub", "browsed": "Two composed systems"}
_STEPS = 4


def _grow(experiment: Experiment) -> LSystem:
    plant = grow(experiment)
    assert isinstance(plant, LSystem)
    return plant


@cache
def _trial(name: str, full: bool) -> tuple[Process, Floats]:
    """Return a preset's exact process, and the letter counts of many words really rewritten."""
    axiom = _grow(preset("lsystem", name).with_parameters(steps=0))
    rng, tallies = np.random.default_rng(1), []
    for _ in range(40_000 if full else 2000):
        word = replace(axiom.body, keys=first_keys(len(axiom.body), rng))
        for _ in range(_STEPS):
            word = axiom.derivation.step(word)
        tallies.append(axiom.count_parts(word))
    return _grow(preset("lsystem", name).with_parameters(steps=_STEPS)).process, np.array(tallies)


def _against_every_word(text: str, steps: int, full: bool) -> float:
    """Return the largest error in the exact distributions of the letters' counts.

    They are checked against a list of every word that the grammar can reach, with its chance (the
    Markov kernel of Proposition 3.1).
    """
    plant = _grow(Experiment("lsystem", {"grammar": text, "steps": steps}))
    words = {letters_of(plant.grammar.axiom): 1.0}
    for rules in steps * plant.grammar.systems:
        after: dict[tuple[str, ...], float] = defaultdict(float)
        for word, chance in words.items():
            for rules_used in product(
                *([r for r in rules if r.letter == letter] for letter in word)
            ):
                successor = tuple(
                    sorted(letter for rule in rules_used for letter, _ in rule.successor)
                )
                after[successor] += chance * math.prod(rule.chance for rule in rules_used)
        words = after
    worst = 0.0
    for tally, letter in enumerate(plant.alphabet):
        law = distribution(plant.process, tally)
        assert law is not None
        counts = [word.count(letter) for word in words]
        listed = np.bincount(counts, list(words.values()), len(law.probabilities))
        worst = max(worst, float(np.abs(listed - law.probabilities).max()))
    return worst


_REWRITTEN = (
    f"2,000 words (40,000 in full) of our preset, rewritten {_STEPS} times letter by letter."
)

CLAIMS = (
    Claim(
        "Composing generating functions gives each letter's distribution (largest difference)",
        "Theorem 3.3",
        0,
        partial(_against_every_word, _SMALL, 4),
        within(1e-10),
        "Against a list of every word that a small system of ours can reach in four steps. "
        "Nothing is tuned: this tests the mathematics, not real plants.",
    ),
    Claim(
        "Two composed systems have the product of their kernels (largest difference)",
        "Definition 4.2",
        0,
        partial(_against_every_word, _SMALL + _SECOND, 3),
        within(1e-10),
        "Against a list of every word that they can reach in three steps. Nothing is tuned.",
    ),
    *(
        claim
        for name, title in _NAMES.items()
        for claim in simulation_claims(title, partial(_trial, name), "3.2", "3.3", _REWRITTEN)
    ),
)
