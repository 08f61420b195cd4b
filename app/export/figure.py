"""What is asked of a figure: its size in print, its type, and its parts.

A plate is a figure for print, with the plant and charts as its panels. Type means lettering.
"""

import re
from dataclasses import dataclass

from ...render.files.png import SIDES, parse_size
from ...sim.core.declarations.parameters import Number
from ...sim.core.errors import InputError, quote

DPI = Number(key="dpi", name="Dots an inch", meaning="", default=300.0, limits=(30, 2400))
POINTS = Number(key="font-size", name="Type size", meaning="", default=8.0, limits=(4, 72))
PLANT = "plant"  # among a plate's panels, whose others are charts
PARTS = ("legend", "scale-bar", "shadow", "caption")  # that can be left out
MM_PER_INCH = 25.4
USUAL_WIDTH = 180 / MM_PER_INCH  # inches: two columns of a journal

_PER_INCH = {"mm": MM_PER_INCH, "cm": MM_PER_INCH / 10, "in": 1.0}
_LENGTH = r"\s*(\d{1,6}(?:[.,]\d{1,6})?)\s*"
_PRINTED = re.compile(rf"{_LENGTH}(mm|cm|in)?\s*[x×]{_LENGTH}(mm|cm|in)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class FigureOptions:
    """The resolution, type size, omitted parts and panels of an exported figure."""

    dpi: float | None = None
    points: float | None = None  # of the smallest type
    omitted: frozenset[str] = frozenset()  # of `PARTS`
    panels: tuple[str, ...] = ()  # of a plate; with none, the plant and the main charts that fit

    @property
    def printed(self) -> bool:
        """Whether it is laid out for paper, and not as in the window."""
        return bool(self.dpi or self.points)


def is_printed_size(text: str) -> bool:
    return _PRINTED.fullmatch(text) is not None


def parse_figure_size(text: str, dpi: float | None) -> tuple[tuple[int, int], float | None]:
    """The pixels and dots an inch of a size such as 1920x1080, 85x60mm or 7x5in."""
    if not (match := _PRINTED.fullmatch(text)):
        if not re.fullmatch(r"[\d\sxX×]*", text):
            raise InputError(
                "A size is written as WIDTHxHEIGHT, in pixels like 1920x1080 or in mm, cm or in "
                f"like 85x60mm, not {quote(text)}."
            )
        return parse_size(text), dpi
    dots = float(dpi or DPI.default)
    width, height = (
        round(float(length.replace(",", ".")) / _PER_INCH[unit.lower()] * dots)
        for length, unit in ((match[1], match[2] or match[4]), (match[3], match[4]))
    )
    if min(width, height) < SIDES[0] or max(width, height) > SIDES[1]:
        raise InputError(
            f"{text.strip()} at {dots:g} dpi is {width}x{height} pixels. A picture must have from "
            f"{SIDES[0]} to {SIDES[1]} a side: change its size or its dpi."
        )
    return (width, height), dots
