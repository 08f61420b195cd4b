"""Making frames: a plant's picture from its model's scene, with its measures and charts."""

import math
from dataclasses import replace

from ...sim.core.experiment import Experiment
from ...sim.core.plant import Plant
from .colours import LIGHT, Theme
from .frame import Frame, Still
from .picture import Picture
from .scene import Look, scene_of


def look_of(experiment: Experiment, theme: Theme = LIGHT) -> Look:
    """The drawing options of an experiment at rest, with no step under way."""
    return Look(experiment.view, theme, several=experiment.selection)


def still_of(theme: Theme, experiment: Experiment, plant: Plant) -> Still:
    """The plant alone, as for a thumbnail, which has no room for a lens."""
    if "lens" in experiment.view:
        experiment = experiment.with_view(lens="off")
    picture = scene_of(experiment.model).picture(plant, look_of(experiment, theme))
    return Still(picture, experiment.camera, theme)


def compose(experiment: Experiment, plant: Plant, theme: Theme = LIGHT) -> Frame:
    """The frame of a grown plant: its picture, measures and charts."""
    return frame_of(experiment, plant, theme, picture_of(experiment, plant, theme))


def picture_of(
    experiment: Experiment, plant: Plant, theme: Theme, moving: bool = False, playing: bool = False
) -> Picture:
    """The plant's picture at the experiment's shown step, which may lie between whole steps.

    `moving` says that another picture follows at once, and `playing` that the timeline runs.
    """
    step = experiment.shown_step
    between = not experiment.declaration.continuous and step != math.floor(step)
    phase, midway = step % 1 if between else 1.0, step < experiment.last_step
    look = Look(experiment.view, theme, phase, moving, playing, midway, experiment.selection)
    return scene_of(experiment.model).picture(plant, look)


def frame_of(
    experiment: Experiment,
    plant: Plant,
    theme: Theme,
    picture: Picture,
    earlier: Frame | None = None,
) -> Frame:
    """The frame that holds a picture.

    Given an `earlier` frame, it reuses its measures and charts.
    """
    view = experiment.view
    if earlier:
        return replace(
            earlier,
            experiment=experiment,
            plant=plant,
            theme=theme,
            picture=picture,
            caption=plant.caption(),
            notice=plant.notice(),
            borrowed=True,
        )
    return Frame(
        experiment=experiment,
        plant=plant,
        theme=theme,
        picture=picture,
        measures=plant.measures(view),
        charts=plant.charts(view),
        caption=plant.caption(),
        notice=plant.notice(),
        description=scene_of(experiment.model).describe(plant, look_of(experiment)),
        caveats=plant.caveats(view),
        derived_experiments=plant.derived_experiments(view),
    )
