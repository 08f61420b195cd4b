"""The one kernel that rewrites a word by any grammar, which `program` turns into its tables.

It is `derive` in reference.py. All numbers, whether constants, variables or parts of an
expression, have a slot in `memory`. An instruction is (operation, result, a, b), naming slots.
A module is a letter with its parameters. A throw is a random number that a module's key fixes.
"""

# ruff: noqa: E701 (the operations read best as a table)

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....numerics.arrays import Array, Bools, Floats, Ints
from ....numerics.jit import kernel
from ....numerics.keyed_random import child_key, throw

OPERATIONS = (
    *("copy", "+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!=", "unless", "jump", "cell"),
    *("fetch", "put", "%", "^", "min()", "max()", "atan2()", "-x", "!", "sin()", "cos()", "tan()"),
    *("asin()", "acos()", "atan()", "sqrt()", "exp()", "log()", "floor()", "ceil()", "trunc()"),
    *("abs()", "sign()", "ran()", "nran()", "func()", "curve()"),
)
COPY, ADD, SUBTRACT, MULTIPLY, DIVIDE, BELOW, AT_MOST, ABOVE, AT_LEAST, EQUAL, UNEQUAL = range(11)
UNLESS, JUMP, CELL, FETCH, PUT, REMAINDER, POWER, MIN, MAX, ATAN2, NEGATE, NOT = range(11, 23)
SIN, COS, TAN, ASIN, ACOS, ATAN, SQRT, EXP, LOG, FLOOR, CEIL, TRUNC, ABS, SIGN = range(23, 37)
RAN, NRAN, FUNC, CURVE = range(37, 41)

# The columns of a rule. Neighbours bound a stretch: of patterns, of code, of modules, of slots.
LEFT, PREDECESSOR, RIGHT, PATTERNS_END, TEST, ACTION, CODE_END = range(7)
SUCCESSOR, SUCCESSOR_END, LOCALS, LOCALS_END, CONDITION, WEIGHT = range(7, 13)
# The columns of a pattern or a successor's module. The slots of its parameters start at FIRST.
LETTER, ARITY, FIRST = range(3)
# The first slots: the work that may still be done, the throws that this module has used, and the
# first slot of the curves. There stand their count, where each starts, and where the last ends.
WORK_LEFT, THROWS, CURVES, RESERVED = range(4)
DONE, FULL, OVERWORKED, OUTSIDE_ARRAY, NOT_A_NUMBER = range(5)

FIRST_THROW = 2**32  # among a module's child keys, well past those of its successor


class Tables(NamedTuple):
    """A compiled grammar, as the arrays that `rewrite` reads."""

    first_rule: Ints  # [rule_set, letter], with one more entry for the end
    rules: Ints
    patterns: Ints
    successors: Ints
    slots: Ints  # of the successors' parameters
    code: Ints
    skipped: Bools  # by letter
    opening: int  # the letters [ and ], or -1
    closing: int


@kernel
def _run(code: Ints, at: int, end: int, memory: Floats, key: np.uint64) -> int:
    """Carry out the instructions from `at` to `end`, and return DONE or the status of a failure.

    `key` fixes the random numbers.
    """
    work = 0
    while at < end:
        operation, result = code[at, 0], code[at, 1]
        a, b = float(memory[code[at, 2]]), float(memory[code[at, 3]])
        at += 1
        work += 1
        if operation in (UNLESS, JUMP):
            if work > memory[WORK_LEFT]:
                return OVERWORKED
            if operation == JUMP or a == 0:
                at = result
        elif operation == PUT:
            memory[result + int(a)] = b
        elif operation == FETCH:
            memory[result] = memory[code[at - 1, 3] + int(a)]
        elif operation == CELL:
            if not 0 <= a < b:
                return OUTSIDE_ARRAY
        elif operation in (RAN, NRAN):
            count = FIRST_THROW + int(memory[THROWS])
            memory[THROWS] += 2
            u, v = throw(child_key(key, count)), throw(child_key(key, count + 1))
            if operation == RAN:
                memory[result] = a * u
            else:  # Box and Muller's method
                memory[result] = a + b * math.sqrt(-2 * math.log(1 - u)) * math.cos(2 * math.pi * v)
        elif operation == CURVE:
            memory[result] = _read_curve(memory, a, b)
        else:
            memory[result] = _operate(operation, a, b)
    memory[WORK_LEFT] -= work
    return DONE


@kernel
def _read_curve(memory: Floats, number: float, x: float) -> float:
    """Interpolate a curve between its samples, from x = 0 to 1; NaN if there is no such curve."""
    curves = int(memory[CURVES])
    if not 1 <= number < memory[curves] + 1 or math.isnan(x):
        return math.nan
    first, end = int(memory[curves + int(number)]), int(memory[curves + int(number) + 1])
    if first == end:
        return math.nan
    along = min(max(x, 0.0), 1.0) * (end - first - 1)
    below = min(int(along), end - first - 2)
    low, high = memory[first + below], memory[first + below + 1]
    return low + (along - below) * (high - low)


