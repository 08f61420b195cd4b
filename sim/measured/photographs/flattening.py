"""A photograph's bark, cropped, made smaller and unrolled from its trunk."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image
from scipy import ndimage
from skimage.measure import label

from ...core.errors import InputError
from ...numerics.arrays import Array, Bools, Floats32
from .outlining import SHORTEST, Stroke

WIDEST_TURN = math.radians(60)  # from the front; further round, bark is seen too much from its side
_PIXELS = 800_000  # at most, in the flat picture
_MARGIN_STEP = 4  # pixels between those in which a blank margin is sought


@dataclass(frozen=True)
class Flattening:
    """A map between the photograph and the flat picture. Places are x + iy, with y down."""

    box: tuple[int, int, int, int]  # of the photograph: left, top, right, bottom
    centre: complex = 0  # on the trunk's axis
    across: complex = 1  # the direction square to that axis
    radius: float | None = None  # the trunk's, in the photograph's pixels; None for flat bark
    corner: complex = 0  # the flat picture's top left, in the photograph's pixels from the centre
    pixel: float = 1.0  # the photograph's pixels in one of the flat picture
    shape: tuple[int, int] = (0, 0)  # the flat picture's rows and columns

    @classmethod
    def of(cls, size: tuple[int, int], crop: Stroke | None, edges: Stroke | None) -> Self:
        """Make the map for a photograph whose `size` is its width and height.

        `crop` is left, top, right and bottom. `edges` is a line straight across the trunk, from one
        edge to the other; without it, nothing is unrolled.
        """
        left, top, right, bottom = np.rint(crop or (0, 0, *size)).clip(0, size * 2).astype(int)
        box, trunk = (int(left), int(top), int(right), int(bottom)), (0j, 1 + 0j, None)
        if edges:
            start, end = (complex(*place) for place in sorted([edges[:2], edges[2:]]))
            trunk = ((start + end) / 2, (end - start) / abs(end - start), abs(end - start) / 2)
        corners = cls(box, *trunk).to_flat(np.add.outer([left, right], [1j * top, 1j * bottom]))
        width, height = np.ptp(np.real(corners)), np.ptp(np.imag(corners))
        if min(width, height, right - left, bottom - top) < 0.8 * SHORTEST:
            raise InputError(
                f"too little of its {size[0]:,} by {size[1]:,} pixels is inside the crop and the "
                "trunk's edges."
                if crop or edges
                else f"it is too small, at {size[0]:,} by {size[1]:,} pixels."
            )
        pixel = max(math.sqrt(width * height / _PIXELS), 1)
        corner = complex(np.real(corners).min(), np.imag(corners).min())
        return cls(box, *trunk, corner, pixel, (int(height / pixel), int(width / pixel)))

    def to_flat(self, places: ArrayLike) -> Array:
        """Map places in the photograph to the flat picture.

        A place further round the trunk than `WIDEST_TURN`, or off it, is moved to that limit.
        """
        turned = (np.asarray(places) - self.centre) / self.across
        if self.radius:
            sine = (turned.real / self.radius).clip(-math.sin(WIDEST_TURN), math.sin(WIDEST_TURN))
            turned = self.radius * np.arcsin(sine) + 1j * turned.imag
        return (turned - self.corner) / self.pixel

    def to_photograph(self, places: ArrayLike) -> Array:
        turned = np.asarray(places) * self.pixel + self.corner
        if self.radius:
            turned = self.radius * np.sin(turned.real / self.radius) + 1j * turned.imag
        return turned * self.across + self.centre

    def flatten(self, image: Image.Image) -> tuple[Floats32, Bools]:
        """Return the flat picture in greys, and a mask of the pixels that show bark."""
        left, top, right, bottom = self.box
        size = (max(int((right - left) / self.pixel), 1), max(int((bottom - top) / self.pixel), 1))
        small = image.convert("L").resize(size, Image.Resampling.HAMMING, self.box)
        grey = np.asarray(small, np.float32)
        inside = _within_margin(grey)
        if not self.radius:
            return grey, inside
        rows, columns = np.ogrid[: self.shape[0], : self.shape[1]]
        places = self.to_photograph(columns + 0.5 + 1j * (rows + 0.5)) - complex(left, top)
        at = np.array([places.imag, places.real]) / self.pixel - 0.5
        return (
            ndimage.map_coordinates(grey, at, order=1, mode="nearest").astype(np.float32),
            ndimage.map_coordinates(inside, at, order=0, mode="grid-constant").astype(bool),
        )


def _within_margin(grey: Floats32) -> Bools:
    """A mask of all but a blank margin, such as a page, sky or the corners of a turned picture."""
    sample = grey[::_MARGIN_STEP, ::_MARGIN_STEP]
    blank = np.zeros(sample.shape, bool)
    for corner in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        regions = np.asarray(label(np.abs(sample - sample[corner]) <= 1, connectivity=1))
        region = regions == regions[corner]
        blank |= region & (region.mean() > 0.005)
    if not blank.any() or blank.all():
        return np.ones(grey.shape, bool)
    from skimage.morphology import convex_hull_image

    parts = np.asarray(label(~blank))
    sizes = np.bincount(parts[~blank])
    # Small parts are left out, since they may be a legend or a scale bar.
    hull = convex_hull_image(~blank & (sizes[parts] > 0.1 * sizes.max()))
    hull = ndimage.minimum_filter(hull, 3).repeat(_MARGIN_STEP, 0).repeat(_MARGIN_STEP, 1)
    return hull[: grey.shape[0], : grey.shape[1]].astype(bool)
