"""Mesh files from the geometry that the viewport shows."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.core.version import balga_version
from ...sim.numerics.arrays import Floats, Ints
from ..core.frame import Frame
from ..core.scene import Export
from ..shapes.base import Mesh, Shape, join_meshes
from ..shapes.foliage import Foliage, Leaves
from ..shapes.ribbons import Ribbons
from ..shapes.tubes import Tubes

if TYPE_CHECKING:
    from trimesh import Trimesh

NOTHING_SOLID = "There is nothing solid in this view to export as a mesh."
_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
_COMMENT_WIDTH = 120  # characters; readers keep a line in a buffer of 256 or 1,024
_KEYWORDS = re.compile("end_header|mtllib|usemtl")
# White and matt, so that the vertex colours show as they are. glTF's default is a metal.
_MATERIAL = {
    "name": "Plant",
    "pbrMetallicRoughness": {"metallicFactor": 0.0, "roughnessFactor": 0.9},
}


def part_name(shape: Shape) -> str:
    """The shape's own name, or else a word for its kind."""
    if shape.name:
        return shape.name
    if isinstance(shape, Tubes):
        return "balls" if shape.starts is shape.ends else "stems"
    return "leaves" if isinstance(shape, Foliage | Leaves | Ribbons) else "body"


def _parts(frame: Frame) -> list[tuple[str, Mesh]]:
    meshes = ((part_name(shape), shape.mesh()) for shape in frame.picture.shapes)
    if not (parts := [(name, mesh) for name, mesh in meshes if mesh and len(mesh.faces)]):
        raise InputError(NOTHING_SOLID)
    return parts


def meshes_of(frame: Frame) -> list[Mesh]:
    return [mesh for _, mesh in _parts(frame)]


def to_trimesh(meshes: list[Mesh], axes: Floats, linear: bool = False) -> "Trimesh":
    """The meshes joined into one trimesh, with colours `linear` or sRGB.

    `axes` is a 3 × 3 matrix that turns and scales the vertices.
    """
    import trimesh

    whole = join_meshes(meshes)
    colours = np.clip(whole.colours, 0, 1)
    if linear:
        colours = np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
    return trimesh.Trimesh(
        whole.vertices @ axes.T,
        whole.faces,
        vertex_colors=np.rint(255 * colours).astype(np.uint8),
        process=False,
    )


def _comments(frame: Frame) -> list[str]:
    """The experiment as short ASCII comment lines, with the formats' keywords escaped.

    Each line ends with a JSON string, and those strings joined are the experiment's TOML.
    """
    start, pieces = f"Balga {balga_version()} experiment ", [""]
    for letter in frame.experiment.to_toml():
        escaped = json.dumps(letter)[1:-1]
        if len(pieces[-1]) + len(escaped) > _COMMENT_WIDTH:
            pieces.append("")
        pieces[-1] += escaped
    return [f'{start}"{_KEYWORDS.sub(_escape_last_letter, piece)}"' for piece in pieces]


def _escape_last_letter(word: re.Match[str]) -> str:
    return f"{word[0][:-1]}\\u{ord(word[0][-1]):04x}"


def write_glb(frame: Frame, path: Path) -> None:
    """Write the frame's meshes and its experiment as GLB. glTF has y up and linear colours."""
    import trimesh

    scene = trimesh.Scene()
    for name, mesh in _parts(frame):
        part = to_trimesh([mesh], _Y_UP * frame.picture.scale, linear=True)
        if mesh.normals is not None:
            part.vertex_normals = mesh.normals @ _Y_UP.T
        scene.add_geometry(part, geom_name=name)

    def add_metadata(tree: dict[str, Any]) -> None:
        tree["asset"]["generator"] = f"Balga {balga_version()}"
        tree["scenes"][0]["extras"] = {"experiment": frame.experiment.to_toml()}
        tree["materials"] = [_MATERIAL]
        for part in tree["meshes"]:
            for primitive in part["primitives"]:
                primitive["material"] = 0

    disk.write(path, cast(bytes, scene.export(file_type="glb", tree_postprocessor=add_metadata)))


def write_ply(frame: Frame, path: Path) -> None:
    mesh = to_trimesh(meshes_of(frame), np.eye(3) * frame.picture.scale)
    data = cast(bytes, mesh.export(file_type="ply"))
    magic, form, rest = data.split(b"\n", 2)
    comments = [f"comment {line}".encode() for line in _comments(frame)]
    disk.write(path, b"\n".join([magic, form, *comments, rest]))


def write_obj(frame: Frame, path: Path) -> None:
    mesh = to_trimesh(meshes_of(frame), _Y_UP * frame.picture.scale)
    header = "\n# ".join(_comments(frame))
    disk.write(path, cast(str, mesh.export(file_type="obj", header=header, digits=6)))


def write_stl(vertices: Floats, faces: Ints, experiment: Experiment, path: Path) -> None:
    """Write a solid that `printing` has made as a binary STL, in millimetres."""
    import trimesh

    data = cast(bytes, trimesh.Trimesh(vertices, faces, process=False).export(file_type="stl"))
    header = f"Balga {balga_version()} {experiment.model} seed {experiment.seed} mm"
    disk.write(path, header.encode().ljust(80)[:80] + data[80:])


MESH_EXPORTS = (
    Export(".glb", "GLB, coloured", write_glb),
    Export(".ply", "PLY, coloured", write_ply),
    Export(".obj", "OBJ, coloured", write_obj),
)
