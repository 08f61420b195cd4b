"""How broken limbs fall: each turns about its break, drifts downwind and comes to rest."""

import numpy as np

from ....sim.numerics.arrays import Floats, Ints
from ....sim.plants.forest.growth.wind import Storm
from ....sim.plants.forest.population import Population
from ....sim.plants.forest.stand import AXIS, TIP
from ....sim.plants.forest.year import Fallen
from ....sim.trees.tree import Tree
from ...core.colours import stable_noise
from ...trees.animation import ease

_LITTER_FROM = 1.4  # average gales; what a weaker storm brought down is not left lying
_LIMB = 8  # segments; in a quiet year, smaller pieces wither where they are


def lasting_keys(points: Floats) -> Ints:
    """A number for each float32 point, which stays the same while its segment stands."""
    x, y, z = np.ascontiguousarray(points).view(np.uint32).T
    return x ^ (y * np.uint32(3)) ^ (z * np.uint32(5))


def had_great_storm(forest: Population) -> bool:
    """Whether the last storm was a strong one or the user's own. Its limbs are left lying."""
    return forest.was_called or forest.storm.speed >= _LITTER_FROM


def drop_limbs(fallen: Fallen, storm: Storm, stormy: bool, phase: float) -> tuple[Tree, Floats]:
    """The fallen segments at a phase of their year, and the share of its size that each has.

    If the year was `stormy`, all fall and stay whole. Otherwise only large limbs fall, and all
    shrink to nothing by the year's end.
    """
    keys = lasting_keys(fallen.pivot)
    if stormy:
        falls, size = True, np.ones(len(keys))
    else:
        _, limb, segments = np.unique(keys, return_inverse=True, return_counts=True)
        falls = segments[limb] >= _LIMB
        size = np.where(falls, 1 - ease(phase, 0.7, 1), 1 - ease(phase, 0, 0.6))
    delay = 0.2 * stable_noise(keys)
    time = np.clip((phase - delay) / 0.75, 0, 1) * falls

    downwind = np.array([np.cos(storm.direction), np.sin(storm.direction), 0])
    height = np.maximum(fallen.pivot[:, 2], 0)
    drift = min(storm.speed, 2.5) * (0.5 + stable_noise(keys, 1)) * np.sqrt(height) * time**1.3
    pivot = fallen.pivot + drift[:, None] * downwind
    pivot[:, 2] = height * (1 - time**2)
    turn = (1.1 + 0.5 * stable_noise(keys, 2)) * time**1.5
    cos, sin = np.cos(turn), np.sin(turn)

    def move(points: Floats) -> Floats:
        arm = (points - fallen.pivot) * np.where(falls, 1, size)[:, None]
        along, up = arm @ downwind, arm[:, 2]
        moved = pivot + arm + (along * (cos - 1) + up * sin)[:, None] * downwind
        # Boughs give way as they land, and none sinks into the ground.
        level = pivot[:, 2] + (up * cos - along * sin) * (1 - 0.65 * time**6)
        moved[:, 2] = np.where(time > 0, np.maximum(level, fallen.diameter / 2), level)
        return moved

    tips = fallen.frame[:, TIP]
    ends = move(tips - fallen.frame[:, AXIS]), move(tips)
    return Tree(np.full(len(keys), -1), *ends, fallen.diameter * size), size
