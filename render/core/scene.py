"""A scene turns one model's plant into a picture, and clicks on it into meaning."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Generic, TypeVar

from ...sim.core.catalogue import entry_of
from ...sim.core.declarations.parameters import Values
from ...sim.core.plant import Plant
from ...sim.core.selection import NOTHING, Selection
from ...sim.numerics.arrays import Floats
from ..shapes.base import Hit
from .colours import LIGHT, Theme
from .facing import places_of
from .frame import Frame
from .picture import Picture

P = TypeVar("P", bound=Plant)


@dataclass(frozen=True)
class Look:
    """The options with which a plant is drawn: view, theme, phase of the step and selection."""

    view: Values  # the model's view options, and "selected"
    theme: Theme = LIGHT
    phase: float = 1.0  # how much of a discrete model's last step has been played, in (0, 1]
    moving: bool = False  # another picture follows at once, so cheaper geometry will do
    playing: bool = False  # the timeline runs, so passing events may be shown
    midway: bool = False  # the plant is short of its end, so what is happening may be marked
    several: Selection = NOTHING  # a selected set of items; a single one is in `view`

    @property
    def selection(self) -> Selection:
        """All that is selected, be it one item or a set."""
        return self.several or Selection.of(self.view["selected"])


@dataclass(frozen=True)
class Export:
    """A kind of file that can be written from a frame."""

    suffix: str  # with its dot; it may have two parts, as in ".patches.csv"
    label: str
    write: Callable[[Frame, Path], None]  # atomically, through `disk.write`
    extends: bool = False  # it adds to a file that exists, in place of replacing it


class Scene(ABC, Generic[P]):
    """The base class that draws one model's plant, and interprets clicks on it."""

    exports: tuple[Export, ...] = ()  # beside those that every model has
    globe = False  # it has items above and below, so the camera tilts to face them

    @abstractmethod
    def picture(self, plant: P, look: Look) -> Picture:
        """The plant's shapes, with their box and legend."""

    def select(self, plant: P, view: Values, hit: Hit) -> int | Selection:
        """The item that a click selects, or -1; or else parts of the selected item."""
        return hit.item

    def selection_for_charts(self, plant: P, look: Look) -> Selection:
        """The selection, in the item numbers that the charts use."""
        return look.selection

    def selected_places(self, plant: P, look: Look, picture: Picture) -> Floats:
        """Points of what is selected, for the camera to turn to."""
        return places_of(picture, look.selection)

    def describe(self, plant: P, look: Look) -> str:
        """Plain text about what is selected."""
        first, count = (
            plant.describe(look.view),
            look.several and len(self.selection_for_charts(plant, look)),
        )
        if not count or count == 1:
            return first
        return f"{count:,} are selected." + f" One of them: {first}" * bool(first)

    def tool_arguments(self, plant: P, view: Values, tool: str, hit: Hit) -> Values | None:
        """The arguments that a click gives a tool, or None if it missed."""
        return None


def scene_of(model: str) -> Scene[Plant]:
    return import_module(f"..{entry_of(model).scene}", __package__).SCENE
