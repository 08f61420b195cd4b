import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh

from balga.render.core.compose import compose
from balga.render.files import mesh as mesh_files
from balga.sim import load
from balga.sim.files.experiment_file import loads
from balga.sim.running.result import grow

NOTES = "é🌳\nend_header\nv 1 2 3\\" * 100 + "mtllib" * 100 + "înd_header"
EXPERIMENT = replace(load("bark").with_parameters(bases=600), notes=NOTES)


def frame_of(experiment):
    return compose(experiment, grow(experiment))


@pytest.mark.parametrize(("suffix", "up"), [("glb", 1), ("obj", 1), ("ply", 2)])
def test_coloured_meshes_read_back_in_metres_with_their_experiment(suffix, up, tmp_path):
    frame, path = frame_of(EXPERIMENT), tmp_path / f"trunk.{suffix}"
    getattr(mesh_files, f"write_{suffix}")(frame, path)
    scene = trimesh.load_scene(path, process=False)
    shown = [shape.mesh() for shape in frame.picture.shapes]
    assert len(scene.triangles) == sum(len(mesh.faces) for mesh in shown)
    height = np.ptp(np.concatenate([mesh.vertices for mesh in shown])[:, 2])
    assert scene.extents[up] == pytest.approx(0.3 * height, rel=1e-4)
    visual = next(iter(scene.geometry.values())).visual
    if suffix == "glb":
        assert all(part.visual.material.metallicFactor == 0 for part in scene.geometry.values())
    colours = visual.vertex_attributes["color"] if suffix == "glb" else visual.vertex_colors
    colours = colours[:4800, :3] / 255
    gamma = 2.2 if suffix == "glb" else 1
    assert np.abs(colours - np.clip(shown[0].colours, 0, 1) ** gamma).max() < 0.015
    if suffix == "glb":
        text = scene.metadata["experiment"]
    else:
        lines = [line for line in path.read_bytes().split(b"\n") if b"Balga" in line]
        assert max(map(len, lines)) < 256
        text = "".join(json.loads(line.partition(b"experiment ")[2]) for line in lines)
    assert loads(text) == EXPERIMENT


@pytest.mark.parametrize(
    ("model", "names"), [("bark", {"leaf bases", "trunk"}), ("allocation", {"wood", "leaves"})]
)
def test_a_glb_names_its_parts(model, names, tmp_path):
    mesh_files.write_glb(frame_of(replace(load(model), step=5)), tmp_path / "a.glb")
    scene = trimesh.load_scene(tmp_path / "a.glb", process=False)
    assert set(scene.geometry) == set(scene.graph.nodes_geometry) == names