@kernel
def _operate(operation: int, a: float, b: float) -> float:
    """Return the result of one operation on `a` and `b`. Angles are in degrees."""
    # fmt: off
    if operation == COPY: return a
    if operation == ADD: return a + b
    if operation == SUBTRACT: return a - b
    if operation == MULTIPLY: return a * b
    if operation == DIVIDE: return a / b
    if operation == BELOW: return 1.0 if a < b else 0.0
    if operation == AT_MOST: return 1.0 if a <= b else 0.0
    if operation == ABOVE: return 1.0 if a > b else 0.0
    if operation == AT_LEAST: return 1.0 if a >= b else 0.0
    if operation == EQUAL: return 1.0 if a == b else 0.0
    if operation == UNEQUAL: return 1.0 if a != b else 0.0
    if operation == REMAINDER: return np.fmod(a, b)
    if operation == POWER: return a**b
    if operation == MIN: return min(a, b)
    if operation == MAX: return max(a, b)
    if operation == ATAN2: return math.degrees(math.atan2(a, b))
    if operation == NEGATE: return -a
    if operation == NOT: return 1.0 if a == 0 else 0.0
    if operation == SIN: return math.sin(math.radians(a))
    if operation == COS: return math.cos(math.radians(a))
    if operation == TAN: return math.tan(math.radians(a))
    if operation == ASIN: return math.degrees(math.asin(a))
    if operation == ACOS: return math.degrees(math.acos(a))
    if operation == ATAN: return math.degrees(math.atan(a))
    if operation == SQRT: return math.sqrt(a)
    if operation == EXP: return math.exp(a)
    if operation == LOG: return math.log(a)
    if operation == FLOOR: return np.floor(a)
    if operation == CEIL: return np.ceil(a)
    if operation == TRUNC: return np.trunc(a)
    if operation == ABS: return abs(a)
    if operation == SIGN: return np.sign(a)
    # fmt: on
    return math.sin(math.pi / 2 * min(max(b, 0.0), 1.0))  # the stand-in for an unread func


