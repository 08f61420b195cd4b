"""The turtle that reads a word as lines in space (Prusinkiewicz and Lindenmayer 1990).

`angle` is the turn, in degrees, of a letter that gives none. `draws` is the user's list of letters
that draw a line; if it is empty, the notation decides. A stride is one step forward. An organ, or
mark, is a ready-made shape such as a leaf.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Array, Bools, Floats, Ints
from ...numerics.jit import kernel
from ...numerics.keyed_random import child_key, throw
from . import commands as do
from .commands import SCALES
from .parsing.syntax import Grammar
from .rewriting.derivation import Letters

_TURNS = 2**41  # the child keys from which a random turn takes its throws


@dataclass(frozen=True, eq=False)
class Trace:
    """The lines, organs and polygons that the turtle drew.

    Every `place` is the index of a letter in the derived word.
    """

    parent: Ints  # of each line: the one drawn before it on its branch, or -1
    start: Floats
    end: Floats
    width: Floats  # the initial one, or 1, until a ! or # changes it
    measured: bool  # whether some width was given as a number
    colour: Floats  # an index, which is 0 until a command changes it
    place: Ints
    organs: Floats  # [organ, place or heading or up, xyz]; the heading is one stride long
    kinds: Ints  # of each organ, such as `commands.LEAF`
    organ_size: Floats  # in strides; NaN if none was given
    organ_width: Floats  # of the line, where the turtle set it
    organ_line: Ints  # the last that was drawn, or -1
    organ_colour: Floats
    organ_place: Ints
    corners: Floats  # of all the polygons, each one's together and in order
    polygon: Ints  # of each corner
    corner_colour: Floats
    corner_place: Ints  # of the polygon's {
    flat: bool  # it lies in the x-z plane


class _Commands(NamedTuple):
    """What each letter does."""

    action: NDArray[np.uint8]
    number: Floats
    cosine: Floats  # of the number
    sine: Floats
    sense: Floats  # by which an angle in degrees is multiplied
    outlines: Bools  # its stride adds a corner to an open polygon
    surface: Floats  # the kind of organ that it is after ~
    elasticity_increment: float


def positions(word: Letters, grammar: Grammar, angle: float, draws: str) -> Floats:
    """Return where the turtle stands as it comes to each letter, and last where it ends."""
    trace(word, grammar, angle, draws, path := np.empty((len(word) + 1, 3)))
    return path


def frames(word: Letters, grammar: Grammar, angle: float, draws: str, places: Ints) -> Floats:
    """Return the turtle's state as it comes to the letters at these places.

    The array is indexed [place, heading or left or up or position, xyz].
    """
    trace(word, grammar, angle, draws, path := np.empty((len(word) + 1, _ANCHOR)))
    return path[places].reshape(-1, 4, 3)


def trace(
    word: Letters, grammar: Grammar, angle: float, draws: str = "", path: Floats | None = None
) -> Trace:
    """Read the word that `Derivation.interpret` gave, and return what the turtle draws.

    A `path` gets a row for each letter and one for the end. With 3 columns that is the turtle's
    position, and with 12 its three axes and then its position.
    """
    source = np.arange(len(word)) if word.source is None else word.source
    letters, path = word.letters, np.empty((0, 3)) if path is None else path
    commands = _tabulate(grammar, angle, draws)
    actions = commands.action[letters]
    level = np.cumsum((actions == do.PUSH).astype(np.int32) - (actions == do.POP))
    depth = int(level.max(initial=0) - level.min(initial=0))
    # Fractint's turtle sets out to the right, the usual one upwards. Both have their back to us.
    heading, left = ((1, 0, 0), (0, 0, 1)) if grammar.entry else ((0, 0, 1), (-1, 0, 0))
    stack = np.zeros((depth + 1, _ELASTICITY + 1))
    stack[0, :_AT] = (*heading, *left, 0, -1, 0)
    stack[0, [_STRIDE, _WIDTH, _HAND]], stack[0, _LAST] = 1, -1
    stack[0, _COLOUR] = grammar.cpfg and not grammar.plain
    stack[0, _ELASTICITY] = grammar.elasticity
    if (width := grammar.view.width) is not None:
        stack[0, _WIDTH] = max(width, SCALES[0])
    x, y, z = grammar.tropism

    times = np.bincount(actions, minlength=do.JOIN + 1)
    strides, polygons = times[do.DRAW] + times[do.MOVE], times[do.OPEN]
    lines = np.empty(((strides if polygons else times[do.DRAW]) + times[do.JOIN], _LINE_PLACE + 1))
    marks = np.empty((times[do.ORGAN] + times[do.SURFACE], _MARK_PLACE + 1))
    corners = np.empty((strides + polygons + times[do.CORNER] if polygons else 0, _OWNER + 1))
    opened, tropism = np.empty((polygons + 1, 3), np.int64), np.array([x, -z, y])
    read = (letters, word.arities, word.keys, word.values)
    drawn, marked, cornered, top, measured = _walk(
        read, commands, tropism, stack, opened, lines, marks, corners, path
    )
    path[-1:] = stack[top, _ANCHOR - path.shape[1] : _ANCHOR]
    lines, marks, corners = lines[:drawn], marks[:marked], corners[:cornered]
    corners = corners[np.argsort(corners[:, _OWNER], kind="stable")]
    if grammar.plain:
        flat = not np.isin(commands.action, (do.ROLL, do.PITCH, do.LEVEL)).any()
    else:
        points = np.concatenate([lines[:, _END:_LINE_WIDTH], marks[:, :3], corners[:, :3]])
        points = np.abs(np.concatenate([points, marks[:, :3] + marks[:, 3:6]]))
        flat = bool(points[:, 1].max(initial=0) <= 1e-9 * points.max(initial=0))
    return Trace(
        parent=lines[:, _PARENT].astype(np.int32),
        start=lines[:, _START:_END],
        end=lines[:, _END:_LINE_WIDTH],
        width=lines[:, _LINE_WIDTH],
        measured=measured or width is not None,
        colour=lines[:, _LINE_COLOUR],
        place=source[lines[:, _LINE_PLACE].astype(int)],
        organs=marks[:, :_KIND].reshape(-1, 3, 3),
        kinds=marks[:, _KIND].astype(int),
        organ_size=marks[:, _SIZE],
        organ_width=marks[:, _MARK_WIDTH],
        organ_line=marks[:, _MARK_LINE].astype(int),
        organ_colour=marks[:, _MARK_COLOUR],
        organ_place=source[marks[:, _MARK_PLACE].astype(int)],
        corners=corners[:, :3],
        polygon=corners[:, _OWNER].astype(int),
        corner_colour=corners[:, _CORNER_COLOUR],
        corner_place=source[corners[:, _OWNER].astype(int)],
        flat=flat,
    )


def _tabulate(grammar: Grammar, angle: float, draws: str) -> _Commands:
    """Return each letter's turtle action, as arrays for the kernel."""
    meanings, letters = do.meanings_of(grammar, math.radians(angle), draws), grammar.letters
    table = np.array([meanings.get(letter, (do.REST, 0.0)) for letter in letters], float)
    numbers = table[:, 1].copy()
    senses = {"|": 0.0, **dict.fromkeys("-^\\", -math.pi / 180)}
    return _Commands(
        table[:, 0].astype(np.uint8),
        numbers,
        np.cos(numbers),
        np.sin(numbers),
        np.array([senses.get(letter, math.pi / 180) for letter in letters]),
        np.array([letter not in ("G", "g") for letter in letters]),
        np.array([do.stand_in(letter) for letter in letters], float),
        grammar.view.elasticity_increment,
    )


