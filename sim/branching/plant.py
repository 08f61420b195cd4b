"""One random plant, with the exact statistics of all the plants that its rules could give."""

import math
from abc import abstractmethod
from collections.abc import Sized
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from ..core.declarations.parameters import Values
from ..core.errors import InputError
from ..core.output.tables import Table
from ..core.plant import Plant, derived
from ..core.state import Saved, State
from ..numerics.arrays import Floats, Ints
from .distribution import INTERACTIVE_EFFORT, Distribution, distribution
from .process import Process, Step

Body = TypeVar("Body", bound=Sized)

_LARGEST_EXPECTED_SIZE = 1e100  # a mean whose variance is still sure to fit a float one step later
_SMALL_BODY = 30_000  # most parts of the earlier body shown in place of one too large to grow
_BATCH_WORK, _SAMPLE_WORK = 2e6, 1e8  # for one `refine`, and for all: about 50 ms and 3 s
_EXPORT_EFFORT = 10 * INTERACTIVE_EFFORT


class BranchingPlant(Plant, Generic[Body]):
    """The base class of plants that grow one random body beside their exact statistics.

    A `Body` holds the plant's parts. It is replaced at each step and never changed. A tally is a
    count of some kinds of part. The process's last tally is the total.
    """

    LIMIT: ClassVar[int]  # parts in a body
    PARTS: ClassVar[str]  # what they are called
    STEP: ClassVar[str]  # what a step is called

    def __init__(self, parameters: Values, seed: int, process: Process, body: Body) -> None:
        super().__init__(parameters, seed)
        self.process, self.body, self.body_step = process, body, 0
        self.next_step = self.build_step()
        self.history = self.count_parts(body)[None]  # [step, tally], as far as it was grown
        self.outgrown = ""  # the notice that the body passed its limit; empty if it has not
        self._last_small_body = (body, 0)

    @abstractmethod
    def build_step(self) -> Step:
        """One step of the process under the present parameters."""

    @abstractmethod
    def grow_body(self) -> Body | None:
        """The body one step on, or None if it would pass the limit."""

    @abstractmethod
    def count_parts(self, body: Body) -> Ints:
        """Count the body's parts, in the order of the process's tallies."""

    @abstractmethod
    def body_state(self, body: Body, prefix: str) -> State:
        """The body's arrays for a state file, with keys that start with `prefix`."""

    @abstractmethod
    def read_body(self, saved: Saved, prefix: str, step: int) -> Body:
        """Read and check the body that `body_state` stored at this step."""

    @property
    @abstractmethod
    def counted(self) -> tuple[int, str]:
        """The index of the tally that the figures and charts follow, and its name."""

    def retune(self, parameters: Values) -> None:
        super().retune(parameters)
        self.next_step = self.build_step()

    def advance_theory(self) -> None:
        """Take the time and the exact statistics one step on."""
        self.process = self.process.then(self.next_step)
        self.time += 1
        if self.process.mean.sum() > _LARGEST_EXPECTED_SIZE:
            self.stopped = (
                f"The expected number of {self.PARTS} has passed {_LARGEST_EXPECTED_SIZE:.0e}."
            )

    def grow(self, fraction: float = 1.0) -> None:
        self.advance_theory()
        expected = float(self.process.mean.sum())
        if self.outgrown:
            return
        body = self.grow_body() if expected <= self.LIMIT else None
        if body is None:
            size = f"{expected:,.0f}" if expected < 1e15 else f"{expected:.2g}"
            self.outgrown = (
                f"At {self.STEP} {self.time:g} the plant passes the limit of {self.LIMIT:,} "
                f"{self.PARTS} (the mean is {size})."
            )
            self.body, self.body_step = self._last_small_body
            return
        self.body, self.body_step = body, int(self.time)
        self.history = np.concatenate([self.history, [self.count_parts(body)]])
        if len(body) <= _SMALL_BODY:
            self._last_small_body = (body, self.body_step)

    def state(self) -> State:
        small, small_step = self._last_small_body
        return {
            **super().state(),
            **self.body_state(self.body, ""),
            **(self.body_state(small, "small_") if small_step != self.body_step else {}),
            "grown_step": self.body_step,
            "small_step": small_step,
            "history": self.history,
            "outgrown": self.outgrown,
        }

    def restore(self, saved: Saved) -> None:
        """Read the body from a saved state, and recompute the statistics from the parameters."""
        step, changes = saved.step, dict(saved.changes())
        for past in range(step + 1):
            if past in changes:
                self.retune(changes[past])
            if past < step:
                saved.require(not self.stopped, "the plant stops before that step")
                self.advance_theory()
        super().restore(saved)
        saved.require(self.time == step, "time is not that of the step")

        self.outgrown = saved.text("outgrown")
        self.body_step = saved.whole("grown_step", 0 if self.outgrown else step, step)
        self.body = self.read_body(saved, "", self.body_step)
        self._last_small_body = (self.body, self.body_step)
        if (small_step := saved.whole("small_step", 0, self.body_step)) != self.body_step:
            self._last_small_body = (self.read_body(saved, "small_", small_step), small_step)
        shape = (range(self.body_step + 1, step + 2), self.history.shape[1])
        self.history = saved.array("history", np.int64, shape, 0, self.LIMIT)
        tallies = self.count_parts(self.body)
        saved.require(self.history[self.body_step] == tallies, "history miscounts the plant")

    def require_grown(self) -> Self:
        """Return the plant for export, or raise InputError if it was too large to grow."""
        if self.outgrown:
            raise InputError(f"{self.outgrown} Export an earlier {self.STEP}.")
        return self

    def caption(self) -> str:
        return f"{self.STEP} {self.time:g}"

    def notice(self) -> str:
        if not self.outgrown:
            return super().notice()
        return (
            f"{self.outgrown} It is drawn at {self.STEP} {self.body_step}. The exact statistics "
            f"are those of {self.caption()}. {self.stopped or ''}"
        ).strip()

    @property
    def counts(self) -> list[float]:
        """This plant's tallies; NaN if it was too large to grow."""
        return [math.nan if self.outgrown else count for count in self.history[-1].tolist()]

    def measures(self, view: Values) -> dict[str, Any]:
        tally, (by_step, ultimate) = self.counted[0], self.extinction()
        return {
            "count": self.counts[tally],
            "count_mean": self.process.means[-1, tally],
            "count_sd": math.sqrt(self.process.variances[-1, tally]),
            "extinction": by_step[-1],
            "ultimate_extinction": ultimate,
        }

    @derived
    def extinction(self) -> tuple[Floats, float]:
        """The probability of extinction by each step so far, and in the end."""
        return self.process.extinction(), self.process.ultimate_extinction(self.next_step)

    @derived
    def exact_distribution(self) -> Distribution | None:
        """The distribution of the `counted` tally; None if it is too costly to compute."""
        return distribution(self.process, self.counted[0])

    def sample(self, view: Values) -> Floats:
        """The `counted` tally of each plant that `refine` has simulated, up to view["sample"]."""
        return self.memo.get("sample", np.empty(0))[: view["sample"]]

    def refine(self, view: Values) -> bool:
        """Simulate one more batch of plants for the histogram; return False if none is needed."""
        work, have = self.process.work, self.memo.get("sample", np.empty(0))
        wanted = min(view["sample"], max(_SAMPLE_WORK // work, 100))
        if (
            len(have) >= wanted
            or self.exact_distribution() is None
            or self.process.means.max() > 1e14
        ):
            return False
        # Small batches first, so that the histogram is seen to fill.
        batch = int(max(min(len(have) // 3, _BATCH_WORK // work), 20))
        rng = np.random.default_rng([self.seed, 1, len(have)])
        self.memo["sample"] = np.r_[have, self.process.sample(batch, rng)[:, self.counted[0]]]
        return True

    @derived
    def exact_bars(self) -> tuple[Floats, Floats] | None:
        """The edges of the histogram, and the percentage of plants in each bar."""
        if (law := self.exact_distribution()) is None:
            return None
        edges = law.edges()
        return edges, 100 * law.bar_probabilities(edges)

    def exact_tables(self, heading: str, names: list[str], view: Values) -> dict[str, Table]:
        """The tables "moments" and, if the distribution can be computed, "probabilities".

        `names` has a name for each tally, and `heading` is the title of their column.
        """
        covariance = self.process.tally_covariance()
        moments = {
            heading: names,
            "this plant": self.counts,
            "mean": self.process.means[-1],
            "variance": self.process.variances[-1],
            **{f"covariance with {name}": row for name, row in zip(names, covariance, strict=True)},
        }
        tables: dict[str, Table] = {"moments": moments}
        if law := distribution(self.process, self.counted[0], _EXPORT_EFFORT):
            if law.blur:
                edges = law.edges()
                ranges = {"from": np.ceil(edges[:-1]).clip(0), "to": np.floor(edges[1:])}
                tables["probabilities"] = {
                    **ranges,
                    "smoothed probability": law.bar_probabilities(edges),
                }
            else:
                shown = law.probabilities > 1e-12
                counts, chances = law.counts[shown].astype(int), law.probabilities[shown]
                tables["probabilities"] = {"count": counts, "probability": chances}
        return tables
