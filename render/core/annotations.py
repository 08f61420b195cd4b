"""The legend, the scale bar and the inset, as images that the viewport and exports show.

`zoom` is always the physical pixels in a logical one. `type_scale` enlarges the text further.
"""

import math
import textwrap
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .camera import Projector
from .colours import Theme, ramp
from .inset import inset_image, inset_share
from .picture import Legend

MARGIN = 10  # logical pixels between an annotation and the picture's edge
_TEXT, _ROW, _PAD, _RAMP = 13, 19, 8, 170
_NOT_IN_FONT = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_LONGEST_BAR = 120  # logical pixels
_SMALLEST_TYPE, _CAPTION_TYPE = 0.7, 1.25  # of its usual size


@dataclass(frozen=True, eq=False)
class Card:
    """An image that is laid over a picture."""

    image: Image.Image  # RGBA
    left: int  # physical pixels
    top: int


@lru_cache(16)
def typeface(size: float, weight: str = "Regular") -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(_font_path(weight), max(size, 1))


@cache
def _font_path(weight: str) -> str:
    return str(files("vispy") / "util" / "fonts" / "data" / f"OpenSans-{weight}.ttf")


def _card(
    width: float, height: float, theme: Theme, zoom: float
) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    """A blank, translucent rounded card, and a drawer on it."""
    image = Image.new("RGBA", (math.ceil(width * zoom), math.ceil(height * zoom)))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, image.width - 1, image.height - 1), 5 * zoom, theme.paper + "d8")
    return image, draw


@lru_cache(64)
def _length(text: str, font: ImageFont.FreeTypeFont) -> float:
    return font.getlength(text)


@lru_cache(64)
def _lettering(text: str, font: ImageFont.FreeTypeFont, x: float, y: float) -> Image.Image:
    """A mask of the text, drawn at (x, y) inside a margin.

    It is cached, since most rows of a legend stay the same from frame to frame.
    """
    margin = math.ceil(font.size)
    mask = Image.new("L", (math.ceil(_length(text, font)) + 2 * margin, 3 * margin))
    ImageDraw.Draw(mask).text((margin + x, margin + y), text, 255, font)
    return mask


def _write(
    image: Image.Image, x: float, y: float, text: str, ink: str, font: ImageFont.FreeTypeFont
) -> None:
    margin = math.ceil(font.size)
    corner = (math.floor(x) - margin, math.floor(y) - margin)
    image.paste(ink, corner, _lettering(text, font, x % 1, y % 1))


@lru_cache(16)
def legend_image(legend: Legend, theme: Theme, zoom: float) -> Image.Image:
    """Draw the legend on a card."""
    font, bold = typeface(_TEXT * zoom), typeface(_TEXT * zoom, "Bold")
    widths = [_length(legend.title, bold) / zoom, _RAMP if legend.ramp else 0]
    widths += [_length(label, font) / zoom + _ROW for _, label in legend.swatches]
    width = max(widths)
    rows = bool(legend.title) + 1.7 * bool(legend.ramp) + len(legend.swatches)
    image, draw = _card(width + 2 * _PAD, rows * _ROW + 1.5 * _PAD, theme, zoom)
    left, y, row = _PAD * zoom, 0.75 * _PAD * zoom, _ROW * zoom
    if legend.title:
        _write(image, left, y, legend.title, theme.ink, bold)
        y += row
    if legend.ramp:
        colours = 255 * ramp(legend.ramp, np.linspace(0, 1, max(round(width * zoom), 1)))
        bar = np.tile(colours.astype(np.uint8), (math.ceil(0.55 * row), 1, 1))
        image.paste(Image.fromarray(bar), (round(left), round(y + 0.1 * row)))
        for share, tick in zip(np.linspace(0, 1, len(legend.ticks)), legend.ticks, strict=True):
            x = left + share * (width * zoom - _length(tick, font))
            _write(image, x, y + 0.7 * row, tick, theme.ink, font)
        y += 1.7 * row
    for colour, label in legend.swatches:
        square = (left, y + 0.2 * row, left + 0.62 * row, y + 0.82 * row)
        draw.rounded_rectangle(square, 2 * zoom, colour, theme.faint)
        _write(image, left + row, y, label, theme.ink, font)
        y += row
    return image


@lru_cache(32)
def remark_image(text: str, room: float, theme: Theme, zoom: float, ink: str = "") -> Image.Image:
    """Draw a short text in a frame, wrapped to `room` logical pixels.

    The text has the accent colour unless `ink` is given.
    """
    ink = ink or theme.accent
    font = typeface(_TEXT * zoom, "Bold")
    lines = _wrapped(text, room, font, zoom)
    width = max(map(font.getlength, lines)) / zoom
    image, draw = _card(width + 2 * _PAD, len(lines) * _ROW + _PAD, theme, zoom)
    draw.rounded_rectangle((0, 0, image.width - 1, image.height - 1), 5 * zoom, theme.paper, ink)
    for row, line in enumerate(lines):
        draw.text((_PAD * zoom, (_PAD / 2 + row * _ROW) * zoom), line, ink, font)
    return image


