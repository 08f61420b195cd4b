"""The steps from a picture to one solid: simplify, unite, add a base or plate, hollow, join.

A shell is one closed piece of a mesh, as its vertices and faces. A tile is a print that lies flat.
"""

from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial

import numpy as np
from manifold3d import Error, ExecutionContext, Manifold, OpType

from ....sim.batch.pool import Pool
from ....sim.core.errors import InputError
from ....sim.numerics.arrays import Floats, Ints
from ...core.picture import Picture
from ...shapes.base import Mesh, Shape
from ...shapes.surface import Surface
from ...shapes.tubes import Tubes
from ..mesh import NOTHING_SOLID, part_name
from . import fittings, tile
from .height_maps import height_map, sleeve
from .settings import PrintSettings, floor_of, is_tile, trunk_of
from .shells import (
    Shell,
    closed_shells,
    lightened,
    shell_labels,
    shrunk,
    split,
    to_shell,
    to_solid,
    volume,
)
from .simplify import simplified

THINNEST, THINNEST_ON_TILE = 1.0, 0.5  # mm: two lines of a common nozzle and more, or one
MOST_FACES = 300_000  # of one surface; more are printed as a height map
_FINEST_AT = 250.0  # mm; a larger print gains no more detail, which bounds the time
_TOLERANCE = 0.02  # mm by which the surface may move to save triangles
_MOST_IN_THREAD = 40_000  # triangles, which are lightened in about 0.3 s
_CRUMB = 0.01  # mm³; a loose piece smaller than this is a splinter of the uniting
_GRAZE = 0.12  # mm; parts that overlap by less than twice this are not held
_ATTEMPTS = 4  # at joining what is loose
_SMOOTHED = "Detail too fine to print is smoothed ({})."


@dataclass(frozen=True)
class Solid:
    """A finished mesh for printing, in millimetres, standing on z = 0."""

    vertices: Floats
    faces: Ints
    summary: str  # its size and volume
    notes: list[str]  # how it differs from the plant, in sentences


