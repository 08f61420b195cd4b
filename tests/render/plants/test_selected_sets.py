"""What a chart's dots and bars stand for is marked in the picture, and can be turned to."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT
from balga.render.core.compose import compose, look_of, picture_of
from balga.render.core.facing import camera_facing
from balga.render.core.picture import Picture
from balga.render.core.scene import scene_of
from balga.render.plants.forest.trees import MOVING
from balga.render.shapes.base import Hit
from balga.sim import load
from balga.sim.core.experiment import Camera
from balga.sim.core.selection import TREE_SEGMENTS, Selection
from balga.sim.running.result import grow

ISLAND = replace(load("forest", "island").with_parameters(founders=150), step=45)
TREES = {"height", "crown", "foliages", "biomass", "leaves", "diameters"}
FIELD = {"field_height", "field_foliages", "field_leaves"}
LINKED = [
    (load("bark", "reticulate").with_parameters(bases=800), {"polar", "rose", "sizes"}),
    (load("grasstree").with_parameters(initial_bases=4000), {"polar", "rose", "sizes"}),
    (load("pandanus").with_parameters(carpels=300), {"polar", "rose", "sizes", "large"}),
    (load("crust", "plates").with_parameters(cells=800), {"polar", "rose", "sizes"}),
    (replace(load("allocation"), step=12), {"sequence", "strahler"}),
    (replace(load("collision"), step=12), {"secondaries", "tips"}),
    (replace(load("thinning"), step=12), {"histogram", "crowding"}),
    (ISLAND, {*TREES, *FIELD, "strahler", "leonardo", "tapering"}),
]


@pytest.mark.parametrize(("experiment", "keys"), LINKED, ids=[case[0].model for case in LINKED])
def test_each_item_of_a_set_is_drawn_and_found_again(experiment, keys):
    plant, scene, linked = grow(experiment), scene_of(experiment.model), {}
    for chart in plant.charts(experiment.view):
        for series in chart.series:
            if getattr(series, "items", None) is not None:
                linked.setdefault(chart.key, Selection.of(series.items, chart.item_kind))
    assert set(linked) == keys
    for whole in set(linked.values()):
        pair = Selection.of(whole.items[[0, -1]], whole.kind)
        first = compose(experiment.with_selection(Selection.of(pair.first, pair.kind)), plant)
        both = compose(experiment.with_selection(pair), plant)
        look = look_of(both.experiment)
        assert not both.picture.looks_like(first.picture, rough=False)
        assert scene.selection_for_charts(plant, look) == pair and both.description.startswith("2 ")
        assert len(scene.selected_places(plant, look, both.picture))


def test_a_second_click_on_a_tree_picks_a_segment_that_keeps_its_name():
    forest, scene = grow(ISLAND), scene_of("forest")
    tree = forest.tree_in_focus(ISLAND.view)
    number, frame = int(tree.stand.trees.number[0]), tree.stand.segments.frame[0]
    hit = Hit(1.0, frame[0] - frame[1] / 2, number, "wood")
    assert scene.select(forest, ISLAND.view, hit) == number
    view = ISLAND.with_view(selected=number).view
    foot = scene.select(forest, view, hit)
    assert foot == Selection.of(tree.segment_names[0], TREE_SEGMENTS)
    assert len(set(tree.segment_names)) == len(tree.segment_names)
    later = grow(replace(ISLAND, step=47)).tree_in_focus(view)
    tips = dict(zip(tree.segment_names, tree.stand.segments.frame[:, 0].tolist(), strict=True))
    pairs = zip(later.segment_names, later.stand.segments.frame[:, 0].tolist(), strict=True)
    assert all((tip in tips.values()) == (tips.get(name) == tip) for name, tip in pairs)


def test_a_moving_picture_of_many_selected_trees_is_as_small_as_any():
    forest = grow(ISLAND)
    every = ISLAND.with_selection(Selection.of(forest.stand.trees.number))
    wood = picture_of(every, forest, LIGHT, moving=True).shapes[0]
    assert len(wood.starts) < 1.1 * MOVING.segments < len(forest.stand.segments.back)


@given(st.floats(-180, 180), st.floats(-180, 180), st.floats(-0.9, 0.9), st.floats(1, 30))
def test_the_camera_comes_to_face_a_place_and_has_it_in_view(turn, degrees, height, zoom):
    picture = Picture(shapes=[], low=-np.ones(3), high=np.ones(3), azimuth=14)
    place = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), height])
    camera = camera_facing(picture, Camera(turn, zoom=zoom), place[None], 1.5)
    projector = Projector(picture, camera, (600, 400))
    x, y, _, w = projector.projection() @ projector.view @ np.append(place, 1)
    assert (
        max(abs(x), abs(y)) < w and projector.axes[2, :2] @ place[:2] > 0.6 and camera.zoom == zoom
    )
