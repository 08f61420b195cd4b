"""The patches of a photograph, as they were found and edited, and their picture.

A plate is a numbered area of pixels between cracks, and is measured as a patch. The frame is the
edge of the bark in view. The flat picture is the crop, unrolled from the trunk, and places in it
are complex numbers, x + iy.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from PIL import Image
from scipy import ndimage

from ...core.errors import InputError
from ...fracture.patches import Patches
from ...numerics.arrays import Array, Bools, Floats, Ints
from .cracks import Cracks
from .flattening import Flattening
from .outlining import Action, Outlining, Stroke

NO_CRACKS = (
    "no cracks were found in it. They must show as dark lines: crop it to the bark, or take it "
    "again, nearer and in even light."
)
_STEP = 2  # pixels between those from which shapes are measured
_MISS = 4  # pixels by which a click may miss a patch
_DRAWN = 1600  # pixels, at most, along the longer side of the picture of outlines
_COUNTED, _CUT, _DROPPED = (255, 225, 40, 255), (120, 205, 255, 255), (20, 20, 20, 150)


@dataclass(frozen=True, eq=False)
class CrackedPhotograph:
    """A flattened photograph with the cracks found in it.

    This is the slow part of outlining, which only a new crop or new edges change.
    """

    path: Path
    picture: Image.Image  # the crop, made smaller
    flattening: Flattening
    cracks: Cracks

    @classmethod
    def of(cls, path: Path, image: Image.Image, outlining: Outlining) -> Self:
        flattening = Flattening.of(image.size, outlining.crop, outlining.edges)
        if cracks := Cracks.find(*flattening.flatten(image)):
            left, top, right, bottom = flattening.box
            shrinking = -(-max(right - left, bottom - top) // _DRAWN)
            return cls(path, image.reduce(shrinking, flattening.box), flattening, cracks)
        raise InputError(NO_CRACKS)

    def outlines(self, outlining: Outlining) -> "PatchOutlines":
        plates = self.cracks.plates(outlining.sensitivity)
        for action, stroke in outlining.edits:
            _edit(plates, action, self._ends(stroke))
        return PatchOutlines(self, outlining, plates)

    def _ends(self, stroke: Stroke) -> Array:
        """A stroke's ends in the flat picture; NaN for one off the trunk or too far round it."""
        ends = np.array([complex(*stroke[:2]), complex(*stroke[2:])])
        flat = self.flattening.to_flat(ends)
        return np.where(np.abs(self.flattening.to_photograph(flat) - ends) < 1, flat, np.nan)


@dataclass(frozen=True, eq=False)
class PatchOutlines:
    """The patches of one photograph, at the user's sensitivity and after their edits."""

    photograph: CrackedPhotograph
    outlining: Outlining
    plates: Ints  # each flat pixel's; 0 is none, and one that was dropped is negative

    @cached_property
    def inside(self) -> Bools:
        return self.photograph.cracks.basins > 0

    @cached_property
    def cut(self) -> Bools:
        """The pixels of the plates that reach the frame."""
        rim = ~ndimage.minimum_filter(self.inside, 5, mode="constant").astype(bool)
        return np.isin(self.plates, self.plates[rim], kind="table") & (self.plates > 0)

    @cached_property
    def samples(self) -> tuple[Ints, Floats, Bools]:
        """Evenly spread points in the plates: each one's plate, x and y (up), and if it is cut."""
        plates = self.plates[::_STEP, ::_STEP]
        rows, columns = np.nonzero(plates > 0)
        places = np.column_stack([columns, -rows]) * float(_STEP)
        return plates[rows, columns], places, self.cut[::_STEP, ::_STEP][rows, columns]

    @cached_property
    def pieces(self) -> Patches:
        """The whole patches and those that the frame cuts. Their sizes count samples."""
        return Patches.flat(*self.samples[:2])

    @cached_property
    def patches(self) -> Patches:
        """The patches that the frame does not cut."""
        plates, places, cut = self.samples
        return Patches.flat(plates[~cut], places[~cut])

    @property
    def sample_side(self) -> float:
        """The distance between samples in centimetres; NaN without a scale."""
        return _STEP * self.photograph.flattening.pixel / (self.outlining.scale or np.nan)

    @property
    def window(self) -> tuple[float, float]:
        """The width and height, in samples, of a rectangle with the area of the bark in view."""
        width = float(self.inside.sum(axis=1).max())
        return width / _STEP, float(self.inside.sum()) / width / _STEP

    def overlay(self) -> Image.Image:
        """The outlines on a clear ground, to be stretched over the crop."""
        flattening = self.photograph.flattening
        left, top, right, bottom = flattening.box
        plates, cut = self.plates, self.cut
        if flattening.radius:
            rows, columns = np.ogrid[
                top : bottom : flattening.pixel, left : right : flattening.pixel
            ]
            places = columns + 1j * rows + (0.5 + 0.5j) * flattening.pixel
            flat = flattening.to_flat(places)
            at = (
                np.imag(flat).astype(int).clip(0, plates.shape[0] - 1),
                np.real(flat).astype(int).clip(0, plates.shape[1] - 1),
            )
            kept = np.abs(flattening.to_photograph(flat) - places) < 1
            plates, cut = plates[at] * kept, cut[at] & kept
        border = ndimage.maximum_filter(plates, 3) != ndimage.minimum_filter(plates, 3)
        colours = np.zeros((*plates.shape, 4), np.uint8)
        colours[plates < 0] = _DROPPED
        colours[border & cut] = _CUT
        colours[border & ~cut & (plates > 0)] = _COUNTED
        return Image.fromarray(colours)

    def drawn(self) -> Image.Image:
        """The crop with its outlines: yellow if counted, and blue if cut by the frame."""
        picture = self.photograph.picture.copy()
        overlay = self.overlay().resize(picture.size, Image.Resampling.BILINEAR)
        picture.paste(overlay, mask=overlay)
        return picture


def _edit(plates: Ints, action: Action, ends: Array) -> None:
    """Join the plates at a stroke's ends, or split or drop the one at its middle, in place.

    Dropping a plate that was dropped takes it back.
    """
    if action == "join":
        first, second = (abs(_plate_at(plates, end)) for end in ends)
        if first and second:
            plates[(np.abs(plates) == first) | (np.abs(plates) == second)] = first
    elif plate := _plate_at(plates, ends.mean()):
        rows, columns = np.nonzero(plates == plate)
        if action == "drop":  # or take back
            plates[rows, columns] = -plate
        elif plate > 0:
            beyond = ((columns + 1j * rows - ends[0]) * np.conj(ends[1] - ends[0])).imag > 0
            plates[rows[beyond], columns[beyond]] = np.abs(plates).max() + 1


def _plate_at(plates: Ints, place: complex) -> int:
    """The plate there or very near; 0 if there is none."""
    if not (0 <= place.imag < plates.shape[0] and 0 <= place.real < plates.shape[1]):
        return 0
    row, column = int(place.imag), int(place.real)
    near = plates[max(row - _MISS, 0) : row + _MISS, max(column - _MISS, 0) : column + _MISS]
    return int(plates[row, column] or near.max())