class SolidMaker:
    """Turns a picture into one watertight solid.

    `make` takes seconds. Meanwhile another thread may read `progress` or call `cancel`.
    """

    def __init__(self, picture: Picture, settings: PrintSettings) -> None:
        self._picture, self._settings = picture, settings
        self._is_tile = is_tile(picture)
        enlarged = max(settings.size / _FINEST_AT, 1)
        self._thinnest = enlarged * (THINNEST_ON_TILE if self._is_tile else THINNEST)
        self._context, self._notes = ExecutionContext(), []
        self._strutted = 0
        self._done, self._uniting = 0.0, 0.0  # shares: so far, and that of the running union

    @property
    def progress(self) -> float:
        return self._done + self._uniting * self._context.progress()

    def cancel(self) -> None:
        self._context.cancel()

    def make(self) -> Solid:
        """Build the solid, centred on the z axis with its longest side of the size asked for."""
        meshes, scale = self._meshes()
        self._set_progress(0.05)
        solid = self._tile(meshes, scale) if self._is_tile else self._upright(meshes, scale)
        self._set_progress(0.75)
        solid = self._join(solid)
        self._set_progress(0.85)
        lighter = self._lighten(solid)
        self._set_progress(0.95)
        vertices, faces = to_shell(self._join(lighter))
        if self._strutted:
            self._notes.append(f"Loose parts are joined on by struts ({self._strutted:,}).")
        low, high = vertices.min(axis=0), vertices.max(axis=0)
        vertices -= [*(low + high)[:2] / 2, low[2]]
        vertices *= self._settings.size / (high - low).max()
        sides = " x ".join(f"{side:.0f}" for side in np.ptp(vertices, axis=0))
        summary = f"one solid of {sides} mm and {volume(vertices, faces) / 1000:,.1f} ml"
        return Solid(_kept_apart(vertices, faces), faces, summary, self._notes)

    def _set_progress(self, share: float) -> None:
        """Record the share done, or raise CancelledError if the job was cancelled."""
        if self._context.cancelled():
            raise CancelledError
        self._done, self._uniting = share, 0.0

    def _meshes(self) -> tuple[dict[Shape, Mesh], float]:
        """Each shape's mesh for printing, and the millimetres in one of their units."""
        picture, thinnest = self._picture, 0.0
        room = self._settings.size - (2 * tile.RIM if self._is_tile else fittings.BASE)
        while True:  # what is left out depends on the scale, and the scale on what is left
            self._set_progress(0.02)
            meshes, losses = {}, []
            for shape in picture.shapes:
                simpler, loss = simplified(shape, thinnest, not self._is_tile)
                if (mesh := simpler.mesh(thinnest)) and len(mesh.faces):
                    meshes[shape] = mesh
                    losses += [f"{loss} ({part_name(shape)})"] * bool(loss)
                if mesh and mesh.loss:
                    losses.append(mesh.loss)
            if not meshes:
                raise InputError(NOTHING_SOLID)
            points = np.vstack([mesh.vertices for mesh in meshes.values()])
            longest = float((np.nanmax(points, axis=0) - np.nanmin(points, axis=0)).max())
            if not longest > 0:
                raise InputError(NOTHING_SOLID)
            if 0 < thinnest < 1.1 * self._thinnest * longest / room:
                break
            thinnest = self._thinnest * longest / room
        if losses:
            self._notes.append(f"It is too fine to print as it is: {'; '.join(losses)}.")
        if not all(isinstance(shape, Surface) for shape in meshes):
            stems = not self._is_tile and any(isinstance(shape, Tubes) for shape in meshes)
            self._notes.append(
                f"Parts thinner than {self._thinnest:.2g} mm are thickened"
                + (", and so are stems too weak for their load." if stems else ".")
            )
        return meshes, room / longest

    def _upright(self, meshes: dict[Shape, Mesh], scale: float) -> Manifold:
        """Unite the meshes into a standing model, with a base, struts and a hollow as needed."""
        shells = {}
        for shape, mesh in meshes.items():
            self._set_progress(0.05)
            vertices = scale * mesh.vertices.astype(float)
            if _too_fine(shape, mesh) and (smoothed := sleeve(vertices, mesh.faces)):
                shells[shape] = [smoothed]
                self._notes.append(_SMOOTHED.format(part_name(shape)))
            else:
                shells[shape] = closed_shells(vertices, mesh.faces, THINNEST)
        if (trunk := trunk_of(self._picture)) in shells:  # so that what only rests on it is held
            shells[trunk] = [shrunk(shell, -2 * _GRAZE) for shell in shells[trunk]]
        slender = [shape for shape in shells if not isinstance(shape, Surface)]
        solids = [to_solid(shell) for own in shells.values() for shell in own]
        solid = self._unite(solids, 0.35 if slender else 0.65)
        if solid.is_empty():
            raise InputError(NOTHING_SOLID)
        added = self._base(solid, scale)
        bottom = added[0].bounding_box()[2] if added else solid.bounding_box()[2]
        if slender:  # what merely grazes its neighbour would drop off, and comes loose if shrunk
            cores = [
                to_solid(shrunk(shell, _GRAZE) if shape in slender else shell)
                for shape, own in shells.items()
                for shell in own
            ]
            added += self._struts(_pieces(self._unite(cores + added, 0.3)))
        if added:
            solid = self._above(bottom, self._unite([solid, *added]))
        if self._settings.hollow and trunk in shells:
            core = self._unite([to_solid(shell) for shell in shells[trunk]])
            if hollow := fittings.hollow_in(core, solid.bounding_box()[5]):
                solid = self._evaluate(solid - hollow)
                self._notes.append(f"The trunk is hollow, with a wall of {fittings.WALL:g} mm.")
        return solid

    def _base(self, solid: Manifold, scale: float) -> list[Manifold]:
        """A list of the base to add, or an empty one. `scale` is mm in a unit of the picture."""
        wanted, ground = self._settings.base, self._picture.ground
        if not wanted and fittings.stands(solid):
            return []
        if wanted is False:
            self._notes.append("It will not stand without a base.")
            return []
        self._notes.append("It stands on a base.")
        return [fittings.base_under(solid, None if ground is None else scale * ground)]

    def _tile(self, meshes: dict[Shape, Mesh], scale: float) -> Manifold:
        """Unite the meshes into a relief that lies flat, usually on a plate."""
        axes = scale * (tile.LYING if self._picture.flat else np.eye(3))
        lying = {shape: mesh.vertices @ axes.T for shape, mesh in meshes.items()}
        slab = floor_of(self._picture)
        backing = lying.pop(slab) if slab in lying and len(lying) > 1 else None
        floor = None if backing is None else float(backing[:, 2].max())
        shells: list[Shell] = []
        for shape, vertices in lying.items():
            self._set_progress(0.05)
            faces = meshes[shape].faces
            if _too_fine(shape, meshes[shape]):
                level = vertices[:, 2].min() if floor is None else floor
                shells.append(height_map(vertices, faces, level))
                self._notes.append(_SMOOTHED.format(part_name(shape)))
            else:
                shells += closed_shells(vertices, faces, THINNEST_ON_TILE)
        if not shells:
            raise InputError(NOTHING_SOLID)
        shells, deepened = tile.raise_relief(shells, floor)
        if deepened > 1.05:
            self._notes.append(f"The relief is deepened to {tile.RELIEF:g} mm, so it can be felt.")
        relief = self._unite([to_solid(shell) for shell in shells], 0.65)
        if self._settings.base is False and backing is None:
            return self._above(0, relief)
        self._notes.append(f"It lies flat, on a plate {tile.PLATE:g} mm thick.")
        sunk = self._above(-tile.PLATE / 2, relief)
        return self._unite([sunk, tile.plate(shells, square=backing is not None)])

    def _unite(self, solids: list[Manifold], share: float = 0.0) -> Manifold:
        return self._evaluate(Manifold.batch_boolean(solids, OpType.Add), share)

    def _above(self, level: float, solid: Manifold) -> Manifold:
        """The part of the solid above the height `level`."""
        return self._evaluate(solid.trim_by_plane((0, 0, 1), level))

    def _evaluate(self, lazy: Manifold, share: float = 0.0) -> Manifold:
        """Compute a lazy Manifold, which takes `share` of the progress.

        Only `status` does the work without Python's lock, so that the window goes on.
        """
        self._set_progress(self._done)
        solid, self._uniting = lazy.with_context(self._context), share
        status = solid.status()
        self._set_progress(self._done + share)
        if status != Error.NoError:
            raise InputError(f"The parts of this view could not be united ({status.name}).")
        return solid

    def _lighten(self, solid: Manifold) -> Manifold:
        """The solid with fewer triangles.

        Simplifying holds Python's lock, so a large solid goes to another process.
        """
        job = partial(lightened, to_shell(solid), _TOLERANCE)
        if solid.num_tri() < _MOST_IN_THREAD:
            return to_solid(job())
        shell = dict(Pool(processes=1).outcomes({0: job}, self._context.cancelled)).get(0)
        return to_solid(shell) if isinstance(shell, tuple) else solid

    def _struts(self, pieces: list[Shell]) -> list[Manifold]:
        """Rods that join all the other pieces to the first. They are counted for the notes."""
        if len(pieces) < 2:
            return []
        self._strutted += len(pieces) - 1
        return fittings.struts(pieces[0], pieces[1:], self._thinnest)

    def _join(self, solid: Manifold) -> Manifold:
        """The solid in one piece, with sealed pockets filled and struts to what is loose."""
        bottom = solid.bounding_box()[2]
        for _ in range(_ATTEMPTS):
            if np.ptp(shell_labels(*to_shell(solid))) == 0:
                return solid
            pieces = _pieces(solid)
            solid = self._unite([*map(to_solid, pieces), *self._struts(pieces)])
            solid = self._above(bottom, solid)
        raise InputError("Some parts of this view could not be joined. Try another print size.")


def _too_fine(shape: Shape, mesh: Mesh) -> bool:
    """Whether a surface has too many faces to unite, and has not already simplified itself."""
    return isinstance(shape, Surface) and len(mesh.faces) > MOST_FACES and not mesh.loss


def _pieces(solid: Manifold) -> list[Shell]:
    """The solid's separate pieces from the largest down, without their sealed pockets."""
    pieces = list(split(*to_shell(solid)))
    volumes = np.array([volume(*piece) for piece in pieces])
    return [pieces[i] for i in np.argsort(-volumes) if volumes[i] > min(_CRUMB, volumes.max() / 2)]


def _kept_apart(vertices: Floats, faces: Ints) -> Floats:
    """The vertices in single precision, nudged so that no two are equal.

    An STL reader would merge equal vertices.
    """
    single, random = vertices.astype(np.float32), np.random.default_rng(0)
    while True:
        first = np.unique(single + np.float32(0), axis=0, return_index=True)[1]
        if not len(twins := np.setdiff1d(np.arange(len(single)), first)):
            return single
        single[twins] += random.uniform(0, 5e-4, (len(twins), 3)).astype(np.float32)
