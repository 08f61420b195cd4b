"""What is selected: a kind of item, and a set of their numbers."""

import re
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Bools, Ints
from .errors import InputError, quote

# The usual kind is "": the model's own items, such as trees, one of which is the view's "selected".
# The kind below is for parts of that one item.
TREE_SEGMENTS = "tree segments"

_LONGEST_TEXT = 16_000  # characters in a file
_MOST_IN_TEXT = 1_000_000  # items
_TEXT = re.compile(r"(?P<kind>[^:]*):(?P<runs>( \d{1,16}(-\d{1,16})?)+)", re.ASCII)


@dataclass(frozen=True)
class Selection:
    """An immutable set of selected items of one kind, by their numbers."""

    kind: str = ""
    packed: bytes = field(default=b"", repr=False)  # `items` as bytes, which are quick to compare

    @classmethod
    def of(cls, items: ArrayLike, kind: str = "") -> Self:
        """Make a selection of these items. Negative numbers are left out."""
        items = np.sort(np.asarray(items, np.int64), axis=None)  # far quicker than `np.unique`
        items = items[(items >= 0) & (np.diff(items, prepend=-1) != 0)]
        return cls(kind, items.tobytes()) if len(items) else cls()

    @property
    def items(self) -> Ints:
        """The items' numbers, in rising order."""
        return np.frombuffer(self.packed, np.int64)

    @property
    def first(self) -> int:
        return int(self.items[0]) if self else -1

    @property
    def is_of_parts(self) -> bool:
        """Whether the items are parts of the view's "selected" item, such as a tree's segments."""
        return self.kind == TREE_SEGMENTS

    def __len__(self) -> int:
        return len(self.items)

    def holds(self, items: ArrayLike) -> Bools:
        """Whether each of these is selected."""
        own, items = self.items, np.asarray(items)
        if len(own) < 20 or own[-1] - own[0] < 6 * items.size:  # numpy then needs no sorting
            return np.isin(items, own)
        return own.take(own.searchsorted(items), mode="clip") == items

    def among(self, items: Ints) -> Self:
        """The selection cut down to these items, as when others have died."""
        held = items[self.holds(items)]
        return self if len(held) == len(self) else self.of(held, self.kind)

    def to_text(self) -> str:
        """The kind and the runs of numbers, as in ": 3 7-12". Empty if that would be long."""
        items = self.items
        ends = np.flatnonzero(np.diff(items, append=-1) != 1)
        if not 0 < len(ends) <= _LONGEST_TEXT / 2 or len(items) > _MOST_IN_TEXT:
            return ""
        runs = zip(items[np.r_[0, ends[:-1] + 1]].tolist(), items[ends].tolist(), strict=True)
        text = f"{self.kind}:" + "".join(f" {a}" if a == b else f" {a}-{b}" for a, b in runs)
        return text if len(text) <= _LONGEST_TEXT else ""

    @classmethod
    def from_text(cls, text: object) -> Self:
        match = isinstance(text, str) and len(text) <= _LONGEST_TEXT and _TEXT.fullmatch(text)
        if match:
            ends = [run.split("-") for run in match["runs"].split()]
            runs = [range(int(run[0]), int(run[-1]) + 1) for run in ends]
            if all(runs) and sum(map(len, runs)) <= _MOST_IN_TEXT:
                items = np.concatenate([np.arange(run.start, run.stop) for run in runs])
                return cls.of(items, match["kind"])
        raise InputError(
            f"selection must be a kind, a colon and at most {_MOST_IN_TEXT:,} whole numbers, as in "
            f'": 3 7-12", not {quote(text)}.'
        )


NOTHING = Selection()
