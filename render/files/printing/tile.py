"""A flat picture as a tile that lies on its back, with a relief that a finger can follow."""

import numpy as np
from manifold3d import CrossSection, Manifold

from .shells import Shell

PLATE = 2.0  # mm: the thickness under the relief
RELIEF = 1.5  # mm: the least depth of a crack, or height of a line
RIM = 3.0  # mm of plate round the relief
LYING = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])  # turns a flat picture's front upwards
_ROOT = 0.5  # mm by which a piece reaches into the plate


def raise_relief(shells: list[Shell], floor: float | None) -> tuple[list[Shell], float]:
    """The shells rooted in a plate whose top is z = 0, and the factor by which they are deepened.

    `floor` is the height of the bottom of the cracks. A diagram has none.
    """
    lows, highs = np.array([(points[:, 2].min(), points[:, 2].max()) for points, _ in shells]).T
    level = float(((lows + highs) / 2).min()) if floor is None else floor
    usual = max(float(np.median(highs)) - level, 1e-3)
    added, raised = max(RELIEF - usual, 0), []
    for (points, faces), low, high in zip(shells, lows, highs, strict=True):
        z = points[:, 2] - level
        z += added * np.clip(z / usual, 0, 1)
        if low > level - 1e-6:  # it would hang in the air, so its back is drawn down
            z = np.where(points[:, 2] < (low + high) / 2, z - z.min() - _ROOT, z)
        raised.append((np.column_stack([points[:, :2], z]), faces))
    return raised, 1 + added / usual


def plate(shells: list[Shell], square: bool) -> Manifold:
    """The rimmed plate under the shells: a rectangle if `square`, else their convex outline."""
    points = np.vstack([points[:, :2] for points, _ in shells])
    if square:
        points = np.where([(0, 0), (0, 1), (1, 0), (1, 1)], points.max(axis=0), points.min(axis=0))
    outline = CrossSection.hull_points(points.astype(np.float64)).offset(RIM, quality=24)
    return outline.extrude(PLATE).translate((0, 0, -PLATE))
