"""A plant written out as text, piece by piece, for a view in which each piece can be selected."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Passage:
    """A headed stretch of a plant's text, in pieces that can be clicked."""

    heading: str
    pieces: Sequence[str]
    first_item: int  # what a click on the first piece selects; the others count up from it
    marked: range  # the places of the pieces that belong to the selection
    before: int = 0  # how many pieces of the whole text are left out before these
    after: int = 0  # and after them
