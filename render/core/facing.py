"""Finding items in a picture, and the camera that brings them into sight."""

from dataclasses import replace

import numpy as np

from ...sim.core.experiment import Camera
from ...sim.core.selection import Selection
from ...sim.numerics.arrays import Floats
from ..shapes.lines import Lines
from ..shapes.surface import Surface
from ..shapes.tubes import Tubes
from .camera import Projector
from .picture import Picture

NOWHERE = np.zeros((0, 3))
INSET_RIM = "inset rim"  # the name of the lines round what a picture's inset magnifies
_MOST_PLACES = 500
_FACING = np.cos(np.radians(50))  # a place faces the camera within this angle of it
_NEARLY_BEST = 0.8  # of the most places that any side shows; the camera then stays
_INSIDE = 0.92  # of the way from the view's middle to its edge
_STEEPEST = 60  # degrees


def places_of(picture: Picture, items: Selection) -> Floats:
    """Some points of the tubes and surfaces that are drawn for these items."""
    points: list[Floats] = [NOWHERE]
    for shape in picture.shapes:
        if isinstance(shape, Tubes) and shape.solid:
            own = np.arange(len(shape.ends)) if shape.items is None else shape.items
            points.append(shape.ends[items.holds(own)])
        elif isinstance(shape, Surface) and shape.items is not None:
            points.append(shape.vertices[items.holds(shape.items)])
    return thinned(np.concatenate(points))


def inset_places(picture: Picture) -> Floats:
    """Points round what the inset magnifies."""
    lines = (shape for shape in picture.shapes if isinstance(shape, Lines))
    return next((rim.starts for rim in lines if rim.name == INSET_RIM), NOWHERE)


def thinned(places: Floats) -> Floats:
    """An evenly spaced sample of at most `_MOST_PLACES` of the places."""
    return places[:: len(places) // _MOST_PLACES + 1]


def camera_facing(
    picture: Picture, camera: Camera, places: Floats, aspect: float, globe: bool = False
) -> Camera:
    """The camera turned to the side that has most of the places, and moved if it still misses them.

    `places` are points in the picture's space, and `aspect` is the view's width over its height.
    The camera goes round the upright axis. If the plant is a `globe`, it also tilts up or down.
    """
    if not len(places):
        return camera
    if not picture.flat:
        outwards = _unit(places * (1, 1, globe))
        sides = outwards @ outwards.T > _FACING
        most = sides[sides.sum(axis=1).argmax()]
        eye = _unit(Projector(picture, camera, (aspect, 1)).axes[2] * (1, 1, globe))
        if (outwards @ eye > _FACING).sum() < _NEARLY_BEST * most.sum():
            camera = _turned(picture, camera, outwards[most].mean(axis=0), globe)
            places = places[most]
    projector = Projector(picture, camera, (aspect, 1))
    x, y, _, w = (
        projector.projection() @ projector.view @ np.column_stack([places, np.ones(len(places))]).T
    )
    if (np.maximum(abs(x), abs(y)) < _INSIDE * w).any():
        return camera
    middle = places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]
    x, y, z = np.clip((middle - picture.centre) / picture.radius, -1000, 1000).tolist()
    return replace(camera, pan=(x, y, z))


def _turned(picture: Picture, camera: Camera, towards: Floats, globe: bool) -> Camera:
    """The camera turned to look at the plant from the direction `towards`."""
    x, y, z = towards
    turn = float(np.degrees(np.arctan2(x, -y)) - picture.azimuth + 180) % 360 - 180
    rise = float(np.clip(np.degrees(np.arctan2(z, np.hypot(x, y))), -_STEEPEST, _STEEPEST))
    return replace(camera, turn=turn, tilt=rise - picture.elevation if globe else camera.tilt)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
