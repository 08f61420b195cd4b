"""The class that a plug-in extends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.declarations.model import Measure
from ..core.declarations.parameters import Choice, Number, Switch
from ..core.output.charts import Chart
from .scenes import CrackedScene, OrganScene, TreeScene


@dataclass(frozen=True)
class Preset:
    """Values of the parameters, with a name."""

    key: str
    title: str
    notes: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 1


class PlantModel:
    """The base of a plug-in's model. The class declares it, and each instance is one plant.

    Keep the plant's whole state in attributes, and change them only in `start` and `grow`.
    """

    title: str = ""
    question: str = ""
    source: str = "Your own rules"
    time_unit: str = "steps"
    steps_per_second: float = 4.0
    parameters: Sequence[Number | Choice | Switch] = ()
    views: Sequence[Number | Choice | Switch] = ()  # options of the picture
    measures: Sequence[Measure] = ()
    presets: Sequence[Preset] = ()

    # Balga sets these before `start`.
    p: Mapping[str, Any]  # the present value of each parameter
    seed: int
    rng: np.random.Generator
    step: int  # 0 in `start`, and 1 from the first `grow` on
    stopped: str  # set it to a sentence, and the plant grows no further

    @staticmethod
    def last_step(p: Mapping[str, Any]) -> int:
        """The step at which the timeline ends."""
        return 100

    def start(self) -> None:
        """Make the seedling."""

    def grow(self) -> None:
        """Grow one step."""
        raise NotImplementedError("the model has no method grow(self)")

    def measure(self) -> Mapping[str, float | None]:
        """A number for each of `measures`, by its key; None if it is undefined."""
        return {}

    def charts(self) -> Sequence[Chart]:
        return ()

    def scene(self, view: Mapping[str, Any]) -> TreeScene | CrackedScene | OrganScene:
        """What to draw. `view` has the value of each of `views`."""
        raise NotImplementedError("the model has no method scene(self, view)")

    def caption(self) -> str:
        """The stage, in a few words for the timeline."""
        return f"step {self.step:,}"
