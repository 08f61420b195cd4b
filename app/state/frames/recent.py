"""A cache of the pictures of recent slider positions, for a drag that turns back."""

from collections import deque

from ....render.core.picture import Picture
from ....sim.core.plant import arrays_in
from .growing import Grown

_BYTES = 40_000_000
_MOST = 100


class RecentPictures:
    """A cache of plants and their pictures, limited in bytes.

    The oldest are dropped first. Keys need only compare equal. One thread may add while another
    looks up.
    """

    def __init__(self, memory: int = _BYTES) -> None:
        self._memory = memory
        self._entries: deque[tuple[object, Grown, Picture, int]] = deque(maxlen=_MOST)

    def find(self, key: object) -> tuple[Grown, Picture] | None:
        matches = (entry[1:3] for entry in self._entries.copy() if entry[0] == key)
        return next(matches, None)

    def add(self, key: object, grown: Grown, picture: Picture) -> None:
        entries = self._entries.copy()
        size = sum(array.nbytes for array in arrays_in([grown.plant, picture]))
        entries.append((key, grown, picture, size))
        while sum(entry[3] for entry in entries) > self._memory:
            entries.popleft()
        self._entries = entries

    def clear(self) -> None:
        self._entries = deque(maxlen=_MOST)
