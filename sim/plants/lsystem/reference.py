"""L-systems as the books write them, and the turtle that draws them.

Stochastic 0L-systems follow Loi and Cournède (2008). Parameters, contexts and the turtle follow
Prusinkiewicz and Lindenmayer (1990), The Algorithmic Beauty of Plants. Bare numbers such as (1.8)
are its sections. This plain version is for reading, and the tests hold the fast one to it.
"""

from collections import ChainMap
from collections.abc import Iterator, MutableMapping
from itertools import pairwise
from math import cos, prod, radians, sin
from typing import Any

import numpy as np

from .parsing.expressions import OPERATIONS
from .parsing.syntax import Block, Expression, Modules, Rules

# π[a][w] is the probability that the letter a becomes the word w (Definition 3.3).
# Every letter has an entry: one that stays as it is has π[a] = {a: 1}.
Productions = dict[str, dict[str, float]]


def rewrite(word: str, pi: Productions, throws: list[float]) -> str:
    """Replace all letters together, each by its own random number in [0, 1) (Proposition 3.1)."""
    successors = []
    for a, throw in zip(word, throws, strict=True):
        for w, probability in pi[a].items():
            throw -= probability
            if throw < 0:
                successors.append(w)
                break
    return "".join(successors)


def psi(n: int, axiom: str, pi: Productions, S: dict[str, complex]) -> complex:
    """The generating function after n steps, in which S[a] marks the letter a (Definition 3.6)."""
    G = S  # G[a] is that of the letter a
    for _ in range(n):  # Theorem 3.3
        G = {a: sum(p * prod(G[b] for b in w) for w, p in pi[a].items()) for a in pi}
    return prod(G[a] for a in axiom)


def moments(n: int, axiom: str, pi: Productions) -> tuple[np.ndarray, np.ndarray]:
    """The means u and the covariances C of the letters' counts after n steps.

    The counts are a branching process (Theorem 3.2), so both follow from equation 1.
    """

    def count(w: str) -> np.ndarray:  # the paper's upsilon
        return np.array([w.count(a) for a in pi])

    # The mean R[a] and the covariance V[a] of the counts in the successor of a
    R = np.array([sum(p * count(w) for w, p in pi[a].items()) for a in pi])
    V = [
        sum(p * np.outer(count(w) - R_a, count(w) - R_a) for w, p in pi[a].items())
        for a, R_a in zip(pi, R, strict=True)
    ]
    u, C = count(axiom), np.zeros(R.shape)
    for _ in range(n):
        u, C = u @ R, R.T @ C @ R + sum(u_a * V_a for u_a, V_a in zip(u, V, strict=True))
    return u, C


# A parametric word is a list of modules, each a letter and the values of its parameters (1.10.1).
Word = list[tuple[str, tuple[float, ...]]]
Names = MutableMapping[Any, float]
# The stretch of a word that is being decomposed. At every depth, its neighbours are the context.
Origin = tuple[Word, int, int]


def derive(
    word: Word,
    rules: Rules,
    shared: Names,
    throws: list[float],
    ignored: frozenset[str] = frozenset(),
) -> Word:
    """One step of a parametric L-system with contexts (1.10.2). `shared` has the globals."""
    result, i = [], 0
    while i < len(word):
        if word[i][0] == "%":  # the cut symbol takes the rest of its branch with it
            i = end_of_branch(word, i)
        elif produced := produce(word, i, rules, shared, throws[i], ignored):
            successor, i = produced
            result += successor
        else:
            result.append(word[i])
            i += 1
    return result


def decompose(
    word: Word,
    rules: Rules,
    shared: Names,
    depth: int,
    ignored: frozenset[str] = frozenset(),
    origin: Origin | None = None,
) -> Word:
    """Rewrite each module, then rewrite its result, up to `depth` times within one step.

    Decomposition rules work in this way, and so do the rules for drawing (the homomorphism).
    """
    result, i = [], 0
    while i < len(word):
        if depth and (produced := produce(word, i, rules, shared, 0.0, ignored, origin)):
            successor, after = produced
            within = origin or (word, i, after)
            result += decompose(successor, rules, shared, depth - 1, ignored, within)
            i = after
        else:
            result.append(word[i])
            i += 1
    return result


def produce(
    word: Word,
    i: int,
    rules: Rules,
    shared: Names,
    throw: float,
    ignored: frozenset[str],
    origin: Origin | None = None,
) -> tuple[Word, int] | None:
    """The successor of the predecessor at place i, and the place after it; None if no rule matches.

    The first rule that matches is used. If it has a probability, the random number `throw` picks
    among all the matching rules that have one.
    """
    matches, total = [], 0.0
    for rule in rules:
        if rule.letter != word[i][0] or (total and rule.probability is None):
            continue
        pattern, after = (*rule.left, *rule.predecessor, *rule.right), i + len(rule.predecessor)
        whole, start, end = origin or (word, i, after)
        left = reversed(list(left_context(whole, start, rule.left, ignored)))
        modules = [*left, *word[i:after], *right_context(whole, end, rule.right, ignored)]
        if [(a, len(v)) for a, v in modules] != [(a, len(v)) for a, v in pattern]:
            continue
        formal = [name for _, own in pattern for name in own]
        actual = [value for _, own in modules for value in own]
        names = ChainMap(dict(zip(formal, actual, strict=True)), shared)
        run(rule.before, names)
        if evaluate(rule.condition, names):
            total += 1 if rule.probability is None else max(evaluate(rule.probability, names), 0)
            matches.append((total, rule, names, after))
            if rule.probability is None:
                break
    if not total:
        return None
    _, rule, names, after = next(match for match in matches if match[0] > throw * total)
    run(rule.after, names)
    return [(a, tuple(evaluate(e, names) for e in own)) for a, own in rule.successor], after


