"""The base class of plants whose surface is masses joined by springs that break.

Each mass is also tied to an anchor: its own place on the growing surface. A step of the timeline is
made of many time steps of the masses' motion, and `fraction` is a number of timeline steps.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..core.declarations.parameters import Values
from ..core.output.charts import TimeAxis
from ..core.plant import Plant, derived, frozen
from ..core.state import Saved, State
from ..numerics.arrays import Bools, Floats, Ints
from .declarations import SAME_TIME_STEPS
from .flat_map import FlatMap
from .stepping import Clock

# A break counts as fresh until its ends have parted by this much more than its breaking stretch,
_OPEN = 0.6
_FRESH_RELAXATIONS = 3  # or for so many relaxation times, if it never opens.
_WEAKEST = 0.05  # the floor that keeps wide disorder from giving negative strengths
_ROUNDING = (
    1e-4  # of a breaking stretch, by which single precision may differ from `stretch_over_limit`
)


@dataclass(frozen=True)
class Neighbourhood:
    """The masses round a central mass, laid flat: across and up from its anchor."""

    masses: Ints  # in rising order
    springs: Ints  # whose first mass is one of them, broken or not
    places: Floats  # (masses, 2)
    anchors: Floats
    spacing: float  # the side of a square with the area that one mass has


class Fracturing(Plant):
    """A plant whose surface is masses joined by breakable springs.

    Paced play, the lens and the energy chart use only this interface. Springs have one number each,
    which they keep as the plant grows.
    """

    steps = 0.0  # of the timeline, so far
    coarseness = 0.0  # of a preview's time steps; see `safe_step`

    def __init__(self, parameters: Values, seed: int) -> None:
        super().__init__(parameters, seed)
        # After each growth: the step, the time, and the energy in the springs and the anchors.
        self.energy_history = frozen(np.zeros((1, 4)))

    @abstractmethod
    def clock(self, fraction: float) -> Clock:
        """The time steps for so many more steps of the timeline."""

    @abstractmethod
    def move(self, fraction: float, clock: Clock) -> None:
        """Take these time steps, which bring the plant so many steps of the timeline further."""

    @abstractmethod
    def stored_energy(self) -> tuple[float, float]:
        """The elastic energy in the springs that hold, and in the anchors, as `move` left it."""

    @abstractmethod
    def make_unbreakable(self, springs: Ints) -> None:
        """Make these springs unbreakable, until the plant is retuned."""

    @abstractmethod
    def spring_ends(self, springs: Ints) -> tuple[Ints, Ints]:
        """The two masses of each of these springs."""

    @abstractmethod
    def intact(self) -> Bools:
        """Whether each spring holds."""

    @abstractmethod
    def snapped(self) -> Bools:
        """Whether each spring has broken under its load, as opposed to being cut."""

    @abstractmethod
    def break_times(self) -> Floats:
        """When each spring broke, to within a step; infinity if it has not."""

    @abstractmethod
    def stretch_over_limit(self) -> Floats:
        """Each spring's stretch over the stretch that breaks that spring; over 1 at a crack."""

    @abstractmethod
    def relaxation_time(self) -> float:
        """About how long a mass takes to move when one of its springs breaks."""

    @abstractmethod
    def neighbourhood(self, mass: int, reach: float) -> Neighbourhood:
        """The masses whose anchors are within `reach` spacings of this one's."""

    @abstractmethod
    def distance_from_front(self, masses: Ints) -> Floats:
        """A score for how far each mass is from the middle of the side that faces the camera.

        It only ranks the masses: the lowest is best seen. It need not be a true distance.
        """

    def flat_map(self) -> FlatMap:
        """The surface laid flat. Only a model that declares a `Fitting` needs it."""
        raise NotImplementedError

    def grow(self, fraction: float = 1.0) -> None:
        self.move(fraction, self.clock(fraction))
        self._record_energy()

    def grow_part(self, fraction: float, view: Values) -> None:
        """Grow part of a step: by shorter time steps, or by the first of the whole step's own.

        The view option `SAME_TIME_STEPS` chooses the second way, except in a preview.
        Only the second way gives states that the growth passes through, in which a crack that has
        opened stays open.
        """
        if self.coarseness or not view[SAME_TIME_STEPS.key]:
            self.grow(fraction)
            return
        whole, span, goal = self.clock(1.0), self.clock(fraction).span, self.steps + fraction
        count = min(int(span / whole.dt), whole.steps - 1)
        done = count * whole.dt
        if count:
            self.move(self.steps_until(self.time + done), Clock(whole.start, whole.dt, count, done))
        # The springs that the last time step has overstretched would all snap at the first instant
        # of the next. They are spread over it instead, the most stretched first.
        left, stretch_over_limit = max(span - done, 0.0), self.stretch_over_limit()
        overstretched = np.flatnonzero(self.intact() & (stretch_over_limit > 1 - _ROUNDING))
        gone = int((len(overstretched) + 1) * left / whole.dt)
        self.make_unbreakable(
            overstretched[np.argsort(-stretch_over_limit[overstretched], kind="stable")[gone:]]
        )
        self.move(goal - self.steps, Clock.over(whole.start + done, left, 1))
        self.memo.clear()
        self._record_energy()

    def _draw_strengths(self, shape: tuple[int, ...]) -> Floats:
        """Draw a random strength for each spring, as a multiple of the mean."""
        strengths = 1 + self.parameters["disorder"] * self.rng.standard_normal(shape)
        return frozen(np.maximum(strengths, _WEAKEST))

    def _record_energy(self) -> None:
        if not self.stopped:
            row = (self.steps, self.time, *self.stored_energy())
            self.energy_history = frozen(np.concatenate([self.energy_history, [row]]))

    def time_axis(self) -> TimeAxis:
        """Map `time` to steps for a chart: the past as it was, the future at the present rate."""
        ahead = np.geomspace(1, 1000, 30)
        times = [self.time + self.clock(steps).span for steps in ahead.tolist()]
        past = self.energy_history
        return TimeAxis(self.time, [0, *past[:, 1], *times], [0, *past[:, 0], *self.steps + ahead])

    def state(self) -> State:
        return {**super().state(), "energy_history": self.energy_history}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        history = np.zeros((0, 4))  # a file without one has its chart begin where it is resumed
        if "energy_history" in saved:
            history = saved.array("energy_history", float, (range(saved.step + 2), 4), 0, 1e30)
        self.energy_history = frozen(history)

    @derived
    def fresh_breaks(self) -> tuple[Ints, Floats]:
        """The springs that snapped a short while ago, and whose cracks are not yet fully open.

        Returns their numbers, and how far the crack of each has opened, from 0 to 1.
        """
        springs = np.flatnonzero(self.snapped())
        if not len(springs):
            return springs, np.zeros(0)
        last_step = np.ptp(self.energy_history[-3:, 1]) if len(self.energy_history) else 0
        ages = self.time - self.break_times()[springs]
        springs = springs[ages < _FRESH_RELAXATIONS * self.relaxation_time() + last_step]
        opening = np.maximum(self.stretch_over_limit()[springs] - 1, 0) / _OPEN
        return springs[opening < 1], opening[opening < 1]

    def newest_break(self) -> int:
        """A mass of the spring that broke last, or else of the one that is nearest to breaking."""
        snapped, stretch_over_limit = self.snapped(), self.stretch_over_limit()
        if snapped.any():
            times = np.where(snapped, self.break_times(), -1)
            last = np.flatnonzero(times == times.max())
            spring = last[stretch_over_limit[last].argmin()]  # the one that has opened least
        else:
            spring = np.where(self.intact(), stretch_over_limit, -np.inf).argmax()
        return int(self.spring_ends(np.array([spring]))[0][0])
