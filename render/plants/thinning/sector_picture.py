"""Sector figures as a flat picture."""

import numpy as np

from ....sim.numerics.arrays import Array, Floats
from ...core.colours import Theme, rgb
from ...core.picture import Legend, Picture
from ...shapes.base import Shape
from ...shapes.foliage import spheres
from ...shapes.lines import Lines
from ...shapes.surface import Surface, repeat_faces
from ...shapes.tubes import Tubes
from .sector import Fans, Limbs, SectorFigure

_GAP = 1.04  # between the middles of two figures, in widths


def picture(figures: list[SectorFigure], theme: Theme, legend: Legend | None) -> Picture:
    low, high = figures[0].box
    across = _GAP * (high - low).real / 2 * (len(figures) - 1)
    shapes = []
    for figure, shift in zip(figures, (-across, across), strict=False):
        shapes += _shapes(figure, shift, theme)
    corners = _to_space(np.array([low - across, high + across]), 0)
    return Picture(shapes=shapes, low=corners[0], high=corners[1], flat=True, legend=legend)


def _to_space(points: Array, depth: Floats | float) -> Floats:
    return np.stack(np.broadcast_arrays(np.real(points), depth, np.imag(points)), axis=-1)


def _shapes(figure: SectorFigure, shift: float, theme: Theme) -> list[Shape]:
    """Return the shapes of one sector figure, moved sideways by `shift`."""
    fans, layer = figure.fans, figure.reach / 500
    faint = 0.6 * rgb(theme.paper) + 0.4 * rgb(theme.faint)
    shapes: list[Shape] = [
        _lines([figure.border + shift], 4 * layer, faint, 1.0),
        *([_slabs(figure.stem, shift, layer)] if figure.stem else []),
        *(_tubes(limbs, shift) for limbs in (figure.limbs, figure.stem_outline) if limbs),
    ]
    if len(fans.centres):
        shapes.append(_slabs(fans, shift, layer))
    if figure.curves:
        curves = [curve + shift for curve in figure.curves]
        shapes.append(_lines(curves, -figure.mark_radius, rgb(theme.tones[6]), 1.1))
    if len(figure.marks):
        centres, radius = _to_space(figure.marks + shift, -figure.mark_radius), figure.mark_radius
        shapes.append(
            spheres(centres=centres, radii=radius, colours=figure.mark_colour, solid=False)
        )
    return shapes


def _tubes(limbs: Limbs, shift: float) -> Tubes:
    return Tubes(
        name="wood",
        starts=_to_space(limbs.starts + shift, 0),
        ends=_to_space(limbs.ends + shift, 0),
        radii=limbs.widths / 2,
        colours=limbs.colours,
        items=limbs.names,
        finest=1.0,
    )


def _lines(curves: list[Array], depth: float, colour: Floats, width: float) -> Lines:
    starts = _to_space(np.concatenate([curve[:-1] for curve in curves]), depth)
    ends = _to_space(np.concatenate([curve[1:] for curve in curves]), depth)
    return Lines(starts=starts, ends=ends, colours=colour, width=width)


def _slabs(fans: Fans, shift: float, layer: float) -> Surface:
    """The fans as thin solids behind the wood, each `layer` thick, moved sideways by `shift`.

    Neighbours overlap, so they lie at different depths.
    """
    count = len(fans.centres)
    corners = 2 + min(max(2000 // count, 2), 16)
    turns = fans.headings[:, None] + fans.spreads[:, None] * np.linspace(-1, 1, corners - 1)
    outline = np.pad(fans.radii[:, None] * np.exp(1j * turns), ((0, 0), (1, 0)))
    outline += fans.centres[:, None] + shift
    depth = layer * (1 + np.arange(count)[:, None] % 8 / 4)
    front = [(0, i, i + 1) for i in range(1, corners - 1)]
    hidden = [(a + corners, c + corners, b + corners) for a, b, c in front]
    for here in range(corners):
        there = (here + 1) % corners
        hidden += [(here, here + corners, there), (there, here + corners, there + corners)]
    return Surface(
        name="foliage",
        vertices=np.hstack([_to_space(outline, depth), _to_space(outline, depth + layer)]).reshape(
            -1, 3
        ),
        faces=repeat_faces(front, 2 * corners, count),
        buried=repeat_faces(hidden, 2 * corners, count),
        colours=np.repeat(fans.colours, 2 * corners, axis=0),
        items=np.repeat(fans.names, 2 * corners),
        gloss=0.0,
    )
