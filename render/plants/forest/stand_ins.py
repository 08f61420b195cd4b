"""Shapes that bring their own cheaper version, for while the camera moves."""

from dataclasses import dataclass

from ...shapes.base import Drawing, Shape
from ...shapes.foliage import Foliage
from ...shapes.surface import Surface
from ...shapes.tubes import Tubes


@dataclass(frozen=True, kw_only=True, eq=False)
class _WithStandIn(Shape):
    """A shape whose rough drawing is that of a cheaper shape."""

    cheap: Shape

    def rough_drawing(self) -> Drawing | None:
        return self.cheap.rough_drawing() or self.cheap.drawing()


@dataclass(frozen=True, kw_only=True, eq=False)
class _Tubes(_WithStandIn, Tubes):
    """Tubes with a cheaper stand-in."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _Foliage(_WithStandIn, Foliage):
    """Foliage with a cheaper stand-in."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _Surface(_WithStandIn, Surface):
    """A surface with a cheaper stand-in."""


def with_stand_in(whole: Shape, cheap: Shape) -> Shape:
    """The shape, drawn as `cheap` in rough pictures if it is of a kind that allows that."""
    kinds: dict[type, type] = {Tubes: _Tubes, Foliage: _Foliage, Surface: _Surface}
    kind = kinds.get(type(whole))
    return kind(**vars(whole), cheap=cheap) if kind else whole
