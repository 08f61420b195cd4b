"""The shape in which branched, elastic beams come to rest in a steady wind.

Each beam turns at its base by M L / E I, where L / E I is half its own and half its parent's. M is
the moment of the drag, L the length, E the modulus and I the second moment of the cross-section.
The drag is then worked out on the bent tree, until the turns settle. A twist counts as a bend does.

Taking M L / E I itself for the next turn would swing a thin twig to and fro. So each round solves
for the change of all turns at once, allowing for the moment that a beam sheds as it turns. On a
tree that takes one pass towards the foot and one back, so a round's time is linear in size.
"""

import math
from dataclasses import replace

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel
from ...trees.tree import path_sums
from .drag import LOADS, PRESSURE, Beams, sum_loads, unit_vector

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, and the real part

_PIECES = 32  # at least, from the foot to the farthest tip
_SPARE_PIECES = 2000  # cutting adds at most so many, and one for each segment
# The most rounds, and the change of angle that counts as none, as a share of the first round's.
_EXACT, _ROUGH = (300, 1e-4), (30, 3e-3)
_LONGEST_STEP = 0.5  # radians


def cut_into_pieces(whole: Beams) -> Beams:
    """Cut long segments into several beams, so that they can curve."""
    length = np.linalg.norm(whole.along, axis=1)
    longest = max(
        path_sums(whole.parent, length).max() / _PIECES,
        length.sum() / (len(length) + _SPARE_PIECES),
    )
    counts = np.ceil(length / longest).clip(1).astype(np.int64)
    first, step = np.cumsum(counts) - counts, whole.along / counts[:, None]
    segment = np.repeat(whole.segment, counts)
    parent, offset = np.arange(len(segment)) - 1, step[segment]

    # A branch stands on the piece of its parent whose end is nearest.
    borne = whole.parent >= 0
    below = whole.parent[borne]
    squared = np.einsum("ij,ij->i", step, step)[below].clip(1e-300)
    steps = np.einsum("ij,ij->i", whole.offset[borne], step[below]) / squared
    place = (np.round(steps).clip(1, counts[below]) - 1).astype(np.int64)
    parent[first], offset[first] = -1, whole.offset
    parent[first[borne]] = first[below] + place
    offset[first[borne]] -= place[:, None] * step[below]

    leaf_share = np.zeros(len(segment))
    leaf_share[first + counts - 1] = whole.leaf_share
    return Beams(parent, offset, step[segment], whole.diameter[segment], leaf_share, segment)


def bend(
    beams: Beams, speed: float, direction: float, leaf_area: float, modulus: float, rough: bool
) -> tuple[Beams, bool]:
    """The bent beams, and whether they settled.

    `speed` is in m/s, `direction` in degrees, `leaf_area` in m² and `modulus` in GPa. With `rough`,
    the solution is quicker and less exact.
    """
    softness = PRESSURE * speed**2 / (1e9 * modulus)
    effort = _ROUGH if rough else _EXACT
    offset, along, settled = _settle(
        *beams.arrays, *unit_vector(direction), float(leaf_area), softness, *effort
    )
    return replace(beams, offset=offset, along=along), settled


