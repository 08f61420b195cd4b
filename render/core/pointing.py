"""Labels that point at the plant: where they stand in a view, and their images."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ...sim.core.experiment import Camera
from .annotations import MARGIN, Card, remark_image, typeface
from .camera import Projector
from .colours import Theme
from .picture import Picture, Point

_REACH, _GAP, _DOT = 56, 6, 4  # logical pixels: from point to words, between labels, a radius
_WIDEST = 0.4  # of the view, for a label's words
_TYPE = 1.15  # of a legend's type
_LETTER, _LARGEST_LETTER = 24, 0.07  # a letter's disc: in logical pixels, and of the view at most
_FINE = 2  # pixels drawn to a pixel shown, which antialiases the line


def point_at(
    picture: Picture, camera: Camera, size: tuple[float, float], x: float, y: float
) -> Point | None:
    """The point of the plant or ground under a pixel, to four figures of the picture's size."""
    hit = picture.hit(Projector(picture, camera, size).ray(x, y))
    return hit and rounded_point(picture, hit.point.tolist())


def rounded_point(picture: Picture, point: Sequence[float]) -> Point:
    """The point rounded to four figures of the picture's size."""
    digits = 3 - math.floor(math.log10(picture.radius))
    x, y, z = (round(part, digits) for part in point)
    return x, y, z


def label_cards(
    projector: Projector, theme: Theme, zoom: float, type_scale: float, taken: Sequence[Card] = ()
) -> list[Card]:
    """The images of the labels' lines and words, each with its place in the view.

    Words stand further from the view's middle than their point, and avoid the `taken` cards. `zoom`
    is the physical pixels in a logical one, and `type_scale` enlarges the labels further.
    """
    if not projector.picture.labels:
        return []
    width, height = (side * zoom for side in projector.size)
    scale, margin, reach = _TYPE * type_scale, MARGIN * zoom, _REACH * zoom * type_scale
    lines: list[Card] = []
    words: list[Card] = []
    dots = _dots(projector, zoom)
    for label in projector.picture.labels:
        if (pixel := _pixel_of(projector, label.point)) is None:
            continue
        x, y = pixel[0] * zoom, pixel[1] * zoom
        if len(label.text) <= 2:  # it stands on its point, since a line would look like a twig
            side = min(_LETTER * zoom * type_scale, _LARGEST_LETTER * min(width, height))
            image = _letter_image(label.text, side, theme)
            left, top = (max(round(v), 0) for v in (x - image.width / 2, y - image.height / 2))
            words.append(Card(image, left, top))
            continue
        image = remark_image(
            label.text, _WIDEST * projector.size[0] / scale, theme, zoom * scale, theme.ink
        )
        leftwards = pixel[0] < projector.middle[0]
        left = x - reach - image.width if leftwards else x + reach
        left = round(min(max(left, margin), width - margin - image.width))
        pitch = image.height + _GAP * zoom
        # The free row that is nearest to a little above the point, and does not cover it.
        tops = (
            y - pitch - _GAP * zoom + row * pitch / 2 for row in sorted(range(-24, 25), key=abs)
        )
        rows = [round(top) for top in tops if margin <= top <= height - margin - image.height]
        places = [Card(image, left, top) for top in rows or [round(margin)]]
        free = (c for c in places if not any(_overlap(c, o) for o in (*taken, *words, *dots)))
        card = next(free, places[0])
        end = min(max(x, card.left), card.left + image.width), card.top + image.height / 2
        lines.append(_line_card((x, y), end, theme, zoom * type_scale))
        words.append(card)
    return [*lines, *words]


def _letter_image(text: str, side: float, theme: Theme) -> Image.Image:
    """One or two letters on a disc that is `side` pixels wide."""
    fine = max(round(side), 4) * _FINE
    image = Image.new("RGBA", (fine, fine))
    draw, font = ImageDraw.Draw(image), typeface(fine * (0.7 if len(text) == 1 else 0.5), "Bold")
    draw.ellipse((0, 0, fine - 1, fine - 1), theme.paper, theme.faint, _FINE)
    draw.text((fine / 2, fine / 2), text, theme.ink, font, anchor="mm")
    return image.reduce(_FINE)


def _pixel_of(projector: Projector, point: Point) -> tuple[float, float] | None:
    """The logical pixel at which a point is seen, or None if it is out of view."""
    x, y, _, w = (projector.projection() @ projector.view @ np.append(point, 1)).tolist()
    if not (w > 0 and abs(x) <= w and abs(y) <= w):
        return None
    return (1 + x / w) / 2 * projector.size[0], (1 - y / w) / 2 * projector.size[1]


def _dots(projector: Projector, zoom: float) -> list[Card]:
    """The room round every labelled point, which no words may cover."""
    side = round(6 * _DOT * zoom)
    blank = Image.new("1", (side, side))
    pixels = filter(None, (_pixel_of(projector, label.point) for label in projector.picture.labels))
    return [Card(blank, round(x * zoom - side / 2), round(y * zoom - side / 2)) for x, y in pixels]


def _overlap(a: Card, b: Card) -> bool:
    across = a.left < b.left + b.image.width and b.left < a.left + a.image.width
    return across and a.top < b.top + b.image.height and b.top < a.top + a.image.height


def _line_card(
    point: tuple[float, float], end: tuple[float, float], theme: Theme, zoom: float
) -> Card:
    """A line from a dot, edged with the paper's colour so that it shows on any plant."""
    pad = 2 * _DOT * zoom
    left, top = (max(math.floor(min(a, b) - pad), 0) for a, b in zip(point, end, strict=True))
    right, bottom = (math.ceil(max(a, b) + pad) for a, b in zip(point, end, strict=True))
    image = Image.new("RGBA", ((right - left) * _FINE, (bottom - top) * _FINE))
    ends = [((x - left) * _FINE, (y - top) * _FINE) for x, y in (point, end)]
    draw, unit = ImageDraw.Draw(image), zoom * _FINE
    for colour, edge in ((theme.paper, 1.2), (theme.ink, 0.0)):
        draw.line(ends, colour, max(round((1.5 + 2 * edge) * unit), 1))
        draw.circle(ends[0], (_DOT + edge) * unit, colour)
    return Card(image.reduce(_FINE), left, top)
