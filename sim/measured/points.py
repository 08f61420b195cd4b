"""Leaf bases digitised from bark, and their patches (Dale 2014, Sec. 2.4).

A leaf base is the stub that a leaf leaves on a trunk, and is given as one point. A patch is a group
of them that no crack parts.
"""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.errors import InputError, quote
from ..fracture.patches import SMALLEST, Patches, components
from ..numerics.arrays import Floats, Ints
from .photographs import numbering
from .tables import headers
from .tables.codes import without_codes
from .tables.column import Column, is_missing, is_number
from .tables.sheet import Sheet, note_left_out

# In median spacings: past both families of neighbours in a patch, and short of most cracks.
JOIN_DISTANCE = 1.5
_NEIGHBOURS = 8
_NO_DATA = -9999
_OUT_OF_REACH, _DRAWN_GAP = 3.0, 0.25  # between photographs, over their size
# Columns of ImageJ's results, in its own spelling.
_IMAGEJ = {"Area", "Mean", "StdDev", "Min", "Max", "XM", "YM", "Perim.", "BX", "BY", "Feret"}
_IMAGEJ |= {"IntDen", "RawIntDen", "Circ.", "Slice", "Ch", "Frame", "Counter", "Count"}
_IMAGEJ_LIST = {"", "X", "Y", "Index", "Value", "Label"}


@dataclass(frozen=True, eq=False)
class MeasuredBark:
    """The places of leaf bases on real bark, grouped into patches."""

    places: Floats  # (bases, 2), across and up
    spacing: float  # the median distance to the nearest other base
    patches: Patches
    unit: str
    photograph: Ints | None = None  # each base's, if there may be several

    @classmethod
    def of(
        cls,
        places: Floats,
        labels: Ints | None,
        unit: str,
        notes: list[str],
        photograph: Ints | None = None,
    ) -> Self:
        """Group bases into patches by their labels, or by nearness if there are none.

        A label of -1 is in no patch. `photograph` numbers each base's; several are laid side by
        side, and no patch spans two. What was assumed is added to `notes`.
        """
        from scipy.spatial import KDTree

        apart = places
        if photograph is not None:
            apart = numbering.side_by_side(places, photograph, _OUT_OF_REACH)
            places = numbering.side_by_side(places, photograph, _DRAWN_GAP)
        # Only distinct places are searched: a heap of equal ones would take quadratic time.
        spots, spot = np.unique(apart @ np.array([1, 1j]), return_inverse=True)
        distinct, spacing = np.column_stack([np.real(spots), np.imag(spots)]), 1.0
        tree = KDTree(distinct)
        if len(distinct) > 1:
            spacing = float(np.median(np.asarray(tree.query(distinct, 2)[0])[:, 1])) or 1.0
        if len(distinct) < len(places):
            notes.append(f"Points that repeat another's place: {len(places) - len(distinct):,}.")
        if labels is None:
            limit = JOIN_DISTANCE * spacing
            near = tree.query(distinct, _NEIGHBOURS + 1, distance_upper_bound=limit)[1]
            first, rank = np.nonzero(np.asarray(near) < len(distinct))
            labels = components(len(distinct), first, np.asarray(near)[first, rank])[spot]
            notes.append(
                f"There is no patch column, so points less than {limit:.3g} apart "
                f"({JOIN_DISTANCE:g} times the usual spacing) were joined into patches. That is an "
                "estimate: it misses narrow cracks."
            )
        if photograph is not None:
            labels = np.where(labels < 0, -1, numbering.combine(photograph, labels + 1))
        patches = Patches.flat(labels, places)
        if small := int(((patches.of < 0) & (labels >= 0)).sum()):
            notes.append(f"Not counted: {small:,} points in groups of fewer than {SMALLEST}.")
        return cls(places, spacing, patches, unit, photograph)


