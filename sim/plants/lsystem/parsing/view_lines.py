"""The lines in which a grammar's text keeps what cpfg's view file said: widths and curves."""

import math
import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from .syntax import Curve, Span, ViewSettings

MAX_POINTS, MAX_SAMPLES, MAX_CURVES = 200, 1001, 100

_LINE = re.compile(
    r"(?im)^[ \t]*+(initial line width|line width increment|elasticity increment|background scene"
    r"|function (\d{1,3}))[ \t]*+:(.*)"
)
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_WIDTH = re.compile(rf"({_NUMBER})\s*+(pixels|shaded)?")
_POINT = rf"\(\s*+({_NUMBER})\s*+,\s*+({_NUMBER})\s*+\)"
_CURVE = re.compile(rf"(\w*+)\s*+((?:{_POINT}\s*+)++)(?:samples\s++(?P<samples>\d{{1,9}}))?")


def take_view_lines(whole: Span) -> tuple[Span, ViewSettings]:
    """Return the text with its view settings blanked, so no macro rewrites them, and the values."""
    view, curves, kept, done = ViewSettings(), {}, [], 0
    for match in _LINE.finditer(whole.whole):
        name, value = match[1].lower(), Span(whole.whole, *match.span(3)).part(0)
        kept += [whole.whole[done : match.start()], " " * len(match[0])]
        done = match.end()
        if match[2]:
            if not (curve := read_curve(value.text)) or not 1 <= int(match[2]) <= MAX_CURVES:
                raise value.error(
                    f"A function has a number up to {MAX_CURVES}, and 4 to {MAX_POINTS} points "
                    "from left to right, as in function 1: NAME (0, 0) (0.3, 1) (0.6, 1) (1, 0)."
                )
            curves[int(match[2])] = curve
        elif name == "background scene":
            view = replace(view, background=value.text[:60])
        elif not (width := _WIDTH.fullmatch(value.text)) or abs(float(width[1])) > 1e9:
            raise value.error(f"The {name} must be a number, as in 0.1.")
        elif name == "initial line width":
            view = replace(view, width=float(width[1]), width_unit=width[2] or "")
        elif name == "line width increment":
            view = replace(view, width_increment=float(width[1]))
        else:
            view = replace(view, elasticity_increment=float(width[1]))
    if not kept:
        return whole, view
    text = ("".join(kept) + whole.whole[done:]).rstrip()
    return Span(text, 0, len(text)), replace(view, curves=curves)


@lru_cache(maxsize=2 * MAX_CURVES)
def read_curve(text: str) -> Curve | None:
    """Parse `NAME (x, y) (x, y) ... samples n`, or return None. Name and samples are optional."""
    if not (match := _CURVE.fullmatch(text)):
        return None
    points = tuple((float(x), float(y)) for x, y in re.findall(_POINT, match[2]))
    rising = all(a[0] <= b[0] for a, b in pairwise(points)) and points[0][0] < points[-1][0]
    if not (
        4 <= len(points) <= MAX_POINTS and rising and all(math.hypot(*p) < 1e15 for p in points)
    ):
        return None
    samples = int(match["samples"] or 0)
    return Curve(match[1], points, samples if 2 <= samples < MAX_SAMPLES else MAX_SAMPLES)
