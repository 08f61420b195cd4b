"""Meshes as separate closed shells, which is the form that manifold3d can unite."""

from collections.abc import Iterator

import numpy as np
from manifold3d import Manifold, ManifoldError, Mesh64

from ....sim.fracture.patches import components
from ....sim.numerics.arrays import Floats, Ints

Shell = tuple[Floats, Ints]  # vertices and faces


def shell_labels(vertices: Floats, faces: Ints) -> Ints:
    """For each vertex, the number of the connected piece that it is in."""
    return components(len(vertices), faces[:, :2].ravel(), faces[:, 1:].ravel())


def split(vertices: Floats, faces: Ints) -> Iterator[Shell]:
    """Yield each connected piece of a mesh."""
    labels = shell_labels(vertices, faces)[faces[:, 0]]
    order = np.argsort(labels, kind="stable")
    for own in np.split(faces[order], np.flatnonzero(np.diff(labels[order])) + 1):
        used, renumbered = np.unique(own, return_inverse=True)
        yield vertices[used], renumbered.reshape(-1, 3)


def volume(vertices: Floats, faces: Ints) -> float:
    """The signed volume of a shell: negative if it is inside out, as round a cavity."""
    return float(np.linalg.det((vertices - vertices[0])[faces]).sum()) / 6


def closed_shells(vertices: Floats, faces: Ints, thickness: float) -> list[Shell]:
    """The pieces of a mesh. One that is open, or has no inside, becomes a sheet so thick."""
    faces = faces[np.isfinite(vertices[faces]).all(axis=(1, 2))].astype(np.int64)
    if len(_border(faces)):  # faces may meet without sharing their vertices
        vertices, merged = np.unique(vertices.round(5), axis=0, return_inverse=True)
        faces = merged.ravel()[faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    if not len(faces):
        return []
    shells, closed = [], not len(_border(faces))
    for points, own in split(vertices, faces):
        inside = volume(points, own) if closed or not len(_border(own)) else 0.0
        if abs(inside) > 1e-9:
            shells.append((points, own if inside > 0 else own[:, ::-1]))
        else:
            shells.append(_sheet(points, own, thickness))
    return shells


def slab(top: Floats, bottom: Floats, faces: Ints) -> Shell:
    """The solid between two copies of an open surface."""
    (a, b), count = _border(faces).T, len(top)
    walls = np.column_stack([b, a, a + count, b, a + count, b + count]).reshape(-1, 3)
    return np.vstack([top, bottom]), np.vstack([faces, faces[:, ::-1] + count, walls])


def shrunk(shell: Shell, depth: float) -> Shell:
    """The shell with each vertex moved inwards by `depth`."""
    return shell[0] - depth * _vertex_normals(*shell), shell[1]


def lightened(shell: Shell, tolerance: float) -> Shell:
    """The shell with fewer triangles, its surface moved by at most `tolerance`."""
    return to_shell(to_solid(shell).simplify(tolerance))


def to_solid(shell: Shell) -> Manifold:
    """Convert a shell to a Manifold.

    A shell whose faces do not pair up at their edges gives its convex hull.
    """
    vertices = np.ascontiguousarray(shell[0], np.float64)
    try:
        return Manifold(Mesh64(vertices, np.ascontiguousarray(shell[1], np.uint64)))
    except ManifoldError:
        return Manifold.hull_points(vertices)


def to_shell(solid: Manifold) -> Shell:
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64)


def _vertex_normals(vertices: Floats, faces: Ints) -> Floats:
    a, b, c = vertices[faces.T]
    normals = np.zeros(vertices.shape)
    np.add.at(normals, faces, np.cross(b - a, c - a)[:, None])
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)


def _border(faces: Ints) -> Ints:
    """The edges along which no face runs the other way."""
    a, b = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    return np.column_stack([a, b])[~np.isin(a << 32 | b, b << 32 | a)]


def _sheet(vertices: Floats, faces: Ints, thickness: float) -> Shell:
    """A solid of this thickness round an open or flat surface."""
    one_side = faces[np.unique(np.sort(faces, axis=1), axis=0, return_index=True)[1]]
    lift = thickness / 2 * _vertex_normals(vertices, one_side)
    return slab(vertices + lift, vertices - lift, one_side)
