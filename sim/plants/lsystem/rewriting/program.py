"""A grammar as the tables and instructions that the interpreter reads."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import accumulate

import numpy as np

from ....numerics.arrays import Floats
from ..parsing.syntax import (
    BLOCKS,
    Block,
    Curve,
    Expression,
    Grammar,
    Module,
    Modules,
    Rule,
    Rules,
    Span,
)
from .interpreter import CURVES, OPERATIONS, RESERVED, Tables

RuleSet = int | str  # a system's number, or the name of another part of the grammar

_CODES = {name: code for code, name in enumerate(OPERATIONS)}


class Program:
    """Compiles a grammar into the interpreter's tables and initial memory.

    The axiom and the blocks of statements are compiled as rules too, for a lone first letter.
    `bias` multiplies the weight of each system's first rule for each kind of module. A slot is an
    index in the interpreter's memory.
    """

    def __init__(self, grammar: Grammar, bias: float) -> None:
        self.letters = {letter: place for place, letter in enumerate(grammar.letters)}
        self._memory = [0.0] * RESERVED
        self._code: list[list[int]] = []
        self._patterns: list[tuple[int, int, int]] = []
        self._successors: list[tuple[int, int, int]] = []
        self._slots: list[int] = []
        sizes = {name: math.prod(shape) for name, shape in grammar.variables.items()}
        shared = {name: (self._reserve(size), size) for name, size in sizes.items()}
        self.globals = slice(RESERVED, len(self._memory))

        seed, nowhere = (Module(grammar.letters[0]),), Span("", 0, 0)
        rule_sets: dict[RuleSet, Rules] = {
            **dict(enumerate(grammar.systems)),
            "decomposition": grammar.decomposition.rules,
            "homomorphism": grammar.homomorphism.rules,
            "axiom": (Rule(seed, grammar.axiom, nowhere),),
            **{b: (Rule(seed, (), nowhere, after=grammar.blocks.get(b, ())),) for b in BLOCKS},
        }
        self.rule_sets = {rule_set: place for place, rule_set in enumerate(rule_sets)}
        self.rules: list[Rule] = []
        rows, first_rule = [], []
        for rule_set, rules in rule_sets.items():
            ordered = sorted(rules, key=lambda rule: self.letters[rule.letter])
            owners = [self.letters[rule.letter] for rule in ordered]
            first_rule.append(len(rows) + np.searchsorted(owners, range(len(self.letters) + 1)))
            for place, rule in enumerate(ordered):
                favoured = isinstance(rule_set, int) and (
                    not place or ordered[place - 1].kind != rule.kind
                )
                self._names = dict(shared)
                rows.append(self._compile(rule, bias if favoured else 1.0))
            self.rules += ordered
        self._memory[CURVES] = len(self._memory)
        self.memory = np.append(self._memory, _curves(grammar.view.curves, len(self._memory)))
        self.tables = Tables(
            np.array(first_rule, np.int32),
            np.array(rows, np.int32),
            np.array(self._patterns, np.int32),
            np.array(self._successors, np.int32),
            np.array(self._slots, np.int32),
            np.array(self._code, np.int32).reshape(-1, 4),
            np.array([letter in grammar.skipped for letter in self.letters]),
            self.letters.get("[", -1),
            self.letters.get("]", -1),
        )

    def _compile(self, rule: Rule, bias: float) -> list[int]:
        """Compile a rule, and return its row of the table."""
        bounds = [len(self._patterns)]
        for pattern in (rule.left, rule.predecessor, rule.right):
            for letter, names in pattern:
                first = self._reserve(len(names))
                self._names |= {str(name): (first + k, 1) for k, name in enumerate(names)}
                self._patterns.append((self.letters[letter], len(names), first))
            bounds.append(len(self._patterns))
        first_local = len(self._memory)
        for name in _assigned((*rule.before, *rule.after)):
            if name not in self._names:
                self._names[name] = (self._reserve(1), 1)
        local_slots = (first_local, len(self._memory))

        test, weight = len(self._code), -1
        self._block(rule.before)
        condition = self._value(rule.condition)
        if isinstance(rule.probability, float):
            weight = self._value(rule.probability * bias)
        elif rule.probability is not None:
            skip = self._emit("unless", 0, condition)
            weight = self._value(("*", rule.probability, bias))
            skip[1] = len(self._code)
        action, successor = len(self._code), len(self._successors)
        self._block(rule.after)
        self._successor(rule.successor)
        code, modules = (test, action, len(self._code)), (successor, len(self._successors))
        return [*bounds, *code, *modules, *local_slots, condition, weight]

    def _successor(self, modules: Modules) -> None:
        for letter, parameters in modules:
            self._successors.append((self.letters[letter], len(parameters), len(self._slots)))
            self._slots += map(self._value, parameters)

    def _block(self, block: Block) -> None:
        """Write the instructions of a block of statements."""
        for kind, subject, body, *otherwise in block:
            start = len(self._code)
            if kind == "=" and isinstance(subject, str):
                self._emit("copy", self._slot(subject), self._value(body))
            elif kind == "=":
                self._emit("put", *self._cell(subject), self._value(body))
            else:
                if kind == "do":
                    self._block(body)
                leave = self._emit("unless", 0, self._value(subject))
                if kind != "do":
                    self._block(body)
                onward = self._emit("jump", start)
                leave[1] = len(self._code)
                if kind == "if":
                    self._block(otherwise[0])
                    onward[1] = len(self._code)

    def _value(self, tree: Expression) -> int:
        """Write the instructions that evaluate an expression, and return the slot of its value."""
        if isinstance(tree, str):
            return self._slot(tree)
        result = self._reserve(1)
        if not isinstance(tree, tuple):
            self._memory[result] = tree
        elif tree[0] == "[]":
            array, index = self._cell(tree)
            self._emit("fetch", result, index, array)
        elif tree[0] in ("?", "&&", "||"):  # only the side that is needed is worked out
            truth = ("!=", tree[2], 0.0)
            sides = {"?": tree[2:], "&&": (truth, 0.0), "||": (1.0, truth)}[tree[0]]
            leave = self._emit("unless", 0, self._value(tree[1]))
            self._emit("copy", result, self._value(sides[0]))
            onward = self._emit("jump", 0)
            leave[1] = len(self._code)
            self._emit("copy", result, self._value(sides[1]))
            onward[1] = len(self._code)
        else:
            self._emit(tree[0], result, *[self._value(operand) for operand in tree[1:]])
        return result

    def _slot(self, name: str) -> int:
        """Return a variable's slot. A variable that nothing sets is 0."""
        return (self._names.get(name) or (self._reserve(1), 1))[0]

    def _cell(self, tree: tuple[str, str, Expression]) -> tuple[int, int]:
        """Write the check of an index. Return the array's first slot, and the index's slot."""
        (first, size), index = self._names[tree[1]], self._value(tree[2])
        self._emit("cell", 0, index, self._value(float(size)))
        return first, index

    def _emit(self, operation: str, result: int, a: int = 0, b: int = 0) -> list[int]:
        """Append an instruction, and return it so that a jump's target can be filled in later."""
        self._code.append([_CODES[operation], result, a, b])
        return self._code[-1]

    def _reserve(self, count: int) -> int:
        """Add slots to the memory, and return the first."""
        self._memory += [0.0] * count
        return len(self._memory) - count


def _curves(curves: Mapping[int, Curve], first: int) -> Floats:
    """Return the curves' part of the memory, which begins at the slot `first`."""
    count = max(curves, default=0)
    tables = [_samples(curves[n]) if n in curves else () for n in range(1, count + 1)]
    starts = accumulate(map(len, tables), initial=first + count + 2)
    return np.concatenate([[count, *starts], *tables])


@lru_cache(maxsize=200)
def _samples(curve: Curve) -> Floats:
    """Return a curve's values at evenly spaced x from 0 to 1."""
    from scipy.interpolate import BSpline  # slow to import, and seldom needed

    spans = len(curve.points) - 3
    knots = np.arange(-3, spans + 4).clip(0, spans) / spans
    x, y = BSpline(knots, np.array(curve.points), 3)(np.linspace(0, 1, 10_001)).T
    return np.interp(np.linspace(0, 1, curve.samples), x, y)


def _assigned(block: Block) -> list[str]:
    """Return the names of the variables that a block sets, without arrays."""
    names = []
    for kind, subject, *rest in block:
        if kind != "=":
            names += [name for inner in rest for name in _assigned(inner)]
        elif isinstance(subject, str):
            names.append(subject)
    return names
