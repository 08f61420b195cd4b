"""A frame: all that is shown of an experiment at one step. Nothing changes it once it is made."""

from dataclasses import dataclass
from typing import Any

from ...sim.core.experiment import Camera, Experiment
from ...sim.core.output.charts import Chart
from ...sim.core.plant import Plant
from .colours import Theme
from .picture import Picture


@dataclass(frozen=True, eq=False)
class Frame:
    """An experiment's plant, picture, measures, charts and texts at one step."""

    experiment: Experiment
    plant: Plant  # a copy that no run will grow further
    theme: Theme
    picture: Picture
    measures: dict[str, Any]
    charts: list[Chart]
    caption: str
    notice: str
    description: str
    derived_experiments: dict[str, Experiment]  # that the user may open from this one, by label
    caveats: dict[str, str]  # by key of a measure: why its figure would mislead
    preview: str = ""  # what was left out to keep up with a slider; empty for the real thing
    moving: bool = False  # another follows at once, so its picture may be a cheaper one
    borrowed: bool = False  # its measures, charts and description are an earlier frame's own

    @property
    def final(self) -> bool:
        """Whether it may be exported, recorded or picked from."""
        return not (self.preview or self.moving or self.borrowed)

    @property
    def camera(self) -> Camera:
        return self.experiment.camera


@dataclass(frozen=True)
class Still:
    """A picture with its camera and theme: enough to paint it, without measures or charts."""

    picture: Picture
    camera: Camera
    theme: Theme