def caption_image(text: str, room: float, theme: Theme, zoom: float) -> Image.Image:
    """Draw bold text on a card, wrapped to `room` logical pixels."""
    font = typeface(_TEXT * zoom, "Bold")
    lines = _wrapped(text, room, font, zoom)
    width = max(map(font.getlength, lines)) / zoom
    image, _ = _card(width + 2 * _PAD, len(lines) * _ROW + 1.5 * _PAD, theme, zoom)
    for row, line in enumerate(lines):
        _write(image, _PAD * zoom, (0.75 * _PAD + row * _ROW) * zoom, line, theme.ink, font)
    return image


def _wrapped(text: str, room: float, font: ImageFont.FreeTypeFont, zoom: float) -> list[str]:
    letter = 1.05 * font.getlength(text.replace("\n", " ")) / zoom / len(text)
    most = max(int((room - 2 * _PAD) / max(letter, 1)), 10)
    parts = text.translate(_NOT_IN_FONT).splitlines()
    return [line for part in parts for line in textwrap.wrap(part, most)]


def scale_bar(projector: Projector, most_pixels: float = _LONGEST_BAR) -> tuple[int, str]:
    """The bar's length in logical pixels, and its label: a round length, true at the centre."""
    per_pixel, unit = projector.pixel * projector.picture.scale, projector.picture.unit
    longest = most_pixels * per_pixel
    decade = 10 ** math.floor(math.log10(longest))
    length = max(digit * decade for digit in (1, 2, 5) if digit * decade <= longest * 1.001)
    pixels = round(length / per_pixel)
    if unit == "m" and length < 1:
        length, unit = (100 * length, "cm") if length >= 0.01 else (1000 * length, "mm")
    return pixels, f"{length:g} {unit}"


@lru_cache(16)
def scale_image(pixels: float, label: str, theme: Theme, zoom: float) -> Image.Image:
    """Draw the scale bar, `pixels` logical pixels long, on a card."""
    font = typeface(_TEXT * zoom)
    width = max(pixels, font.getlength(label) / zoom)
    image, draw = _card(width + 2 * _PAD, _ROW + 2 * _PAD, theme, zoom)
    middle, half, y = image.width / 2, pixels * zoom / 2, (_ROW + _PAD) * zoom
    draw.text((middle, 0.6 * _PAD * zoom), label, theme.ink, font, anchor="ma")
    corners = [(-half, -4 * zoom), (-half, 0), (half, 0), (half, -4 * zoom)]
    draw.line([(middle + dx, y + dy) for dx, dy in corners], theme.ink, max(round(2 * zoom), 1))
    return image


def annotation_images(
    projector: Projector, theme: Theme, zoom: float, type_scale: float = 1.0
) -> tuple[Image.Image | None, Image.Image | None]:
    """The images of the legend and the scale bar, with text small enough for both to fit."""
    picture, (pixels, label) = projector.picture, scale_bar(projector)
    if picture.legend:
        width = legend_image(picture.legend, theme, zoom).width / zoom + 2 * _PAD
        room = projector.size[0] - 3 * MARGIN - _LONGEST_BAR * bool(picture.unit)
        type_scale = min(type_scale, max(math.floor(20 * room / width) / 20, _SMALLEST_TYPE))
    return (
        legend_image(picture.legend, theme, zoom * type_scale) if picture.legend else None,
        scale_image(pixels / type_scale, label, theme, zoom * type_scale) if picture.unit else None,
    )


def annotation_cards(
    projector: Projector, theme: Theme, zoom: float, type_scale: float = 1.0
) -> list[Card]:
    """The cards of the legend (bottom left), scale bar (bottom right) and inset (top right)."""
    picture, margin = projector.picture, round(MARGIN * zoom)
    right, bottom = (round(side * zoom) - margin for side in projector.size)
    legend, scale = annotation_images(projector, theme, zoom, type_scale)
    cards = [Card(legend, margin, bottom - legend.height)] if legend else []
    if scale:
        cards.append(Card(scale, right - scale.width, bottom - scale.height))
    if not picture.inset:
        return cards
    diameter = max(
        round(inset_share(projector.size[0] / projector.size[1]) * projector.size[1] * zoom), 8
    )
    cards.append(Card(inset_image(picture.inset, diameter), right - diameter, margin))
    if picture.inset_legend:
        fitting = diameter / legend_image(picture.inset_legend, theme, zoom).width
        size = min(type_scale, max(math.floor(20 * fitting) / 20, _SMALLEST_TYPE))
        key = legend_image(picture.inset_legend, theme, zoom * size)
        left = right - max((diameter + key.width) // 2, key.width)
        if key.width < 1.3 * diameter:  # in a narrow view it would cover the plant
            cards.append(Card(key, left, margin + diameter + margin // 2))
    return cards


def caption_card(
    text: str, projector: Projector, theme: Theme, zoom: float, type_scale: float
) -> Card:
    """The card of a caption at the top left, clear of the inset."""
    width, height = projector.size
    inset = inset_share(width / height) * height if projector.picture.inset else 0
    scale, margin = _CAPTION_TYPE * type_scale, round(MARGIN * zoom)
    image = caption_image(text, (width - inset - 2 * MARGIN) / scale, theme, scale * zoom)
    return Card(image, margin, margin)
