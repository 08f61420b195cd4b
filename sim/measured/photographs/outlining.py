"""What the user has said about a photograph: its crop, scale, edges, sensitivity and edits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, Self

from ...core.errors import InputError

Stroke = tuple[float, float, float, float]  # x and y of two ends, in pixels from the top left
Action = Literal["join", "split", "drop"]

USUAL_SENSITIVITY = 0.5
MAX_EDITS = 2000
SHORTEST = 40  # pixels, of a crop's side and a trunk's width
_FARTHEST = 1e6  # pixels


@dataclass(frozen=True)
class Outlining:
    """The user's settings for outlining a photograph.

    Places are in the photograph's pixels, so each setting stays valid when the others change.
    """

    crop: Stroke | None = None  # left, top, right, bottom
    edges: Stroke | None = None  # straight across the trunk, from one edge to the other
    scale: float | None = None  # pixels in a centimetre, at the front of the trunk
    sensitivity: float = USUAL_SENSITIVITY  # 0 to 1; the higher, the fainter the cracks that count
    edits: tuple[tuple[Action, Stroke], ...] = ()  # the user's corrections of patches, in order

    def __post_init__(self) -> None:
        """Raise InputError if the sensitivity, scale, crop, edges or number of edits is invalid."""
        if not 0 <= self.sensitivity <= 1:
            raise InputError(f"The sensitivity must be from 0 to 1, not {self.sensitivity:g}.")
        if self.scale is not None and not 1e-3 <= self.scale <= _FARTHEST:
            raise InputError(
                f"The scale must be from 0.001 to {_FARTHEST:,.0f} pixels in a centimetre, not "
                f"{self.scale:g}."
            )
        if (box := self.crop) and min(box[2] - box[0], box[3] - box[1]) < SHORTEST:
            raise InputError(f"The crop must be at least {SHORTEST} pixels wide and high.")
        if self.edges and math.dist(self.edges[:2], self.edges[2:]) < SHORTEST:
            raise InputError(f"The trunk's edges must be at least {SHORTEST} pixels apart.")
        if len(self.edits) > MAX_EDITS:
            raise InputError(f"A photograph holds at most {MAX_EDITS:,} edits.")

    @classmethod
    def of(
        cls,
        crop: Sequence[float] | None = None,
        edges: Sequence[float] | None = None,
        scale: float | None = None,
        sensitivity: float | None = None,
    ) -> Self | None:
        """Make the settings from a caller's arguments; None if none is given.

        Upright edges need only their x.
        """
        if crop is None and edges is None and scale is None and sensitivity is None:
            return None
        box = line = None
        if crop is not None:
            left, top, right, bottom = _numbers(crop, "crop takes left, top, right and bottom", 4)
            box = (left, top, right, bottom)
        if edges is not None:
            ends = _numbers(edges, "edges takes the x of both, or x and y on both", 2, 4)
            line = (ends[0], 0, ends[1], 0) if len(ends) == 2 else (*ends[:2], ends[2], ends[3])
        if not all(isinstance(value, Real | None) for value in (scale, sensitivity)):
            raise InputError("scale and sensitivity must be numbers.")
        sensitivity = USUAL_SENSITIVITY if sensitivity is None else sensitivity
        return cls(box, line, scale, sensitivity)  # pyright: ignore[reportArgumentType]


def _numbers(values: Any, rule: str, *counts: int) -> list[float]:
    """The values as floats. Unless they are as many as one of `counts`, `rule` is the error."""
    try:
        numbers = [] if isinstance(values, str) else [float(value) for value in values]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in counts or not all(abs(number) <= _FARTHEST for number in numbers):
        raise InputError(f"{rule}, in pixels.")
    return numbers