def read(sheet: Sheet, x: Column, y: Column, y_down: bool | None) -> MeasuredBark:
    """Read leaf bases and their patches from a table. If `y_down` is None, it is inferred."""
    unit, notes = x.unit or y.unit, sheet.notes
    places = np.column_stack([without_codes(x, notes), without_codes(y, notes)])
    complete = (np.isfinite(places) & (places != _NO_DATA)).all(axis=1)
    notes += note_left_out(sheet.rows[~complete], "with a missing coordinate")
    if not complete.any():
        raise InputError("no row has both its coordinates.")
    if x.unit != y.unit and x.unit and y.unit:
        if not {x.unit, y.unit} <= headers.METRES.keys():
            raise InputError(f"x is in {quote(x.unit)}, but y in {quote(y.unit)}.")
        places[:, 1] *= headers.METRES[y.unit] / headers.METRES[x.unit]

    patch = sheet.find("patch")
    sheet.take({"x": x, "y": y, "patch": patch})
    each_row = _labels(patch, notes) if patch else None
    labels = None if each_row is None else each_row[complete]
    if labels is not None:
        notes += note_left_out(sheet.rows[complete][labels < 0], "in no patch")
    photograph = numbering.number_photographs(sheet, is_imagej(sheet), each_row)[complete]
    if depth := find_depth(sheet):
        notes.append(f"{quote(depth.header)} is not used: the points are seen along it.")
    if y_down is None:
        y_down = unit == "px" or bool(sheet.format) or is_imagej(sheet)
        way = "down, as in a photograph" if y_down else "up"
        way += ", since the table is laid out as ImageJ's are" * is_imagej(sheet)
        notes.append(
            f"y is taken to point {way}. The other way mirrors each orientation about 90°."
        )
    places = places[complete] * (1, -1 if y_down else 1)
    return MeasuredBark.of(places, labels, unit, notes, photograph)


def find_depth(sheet: Sheet) -> Column | None:
    """A column of z that varies, and is not used as anything else."""
    free = (z for z in sheet.candidates("z") if z not in sheet.taken and not z.fault())
    return next((z for z in free if np.nanmin(z.numbers) < np.nanmax(z.numbers)), None)


def recognise(sheet: Sheet) -> None:
    """Give meanings to the columns of napari's points, or of a bare list of x and y."""
    named = {column.header.lower(): column for column in sheet.columns}
    if "axis-0" in named and "axis-1" in named:
        if "shape-type" in named:
            raise InputError("it holds napari's shapes, which are not read. Save a points layer.")
        # An image's axes end with its rows and its columns.
        *others, y, x = (column for name, column in named.items() if re.fullmatch(r"axis-\d", name))
        meanings = {x: "x", y: "y"} | {axis: _name_leading_axis(axis) for axis in others}
        if "label" in named and not sheet.candidates("patch"):
            meanings[named["label"]] = "patch"
        sheet.format = "napari's points"
    elif not sheet.headed and len(sheet.columns) == 2 and _may_be_places(*sheet.columns):
        meanings = dict(zip(sheet.columns, "xy", strict=True))
        sheet.format = "a list of points in a photograph, since it has two columns and no header"
    else:
        return
    for column, meaning in meanings.items():
        sheet.define(column, meaning)


def _name_leading_axis(axis: Column) -> str:
    """The meaning of one of napari's extra axes: "photograph" if its values are whole, else "z"."""
    return "z" if axis.fault() or (axis.numbers % 1 != 0).any() else "photograph"


def _may_be_places(x: Column, y: Column) -> bool:
    """Whether two columns can be x and y: enough numbers for a patch, and x no count of rows."""
    valid = len(x.rows) >= SMALLEST and not (x.fault() or y.fault())
    return valid and not (x.numbers[0] in (0, 1) and (np.diff(x.numbers) == 1).all())


def is_imagej(sheet: Sheet) -> bool:
    """Whether ImageJ wrote the table, by its headers or a nameless column of row numbers."""
    names = {column.header for column in sheet.columns}
    if {"X", "Y"} <= names or {"XM", "YM"} <= names:
        below_zero = any("\0-" in column.text for column in sheet.candidates("y"))
        if names & _IMAGEJ or (names <= _IMAGEJ_LIST and not below_zero):
            return True
    if len({name.lower() for name in _IMAGEJ} & {name.lower() for name in names}) > 2:
        return True
    counting = any(
        not column.header and re.match(r"\0(?!0\0).*\d", column.text) for column in sheet.columns
    )
    patches = {headers.bare_name(column.header) for column in sheet.candidates("patch")}
    return counting and patches <= {"counter"}


def _labels(column: Column, notes: list[str]) -> Ints:
    """Number each row's patch from a column of numbers or names; -1 if missing or negative."""
    cells = [cell.strip() for cell in column.cells()]
    if all(is_missing(cell) or is_number(cell) for cell in set(cells)) and not column.fault():
        numbers = without_codes(column, notes)
        return np.where(numbers >= 0, np.unique(numbers, return_inverse=True)[1], -1)
    names = dict.fromkeys(cell for cell in cells if not is_missing(cell))
    spelled: dict[str, str] = {}
    for name in names:
        if spelled.setdefault(name.casefold(), name) != name:
            earlier = quote(spelled[name.casefold()])
            raise column.refusal(cells.index(name), f"may or may not be the patch {earlier}.")
    numbered = {name: number for number, name in enumerate(names)}
    return np.array([numbered.get(cell, -1) for cell in cells])
