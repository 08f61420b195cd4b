"""The turntable camera that keeps a picture framed: its matrices, rays and movements.

The box is the part of a picture that is kept in view. `aspect` is a view's width over its height.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...sim.core.experiment import Camera
from ...sim.numerics.arrays import Floats
from ..shapes.base import Ray
from .inset import inset_share
from .picture import Picture

FILL = 0.84  # of the view's limiting side, taken by the box; its plant takes about four fifths
_ASIDE = 0.45  # of an inset's diameter, by which the plant moves out of its way
_ZOOMS = (0.2, 200.0)
_CLICK_TOLERANCE = 6  # pixels by which a click may miss a thin thing

Crop = tuple[float, float, float, float]  # left, top, right and bottom, as shares
WHOLE: Crop = (0, 0, 1, 1)


class Projector:
    """The camera's matrices for a picture at a size in logical pixels."""

    def __init__(self, picture: Picture, camera: Camera, size: tuple[float, float]) -> None:
        self.picture, self.camera, self.size = picture, camera, size
        self._aspect, self._slope = size[0] / size[1], _slope(picture)
        # How far left of the middle the plant stands, in heights of the view.
        self._aside = _ASIDE * inset_share(self._aspect) if picture.makes_room else 0.0
        azimuth = elevation = 0.0
        if not picture.flat:
            azimuth = math.radians(picture.azimuth + camera.turn)
            elevation = math.radians(min(max(picture.elevation + camera.tilt, -89.9), 89.9))
        self._distance = self.fit(picture, self._aspect) / camera.zoom

        x, y = math.cos(azimuth), math.sin(azimuth)
        level, rise = math.cos(elevation), math.sin(elevation)
        # To the right, upwards, and back towards the eye.
        self.axes = np.array(
            [[x, y, 0], [-y * rise, x * rise, level], [y * level, -x * level, rise]]
        )
        back = self.axes[2]
        centre = picture.centre
        self.eye = centre + np.array(camera.pan) * picture.radius + self._distance * back
        middle, reach = float((self.eye - centre) @ back), 2.5 * max(picture.radius, picture.reach)
        self._near = max(middle - reach, self._distance / 100)
        self._far = max(middle + reach, 2 * self._near)

    @staticmethod
    def fit(picture: Picture, aspect: float) -> float:
        """The distance that frames the box. It ignores turn and tilt, so orbiting does not zoom."""
        half = ((picture.high - picture.low) / 2).tolist()
        wide, tall, deep = half[0], half[2], 0.0
        if picture.makes_room:  # the inset takes some of the margin beside the plant too
            aspect -= 2 * _ASIDE * inset_share(aspect)
        if not picture.flat:
            pitch, wide = math.radians(picture.elevation), max(half[:2])
            deep = wide * (0.35 if picture.rounded else 1)
            upright, level = half[2] * math.cos(pitch), abs(math.sin(pitch))
            tall = max(upright + 0.7 * deep * level, math.hypot(upright, wide * level))
        # No plant reaches its box's near corners, so its outline lies not far before its centre.
        span = FILL * _slope(picture)
        return float(max(tall / span + 0.45 * deep, wide / aspect / span + 0.15 * deep, 1e-8))

    @property
    def view(self) -> Floats:
        """The view matrix, from the picture's space to the camera's."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.axes, -self.axes @ self.eye
        return matrix

    @cached_property
    def unturned(self) -> "Projector":
        """This camera turned back to the front, for signboards: shapes that always face the eye."""
        x, y, z = self.camera.pan
        cos, sin = (f(math.radians(self.camera.turn)) for f in (math.cos, math.sin))
        camera = replace(self.camera, turn=0.0, pan=(cos * x + sin * y, cos * y - sin * x, z))
        return Projector(self.picture, camera, self.size)

    def projection(self, crop: Crop = WHOLE) -> Floats:
        """The projection matrix for a part of the picture, as shares: left, top, right, bottom."""
        left, top, right, bottom = crop
        near, far, width, height = self._near, self._far, right - left, bottom - top
        off_centre = left + right - 1 + 2 * self._aside / self._aspect
        return np.array(
            [
                [1 / (self._slope * self._aspect * width), 0, off_centre / width, 0],
                [0, 1 / (self._slope * height), (1 - top - bottom) / height, 0],
                [0, 0, (near + far) / (near - far), 2 * near * far / (near - far)],
                [0, 0, -1, 0],
            ]
        )

    @property
    def pixel(self) -> float:
        """The length that a pixel covers at the point looked at."""
        return 2 * self._slope * self._distance / self.size[1]

    @property
    def middle(self) -> tuple[float, float]:
        """The pixel at which the point looked at is seen."""
        return self.size[0] / 2 - self._aside * self.size[1], self.size[1] / 2

    def ray(self, x: float, y: float) -> Ray:
        """The ray through a pixel, counted from the top left."""
        step = self.pixel / self._distance
        direction = np.array([(x - self.middle[0]) * step, (self.size[1] / 2 - y) * step, -1])
        direction = direction @ self.axes / np.linalg.norm(direction)
        unturned = self.unturned.ray(x, y) if self.camera.turn else None
        return Ray(self.eye, direction, _CLICK_TOLERANCE * step, unturned)

    def orbit_by(self, dx: float, dy: float) -> Camera:
        """The camera after a drag of so many pixels."""
        if self.picture.flat:
            return self.pan_by(dx, dy)
        camera, level = self.camera, self.picture.elevation
        tilt = min(max(camera.tilt + 0.3 * dy, -89 - level), 89 - level)
        return replace(camera, turn=(camera.turn - 0.4 * dx + 180) % 360 - 180, tilt=tilt)

    def pan_by(self, dx: float, dy: float) -> Camera:
        """The camera moved sideways by a drag of so many pixels."""
        shift = (dy * self.axes[1] - dx * self.axes[0]) * self.pixel / self.picture.radius
        x, y, z = np.clip(shift + self.camera.pan, -50, 50).tolist()
        return replace(self.camera, pan=(x, y, z))

    def zoom_by(self, factor: float, x: float, y: float) -> Camera:
        """The camera moved nearer by a factor, keeping still what is under the pixel."""
        least = min(_ZOOMS[0], self.camera.zoom)  # a held scale may lie further out
        zoom = min(max(self.camera.zoom * factor, least), _ZOOMS[1])
        share = self.camera.zoom / zoom - 1
        moved = self.pan_by(share * (x - self.middle[0]), share * (y - self.size[1] / 2))
        return replace(moved, zoom=zoom)


def _slope(picture: Picture) -> float:
    """The tangent of half the camera's vertical field of view."""
    return math.tan(math.radians(2 if picture.flat else 13))
