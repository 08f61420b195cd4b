"""The segments of a measured tree whose diameters, and so whose stresses, are not to be trusted."""

import numpy as np

from ...numerics.arrays import Bools
from ..sizes import write_length
from ..skeleton import Skeleton
from ..tables.sheet import rows_in_words
from .drag import greatest_carried

_SCANNER_LIMIT = 0.01  # m; about the width of a laser's spot in a crown
_SMALLEST_SCANNED = 2  # m tall; a smaller plant's twigs are measured from close by


class Suspects:
    """Finds and words the segments with doubtful diameters.

    They are `pinched` (under half as thick as wood that they carry), or `at_limit` (too thin for a
    laser scanner).
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton, tree = skeleton, skeleton.tree
        diameter = np.where((tree.diameter > 0) & (tree.length > 0), tree.diameter, 0)
        self._thickest_carried = greatest_carried(tree.parent, diameter)
        self.pinched = (diameter > 0) & (2 * diameter < self._thickest_carried)
        self.at_limit = (diameter > 0) & (diameter <= _SCANNER_LIMIT) & ~self.pinched
        self.at_limit &= tree.height > _SMALLEST_SCANNED

    def describe(self, segment: int) -> str:
        """A warning about the segment, with a space before it; empty if it is not suspect."""
        if self.pinched[segment]:
            carried = write_length(self._thickest_carried[segment])
            return f" That is suspect, as it carries wood {carried} thick."
        if self.at_limit[segment]:
            return " A laser scanner cannot measure such thin wood well."
        return ""

    def notes(self) -> list[str]:
        limit = write_length(_SCANNER_LIMIT)
        return [
            *self._note(self.pinched, "Suspect, being under half as thick as wood that they carry"),
            *self._note(self.at_limit, f"At a laser scanner's limit, being {limit} thick or less"),
        ]

    def _note(self, marked: Bools, reason: str) -> list[str]:
        rows = np.unique(self._skeleton.rows[marked])
        return [f"{reason}: {rows_in_words(rows, self._skeleton.word)}."] if len(rows) else []
