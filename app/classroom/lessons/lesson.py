"""A lesson and its steps, as they are once read."""

from dataclasses import dataclass

from ....render.core.picture import Label
from ....sim.core.experiment import Experiment
from ...state.limits import Ranges
from ..walls.wall import StepWall
from .checks import Check
from .twig_trial import TwigTrial

Setup = Experiment | TwigTrial
TIME, SEED, MODE = "time", "seed", "mode"  # timeline, seed, and the switch for mid-run changes


@dataclass(frozen=True)
class Step:
    """One step of a lesson: its plant, its words, and what it asks of the student."""

    title: str
    text: str
    setup: Setup  # an experiment holds the camera and a compared run too
    labels: tuple[Label, ...]  # that point at the setup's plant
    controls: tuple[str, ...]  # the keys of those that the student may use
    ranges: Ranges  # of sliders that are kept shorter than usual
    figures: tuple[str, ...]  # the headline measures; with none, the model's own
    charts: tuple[str, ...]
    question: str  # asks for a prediction
    options: tuple[str, ...]  # with none, the student writes it
    correct: int | None  # counted from 0
    replies: tuple[str, ...]  # one for each option, which may be empty
    task: str
    checks: tuple[Check, ...]
    hints: tuple[str, ...]
    outcome: str  # what happens, without the reason
    reflect: str  # asks for the student's own explanation, before ours is given
    explanation: str
    answer: str  # for the teacher
    cause: tuple[str, ...]  # the controls without which the checks must not pass
    solution: Setup | None  # the setup as it is when the task is done
    facts: tuple[tuple[Setup, tuple[Check, ...]], ...]  # claims of the text, to verify
    wall: StepWall | None = None  # several runs, which are shown before the setup's one

    @property
    def right_option(self) -> str:
        return "" if self.correct is None else self.options[self.correct]

    @property
    def asks(self) -> bool:
        """Whether the step asks the student to answer or do anything."""
        return bool(self.question or self.task or self.checks or self.reflect)


@dataclass(frozen=True)
class Lesson:
    """A lesson or a lecture: its steps, and the notes for its teacher."""

    title: str
    minutes: int
    goals: tuple[str, ...]
    teacher: str
    steps: tuple[Step, ...]
    text: str  # of its file
    format: int
    warnings: tuple[str, ...]  # mistakes in a file of format 1 that later formats refuse

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(step.setup.model for step in self.steps))

    @property
    def is_lecture(self) -> bool:
        """Whether no step asks anything. Before format 3, such steps filled a notebook too."""
        return self.format > 2 and not any(step.asks for step in self.steps)
