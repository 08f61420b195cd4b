"""What each letter tells the turtle to do, in each notation.

The turtle is the pen that reads a word. A stride is one of its steps forward, and an organ is a
ready-made shape such as a leaf. `draws` is the user's list of letters that draw a line; if it is
empty, the notation decides.
"""

import math
import re
from functools import lru_cache

from .parsing.syntax import Grammar, operators

# What a letter does. Each has a number: an angle, a factor, a kind of organ, or for a stride 1 if
# it follows Fractint's second heading. The three rotations are numbered as the axes that they keep.
ROLL, PITCH, TURN, DRAW, MOVE, PUSH, POP, SCALE, THIN, LEVEL, MIRROR, STEER, ORGAN, REST = range(14)
COLOUR, BEND, RESIZE, PLACE, AIM, SURFACE, OPEN, CLOSE, CORNER, ANCHOR, WIDEN = range(14, 25)
JOIN = 25
# The last three stand in for surfaces.
LEAF, FLOWER, BALL, BLADE, PETAL, BUD = range(6)

Meanings = dict[str, tuple[int, float]]

SCALES = (1e-9, 1e9)  # of a stride, so that no word can leave the range of the graphics card
_THINNER, _SHORTER = 0.7, 0.8
_POLYGONS: Meanings = {"{": (OPEN, 0), "}": (CLOSE, 0), ".": (CORNER, 0)}
_WITH_PARAMETERS: Meanings = {
    "#": (THIN, 1 / _THINNER),
    ";": (COLOUR, 1),
    "'": (COLOUR, 1),
    ",": (COLOUR, -1),
    "_": (BEND, 0),
    "@Ts": (BEND, 1),
    "@v": (LEVEL, 0),
    "@D": (RESIZE, 0),
    "@Di": (SCALE, 1),
    "@M": (PLACE, 0),
    "@R": (AIM, 0),
    "~": (SURFACE, 0),
    "@PD": (ORGAN, BLADE),
    **_POLYGONS,
    "@Gs": (ANCHOR, 0),
    "@Gc": (JOIN, 0),
    "@Ge": (JOIN, 0),
    **dict.fromkeys(("@O", "@o", "@c", "@C"), (ORGAN, BALL)),
}
COMMANDS = frozenset(_WITH_PARAMETERS)
_SURFACES = {"p": PETAL, "b": BUD, "f": BUD, "k": BUD, "s": BUD, "K": FLOWER}


def meanings_of(grammar: Grammar, angle: float, draws: str) -> Meanings:
    """Map each letter to its turtle action and that action's number. The angle is in radians."""
    return (_fractint_meanings if grammar.entry else _usual_meanings)(grammar, angle, draws)


def stand_in(letter: str) -> int:
    """The organ for the surface of this name. Authors name petals p, buds b, fruits f, seeds s."""
    return _SURFACES.get(letter, BLADE)


@lru_cache(maxsize=8)
def drawing_letters(grammar: Grammar, draws: str) -> frozenset[str]:
    """Return the letters that draw a line, an organ or a polygon."""
    drawing = {DRAW, JOIN, ORGAN, OPEN, *[SURFACE] * _has_surfaces(grammar)}
    return frozenset(
        a for a, (does, _) in meanings_of(grammar, 1, draws).items() if does in drawing
    )


def _has_surfaces(grammar: Grammar) -> bool:
    return any(m.letter == "~" and not grammar.turns_at_random(m) for m in grammar.modules)


def needs_angle(grammar: Grammar) -> bool:
    """Whether some turn, pitch or roll has no argument, and so uses the default angle."""
    return any(letter in "+-&^\\/" and not parameters for letter, parameters in grammar.modules)


