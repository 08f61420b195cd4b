"""A round diagram that is shown in a corner of a picture: what a lens magnifies."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from ...sim.numerics.arrays import Floats

_MOST_WIDTH, _MOST_HEIGHT = 0.4, 0.5  # of the view, that its diameter takes
_SAMPLES = 2  # along a side of a pixel, since Pillow draws without antialiasing


@dataclass(frozen=True)
class Stroke:
    """A line through points. Lengths are in radii of the inset, from its centre, with y up."""

    points: Floats
    colour: tuple[int, ...] | str
    width: float


@dataclass(frozen=True)
class Dots:
    """Filled circles of one colour and radius, in the units of `Stroke`."""

    centres: Floats
    colour: str
    radius: float


@dataclass(frozen=True, eq=False)
class Inset:
    """A round diagram made of strokes and dots."""

    parts: tuple[Stroke | Dots, ...]  # from the back
    background: str
    rim: str


def inset_share(aspect: float) -> float:
    """An inset's diameter over the height of a view of this shape."""
    return min(_MOST_WIDTH * aspect, _MOST_HEIGHT)


@lru_cache(4)
def inset_image(inset: Inset, diameter: int) -> Image.Image:
    """Draw an inset as an image `diameter` pixels wide, transparent outside its circle."""
    side = _SAMPLES * diameter
    image = Image.new("RGB", (side, side), inset.background)
    draw, radius = ImageDraw.Draw(image), side / 2
    for part in inset.parts:
        if isinstance(part, Stroke):
            points = (radius + radius * part.points * (1, -1)).ravel().tolist()
            draw.line(points, part.colour, max(round(part.width * radius), 1))
        else:
            centres, size = radius + radius * part.centres * (1, -1), part.radius * radius
            for box in np.hstack([centres - size, centres + size]).tolist():
                draw.ellipse(box, part.colour)
    draw.ellipse((-2, -2, side + 1, side + 1), None, inset.rim, 2 + round(0.012 * side))
    image = image.reduce(_SAMPLES)
    image.putalpha(_disc(diameter))
    return image


@lru_cache(4)
def _disc(diameter: int) -> Image.Image:
    mask = Image.new("L", (3 * diameter, 3 * diameter))
    ImageDraw.Draw(mask).ellipse((0, 0, mask.width - 1, mask.height - 1), 255)
    return mask.reduce(3)
