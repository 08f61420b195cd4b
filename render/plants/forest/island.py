"""The island under a forest, and the forest as a map (Eloy et al. 2017, Fig. 2a)."""

from dataclasses import dataclass

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ...core.colours import Theme, rgb
from ...shapes.base import Shape
from ...shapes.impostors import spindle_faces
from ...shapes.lines import Lines
from ...shapes.surface import Surface, lathe, repeat_faces
from .stand_ins import with_stand_in

_MOST_MOVING = 2000  # crowns on the map
_MOST_SIDES = 2000  # of all the circles together
_GROUND = {"light": ("#c9c08e", "#8f7a55"), "dark": ("#6b6a48", "#5a4a36")}  # turf and bank


@dataclass(frozen=True, kw_only=True, eq=False)
class _Ground(Surface):
    """A surface that casts no rough shadow."""

    def shadow_samples(self) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        return None


def ground(radius: float, theme: Theme) -> Surface:
    """A disc whose top lies just under the shadows."""
    turf, bank = map(rgb, _GROUND[theme.name])
    top, edge, depth = -0.002 * radius, 1.02 * radius + 0.5, 0.035 * radius
    rows = [
        (0, -depth),
        (edge, -depth),
        (edge, 2 * top),
        (edge + top, top),
        (radius, top),
        (0, top),
    ]
    disc = lathe(np.array(rows), np.array([bank] * 3 + [turf] * 3), 96, "island")
    return _Ground(**{**vars(disc), "gloss": 0.0})


def circles(centres: Floats, radii: Floats, colour: str, width: float, flat: bool) -> Lines:
    """Circles on the ground, or in front of the map if `flat`."""
    turn = np.linspace(0, 2 * np.pi, min(max(_MOST_SIDES // len(radii), 6), 96) + 1)
    x, y = centres.T[..., None] + radii[:, None] * np.array([np.cos(turn), np.sin(turn)])[:, None]
    lift = np.full(x.shape, 0.05)
    points = np.stack([x, -30 * lift, y] if flat else [x, y, lift], axis=-1)
    starts, ends = points[:, :-1].reshape(-1, 3), points[:, 1:].reshape(-1, 3)
    return Lines(starts=starts, ends=ends, colours=rgb(colour), width=width)


def crowns(
    centres: Floats, radii: Floats, heights: Floats, colours: Floats, items: Ints, moving: bool
) -> Shape:
    """A thin disc for each tree in the plane of the map, the taller in front.

    `items` is what a click on each disc selects. While `moving`, a crowded map has only the widest.
    """
    columns = centres, radii, heights, colours, items
    if len(radii) <= _MOST_MOVING:
        return _discs(*columns, sides=16 if moving else 32)
    widest = np.argpartition(radii, -_MOST_MOVING)[-_MOST_MOVING:]
    few = centres[widest], radii[widest], heights[widest], colours[widest], items[widest]
    cheap = _discs(*few, sides=8)
    return (
        cheap
        if moving
        else with_stand_in(_discs(*columns, sides=32 if len(radii) < 3000 else 12), cheap)
    )


def _discs(
    centres: Floats, radii: Floats, heights: Floats, colours: Floats, items: Ints, sides: int
) -> Surface:
    count = len(radii)
    turn = 2 * np.pi * np.arange(sides) / sides
    outline = np.zeros((sides + 2, 3))
    outline[:sides, 0], outline[:sides, 2] = np.cos(turn), np.sin(turn)
    vertices = outline * radii[:, None, None]
    vertices[:, sides:, 1] = (1e-3, -1e-3)
    depth = -np.argsort(np.argsort(heights)) / max(count, 1) - 0.01
    vertices += np.column_stack([centres[:, 0], depth, centres[:, 1]])[:, None]
    rim = np.r_[np.full(sides, 1.0), 1.3, 1.3][:, None]  # so that equal neighbours stand apart
    return Surface(
        name="crowns",
        vertices=vertices.reshape(-1, 3),
        faces=repeat_faces(spindle_faces(1, sides), sides + 2, count),
        colours=np.minimum(colours[:, None] * rim, 1).reshape(-1, 3),
        items=np.repeat(items, sides + 2),
        gloss=0.0,
    )
