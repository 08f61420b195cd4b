"""The fittings of a print: a base, a hollow in the trunk, and struts. Lengths are in mm."""

import numpy as np
from manifold3d import CrossSection, Manifold
from scipy.spatial import KDTree

from ....sim.numerics.arrays import Floats
from ...shapes.tubes import Tubes
from .shells import Shell, split, to_shell, to_solid

BASE = 3.0  # its thickness
WALL = 2.4  # of a hollow trunk, under its cracks
_FIRST_LAYER = 0.2
_LEAST_HOLLOW = 200.0  # mm² of cross-section; a narrower one saves nothing
_SPACING = 1.0  # of the points between which struts are drawn
_MOST_POINTS = 300_000


def stands(solid: Manifold) -> bool:
    """Whether the solid has one broad foot, and can be tilted by 15° before it falls."""
    (x, y, z), bottom = _centre_of_mass(solid), solid.bounding_box()[2]
    sole = solid.slice(bottom + _FIRST_LAYER)
    reach = CrossSection.circle(np.tan(np.radians(15)) * (z - bottom), 16).translate((x, y))
    steady = (reach - sole.hull()).is_empty()
    return steady and max(foot.hull().area() for foot in sole.decompose()) > sole.hull().area() / 2


def base_under(solid: Manifold, ground: float | None) -> Manifold:
    """A rounded plate under the centre of mass and all that is near the ground.

    If parts hang below `ground`, the height of the plant's foot, a post holds that foot up.
    """
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    # A heavy body that ends in a point, such as a fruit, sinks in until it is held broadly.
    levels = low[2] + np.linspace(1, max(0.06 * (high[2] - low[2]), 1), 8)
    hold = 0.1 * solid.volume() ** (2 / 3)
    top = next((z for z in levels if solid.slice(z).area() >= hold), levels[0])
    x, y, _ = _centre_of_mass(solid)
    disc = CrossSection.circle(0.24 * (high - low).max(), 96).translate((x, y))
    outline = (disc + solid.slice(top).offset(BASE, quality=24)).hull()
    base = outline.extrude(BASE).translate((0, 0, top - BASE))
    if ground is not None and ground > top:  # parts hang below the foot, which needs a post
        points = to_shell(solid)[0]
        x, y, z = points[np.linalg.norm(points - (0, 0, ground), axis=1).argmin()]
        base += Manifold.cylinder(max(z - top, 0) + 3, 5, 2.5, 24).translate((x, y, top - 1))
    return base


def hollow_in(trunk: Manifold, model_top: float) -> Manifold | None:
    """The space to cut out of a trunk, open below, or None if the trunk is too narrow or short.

    It has no flat roof, which would need supports. It goes right through a trunk that carries
    nothing, and otherwise ends in a cone. `model_top` is the height of the whole print's top.
    """
    low, high = np.reshape(trunk.bounding_box(), (2, 3))
    levels = np.linspace(low[2], high[2], 42)[1:-1]
    section, roof = trunk.slice(levels[0]), levels[0]
    least = section.area() / 2
    for level in levels:
        if (narrowed := section ^ trunk.slice(level)).area() < least:
            break
        section, roof = narrowed, level
    section = section.offset(-WALL).simplify(0.02)
    if section.area() < _LEAST_HOLLOW:
        return None
    bottom = low[2] - 2 * BASE
    shaft = section.extrude(model_top + 1 - bottom).translate((0, 0, bottom))
    if roof == levels[-1] and model_top < high[2] + WALL:
        return shaft
    corners = np.reshape(section.bounds(), (2, 2))
    eaves = roof - WALL - np.ptp(corners, axis=0).max() / 2
    if eaves <= low[2]:
        return None
    walls = to_shell(shaft.trim_by_plane((0, 0, -1), -eaves))[0]
    tent = np.vstack([walls, [*corners.mean(axis=0), roof - WALL]]).astype(np.float64)
    return shaft ^ Manifold.hull_points(tent)


def struts(main: Shell, loose: list[Shell], width: float) -> list[Manifold]:
    """A rod from each loose piece to the nearest point of what is already joined."""
    clouds = [_points_on(piece) for piece in loose]
    points = np.vstack(clouds)
    owner = np.repeat(np.arange(len(clouds)), [len(cloud) for cloud in clouds])
    gaps, targets = np.full(len(points), np.inf), np.empty_like(points)
    joined, starts, ends = _points_on(main), [], []
    while len(points):
        distances, nearest = map(np.asarray, KDTree(joined).query(points))
        closer = distances < gaps
        gaps[closer], targets[closer] = distances[closer], joined[nearest][closer]
        # The nearest pieces are joined first, so that those beyond may hang on them.
        near = np.flatnonzero(gaps <= 1.5 * gaps.min() + 2 * width)
        near = near[np.argsort(gaps[near])]
        best = near[np.unique(owner[near], return_index=True)[1]]
        starts.append(points[best])
        ends.append(targets[best])
        left = ~np.isin(owner, owner[best])
        joined = points[~left]
        points, owner, gaps, targets = points[left], owner[left], gaps[left], targets[left]
    starts, ends = np.vstack(starts), np.vstack(ends)
    # A long rod is stouter, and each reaches well into both of its pieces.
    lengths = np.linalg.norm(ends - starts, axis=1)
    overlap = (ends - starts) * (0.3 * width / np.maximum(lengths, 1e-9))[:, None]
    radii = 0.6 * width + 0.015 * lengths
    rods = Tubes(starts=starts - overlap, ends=ends + overlap, radii=radii, colours=np.zeros(3))
    mesh = rods.mesh(width)
    assert mesh is not None
    return [to_solid(shell) for shell in split(mesh.vertices, mesh.faces)]


def _points_on(shell: Shell) -> Floats:
    """The shell's vertices, and points scattered over its larger faces."""
    corners = shell[0][shell[1]]
    sides = corners[:, 1:] - corners[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    counts = (areas / max(_SPACING**2, areas.sum() / _MOST_POINTS)).astype(int)
    weights = np.random.default_rng(0).dirichlet((1, 1, 1), counts.sum())
    return np.vstack([shell[0], np.einsum("nk,nki->ni", weights, corners.repeat(counts, axis=0))])


def _centre_of_mass(solid: Manifold) -> Floats:
    vertices, faces = to_shell(solid)
    return np.average(vertices[faces].sum(axis=1) / 4, 0, np.linalg.det(vertices[faces]))
