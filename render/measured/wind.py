"""A measured tree in the wind, bent, coloured by its stress, and with the failed parts off.

A segment is cut into pieces so that it can bend, and `Beams` has a row for each piece.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...sim.measured.mechanics.breaking import break_off
from ...sim.measured.mechanics.drag import Beams, unit_vector
from ...sim.measured.mechanics.wind import SPEED, Stresses
from ...sim.numerics.arrays import Bools, Floats
from ...sim.trees.tree import carried_by, path_sums
from ..core.colours import COOL, NEUTRAL, Theme, rgb
from ..core.picture import Legend, Picture
from ..shapes.base import Shape
from ..shapes.lines import Lines
from ..shapes.tubes import Tubes
from ..trees.colours import quick_ramp
from ..trees.framing import bounding_box, tree_picture
from .specimens import SpecimenFigure

_DECADES = 2  # of stress below the wood's strength, which the colours span
_HEADROOM = 0.12  # above the tree, for the arrow
_FOOTROOM = 0.25  # below it, where the legend lies
_RING_SIDES = 32
_AZIMUTH = 25.0
_FIRST_GAP, _DRIFT, _TILT = 0.06, 0.25, 0.3  # of a broken part: in tree sizes, and in radians


def azimuth_across(direction: float) -> float:
    """A camera's azimuth that shows a wind in this direction from the side. Both are degrees."""
    return _AZIMUTH if abs(math.cos(math.radians(direction - _AZIMUTH))) > 0.4 else -_AZIMUTH


def wind_picture(
    figure: SpecimenFigure, stresses: Stresses, theme: Theme, azimuth: float
) -> Picture:
    """The picture of a tree bent by the wind, coloured by stress.

    The scale ends at the wood's strength, so a stronger wind shows as a brighter tree. The scale
    has greens, so what breaks is marked in ink and never in red.
    """
    wind, beams = stresses.wind, stresses.beams
    snapped, stress = break_off(
        beams, stresses.beam_stress, wind.speed, stresses.direction, wind.leaf_area, wind.strength
    )
    share = np.maximum(stress / wind.strength, 10.0**-_DECADES)
    colours = quick_ramp(COOL, 1 + np.log10(share) / _DECADES)
    unknown = ~stresses.tree.judged[beams.segment]
    colours[unknown] = rgb(NEUTRAL)
    # A point with no length is drawn as a ball, which would hide the colours round it.
    hidden = stresses.tree.length[beams.segment] == 0
    radii, end_radii = (radius * ~hidden for radius in _tapering_radii(figure.tubes, beams))
    starts, ends = ((places - figure.foot) / figure.size for places in (beams.start, beams.end))

    swatches = [(NEUTRAL, "no diameter")] * bool((unknown & ~hidden).any())
    marks: list[Shape] = []
    if wind.speed:
        low, high = figure.box
        above = np.array([*(low + high)[:2] / 2, high[2] + _HEADROOM / 2])
        marks.append(_arrow(above, stresses.direction, wind.speed, theme))
        swatches.append((theme.tones[1], f"wind, {wind.speed:g} m/s"))
    if snapped.any():
        colours[_blow_away(starts, ends, stresses, snapped)] = rgb(theme.ink)
        swatches.append((theme.ink, "broken off"))
    elif (weakest := stresses.weakest) is not None:
        pieces = np.flatnonzero(beams.segment == weakest)
        marks += _mark(starts[pieces[0]], ends[pieces], figure.tree.diameter[weakest], theme)
        name = figure.names.get(weakest, "")
        swatches.append((theme.ink, f"{name} would break first".strip()))
    wood = replace(
        figure.tubes, starts=starts, ends=ends, radii=radii, end_radii=end_radii, colours=colours
    )

    ticks = tuple(f"{wind.strength / 10**power:.3g}" for power in range(_DECADES, -1, -1))
    legend = Legend("Bending stress (MPa)", COOL, ticks, tuple(swatches))
    # The box grows to hold what streams out of it, and never shrinks below the tree at rest.
    (rest_low, rest_high), (low, high) = figure.box, bounding_box(ends, margin=0.02)
    footroom = 0 if figure.names else _FOOTROOM  # a twig leaves room for the legend beside it
    low = np.minimum(np.minimum(low, rest_low), (-0.2, -0.2, -footroom))
    high = np.maximum(high, np.maximum(rest_high, 0.2) + np.array([0, 0, _HEADROOM]))
    shapes, box = [wood, *marks], (low, high)
    return tree_picture(
        shapes, box, legend, azimuth=azimuth, elevation=16, unit=figure.unit, scale=figure.size
    ).with_labels(figure.labels(beams.segment, starts, ends))


