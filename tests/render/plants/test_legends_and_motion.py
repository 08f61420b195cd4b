"""Legends list only what is drawn, and moving pictures keep the look of resting ones."""

from dataclasses import replace

import numpy as np
import pytest

from balga.render.core.annotations import MARGIN, legend_image
from balga.render.core.camera import Projector
from balga.render.core.colours import LIGHT
from balga.render.core.compose import picture_of
from balga.sim import load
from balga.sim.running.result import grow


def picture(experiment, **how):
    return picture_of(experiment, grow(experiment), LIGHT, **how)


def listed(experiment, step=None, **how):
    legend = picture(replace(experiment, step=step), **how).legend
    return [label for _, label in legend.swatches] if legend else []


def test_a_dying_limb_is_listed_only_while_one_is_drawn():
    altruist, tip = load("allocation", "altruist"), "tip, making sugar"
    assert listed(altruist, 11.4) == [tip, "dying limb"]
    assert listed(altruist, 12) == listed(altruist, 3.5) == [tip]
    assert listed(altruist.with_view(leaves=False), 12) == []


def test_sugar_flows_down_and_then_up_during_play():
    eternal = load("allocation", "eternal")
    flows = [listed(eternal, step, playing=True)[1:] for step in (5.2, 5.5, 5.9, 6)]
    assert flows == [["sugar going down"], ["sugar going up"], [], []]


def test_a_tree_with_room_lists_no_losses_or_stress():
    sector = load("thinning", "sector")
    assert listed(sector, 1) == []
    assert listed(sector)[:2] == ["about to be shed", "over its limit before"]


@pytest.mark.parametrize("moment", ["before", "after", "both"])
def test_every_view_of_a_thinned_tree_moves_within_a_cycle(moment):
    experiment = load("thinning", "sector").with_view(moment=moment)

    def reach(step):
        shapes = picture(replace(experiment, step=step)).shapes
        return [np.ptp(shape.ends[:, 2]) for shape in shapes if shape.name == "wood"]

    early, middle, late, whole = map(reach, (8.05, 8.3, 9 - 1e-9, 9))
    assert early[0] < middle[0] and late == pytest.approx(whole)


def test_dead_buds_are_explained_and_not_listed():
    figure = load("collision").with_view(dormant=True)
    assert listed(figure) == [] and "set to Dead" in grow(figure).describe(figure.view)
    assert listed(figure.with_parameters(buds="dormant")) == ["dormant bud"]


@pytest.mark.parametrize("preset", load("collision").declaration.presets)
@pytest.mark.parametrize("size", [(900, 700), (600, 560), (480, 520)])
def test_the_legend_is_clear_of_a_collision_figure(preset, size):
    experiment = load("collision", preset)
    drawn = picture(experiment)
    projector, card = (
        Projector(drawn, experiment.camera, size),
        legend_image(drawn.legend, LIGHT, 1.0),
    )
    ends = np.vstack([shape.ends for shape in drawn.shapes])
    x, _, y = ((ends - drawn.centre) / projector.pixel).T + np.array(
        [[size[0]], [0], [size[1]]]
    ) / 2
    assert not ((x < MARGIN + card.width) & (y < MARGIN + card.height)).any()


def test_a_moving_crown_has_far_fewer_tubes_between_the_same_joints():
    crown = load("allocation")
    still, moving = picture(crown), picture(crown, moving=True)
    assert np.array_equal(still.high, moving.high)
    (wood, leaves), (runs, sprays) = still.shapes, moving.shapes
    assert len(runs.ends) < len(wood.ends) / 3 and np.array_equal(sprays.centres, leaves.centres)
    assert set(map(tuple, runs.starts)) - set(map(tuple, runs.ends)) == {(0, 0, 0)}
    assert set(map(tuple, runs.ends)) <= set(map(tuple, wood.ends))
