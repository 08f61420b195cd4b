"""A cracked surface laid flat, as a fit compares it with a photograph."""

from typing import NamedTuple

from ..numerics.arrays import Floats, Ints


class FlatMap(NamedTuple):
    """The masses of a surface on a flat sheet whose left and right edges are joined."""

    places: Floats  # (masses, 2): across and up, from 0 to `size`
    patch: Ints  # the index of each mass's patch; -1 in a fragment that is too small to count
    size: Floats  # width and height