# Places in the turtle's state: five vectors, then numbers. _ANCHOR is where a tube of @G last
# ended, _LAST is the last line drawn, _HAND is -1 while left and right are swapped, and _BEARING
# is Fractint's second heading.
_HEADING, _LEFT, _UP, _AT, _ANCHOR = 0, 3, 6, 9, 12
_STRIDE, _WIDTH, _LAST, _HAND, _BEARING, _COLOUR, _ELASTICITY = range(15, 22)
# Places in a line, after its two ends; in an organ, after three vectors; in a corner, after one.
_START, _END, _LINE_WIDTH, _PARENT, _LINE_COLOUR, _LINE_PLACE = 0, 3, 6, 7, 8, 9
_KIND, _SIZE, _MARK_WIDTH, _MARK_LINE, _MARK_COLOUR, _MARK_PLACE = range(9, 15)
_CORNER_COLOUR, _OWNER = 3, 4
# Places in an open polygon: its letter, its corners so far, and whether it is only a curve.
_OPENER, _CORNERS, _IS_CURVE = range(3)


@kernel
def _walk(
    word: tuple[NDArray[np.uint8], NDArray[np.uint8], Array, Floats],
    commands: _Commands,
    tropism: Floats,
    stack: Floats,
    opened: Ints,
    lines: Floats,
    marks: Floats,
    corners: Floats,
    path: Floats,
) -> tuple[int, int, int, int, bool]:
    """Fill in the lines, organs and corners: `draw` in reference.py. `t` is the turtle's state.

    A rotation by δ takes two of its axes (a, b) to (a cos δ + b sin δ, b cos δ - a sin δ).
    `stack` has a state for each open branch, and `opened` a row for each open polygon. The result
    is the numbers of lines, organs and corners, the last row of `stack` in use, and whether some
    width was given as a number.
    """
    letters, arities, keys, values = word
    actions, numbers, cosines, sines, senses, outlines, surfaces, elasticity_increment = commands
    top = line = mark = corner = polygons = after = 0
    names_surface = measured = False
    for i in range(len(letters)):
        letter, t, given = letters[i], stack[top], arities[i] > 0
        action, number = actions[letter], numbers[letter]
        if len(path):
            for k in range(path.shape[1]):
                path[i, k] = t[_ANCHOR - path.shape[1] + k]
        first, after = after, after + arities[i]
        value = min(max(values[first], -SCALES[1]), SCALES[1]) if given else math.nan
        if names_surface and action != do.PUSH and action != do.POP:
            action, number = do.ORGAN, surfaces[letter]
        names_surface = action == do.SURFACE and not (given or number)
        if action <= do.TURN or action == do.LEVEL:
            c, s = cosines[letter], sines[letter] * t[_HAND]
            if given and senses[letter]:
                c, s = math.cos(value * senses[letter]), math.sin(value * senses[letter])
            a, b = _LEFT, _UP
            if action == do.TURN:
                a, b = _HEADING, _LEFT
            elif action == do.PITCH:
                a, b = _UP, _HEADING
            if action == do.LEVEL:  # roll until the left side is horizontal
                left_z, up_z = t[_LEFT + 2], t[_UP + 2]
                size = math.hypot(left_z, up_z)
                c, s = (up_z / size, -left_z / size) if size > 1e-9 else (1.0, 0.0)
            for k in range(3):
                t[a + k], t[b + k] = c * t[a + k] + s * t[b + k], c * t[b + k] - s * t[a + k]
        elif action == do.SURFACE and not names_surface:  # Houdini's pitch, roll and turn by chance
            for n, (a, b) in enumerate(((_UP, _HEADING), (_LEFT, _UP), (_HEADING, _LEFT))):
                share = 2 * throw(child_key(keys[i], _TURNS + n)) - 1
                turn = math.radians(share * (value if given else number))
                c, s = math.cos(turn), math.sin(turn)
                for k in range(3):
                    t[a + k], t[b + k] = c * t[a + k] + s * t[b + k], c * t[b + k] - s * t[a + k]
        elif action in (do.DRAW, do.MOVE, do.JOIN, do.CORNER):
            strides = action in (do.DRAW, do.MOVE)
            curve = polygons > 0 and opened[polygons, _IS_CURVE] > 0
            draws = action in (do.DRAW, do.JOIN) or (curve and strides)
            way = (t[_HEADING], t[_HEADING + 1], t[_HEADING + 2])
            if number:
                way = (math.cos(t[_BEARING]), 0.0, math.sin(t[_BEARING]))
            stride = t[_STRIDE] * (value if given else 1.0) if strides else 0.0
            for k in range(3):
                here = t[_ANCHOR + k] if action == do.JOIN else t[_AT + k]
                t[_AT + k] += stride * way[k]
                if draws:
                    lines[line, _START + k], lines[line, _END + k] = here, t[_AT + k]
                if action == do.JOIN:
                    t[_ANCHOR + k] = t[_AT + k]
            if draws:
                lines[line, _LINE_WIDTH], lines[line, _PARENT] = t[_WIDTH], t[_LAST]
                lines[line, _LINE_COLOUR], lines[line, _LINE_PLACE] = t[_COLOUR], i
                t[_LAST] = line
                line += 1
            if polygons > 0 and outlines[letter] and not curve and action != do.JOIN:
                # The first stride of an outline gives both of its ends.
                for back in range(1 if strides and not opened[polygons, _CORNERS] else 0, -1, -1):
                    for k in range(3):
                        corners[corner, k] = t[_AT + k] - back * stride * way[k]
                    corners[corner, _CORNER_COLOUR] = t[_COLOUR]
                    corners[corner, _OWNER] = opened[polygons, _OPENER]
                    opened[polygons, _CORNERS] += 1
                    corner += 1
            if strides and t[_ELASTICITY]:  # turn towards T by e |H × T| (the book's chapter 2)
                _turn_towards(t, tropism[0], tropism[1], tropism[2], t[_ELASTICITY])
        elif action == do.PUSH:
            top += 1
            for k in range(len(t)):
                stack[top, k] = t[k]
        elif action == do.POP:
            top = max(top - 1, 0)
        elif action in (do.SCALE, do.RESIZE):
            before = t[_STRIDE] if action == do.SCALE else 1.0
            t[_STRIDE] = min(max(before * (value if given else number or 1), SCALES[0]), SCALES[1])
        elif action in (do.THIN, do.WIDEN):
            changed = t[_WIDTH] * number if action == do.THIN else t[_WIDTH] + number
            t[_WIDTH] = min(max(value if given else changed, SCALES[0]), SCALES[1])
            measured = measured or given
        elif action == do.MIRROR:
            t[_HAND] = -t[_HAND]
        elif action == do.STEER:
            t[_BEARING] += number * t[_HAND]
        elif action == do.ORGAN:
            for k in range(3):
                marks[mark, k], marks[mark, 6 + k] = t[_AT + k], t[_UP + k]
                marks[mark, 3 + k] = t[_STRIDE] * t[_HEADING + k]
            marks[mark, _KIND], marks[mark, _SIZE] = number, value
            marks[mark, _MARK_WIDTH], marks[mark, _MARK_LINE] = t[_WIDTH], t[_LAST]
            marks[mark, _MARK_COLOUR], marks[mark, _MARK_PLACE] = t[_COLOUR], i
            mark += 1
        elif action == do.COLOUR:
            t[_COLOUR] = value if given else t[_COLOUR] + number
        elif action == do.BEND:
            if not given:
                value = t[_ELASTICITY] + (0.0 if number else elasticity_increment)
            elif number and arities[i] > 1:  # @Ts names its tropism first, and we have only one
                value = values[first + 1] if value < 2 else t[_ELASTICITY]
            t[_ELASTICITY] = min(max(value, -10.0), 10.0)
        elif action == do.OPEN:
            polygons += 1
            opened[polygons, _OPENER], opened[polygons, _CORNERS] = i, 0
            opened[polygons, _IS_CURVE] = given and value > 0
        elif action == do.CLOSE:
            polygons = max(polygons - 1, 0)
        elif action == do.ANCHOR:
            for k in range(3):
                t[_ANCHOR + k] = t[_AT + k]
        elif action in (do.PLACE, do.AIM) and arities[i] >= 3:
            x, y, z = value, -values[first + 2], values[first + 1]  # cpfg's y is up
            y, z = min(max(y, -SCALES[1]), SCALES[1]), min(max(z, -SCALES[1]), SCALES[1])
            if action == do.PLACE:
                t[_AT], t[_AT + 1], t[_AT + 2] = x, y, z
            else:
                _turn_towards(t, x, y, z, 0.0)
    return line, mark, corner, top, measured


@kernel
def _turn_towards(t: Floats, x: float, y: float, z: float, elasticity: float) -> None:
    """Turn the heading towards a vector; with no elasticity, all the way (Rodrigues' formula)."""
    hx, hy, hz = t[_HEADING], t[_HEADING + 1], t[_HEADING + 2]
    ax, ay, az = hy * z - hz * y, hz * x - hx * z, hx * y - hy * x
    size = math.sqrt(ax * ax + ay * ay + az * az)
    angle = elasticity * size if elasticity else math.atan2(size, hx * x + hy * y + hz * z)
    if size > 1e-12:
        ax, ay, az = ax / size, ay / size, az / size
    else:
        ax, ay, az = t[_UP], t[_UP + 1], t[_UP + 2]
    c, s = math.cos(angle), math.sin(angle)
    for v in range(_HEADING, _AT, 3):
        vx, vy, vz = t[v], t[v + 1], t[v + 2]
        along = (ax * vx + ay * vy + az * vz) * (1 - c)
        t[v] = vx * c + (ay * vz - az * vy) * s + ax * along
        t[v + 1] = vy * c + (az * vx - ax * vz) * s + ay * along
        t[v + 2] = vz * c + (ax * vy - ay * vx) * s + az * along
