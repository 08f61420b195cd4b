"""Sector figures as MetaPost. Coordinates are worked out here, so no macro nests or recurses."""

from collections.abc import Iterable, Iterator

import numpy as np

from ....sim.core.errors import InputError
from ....sim.numerics.arrays import Floats
from .sector import SectorFigure

_METAMER, _LONGEST = 0.2, 24.0  # cm: the original's metamer, shortened if a figure would pass this
_LARGEST = 70.0  # cm: MetaPost's numbers end at 4,096 points, and a figure can be twice as wide

_MACROS = """\
% Branch thinning, drawn by Balga. Compile with mpost. Lengths are in metamers.
prologues := 3;
numeric metamer; color ink;

def limb(expr a, b, width) =
  draw (a -- b) scaled metamer withpen pencircle scaled (width * metamer) withcolor ink
enddef;

vardef rim(expr radius, heading, spread) =
  (dir(heading - spread){dir(heading - spread + 90)}
    for i = -1 upto 2: .. dir(heading + i * spread / 2){dir(heading + i * spread / 2 + 90)}
    endfor) scaled radius
enddef;

def fan(expr centre, radius, heading, spread) =
  fill (origin -- rim(radius, heading, spread) -- cycle) shifted centre scaled metamer withcolor ink
enddef;

def spot(expr centre, radius) =
  fill fullcircle scaled (2 * radius) shifted centre scaled metamer withcolor ink
enddef;

def level(expr curve) =
  draw curve scaled metamer withpen pencircle scaled 0.4bp dashed evenly scaled 0.5 withcolor ink
enddef;
"""


def choose_metamer(wanted: float, reach: float) -> float:
    """The length on paper, in cm, of a metamer: one cycle's growth of wood.

    It is `wanted`, or if that is 0, a length at which figures `reach` metamers long fit a page.
    """
    if wanted * reach > _LARGEST:
        raise InputError(
            f"MetaPost draws up to {_LARGEST:g} cm, and this would be {wanted * reach:,.0f}. "
            "Shorten the metamer on paper (metamer)."
        )
    return wanted or min(_METAMER, _LONGEST / reach)


def source(figures: Iterable[tuple[str, SectorFigure]], metamer: float) -> Iterator[str]:
    """The lines of a whole file. Figures have captions, and share the length of a metamer."""
    yield _MACROS
    yield f"metamer := {metamer:.4f}cm;"
    for number, (caption, figure) in enumerate(figures, 1):
        yield f"\n% {caption}\nbeginfig({number});"
        yield from _statements(figure)
        yield "endfig;"
    yield "\nend."


def _statements(figure: SectorFigure) -> Iterator[str]:
    ink = ""
    for colour, call in _calls(figure):
        if ink != (ink := "({:.2f},{:.2f},{:.2f})".format(*np.clip(colour, 0, 1))):
            yield f"  ink := {ink};"
        yield f"  {call};"


def _calls(figure: SectorFigure) -> Iterator[tuple[Floats, str]]:
    """Yield the colour and the MetaPost macro call of each part of a figure, in drawing order."""
    for fans in filter(None, (figure.stem, figure.fans)):
        angles = np.degrees([fans.headings, fans.spreads]).T
        for colour, centre, radius, (heading, spread) in zip(
            fans.colours, fans.centres, fans.radii, angles, strict=True
        ):
            yield colour, f"fan({_pair(centre)}, {radius:g}, {heading:.3f}, {spread:.3f})"
    for limbs in filter(None, (figure.limbs, figure.stem_outline)):
        for colour, start, end, width in zip(
            limbs.colours, limbs.starts, limbs.ends, limbs.widths, strict=True
        ):
            yield colour, f"limb({_pair(start)}, {_pair(end)}, {width:.3f})"
    for curve in figure.curves:
        yield np.full(3, 0.35), "level(" + "\n    -- ".join(map(_pair, curve)) + ")"
    for mark in figure.marks:
        yield figure.mark_colour, f"spot({_pair(mark)}, {figure.mark_radius:.3f})"


def _pair(point: complex) -> str:
    return f"({point.real:.3f},{point.imag:.3f})"
