"""Growing a lesson's walls without a window, to find those that fail."""

from collections.abc import Iterator

from ....render.core.colours import LIGHT
from ....sim.core.errors import InputError
from ..lessons.lesson import Lesson
from .growing import WallResults


def wall_faults(lesson: Lesson) -> Iterator[str]:
    """Grow each wall, but not its full form, and yield a message for each that fails."""
    for number, step in enumerate(lesson.steps, 1):
        if step.wall:
            try:
                WallResults(step.wall, LIGHT, {}).grow_all(lambda done, total: None)
            except InputError as error:
                yield f"Step {number}, {step.title}: {error}"