@kernel
def rewrite(
    tables: Tables,
    rule_set: int,
    depth: int,
    cut: int,
    word: tuple[NDArray[np.uint8], NDArray[np.uint8], Array, Floats],
    memory: Floats,
    room: tuple[int, int, int, int],
) -> tuple[int, int, tuple[NDArray[np.uint8], NDArray[np.uint8], Array, Floats], Ints]:
    """Rewrite each module, and to the given depth what it becomes, depth first.

    A word is its letters, their numbers of parameters, their keys, and all their parameters.
    Three stretches share one set of arrays: the old word, the modules that wait for further
    rewriting, and the new word. `room` is for the modules and the parameters of the last two.
    `cut` is the letter that removes the rest of its branch, or -1.

    The result is a status such as DONE, the last rule tried, the new word, and for each new module
    the place in the old word that it came from.
    """
    first_rule, rules, patterns, successors, slots, code, skipped, opening, closing = tables
    old_letters, old_arities, old_keys, old_values = word
    n, old_count = len(old_letters), len(old_values)
    new, new_values = n + room[0], old_count + room[1]
    size, values_size = new + room[2], new_values + room[3]
    letters, arities = np.empty(size, np.uint8), np.empty(size, np.uint8)
    keys, values = np.empty(size, np.uint64), np.empty(values_size)
    first, source = np.empty(size, np.int32), np.empty(size, np.int32)
    for k in range(old_count):
        values[k] = old_values[k]
    # Each bracket's partner. One that has none has the place just outside the word.
    partner, innermost, count = np.empty(n, np.int32), -1, 0
    for i in range(n):
        letters[i], arities[i], keys[i] = old_letters[i], old_arities[i], old_keys[i]
        first[i] = count
        count += arities[i]
        if letters[i] == opening:
            partner[i], innermost = innermost, i
        elif letters[i] == closing:
            partner[i] = innermost
            if innermost >= 0:
                outer = partner[innermost]
                partner[innermost], innermost = i, outer
    while innermost >= 0:
        outer = partner[innermost]
        partner[innermost], innermost = n, outer

    # For each level of waiting modules: the next, their end, and the end of their parameters
    levels, totals = np.empty((min(depth, room[0] + 1) + 1, 3), np.int64), np.empty(len(rules))
    levels[0, 1], levels[0, 2] = n, old_count
    out, out_values, status, rule = new, new_values, DONE, 0
    i = following = level = 0
    while status == DONE:
        while level > 0 and levels[level, 0] == levels[level, 1]:
            level -= 1
        if level > 0:
            m = levels[level, 0]
            levels[level, 0] += 1
        else:
            m = i = following
            if i < n and letters[i] == cut:
                while i < n and letters[i] != closing:
                    i = partner[i] + 1 if letters[i] == opening else i + 1
                m = i
            if i >= n:
                break
            following = i + 1

        # Find the first rule that matches, or if that has a weight, all such rules.
        key, chosen, total, work = keys[m], -1, 0.0, 1
        memory[THROWS] = 0
        lowest, highest = first_rule[rule_set, letters[m]], first_rule[rule_set, letters[m] + 1]
        for rule in range(lowest, highest):
            totals[rule] = total
            work += 1 + rules[rule, LOCALS_END] - rules[rule, LOCALS]
            start, length = rules[rule, PREDECESSOR], rules[rule, RIGHT] - rules[rule, PREDECESSOR]
            if (total > 0 and rules[rule, WEIGHT] < 0) or m + length > levels[level, 1]:
                continue
            matches, j = True, 0
            for q in range(rules[rule, PATTERNS_END] - rules[rule, LEFT]):
                p = start + q  # the predecessor, the right context, then the left one backwards
                if p >= rules[rule, PATTERNS_END]:
                    p = start - 1 - (p - rules[rule, PATTERNS_END])
                wanted = patterns[p, LETTER]
                if p < start:
                    j = i - 1 if p == start - 1 else j - 1
                    while j >= 0 and (letters[j] != wanted or skipped[wanted]):
                        if letters[j] == closing and not skipped[closing]:
                            j = partner[j]
                        elif not (letters[j] == opening or skipped[letters[j]]):
                            break
                        j -= 1
                        work += 1
                elif q < length:
                    j = m + q
                else:  # at any depth, the context is that in the old word
                    j = j + 1 if q > length else following if level else i + length
                    while j < n and (letters[j] != wanted or skipped[wanted]):
                        if letters[j] == opening and not skipped[opening]:
                            j = partner[j]
                        elif not (wanted == closing or skipped[letters[j]]):
                            break
                        j += 1
                        work += 1
                work += 1
                outside = j < 0 or (j >= n and q >= length)
                if outside or letters[j] != wanted or arities[j] != patterns[p, ARITY]:
                    matches = False
                    break
                for k in range(arities[j]):
                    memory[patterns[p, FIRST] + k] = values[first[j] + k]
            if not matches:
                continue
            for k in range(rules[rule, LOCALS], rules[rule, LOCALS_END]):
                memory[k] = 0
            if rules[rule, TEST] < rules[rule, ACTION]:
                status = _run(code, rules[rule, TEST], rules[rule, ACTION], memory, key)
                if status != DONE:
                    break
            if memory[rules[rule, CONDITION]] == 0:
                continue
            if rules[rule, WEIGHT] < 0:
                chosen = rule
                break
            weight = memory[rules[rule, WEIGHT]]
            if weight > 0:
                total += weight
                totals[rule] = total
            if not math.isfinite(total + weight):
                status = NOT_A_NUMBER
                break
        memory[WORK_LEFT] -= work
        if status == DONE and memory[WORK_LEFT] < 0:
            status = OVERWORKED
        if status != DONE:
            break
        if total > 0:
            chosen, thrown = lowest, throw(key) * total
            while totals[chosen] <= thrown and totals[chosen] < total:
                chosen += 1

        if chosen < 0:  # it stays as it is
            if out == size or out_values + arities[m] > values_size:
                status = FULL
                break
            letters[out], arities[out], source[out] = letters[m], arities[m], i
            keys[out] = child_key(key, 0)
            out += 1
            for k in range(arities[m]):
                values[out_values] = values[first[m] + k]
                out_values += 1
            continue
        rule = chosen
        after = m + rules[rule, RIGHT] - rules[rule, PREDECESSOR]
        if level == 0:
            following = after
        else:
            levels[level, 0] = after
        if rules[rule, ACTION] < rules[rule, CODE_END]:
            status = _run(code, rules[rule, ACTION], rules[rule, CODE_END], memory, key)
        waits = level + 1 < depth
        to, to_values = (levels[level, 1], levels[level, 2]) if waits else (out, out_values)
        end, values_end = (new, new_values) if waits else (size, values_size)
        for s in range(rules[rule, SUCCESSOR], rules[rule, SUCCESSOR_END]):
            if status != DONE:
                break
            if to == end or to_values + successors[s, ARITY] > values_end:
                status = FULL
                break
            letters[to], arities[to] = successors[s, LETTER], successors[s, ARITY]
            keys[to], first[to] = child_key(key, s - rules[rule, SUCCESSOR]), to_values
            source[to] = i
            to += 1
            for k in range(successors[s, ARITY]):
                values[to_values] = memory[slots[successors[s, FIRST] + k]]
                if not math.isfinite(values[to_values]):
                    status = NOT_A_NUMBER
                to_values += 1
        if waits:
            level += 1
            levels[level, 0], levels[level, 1], levels[level, 2] = (
                levels[level - 1, 1],
                to,
                to_values,
            )
        else:
            out, out_values = to, to_values
    written = (letters[new:out], arities[new:out], keys[new:out], values[new_values:out_values])
    return status, rule, written, source[new:out]
