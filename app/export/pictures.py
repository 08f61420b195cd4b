"""The picture as the window has it: one plant, or runs A and B side by side.

A still is a picture with its camera and theme. In a comparison, run A is the one that is `held`,
and run B is the present one. `omitted` names parts to leave out, such as "legend".
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from PIL import Image

from ...render.core.frame import Frame, Still
from ...render.files.png import SIDES, Rendering
from ..state.differences import RunAtStage, difference_labels

_WITHOUT = {
    "legend": {"legend": None, "inset_legend": None},
    "scale-bar": {"unit": ""},
    "shadow": {"ground": None},
}


class LabelledStill(NamedTuple):
    """A still with the words that are written on it."""

    still: Still
    label: str = ""


def stills_of(frame: Frame, held: Frame | None, omitted: Collection[str]) -> list[LabelledStill]:
    """Return the still of a frame or, with run A `held`, both runs framed alike with one camera."""
    pictures, labels = [frame.picture], [""]
    if held:
        runs = (RunAtStage(f.experiment, f.plant.parameters, f.caption) for f in (held, frame))
        labels = difference_labels(*runs) or ("A", "B: the same as A")
        pictures = [
            held.picture.framed_with(frame.picture),
            frame.picture.framed_with(held.picture),
        ]
    return [
        LabelledStill(without(Still(picture, frame.camera, frame.theme), omitted), label)
        for picture, label in zip(pictures, labels, strict=True)
    ]


def without(still: Still, omitted: Collection[str]) -> Still:
    """Return the still without these parts: its legend, scale bar or shadow."""
    settings = {key: value for part in omitted for key, value in _WITHOUT.get(part, {}).items()}
    return replace(still, picture=still.picture.with_settings(**settings))


class SideBySide:
    """One still, or two side by side, as one image.

    Paint its `parts`, then `assemble` on any thread. `type_scale` enlarges the lettering.
    """

    def __init__(
        self,
        stills: Sequence[LabelledStill],
        size: tuple[int, int],
        transparent: bool = False,
        type_scale: float = 1.0,
    ) -> None:
        gap = max(round(min(size) / 360), 1) * (len(stills) - 1)
        each = (max((size[0] - gap) // len(stills), SIDES[0]), size[1])
        type_scale *= min(size) / min(each)  # as large as with one plant
        self._size, self._rule = size, (0, 0, 0, 0) if transparent else stills[0].still.theme.rule
        self.parts = [
            Rendering(still, each, transparent, caption=label, type_scale=type_scale)
            for still, label in stills
        ]

    def assemble(self) -> Image.Image:
        first, *others = (part.assemble() for part in self.parts)
        if not others:
            return first
        whole = Image.new(first.mode, self._size, self._rule)
        whole.paste(first)
        whole.paste(others[0], (self._size[0] - first.width, 0))
        return whole


def paint_renderings(*renderings: Rendering) -> Iterator[float]:
    """Paint the renderings off screen, and yield the share done after each tile."""
    from ..qt.opengl import OffscreenPainter

    with closing(OffscreenPainter()) as painter:
        for place, rendering in enumerate(renderings):
            for share in painter.paint_tiles(rendering):
                yield (place + share) / len(renderings)
