"""The causes that a forest's picture shows, and its cheaper geometry."""

from dataclasses import replace

import numpy as np
import pytest

from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.render.shapes.foliage import Foliage
from balga.sim import load
from balga.sim.core.experiment import Event
from balga.sim.running.result import grow

LONE = load("forest").with_parameters(years=25, storms="steady")


def drawn(experiment, plant=None, **how):
    picture = picture_of(experiment, plant or grow(experiment), LIGHT, **how)
    labels = [label for _, label in picture.legend.swatches] if picture.legend else []
    return {shape.name: shape for shape in picture.shapes}, labels


def test_crowns_on_the_map_widen_within_a_year():
    experiment = load("forest", "island").with_parameters(R=10.0, founders=20, years=4)
    plant = grow(experiment := experiment.with_view(map=True))

    def widths(step):
        discs = drawn(replace(experiment, step=step), plant)[0]["crowns"].vertices
        return np.ptp(discs.reshape(len(plant.stand.trees.size), -1, 3)[..., 0], axis=1)

    early, middle, whole = map(widths, (3 + 1e-9, 3.5, 4))
    seedlings = plant.stand.trees.born == 4
    assert seedlings.any() and early[seedlings] == pytest.approx(0, abs=1e-6)
    assert middle == pytest.approx((early + whole) / 2) and early[0] < whole[0]


def shaft(experiment):
    shapes, labels = drawn(experiment)
    return shapes["wind"].ends[0] - shapes["wind"].starts[0], labels[0]


def test_the_arrow_is_as_long_as_the_wind_is_fast_and_follows_a_storm():
    usual, label = shaft(LONE)
    assert label == "wind × 1: gales of 40 m/s"
    strong, label = shaft(LONE.with_parameters(cauchy=4.5e-5))
    assert strong == pytest.approx(1.5 * usual) and label == "wind × 1.5: gales of 60 m/s"
    storm, label = shaft(LONE.with_event(Event(24, "storm", {"strength": 2.0, "direction": 90.0})))
    assert storm == pytest.approx([0, 2 * usual[0], 0]) and label.endswith("storm: 80 m/s")


@pytest.mark.parametrize("experiment", [LONE, load("forest", "island").with_parameters(years=25)])
@pytest.mark.parametrize("year", [2, 24])
def test_the_arrow_of_the_greatest_storm_stays_in_view(experiment, year):
    before = grow(replace(experiment, step=year))
    for direction in range(0, 360, 45):
        forest = before.clone()
        forest.use("storm", {"strength": 10.0, "direction": float(direction)})
        forest.grow()
        picture = picture_of(experiment, forest, LIGHT)
        arrow = next(shape for shape in picture.shapes if shape.name == "wind")
        points = np.vstack([arrow.starts, arrow.ends])
        for size in ((900, 560), (520, 560)):
            projector = Projector(picture, experiment.camera, size)
            x, y, _, w = (
                projector.projection() @ projector.view @ np.c_[points, np.ones(len(points))].T
            )
            assert np.abs([x / w, y / w]).max() < 0.99


def test_each_model_has_its_own_leaf_on_screen_and_in_a_mesh():
    sprays, areas = set(), []
    for experiment in (LONE, load("allocation", "eternal"), load("thinning", "crown")):
        (foliage,) = (
            shape for shape in drawn(experiment)[0].values() if isinstance(shape, Foliage)
        )
        sprays.add(foliage.spray)
        mesh = Foliage(
            centres=np.zeros((1, 3)), radii=1.0, colours=np.ones(3), spray=foliage.spray
        ).mesh()
        a, b, c = mesh.vertices[mesh.faces.T]
        areas.append(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum())
    assert len(sprays) == 3 and areas[1] > 2 * areas[0] > 4 * areas[2]


def test_the_rings_are_round_the_limb_that_storms_break_most_often():
    tree = grow(LONE)
    spot, segments = tree.tree_in_focus(LONE.view).weak_spot, tree.stand.segments
    rings = drawn(LONE.with_view(colour="stress"), tree)[0]["weak spot"]
    middle = (segments.bases + segments.frame[:, 0])[spot.segment] / 2
    assert rings.starts.mean(axis=0) == pytest.approx(middle, abs=1e-4)
    fell = []
    for strength in (0.8 * spot.storm, 1.3 * spot.storm):
        twin = tree.clone()
        twin.use("storm", {"strength": strength, "direction": 0.0})
        twin.grow()
        fell.append((twin.fallen.frame == segments.frame[spot.segment]).all(axis=(1, 2)).any())
    assert fell == [False, True]


def test_foliages_are_as_wide_as_their_light():
    tree = grow(LONE)
    light = tree.light()[tree.stand.segments.twig]
    radii = drawn(LONE, tree)[0]["leaves"].radii
    assert radii / light == pytest.approx(radii[0] / light[0], rel=1e-5) and np.ptp(light) > 0.5
    assert np.ptp(drawn(LONE.with_view(by_light=False), tree)[0]["leaves"].radii) == 0


def test_the_legend_lists_only_what_is_drawn():
    tree = grow(LONE)
    assert len(drawn(LONE.with_view(colour="stress"), tree)[1]) == 2
    bare = LONE.with_view(leaves=False, wind=False, colour="markers")
    assert picture_of(bare, tree, LIGHT).legend is None
    shapes, labels = drawn(replace(LONE, step=0).with_view(colour="stress", leaves=False))
    assert "weak spot" not in shapes and len(labels) == 1


def test_a_moving_island_has_a_third_of_the_triangles_in_the_same_box():
    island = load("forest", "island").with_parameters(years=45)
    forest = grow(island)
    resting, moving = (
        picture_of(island, forest, LIGHT, moving=is_moving) for is_moving in (False, True)
    )
    full, orbited, played = (
        sum(call.indices.size for call in calls)
        for calls in (*resting.drawings, moving.drawings[1])
    )
    assert orbited == played < full / 3
    assert np.array_equal([resting.low, resting.high], [moving.low, moving.high])