def left_context(word: Word, i: int, pattern: Modules, ignored: frozenset[str]) -> Iterator[Any]:
    """The modules on the path from place i towards the root, skipping side branches (1.8)."""
    for wanted, _ in reversed(pattern):
        level = 0
        for i in range(i - 1, -1, -1):  # noqa: B020
            a = word[i][0]
            if level == 0 and a not in ignored and (a == wanted or a not in "[]"):
                yield word[i]
                break
            if a not in ignored:
                level = level + 1 if a == "]" else max(level - 1, 0) if a == "[" else level
        else:
            return


def right_context(word: Word, i: int, pattern: Modules, ignored: frozenset[str]) -> Iterator[Any]:
    """The modules from place i on. A side branch is entered only if the pattern has a [ there."""
    for wanted, _ in pattern:
        if wanted == "]":
            i = end_of_branch(word, i)
        while i < len(word) and (word[i][0] in ignored or word[i][0] == "[" != wanted):
            i = i + 1 if word[i][0] in ignored else end_of_branch(word, i + 1) + 1
        yield from word[i : i + 1]
        i += 1


def end_of_branch(word: Word, i: int) -> int:
    """The place of the ] that closes the branch in which place i lies."""
    level = 0
    while i < len(word) and (level or word[i][0] != "]"):
        level += (word[i][0] == "[") - (word[i][0] == "]")
        i += 1
    return i


def evaluate(tree: Expression, names: Names) -> float:
    """The value of a number, a name (0 if unset), or a tuple of an operator and its operands."""
    if not isinstance(tree, tuple):
        return names.get(tree, 0.0) if isinstance(tree, str) else tree
    sign, *operands = tree
    if sign == "[]":
        return names.get((operands[0], int(evaluate(operands[1], names))), 0.0)
    if sign == "?":
        return evaluate(operands[1 if evaluate(operands[0], names) else 2], names)
    if sign in ("&&", "||"):
        return float((all if sign == "&&" else any)(evaluate(x, names) for x in operands))
    return float(OPERATIONS[sign](*(evaluate(x, names) for x in operands)))


def run(block: Block, names: ChainMap[Any, float]) -> None:
    """Carry out a block of statements."""
    for kind, subject, body, *otherwise in block:
        if kind == "=":
            cell = isinstance(subject, tuple)
            name = (subject[1], int(evaluate(subject[2], names))) if cell else subject
            own, shared = names.maps[0], names.maps[-1]
            is_global = name not in own and (cell or name in shared)
            (shared if is_global else own)[name] = evaluate(body, names)
        elif kind == "if":
            run(body if evaluate(subject, names) else otherwise[0], names)
        else:
            run(body if kind == "do" else (), names)
            while evaluate(subject, names):
                run(body, names)


Vector = tuple[float, float, float]


def draw(
    word: Word, delta: float, T: Vector = (0, 0, -1), e: float = 0.0
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The lines of a word, for an angle δ in degrees, a tropism T and an elasticity e."""
    strides = pairwise(turtle["?P"] for turtle in walk(word, delta, T, e))
    return [line for (letter, _), line in zip(word, strides, strict=True) if letter == "F"]


def answer(word: Word, delta: float, T: Vector = (0, 0, -1), e: float = 0.0) -> Word:
    """Give each query the turtle's position or one of its axes, with y up, as in cpfg."""
    result = []
    for (letter, values), turtle in zip(word, walk(word, delta, T, e), strict=False):
        if letter in turtle:
            x, y, z = turtle[letter]
            values = (x, z, -y, *values[3:])[: len(values)]
        result.append((letter, values))
    return result


def walk(word: Word, delta: float, T: Vector, e: float) -> Iterator[dict[str, np.ndarray]]:
    """The turtle before each module, and after the last (1.5, 1.10.3; tropism: Chapter 2)."""

    def rotate(a: np.ndarray, b: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
        return a * cos(angle) + b * sin(angle), b * cos(angle) - a * sin(angle)

    H, L, U = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])  # heading, left and up
    at, stack = np.zeros(3), []
    for letter, values in [*word, ("end", ())]:
        yield {"?P": at, "?H": H, "?L": L, "?U": U}
        stride, angle = (values[0], radians(values[0])) if values else (1, radians(delta))
        if letter in "Ff":  # a stride, with or without a line
            at = at + stride * H
            if (torque := float(np.linalg.norm(axis := np.cross(H, T)))) > 1e-12:
                k, alpha = axis / torque, e * torque  # the turtle bends by α = e |H × T|
                H, L, U = (
                    v * cos(alpha) + np.cross(k, v) * sin(alpha) + k * (k @ v) * (1 - cos(alpha))
                    for v in (H, L, U)
                )
        elif letter in "+-":  # turn
            H, L = rotate(H, L, angle if letter == "+" else -angle)
        elif letter in "&^":  # pitch
            U, H = rotate(U, H, angle if letter == "&" else -angle)
        elif letter in "/\\":  # roll
            L, U = rotate(L, U, angle if letter == "/" else -angle)
        elif letter == "[":  # start a branch
            stack.append((at, H, L, U))
        elif letter == "]":  # return to its foot
            at, H, L, U = stack.pop()