@kernel
def _settle(
    parent: Ints,
    rest_offset: Floats,
    rest_along: Floats,
    diameter: Floats,
    leaf_share: Floats,
    ux: float,
    uy: float,
    leaf_area: float,
    softness: float,
    rounds: int,
    tolerance: float,
) -> tuple[Floats, Floats, bool]:
    """Iterate to the bent shape; return the beams' offsets and vectors, and whether they settled.

    The first five arguments are `Beams.arrays` of the tree at rest, and the wind blows along (ux,
    uy). `softness` is the wind's pressure over the modulus. For `rounds` and `tolerance`, see
    `_EXACT`.
    """
    count = len(parent)
    offset, along, loads = rest_offset.copy(), rest_along.copy(), np.empty((count, LOADS))
    # Arrays with a row more have it for the ground, which is a root's parent -1.
    length, half, compliance = np.empty(count), np.zeros(count + 1), np.empty(count)
    for i in range(count):
        length[i] = _norm(_row(along, i))
        if diameter[i] > 0:
            half[i] = softness * length[i] * 32 / (math.pi * max(diameter[i], 1e-30) ** 4)
        compliance[i] = half[i] + half[parent[i]]
    turn, step = np.zeros((count, 3)), np.zeros((count, 3))  # rotation vectors in the tree at rest
    rotation = np.zeros((count + 1, 4))
    rotation[:, 3] = 1
    shed, relief = np.zeros(count + 1), np.zeros((count + 1, 3))
    change, moved = np.zeros((count + 1, 3)), np.zeros((count + 1, 3))  # of directions in space
    first, run = 0.0, 0
    for _ in range(rounds):
        sum_loads(parent, offset, along, diameter, leaf_share, ux, uy, leaf_area, loads)

        # If a beam's direction changes by a, its moment falls by about shed × a + relief.
        shed[:], relief[:] = 0, 0
        for i in range(count - 1, -1, -1):
            p = parent[i]
            shed[i] += length[i] * loads[i, 6]
            moment = _add((loads[i, 3], loads[i, 4], loads[i, 5]), -1.0, _row(relief, i))
            turned = _rotate(_quaternion(rotation, p), _row(turn, i))
            lacking = _add(_scale(compliance[i], moment), -1.0, turned)
            _put(change, i, lacking)
            passed = shed[i] / (1 + compliance[i] * shed[i])
            shed[p] += passed
            _put(relief, p, _add(_add(_row(relief, p), 1.0, _row(relief, i)), passed, lacking))

        greatest, onward = 0.0, 0.0
        for i in range(count):
            wanted = _add(_row(change, parent[i]), 1.0, _row(change, i))
            x, y, z = _scale(1 / (1 + compliance[i] * shed[i]), wanted)
            _put(change, i, (x, y, z))
            greatest = max(greatest, _norm((x, y, z)))
            onward += x * moved[i, 0] + y * moved[i, 1] + z * moved[i, 2]
        first = first or greatest
        if greatest <= tolerance * min(first, 1.0):
            return offset, along, True

        # While the tree keeps moving one way, ever more of the last step is added to the next.
        run = run + 1 if onward > 0 else 0
        kept, share = run / (run + 6), min(1.0, _LONGEST_STEP / greatest)
        for i in range(count):
            x, y, z, w = _quaternion(rotation, parent[i])
            own = _rotate((x, y, z, -w), _add(_row(change, i), -1.0, _row(change, parent[i])))
            _put(step, i, _add(_scale(kept, _row(step, i)), share, own))
            _put(moved, i, _add(_scale(kept, _row(moved, i)), share, _row(change, i)))
        for i in range(count):
            _put(turn, i, _add(_row(turn, i), 1.0, _row(step, i)))
            below = _quaternion(rotation, parent[i])
            lying = _multiply(below, _as_quaternion(_row(turn, i)))
            rotation[i, 0], rotation[i, 1], rotation[i, 2], rotation[i, 3] = lying
            _put(along, i, _rotate(lying, _row(rest_along, i)))
            _put(offset, i, _rotate(below, _row(rest_offset, i)))
    return offset, along, False


@kernel
def _row(values: Floats, i: int) -> Vector:
    return values[i, 0], values[i, 1], values[i, 2]


@kernel
def _quaternion(values: Floats, i: int) -> Quaternion:
    return values[i, 0], values[i, 1], values[i, 2], values[i, 3]


@kernel
def _put(values: Floats, i: int, v: Vector) -> None:
    values[i, 0], values[i, 1], values[i, 2] = v


@kernel
def _norm(v: Vector) -> float:
    return math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])


@kernel
def _scale(factor: float, v: Vector) -> Vector:
    return factor * v[0], factor * v[1], factor * v[2]


@kernel
def _add(u: Vector, factor: float, v: Vector) -> Vector:
    """Return u + factor × v."""
    return u[0] + factor * v[0], u[1] + factor * v[1], u[2] + factor * v[2]


@kernel
def _cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def _as_quaternion(turn: Vector) -> Quaternion:
    angle = _norm(turn)
    x, y, z = _scale(math.sin(angle / 2) / angle if angle else 0.0, turn)
    return x, y, z, math.cos(angle / 2)


@kernel
def _multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    x, y, z = _add(_add(_cross(a[:3], b[:3]), a[3], b[:3]), b[3], a[:3])
    return x, y, z, a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]


@kernel
def _rotate(q: Quaternion, v: Vector) -> Vector:
    twice = _scale(2.0, _cross(q[:3], v))
    return _add(_add(v, q[3], twice), 1.0, _cross(q[:3], twice))