def omissions(grammar: Grammar) -> list[str]:
    """Return a sentence for each feature of the grammar that is left out or only approximated."""
    scene = grammar.view.background
    notices = [f"The background scene ({scene}) is not drawn."] if scene else []
    if grammar.plain:
        return notices
    letters = dict.fromkeys(module.letter for module in grammar.modules)
    code = tuple(rule.code for rule in (*grammar.deriving, *grammar.homomorphism.rules))
    if long := [name for name in grammar.letters if name[1:] and name[0].isalpha()]:
        notices.append(f"Each of these is read as one letter: {', '.join(long[:8])}.")
    if _has_surfaces(grammar) or "@PD" in letters:
        notices.append("Plain leaves and buds stand in for the surfaces in other files.")
    if "func()" in operators((code, *grammar.blocks.values(), *(m[1] for m in grammar.axiom))):
        notices.append(
            "A curve that rises from 0 to 1 stands in for func, whose file was not read."
        )
    if "@Gs" in letters:
        notices.append("Straight tubes stand in for the curved ones of @G.")
    numbers = (values[0] for letter, values in grammar.modules if letter == "@Ts" and values[1:])
    if any(isinstance(number, float) and number >= 2 for number in numbers):
        notices.append("Only the first tropism bends the plant.")
    if ignored := [name for name in letters if name[0] == "@" and name not in _WITH_PARAMETERS]:
        notices.append(f"The turtle ignores {', '.join(ignored[:8])}.")
    return notices


def _usual_meanings(grammar: Grammar, angle: float, draws: str) -> Meanings:
    """Return the turtle's actions in every notation but Fractint's."""
    letters = grammar.letters
    meanings: Meanings = {
        "f": (MOVE, 0),
        "g": (MOVE, 0),
        "+": (TURN, angle),
        "-": (TURN, -angle),
        "|": (TURN, math.pi),
        "&": (PITCH, angle),
        "^": (PITCH, -angle),
        "\\": (ROLL, -angle),
        "/": (ROLL, angle),
        "$": (LEVEL, 0),
        "[": (PUSH, 0),
        "]": (POP, 0),
        "!": (THIN, _THINNER),
        '"': (SCALE, _SHORTER),
    }
    if "[" in letters and (grammar.plain or not grammar.cpfg):  # in a curve, L is commonly "left"
        meanings |= {"L": (ORGAN, LEAF), "{": (ORGAN, LEAF), "K": (ORGAN, FLOWER)}
    usual = [letter for letter in letters if re.fullmatch("[FG](_?[a-z])?", letter)]
    capitals = [letter for letter in letters if letter.isupper() and letter not in meanings]
    capitals += [letter for letter in letters if re.fullmatch("[A-Za-z]_?[a-z]", letter)]
    if _POLYGONS.keys() <= set(letters):
        meanings |= _POLYGONS
    if not grammar.plain:
        meanings |= _WITH_PARAMETERS
        if any(letter[0] in "@~{" for letter in letters):
            capitals = []
        if grammar.houdini:
            meanings["~"] = (SURFACE, 180)  # the degrees by which it may turn instead
    if (increment := grammar.view.width_increment) is not None:
        meanings |= {"#": (WIDEN, increment), "!": (WIDEN, -increment)}
    return meanings | dict.fromkeys(draws or usual or capitals, (DRAW, 0))


def _fractint_meanings(grammar: Grammar, angle: float, draws: str) -> Meanings:
    """Return the turtle's actions in Fractint's notation.

    With an odd number of directions, | turns by the last one short of 180°.
    """
    about = math.floor(math.pi / abs(angle) + 1e-9) * angle if abs(angle) > 1e-9 else math.pi
    meanings: Meanings = {
        "F": (DRAW, 0),
        "G": (MOVE, 0),
        "D": (DRAW, 1),
        "M": (MOVE, 1),
        "+": (TURN, angle),
        "-": (TURN, -angle),
        "|": (TURN, about),
        "!": (MIRROR, 0),
        "[": (PUSH, 0),
        "]": (POP, 0),
    }
    for command in grammar.alphabet:
        if len(command) > 1 and command[0] in "@\\/":
            value = min(float(command[1:].lstrip("IQ")), SCALES[1])
            if command[0] == "@":
                power = (0.5 if "Q" in command else 1) * (-1 if "I" in command else 1)
                meanings[command] = (SCALE, max(value, SCALES[0]) ** power)
            else:
                meanings[command] = (STEER, math.radians(value if command[0] == "\\" else -value))
    return meanings | dict.fromkeys(draws, (DRAW, 0))
