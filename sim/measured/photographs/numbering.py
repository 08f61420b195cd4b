"""Points of several photographs or slices in one table: which is whose, and where each is drawn."""

import math
import re

import numpy as np

from ...core.errors import quote
from ...fracture.patches import SMALLEST
from ...numerics.arrays import Floats, Ints
from ..readers.centroids import names_photographs
from ..tables.column import Column
from ..tables.sheet import Sheet

_SELECTION = re.compile(r":\d+(-\d+)+(?=:|$)")  # ImageJ's name for one, within a label


def number_photographs(sheet: Sheet, from_imagej: bool, patch: Ints | None) -> Ints:
    """Return the number of each row's photograph, from 0, using every column that tells them apart.

    `patch` has each row's patch, or -1. The sheet records the columns used, and gets a note.
    """
    numbers, names = np.zeros(len(sheet.rows), np.int64), []
    for column in sheet.columns:
        if column in sheet.taken:
            continue
        own = None
        if "photograph" in column.roles and not (column.meaning is None and ":" in column.text):
            own = _number_cells(column.cells())
        elif column.meaning is None and (
            column.roles.keys() & {"tree", "photograph"}
            or names_photographs(column)
            or (from_imagej and column.header == "Label")
        ):
            own = _number_labels(column)
        elif column.meaning is None and patch is not None:
            own = _blocks_that_reuse_patches(column, patch)
        # A column in which every row differs only counts the rows.
        if own is not None and 0 < own.max() < len(own) - 1:
            numbers = combine(numbers, own)
            sheet.take({"photograph": column})
            names.append(quote(sheet.name_of(column)))
    if names:
        sheet.notes.append(
            f"By {' and '.join(names)}, the points are of {numbers.max() + 1:,} photographs. No "
            "patch spans two, and they are drawn side by side."
        )
    return numbers


def combine(first: Ints, second: Ints) -> Ints:
    """Number the different pairs (first[i], second[i]) from 0. No value may be negative."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def side_by_side(places: Floats, photograph: Ints, gap: float) -> Floats:
    """The places, with the photographs in a grid that reads as text does.

    `gap` is a share of the greater side of the box round all the places.
    """
    if not photograph.any():
        return places
    extent = np.ptp(places, axis=0)
    row, column = np.divmod(photograph, math.ceil(math.sqrt(photograph.max() + 1)))
    return places + np.column_stack([column, -row]) * (extent + gap * (extent.max() or 1))


def _number_cells(cells: list[str]) -> Ints:
    """Number the different texts from 0, in the order in which they first appear."""
    numbered: dict[str, int] = {}
    return np.array([numbered.setdefault(cell.strip(), len(numbered)) for cell in cells])


def _blocks_that_reuse_patches(column: Column, patch: Ints) -> Ints | None:
    """Number a column's blocks of equal cells if patches are numbered anew in each; else None.

    Such a column tells photographs apart, whatever its name.
    """
    blocks, inside = _number_cells(column.cells()), patch >= 0
    if not inside.any() or (np.diff(blocks) < 0).any():
        return None
    pairs = combine(blocks[inside], patch[inside])
    whole = np.bincount(pairs) >= SMALLEST
    owners = patch[inside][np.unique(pairs, return_index=True)[1]][whole]
    reused = np.unique(owners, return_counts=True)[1] > 1
    return blocks if whole[pairs].mean() >= 0.5 and reused.mean() >= 0.5 else None


def _number_labels(column: Column) -> Ints | None:
    """Number the photographs from labels such as "bark.tif:0012-0340:slice 2", or return None.

    Any part of a label that names a single point is ignored.
    """
    cells = column.cells()
    for shorten in (str, lambda cell: _SELECTION.sub("", cell), lambda cell: cell.split(":")[0]):
        numbers = _number_cells(list(map(shorten, cells)))
        if (np.bincount(numbers)[numbers] >= SMALLEST).mean() >= 0.5:
            return numbers
    return None
