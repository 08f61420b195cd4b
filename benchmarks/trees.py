"""Tubes and foliage against vispy's InstancedMesh, off screen, and the cost of shared tree code.

The baseline needs PyOpenGL, from the `bench` extra.
"""

import os

os.environ.update(EGL_PLATFORM="surfaceless", PYOPENGL_PLATFORM="egl")

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import vispy
from harness import best_of, machine, report
from vispy import scene
from vispy.geometry import create_cylinder, create_sphere

from balga.render.core.camera import Projector
from balga.render.core.painting.painter import Painter
from balga.render.core.picture import Picture
from balga.render.shapes.foliage import Foliage
from balga.render.shapes.impostors import local_axes
from balga.render.trees.colours import bark_colours, leaf_colours
from balga.render.trees.framing import bounding_box
from balga.render.trees.wood import wood_tubes
from balga.sim import load
from balga.sim.core.experiment import Camera
from balga.sim.numerics.arrays import Array
from balga.sim.running.result import grow
from balga.sim.trees.architecture import analyse
from balga.sim.trees.layout import layout, pipe_diameters
from balga.sim.trees.tree import Tree, is_tip, tip_counts

SEGMENTS, SIZE = 200_000, (1000, 800)


def grown(segments: int) -> Tree:
    """The oldest so many branches of a vigorous allocation tree."""
    experiment = load("allocation").with_parameters(p0=560, generations=99, max_branches=400_000)
    branches = grow(experiment).branches
    assert len(branches) >= segments
    parent = branches.parent[:segments]
    ends = layout(parent, branches.place[:segments], branches.brood[:segments])
    return Tree(parent, *ends, pipe_diameters(tip_counts(parent), 0.007))


def instanced(
    canvas: scene.SceneCanvas, tree: Tree, projector: Projector
) -> Callable[[bool], Array]:
    """Six-sided open cylinders, and balls of eight faces for foliage, as the camera sees them."""
    view, tips = canvas.central_widget.add_view(), tree.end[is_tip(tree.parent)]
    centre = (projector.picture.low + projector.picture.high) / 2
    distance = float(np.linalg.norm(projector.eye - centre))
    view.camera = scene.TurntableCamera(
        fov=26, elevation=projector.picture.elevation, azimuth=0, center=centre, distance=distance
    )
    across, other, _ = local_axes(tree.end - tree.start)
    radii = tree.diameter[:, None] / 2
    transforms = np.stack([radii * across, radii * other, tree.end - tree.start], axis=-1)

    def visual(mesh: object, places: object, shapes: object, colours: object) -> scene.Node:
        return scene.visuals.InstancedMesh(
            meshdata=mesh,
            instance_positions=places,
            instance_transforms=shapes,
            instance_colors=colours,
            shading="smooth",
            parent=view.scene,
        )

    visual(create_cylinder(1, 6), tree.start, transforms, bark_colours(tree.diameter))
    balls = np.tile(0.12 * np.eye(3), (len(tips), 1, 1))
    leaves = visual(create_sphere(2, 4), tips, balls, leaf_colours(np.arange(len(tips))))

    def draw(leafy: bool) -> Array:
        leaves.visible = leafy
        return canvas.render()

    return draw


class Unshaded(Picture):
    """A picture that casts no shadows, like the baseline."""

    @property
    def shaded(self) -> bool:
        return False


def drawing(tree: Tree) -> None:
    vispy.use(app="egl", gl="gl+")
    canvas, painter = scene.SceneCanvas(size=SIZE, bgcolor="white"), Painter()
    tips = np.flatnonzero(is_tip(tree.parent))
    tubes = wood_tubes(tree, bark_colours(tree.diameter))
    leaves = Foliage(centres=tree.end[tips], radii=0.12, colours=leaf_colours(tips))
    low, high = bounding_box(tree.end)
    bare = Unshaded(shapes=[tubes], low=low, high=high)
    theirs = instanced(canvas, tree, Projector(bare, Camera(), SIZE))

    def ours(picture: Picture) -> Array:
        return painter.read(Projector(picture, Camera(), SIZE), SIZE, (1, 1, 1, 1))

    def roughly(picture: Picture) -> Picture:
        rough = replace(picture)
        vars(rough)["_cached_calls"] = {False: picture.draw_calls(rough=True)}
        return rough

    for name, picture in (("Tubes", bare), ("With foliage", replace(bare, shapes=[tubes, leaves]))):
        rough = roughly(picture)
        painted = [
            (image[..., :3] < 250).any(axis=2)
            for image in (theirs(picture is not bare), ours(picture))
        ]
        overlap = (painted[0] & painted[1]).sum() / (painted[0] | painted[1]).sum()
        best = best_of(
            {
                "InstancedMesh": lambda shown=picture: theirs(shown is not bare),
                "full": lambda shown=picture: ours(shown),
                "rough": lambda shown=rough: ours(shown),
            },
            3,
        )
        print(f"{name}: " + "; ".join(f"{key} {1e3 * time:.0f} ms" for key, time in best.items()))
        print(f"  the two silhouettes overlap by {overlap:.0%}")
        report("  in full", best["InstancedMesh"] / best["full"], 5)
        report("  while moving", best["InstancedMesh"] / best["rough"], 5)


def sweeps(tree: Tree) -> None:
    """Print the cost a segment of laying out, analysing and making the tubes of a tree."""
    for size in (len(tree) // 10, len(tree)):
        part = tree.only(np.arange(len(tree)) < size)
        best = best_of(
            {
                "layout": lambda subtree=part: layout(subtree.parent),
                "analysis": lambda subtree=part: analyse(subtree),
                "tubes": lambda subtree=part: wood_tubes(
                    subtree, bark_colours(subtree.diameter)
                ).drawing(),
            }
        )
        times = "; ".join(f"{key} {1e9 * time / size:.0f}" for key, time in best.items())
        print(f"{size:,} segments, ns each: {times}")


if __name__ == "__main__":
    print(machine())
    large = grown(SEGMENTS)
    drawing(large)
    sweeps(large)
