"""What a user chooses about a print. It loads no geometry library.

A tile is a print that lies flat, as a relief on a plate.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass

from ....sim.core.declarations.parameters import Number
from ...core.picture import Picture
from ...shapes.surface import Surface

PRINT_SIZE = Number(
    key="The print's size",
    name="The print's size",
    meaning="Its longest side.",
    unit="mm",
    default=150.0,
    limits=(30, 1000),
)


def _to_stderr(text: str) -> None:
    print(text, file=sys.stderr)


@dataclass(frozen=True)
class PrintSettings:
    """The options of a 3D print, with a callback for notes on how it differs from the plant."""

    size: float = PRINT_SIZE.default
    base: bool | None = None  # if not given, only a model that needs one gets it
    hollow: bool = True
    unrolled: bool | None = None  # in place of the view option of that name
    tell: Callable[[str], object] = _to_stderr  # is given how the print differs from the plant

    def __post_init__(self) -> None:
        PRINT_SIZE.check(self.size)


def parse_print_size(text: str | None) -> float:
    return PRINT_SIZE.default if text is None else PRINT_SIZE.parse(text.strip().removesuffix("mm"))


def trunk_of(picture: Picture) -> Surface | None:
    """The upright body that can be made hollow."""
    return None if picture.flat else _named(picture, "trunk")


def floor_of(picture: Picture) -> Surface | None:
    """The slab whose face is the bottom of a tile's cracks. An unrolled trunk is one."""
    return _named(picture, "floor") or (_named(picture, "trunk") if picture.flat else None)


def is_tile(picture: Picture) -> bool:
    """Whether the picture is printed lying flat, as a relief on a plate."""
    return picture.flat or floor_of(picture) is not None


def _named(picture: Picture, name: str) -> Surface | None:
    surfaces = (shape for shape in picture.shapes if isinstance(shape, Surface))
    return next((shape for shape in surfaces if shape.name == name), None)