def _tapering_radii(tubes: Tubes, beams: Beams) -> tuple[Floats, Floats]:
    """The radii at the start and the end of each piece, along its segment's taper."""
    segment = beams.segment
    radius = np.asarray(tubes.radii)
    narrowing = ((radius - np.asarray(tubes.end_radii)) / np.bincount(segment))[segment]
    first = radius[segment] - narrowing * (np.arange(len(segment)) - beams.first_piece[segment])
    return first, first - narrowing


def _blow_away(starts: Floats, ends: Floats, stresses: Stresses, snapped: Bools) -> Bools:
    """Move the broken parts downwind, in place, and return which pieces moved.

    The more a part was overloaded, the farther it goes.
    """
    parent = stresses.beams.parent
    lost = carried_by(parent, snapped)
    outermost = snapped & ~(lost[parent] & (parent >= 0))
    # A part that broke before the limb beneath it goes with that limb.
    base = path_sums(parent, outermost * np.arange(len(parent))).astype(int)[lost]
    overload = np.maximum(stresses.beam_stress[base] / stresses.wind.strength, 1)
    gap = (_FIRST_GAP + _DRIFT * (1 - overload**-0.5))[:, None]
    way = np.array([*unit_vector(stresses.direction), 0])
    tilt = Rotation.from_rotvec(_TILT * np.cross((0, 0, 1), way)).as_matrix()
    pivot = starts[base]
    for places in (starts, ends):
        places[lost] = pivot + (places[lost] - pivot) @ tilt.T + gap * way
    lowest = np.zeros(len(parent))
    np.minimum.at(lowest, base, ends[lost, 2])
    for places in (starts, ends):  # nothing sinks into the ground
        places[lost, 2] -= lowest[base]
    return lost


def _arrow(middle: Floats, direction: float, speed: float, theme: Theme) -> Tubes:
    """An arrow that points downwind, and lengthens with the speed."""
    way = np.array([math.cos(math.radians(direction)), math.sin(math.radians(direction)), 0])
    half = 0.08 + 0.14 * min(speed / SPEED.span[1], 1)
    tail, point = middle - half * way, middle + half * way
    barbs = [point - 0.06 * way + (0, 0, side * 0.028) for side in (1, -1)]
    barbs += [point - 0.06 * way + side * 0.028 * np.cross(way, (0, 0, 1)) for side in (1, -1)]
    starts = np.array([tail, *barbs])
    ends, colour = np.tile(point, (5, 1)), rgb(theme.tones[1])
    return Tubes(starts=starts, ends=ends, radii=0.005, colours=colour, solid=False)


def _mark(start: Floats, ends: Floats, diameter: float, theme: Theme) -> list[Shape]:
    """A sleeve on a segment's base, and rings round it that stand out in a dense crown.

    `ends` are those of its pieces.
    """
    base, colour, radius = start[None], rgb(theme.ink), max(0.6 * float(diameter), 0.007)
    along = ends[:2][-1] - base
    # At a fork, only the sleeve's direction tells which branch is meant.
    top = base + along * min(1, 0.07 / max(float(np.linalg.norm(along)), 1e-12))
    turn = np.linspace(0, 2 * np.pi, _RING_SIDES + 1)
    circle = (radius + 0.035) * np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    rings = base + np.stack([np.roll(circle, shift, axis=1) for shift in range(3)])
    return [
        Tubes(starts=base, ends=top, radii=radius, colours=colour, solid=False),
        Lines(
            starts=rings[:, :-1].reshape(-1, 3), ends=rings[:, 1:].reshape(-1, 3), colours=colour
        ),
    ]
