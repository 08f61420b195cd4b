"""A step as it is played: what each letter drew turns into what its successor draws.

A letter's successor is the letters that replace it in one step. A piece is one row of a shape's
arrays, such as a line, a leaf or a polygon's vertex. The turtle is the cursor that draws them.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....sim.numerics.arrays import Bools, Floats, Ints
from ....sim.plants.lsystem.plant import LSystem
from ...core.picture import Picture
from ...shapes.base import Shape
from ...shapes.impostors import row_dots

# The fields of shapes that change, with a row for each piece.
_POINTS = ("starts", "ends", "bases", "tips", "vertices")
_SIZES = ("radii", "end_radii", "widths")
_LOOKS = ("colours", "normals")
# Where an organ is attached. A homomorphism may set that far from where its letter is read.
_ANCHORS = {"leaves": "bases", "petals": "tips", "hearts": "starts", "balls": "starts"}


class Unfolding(NamedTuple):
    """Two pictures of the same pieces, which look like a step's beginning and its end."""

    start: Picture
    end: Picture

    def at(self, share: float) -> Picture:
        """The picture a share of the way from the start to the end."""

        def mixed(first: object, last: object, fields: tuple[str, ...]) -> dict[str, Any]:
            pairs = ((key, getattr(first, key, None), getattr(last, key, None)) for key in fields)
            return {key: a + share * (b - a) for key, a, b in pairs if b is not None}

        shapes = [
            replace(new, **mixed(old, new, (*_POINTS, *_SIZES, *_LOOKS))) if new.name else new
            for old, new in zip(self.start.shapes, self.end.shapes, strict=True)
        ]
        return replace(self.end, shapes=shapes, **mixed(*self, ("low", "high", "ground")))


def unfolding(earlier: LSystem, before: Picture, plant: LSystem, after: Picture) -> Unfolding:
    """The animation of one step, from the plants and pictures before and after it."""
    step = _Step(earlier, plant)
    olds, news = ({shape.name: shape for shape in picture.shapes} for picture in (before, after))
    starts = [
        step.folded(shape, olds.get(shape.name)) if shape.name else shape for shape in after.shapes
    ]
    ends = list(after.shapes)
    for name in filter(None, olds):
        for start, end in step.lost(olds[name], news.get(name)):
            starts.append(start)
            ends.append(end)
    ground = after.ground if before.ground is None else before.ground
    start = replace(after, shapes=starts, low=before.low, high=before.high, ground=ground)
    return Unfolding(start, replace(after, shapes=ends))


class _Step:
    """Matches the pieces drawn before a step with those drawn after it.

    A piece's item is the place of the letter that drew it.
    """

    def __init__(self, earlier: LSystem, plant: LSystem) -> None:
        assert plant.body.source is not None
        self._source, self._old_path, self._path = plant.body.source, earlier.path(), plant.path()
        # Where the turtle now comes to the successor of each old letter.
        self._reached = self._path[np.searchsorted(self._source, np.arange(len(self._old_path)))]

    def folded(self, new: Any, old: Any) -> Shape:
        """The `new` shape as it looks when the step begins.

        `old` is the shape of the same name before the step, or None. Each piece starts as a piece
        that its parent letter drew there. If that letter drew none, the piece starts with no size.
        """
        letters = self._source[new.items]
        forebear, alike = _forebears(letters, old.items if old else letters[:0])
        matched, fields = forebear >= 0, dict[str, Floats]()
        kept = alike if new.name == "wood" else matched  # a line that becomes several is shared out
        for field in (*_POINTS, *_SIZES, *_LOOKS):
            if (values := getattr(new, field, None)) is None:
                continue
            values = _by_piece(values, field, len(letters))
            start = self._origins(new, values) if field in _POINTS else values * (field in _LOOKS)
            if (earlier := getattr(old, field, None)) is not None:
                own = kept if field in _POINTS else matched
                start[own] = _by_piece(earlier, field, len(old.items))[forebear[own]]
            fields[field] = start
        return replace(new, **fields)

    def lost(self, old: Any, new: Any) -> list[tuple[Shape, Shape]]:
        """The start and end shapes of the `old` pieces that vanish, as a list of one pair or none.

        A piece vanishes if its letter's successor draws nothing in `new`, the shape of the same
        name after the step. At the end it has shrunk to a point.
        """
        lost = ~np.isin(old.items, self._source[new.items] if new else ())
        if not lost.any():
            return []
        places = self._reached[old.items]
        if old.name in _ANCHORS:
            places += getattr(old, _ANCHORS[old.name]) - self._old_path[old.items]
        return [(_shrunk(old, ~lost, places), _shrunk(old, np.ones_like(lost), places))]

    def _origins(self, new: Any, points: Floats) -> Floats:
        """Where these points of the `new` shape lie when the step begins.

        A point that is some share of the way along a successor's move starts at that share of the
        old letter's move.
        """
        letters, offset = self._source[new.items], 0.0
        if new.name in _ANCHORS:
            points = self._path[new.items]
            offset = getattr(new, _ANCHORS[new.name]) - points
        begun, old = self._reached[letters], self._old_path[letters]
        chord = self._reached[letters + 1] - begun
        along = (row_dots(points - begun, chord) / (row_dots(chord, chord) + 1e-300)).clip(0, 1)
        return old + along[:, None] * (self._old_path[letters + 1] - old) + offset


def _shrunk(shape: Any, which: Bools, places: Floats) -> Shape:
    """The shape with these pieces drawn in to their places. None of them can be selected."""
    fields = {"items": np.full(len(which), -1)}
    for field in (*_POINTS, *_SIZES):
        if (values := getattr(shape, field, None)) is not None:
            fields[field] = _by_piece(values, field, len(which)).copy()
            fields[field][which] = places[which] if field in _POINTS else 0
    return replace(shape, **fields)


def _forebears(letters: Ints, old_letters: Ints) -> tuple[Ints, Bools]:
    """Match each new piece with an old piece that its parent letter drew.

    Both arguments give each piece's letter as a place in the old word. Returns each match's index,
    or -1, and whether that letter has as many new pieces as it had old ones.
    """
    order, old_order = (np.argsort(places, kind="stable") for places in (letters, old_letters))
    (first, end), (old_first, old_end) = (
        (np.searchsorted(among, letters), np.searchsorted(among, letters, "right"))
        for among in (letters[order], old_letters[old_order])
    )
    count, old_count = end - first, old_end - old_first
    place = old_first + (np.argsort(order) - first) * old_count // count
    return np.append(old_order, -1)[np.where(old_count, place, -1)], count == old_count


def _by_piece(values: Floats | float, field: str, count: int) -> Floats:
    return np.broadcast_to(values, count if field in _SIZES else (count, 3))
