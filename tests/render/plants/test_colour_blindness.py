"""No colouring rests on red against green."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from skimage.color import deltaE_ciede2000, rgb2lab

from balga.render.core.colours import CATEGORIES, COOL, NEUTRAL, THEMES, WARM, ramp, rgb
from balga.render.core.compose import picture_of
from balga.render.plants.lsystem.organs import _PALETTE
from balga.render.plants.thinning.shown_tree import SHED
from balga.render.trees.colours import DEAD, LEAF
from balga.sim import load, models
from balga.sim.core.catalogue import entry_of
from balga.sim.core.declarations.parameters import Choice
from balga.sim.running.result import grow

# Protanopia and deuteranopia in linear RGB (Machado, Oliveira and Fernandes 2009, severity 1).
EYES = np.array(
    [
        [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
        [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    ]
)
CLEAR, ALIKE = 20, 10  # CIEDE2000: plainly two colours, and too near to name apart
MARKS = ("springs", "spirals", "axes", "flow", "gasket", "collisions", "dormant", "wind")
STAGES = {
    "allocation": [("altruist", 11.4, {})],
    "bark": [("vertical", 100, {"bases": 500})],
    "collision": [("ulam", 5, {})],
    "crust": [("ring", 60, {}), ("furrows", 100, {"cells": 500})],
    "grasstree": [("tuned", 1, {"initial_bases": 10_000})],
    "greenlab": [("tree4", 6, {})],
    "thinning": [("sector", 9, {})],
}


def confused(pairs):
    """The pairs that differ clearly for most eyes, but not for one of the two kinds."""
    pairs = list(pairs)
    colours = np.array([[rgb(c) if isinstance(c, str) else c for c in pair] for pair in pairs])
    if not pairs:
        return []
    linear = np.where(colours > 0.04045, ((colours + 0.055) / 1.055) ** 2.4, colours / 12.92)
    seen = np.einsum("eij,pcj->epci", EYES, linear).clip(0, 1)
    seen = np.where(seen > 0.0031308, 1.055 * seen ** (1 / 2.4) - 0.055, 12.92 * seen)
    lab = rgb2lab(np.concatenate([colours[None], seen]))
    usual, *blind = deltaE_ciede2000(lab[:, :, 0], lab[:, :, 1])
    return [pairs[i] for i in np.flatnonzero((usual > CLEAR) & (np.minimum(*blind) < ALIKE))]


def test_red_and_green_of_one_lightness_are_caught():
    assert confused([("#b5652a", "#68913d"), ("#e69f00", "#0072b2")]) == [("#b5652a", "#68913d")]


def test_the_shared_palettes():
    tones = [(*theme.tones, theme.mark) for theme in THEMES.values()]
    for palette in (*tones, CATEGORIES, _PALETTE, (DEAD, *LEAF)):
        assert not confused(combinations(palette, 2))
    for stops in (COOL, WARM):  # parts with no value are grey among them
        assert not confused(product([NEUTRAL], ramp(stops, np.linspace(0, 1, 40))))


def test_buds_to_be_shed_differ_from_leaves_in_any_shade():
    leaves = [light * rgb(green) for green in LEAF for light in (0.4, 0.6, 0.8, 1)]
    assert not confused(product([SHED], leaves))


@pytest.mark.parametrize("model", models())
def test_every_legend(model):
    legends = set()
    for preset, step, parameters in STAGES.get(model, [(None, 6, {})]):
        experiment = replace(load(model, preset).with_parameters(**parameters), step=step)
        plant, views = grow(experiment), experiment.declaration.views
        marked = experiment.with_view(**{key: True for key in MARKS if key in experiment.view})
        for view in (view for view in views if isinstance(view, Choice)):
            for option, theme in product(view.options, THEMES.values()):
                picture = picture_of(marked.with_view(**{view.key: option}), plant, theme)
                legends |= {picture.legend, picture.inset_legend} - {None}
    assert legends or entry_of(model).scene == "ready.scene"  # a plug-in declares no legend
    for legend in legends:
        assert not confused(combinations([colour for colour, _ in legend.swatches], 2)), legend
        if legend.ramp:  # values a third of the scale apart, or more
            scale = ramp(legend.ramp, np.linspace(0, 1, 13))
            far = ((scale[i], scale[j]) for i, j in combinations(range(13), 2) if j - i >= 4)
            assert not confused(far), legend
