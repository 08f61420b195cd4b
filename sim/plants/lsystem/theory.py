"""The branching process of a grammar's letters, wherever it is a 0L-system.

Its types are kinds of module: a letter with its number of parameters. The values of parameters
may be anything, so long as they decide nothing.

In a 0L-system, no neighbour or value decides which rule rewrites a letter.
"""

from functools import lru_cache

import numpy as np

from ...branching.process import Process, Step
from ...branching.rewriting import Outcome, Rewriting
from ...numerics.arrays import Bools
from .parsing.syntax import CUT, MAX_LETTERS, MAX_PARAMETERS, Grammar, Rules
from .rewriting.derivation import Letters

_DEEPEST = 20  # decomposition that is followed

Kinds = dict[tuple[str, int], int]


def is_exact(grammar: Grammar) -> bool:
    """Whether the grammar's counts are a branching process, with exact statistics."""
    decomposition = grammar.decomposition
    certain = all(rule.probability is None for rule in decomposition.rules)
    return grammar.plain or (
        all(rule.free for rule in grammar.deriving)
        and CUT not in grammar.alphabet
        and len(kinds_of(grammar)) <= MAX_LETTERS
        and (not decomposition.rules or (certain and decomposition.depth <= _DEEPEST))
    )


@lru_cache(maxsize=8)
def kinds_of(grammar: Grammar) -> Kinds:
    """Number the kinds of module, each a letter with its count of parameters."""
    words = [grammar.axiom, *((*r.predecessor, *r.successor) for r in grammar.deriving)]
    kinds = {module.kind for word in words for module in word}
    ordered = sorted(kinds, key=lambda kind: (grammar.alphabet.index(kind[0]), kind[1]))
    return {kind: place for place, kind in enumerate(ordered)}


def count_kinds(grammar: Grammar, word: Letters) -> np.ndarray:
    """Return how many modules of each kind the word has, in the order of `kinds_of`."""
    arities = MAX_PARAMETERS + 1
    codes = [grammar.alphabet.index(letter) * arities + n for letter, n in kinds_of(grammar)]
    word_codes = word.letters.astype(int) * arities + word.arities
    return np.bincount(word_codes, minlength=codes[-1] + 1)[codes]


def living_kinds(grammar: Grammar) -> Bools:
    """Whether a rule can change each kind of module, in the order of `kinds_of`."""
    changing = {
        rule.kind
        for rule in grammar.deriving
        if rule.probability != 0 and rule.successor != rule.predecessor
    }
    return np.array([kind in changing for kind in kinds_of(grammar)])


def process_before_growth(grammar: Grammar, axiom: Letters) -> Process:
    """Return the branching process at step 0. Its tallies are the letters, and their total."""
    kinds = kinds_of(grammar)
    tallies = [[letter == own for own, _ in kinds] for letter in grammar.alphabet]
    return Process.before_growth(
        count_kinds(grammar, axiom).astype(float),
        np.vstack([tallies, np.ones(len(kinds))]),
        living_kinds(grammar),
    )


def step_of(grammar: Grammar, bias: float) -> Step:
    """Return the rewritings that make up one step of the branching process.

    `bias` multiplies the weight of the first rule for each kind.
    """
    kinds, decomposition = kinds_of(grammar), grammar.decomposition
    step = tuple(_rewriting(rules, kinds, bias) for rules in grammar.systems)
    if decomposition.rules:
        step += decomposition.depth * (_rewriting(decomposition.rules, kinds, 1.0),)
    return step


def _rewriting(rules: Rules, kinds: Kinds, bias: float) -> Rewriting:
    """Return each kind's weighted outcomes under these rules. One with no rule stays as it is."""
    table: list[list[Outcome]] = []
    for kind, number in kinds.items():
        outcomes: list[Outcome] = []
        for place, rule in enumerate(rule for rule in rules if rule.kind == kind):
            successor = [kinds[module.kind] for module in rule.successor]
            if rule.probability is None and not outcomes:
                outcomes = [(1.0, successor)]
                break
            if rule.probability:
                outcomes.append((rule.chance * (1 if place else bias), successor))
        table.append(outcomes or [(1.0, [number])])
    return Rewriting(table, len(kinds))
