"""What a film shows: an experiment for each frame, so the machine's speed plays no part.

Such an experiment is a shot. A film follows the growth, shows cracking in slow motion, turns the
camera (a turntable), or sweeps a parameter.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....sim.batch.sweep import find_sweepable
from ....sim.core.declarations.parameters import Number
from ....sim.core.declarations.wording import write_labelled, write_shown
from ....sim.core.errors import InputError, quote
from ....sim.core.experiment import Experiment
from ....sim.core.run import Progress
from ....sim.fracture.breaks import at_moment, record_breaks
from ....sim.fracture.pace import Pace, slowdown_label
from ..captions import unit_suffix

SECONDS = Number(
    key="seconds", name="Seconds", meaning="The film's length.", default=6.0, limits=(0.1, 120)
)
FPS = Number(
    key="fps", name="Frames a second", meaning="Fixed.", default=25, limits=(1, 60), whole=True
)


@dataclass(frozen=True)
class Film:
    """The subject, length and frame rate of a film."""

    subject: str = "growth"  # "cracking", "turntable", or the key of the parameter that is swept
    span: tuple[float, float] | None = None  # of that parameter; its slider's if not given
    seconds: float = SECONDS.default
    fps: int = FPS.default
    positions: int | None = None  # of a web page's slider; if given, it is the number of frames

    @classmethod
    def parse(cls, text: str, seconds: float, fps: int, experiment: Experiment) -> "Film":
        """Read a film from "growth", "cracking", "turntable", "KEY" or "KEY=FROM:TO"."""
        subject, equals, ends = (part.strip() for part in text.partition("="))
        span = None
        if equals:
            if ends.count(":") != 1:
                raise InputError(
                    f"A film is growth, cracking, turntable or KEY=FROM:TO, not {quote(text)}."
                )
            start, end = map(find_sweepable(experiment, subject).parse, ends.split(":"))
            span = (start, end)
        film = cls(subject, span, SECONDS.check(seconds), FPS.check(fps))
        if not film._is_cracking(experiment):  # whose shots need the plant to be grown
            film.shots(experiment)
        return film

    @property
    def frames(self) -> int:
        return self.positions or max(round(self.seconds * self.fps), 2)

    def plays(self, experiment: Experiment) -> bool:
        """Whether it goes along the timeline."""
        return self.subject == "growth" or self._is_cracking(experiment)

    def sweeps(self, experiment: Experiment) -> bool:
        """Whether it moves a parameter's slider."""
        return not self.plays(experiment) and self.subject != "turntable"

    def _is_cracking(self, experiment: Experiment) -> bool:
        if self.subject != "cracking" or self.subject in experiment.settings:
            return False
        if not experiment.declaration.fractures:
            raise InputError(f"Nothing cracks in {experiment.model}. Record its growth instead.")
        return True

    def shots(self, experiment: Experiment, progress: Progress | None = None) -> list[Experiment]:
        """Return the experiment that each frame shows.

        On a web page's slider a repeated value is dropped, so there may be fewer than `frames`.
        """
        end = experiment.shown_step or experiment.last_step
        if self._is_cracking(experiment):
            record = record_breaks(experiment, end, progress)
            pace = Pace([record], experiment.declaration.steps_per_second)
            steps = pace.frames(self.frames)
            return [at_moment(experiment, step, pace.followed_mass(step)) for step in steps]
        if self.subject == "growth":
            return [
                replace(experiment, step=step) for step in np.linspace(0, end, self.frames).tolist()
            ]
        if self.subject == "turntable":
            camera = experiment.camera
            turns = (camera.turn + 360 * n / self.frames for n in range(self.frames))
            return [replace(experiment, camera=replace(camera, turn=turn)) for turn in turns]
        parameter = find_sweepable(experiment, self.subject)
        start, end = self.span or parameter.span
        spacing = np.geomspace if parameter.log and min(start, end) > 0 else np.linspace
        values = self._rounded(spacing(start, end, self.frames).tolist())
        values = [math.floor(value + 0.5) if parameter.whole else value for value in values]
        values = list(dict.fromkeys(values)) if self.positions else values
        return [experiment.with_parameters(**{self.subject: value}) for value in values]

    def _rounded(self, values: list[float]) -> list[float]:
        """Round a sweep's values to six digits.

        For a web page's slider, all but the two ends get the fewest digits that keep them distinct.
        """
        exact = [float(f"{value:.6g}") for value in values]
        for digits in range(2, 6) if self.positions else ():
            short = [exact[0], *(float(f"{value:.{digits}g}") for value in values[1:-1]), exact[-1]]
            if len(set(short)) == len(short):
                return short
        return exact

    def slider_name(self, experiment: Experiment) -> str:
        if self.sweeps(experiment):
            return find_sweepable(experiment, self.subject).label
        return "Stage" if self.plays(experiment) else "Turn"

    def slider_value(self, shots: list[Experiment], number: int, stage: str) -> str:
        """Return the words for position `number` of a web page's slider.

        `stage` is the plant's own words for its stage in that shot.
        """
        shot = shots[number]
        if self.sweeps(shot):
            parameter = find_sweepable(shot, self.subject)
            value = write_shown(parameter, shot.settings[self.subject], shot.settings)
            return value + unit_suffix(parameter)
        if self.plays(shot):
            return self.caption(shots, number, stage)
        return f"{shot.camera.turn - shots[0].camera.turn:.0f}°"

    def caption(self, shots: list[Experiment], number: int, stage: str) -> str:
        """Return the caption of one shot. `stage` is its plant's own words for its stage."""
        shot = shots[number]
        if self._is_cracking(shot):
            near = shots[max(number - self.fps // 4 - 1, 0) : number + self.fps // 4 + 2]
            here = float(np.median(np.diff([nearby.shown_step for nearby in near])))
            even = shots[-1].shown_step / (len(shots) - 1)
            return ". ".join(filter(None, (stage, slowdown_label(even / here if here else 1))))
        if self.subject in ("growth", "turntable"):
            return stage
        return write_labelled(find_sweepable(shot, self.subject), shot.settings)
