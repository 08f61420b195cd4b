"""Holding the camera's scale while a plant changes, so that a smaller plant looks smaller.

The hold is written into the camera's zoom and pan. What is saved or exported therefore opens as it
was seen, with no memory of the plants before it.
"""

from dataclasses import replace

import numpy as np

from ...sim.core.experiment import Camera
from .camera import FILL, Projector
from .picture import Picture

_SMALLEST = 1 / 8  # of its usual size; the camera follows a plant that shrinks further
_SHARES = [step / 40 for step in range(40)]  # of the way to a box that holds both
_ROOM = 0.98 / FILL  # how much larger than its frame a plant may be before it leaves the view


class ScaleHold:
    """Keeps the camera's scale over a series of pictures.

    The camera frames a held box in place of each picture's own. That box grows when a plant would
    leave the view, and shrinks only when the plant has become tiny in it.
    """

    def __init__(self, picture: Picture, camera: Camera) -> None:
        self._last = self._held = _outline(picture)
        self._given = self._own = camera  # for the last picture, and for the held box
        self.share = 1.0  # of the size that the plant would have if it were framed afresh

    def has_same_box(self, picture: Picture) -> bool:
        return _same_box(self._last, picture)

    def without_hold(self, camera: Camera, aspect: float) -> Camera:
        """The camera without the hold's zoom and pan, which leaves the user's own changes."""
        if camera != self._given:
            self._given, self._own = camera, _same_view(camera, self._last, self._held, aspect)
        return self._own

    def follow(
        self, picture: Picture, camera: Camera, aspect: float, growing: bool = False
    ) -> Camera:
        """The camera for the next picture, given the one for the last.

        If the plant is `growing`, the held box grows at once to contain it. Otherwise the plant may
        first fill the margin round that box. `aspect` is the view's width over its height.
        """
        own, last, new = self.without_hold(camera, aspect), self._last, _outline(picture)
        if _kind(new) != _kind(last):
            self._held = new
        elif not _same_box(new, last):
            held = replace(new, low=self._held.low, high=self._held.high)
            both = held.framed_with(new)
            steps = (_between(held, both, share) for share in _SHARES)
            fitting = (box for box in steps if _fits(new, box, min(own.zoom, 1), aspect))
            held = both if growing else next(fitting, both)
            excess = held.radius / new.radius
            if excess * _SMALLEST > 1:
                held = _between(new, held, (1 / _SMALLEST - 1) / (excess - 1))
            self._held = held
        self._last, self._given = new, _same_view(own, self._held, new, aspect)
        self.share = self._given.zoom / own.zoom
        return self._given


def _outline(picture: Picture) -> Picture:
    """The picture without its shapes: its box and settings alone."""
    return replace(picture, shapes=())


def _kind(picture: Picture) -> object:
    """The settings that two pictures must share for their scales to be comparable."""
    return picture.flat, picture.unit, picture.scale


def _same_box(first: Picture, second: Picture) -> bool:
    return first.low.tolist() == second.low.tolist() and first.high.tolist() == second.high.tolist()


def _between(first: Picture, second: Picture, share: float) -> Picture:
    """The first picture, with its box moved a share of the way to the second's."""
    low, high = (
        first.low + share * (second.low - first.low),
        first.high + share * (second.high - first.high),
    )
    return replace(first, low=low, high=high)


def _fits(picture: Picture, held: Picture, zoom: float, aspect: float) -> bool:
    """Whether the picture stays within a view that frames the held box."""
    reach = np.maximum(picture.high - held.centre, held.centre - picture.low)
    centred = replace(held, low=held.centre - reach, high=held.centre + reach)
    return Projector.fit(centred, aspect) * zoom <= Projector.fit(held, aspect) * _ROOM


def _same_view(camera: Camera, old: Picture, new: Picture, aspect: float) -> Camera:
    """The camera that sees from the same place, when another box is framed."""
    if _same_box(old, new):
        return camera
    target = old.centre + np.array(camera.pan) * old.radius
    # The limits are those of an experiment file.
    x, y, z = np.clip((target - new.centre) / new.radius, -1000, 1000).tolist()
    zoom = camera.zoom * Projector.fit(new, aspect) / Projector.fit(old, aspect)
    return replace(camera, zoom=min(max(zoom, 0.01), 1000), pan=(x, y, z))
