"""A tree from a table of cylinders or of nodes.

A cylinder's row gives both its ends, or its start, axis and length. A node's row gives one point,
and its segment runs from its parent's point. `above` is the column that names each row's parent.
"""

import re

import numpy as np

from ...core.errors import InputError, quote
from ...numerics.arrays import Floats
from ..skeleton import Skeleton, unit_vectors
from ..tables import headers, parents
from ..tables.codes import without_codes
from ..tables.column import Column
from ..tables.sheet import Sheet

# Headers that have no sure role in a tree, but may give a node's height or its thickness.
_LIKE_Z = re.compile(r"h|ht|up|z.*|.*(height|elev|altit|vertical).*|alt")
_LIKE_THICKNESS = re.compile(r"w|[rd][012]|.*(thick|width|radi|dia|girth).*")


def read(sheet: Sheet, above: Column) -> Skeleton:
    """Make a skeleton from a table of segments."""
    start, end, diameter, length, unit = geometry(sheet)
    ids, trees, notes = _find_ids(sheet, above), sheet.find("tree"), sheet.notes
    sheet.take({"id": ids, "parent": above, "tree": trees})
    names = [cell.strip() for cell in trees.cells()] if trees else []
    if trees and not all(names):  # a name may stand only in its tree's first row
        names = [names[row] for row in _last_filled(names)]
    numbered = np.unique(names, return_inverse=True)[1] if names else None
    if ids:
        parent = parents.by_id(ids, above, notes, numbered)
    else:
        places = None if end is None else (end if start is None else start, end)
        parent = parents.by_number(above.numbers, sheet.rows, notes, "row", numbered, places)
    return Skeleton.of(
        parent,
        sheet.rows,
        notes,
        start=start,
        end=end,
        length=length,
        diameter=diameter,
        unit=unit,
        names={root: names[root] for root in np.flatnonzero(parent < 0).tolist() if names},
        ids=ids,
    )


def geometry(
    sheet: Sheet,
) -> tuple[Floats | None, Floats | None, Floats | None, Floats | None, str]:
    """The starts, ends, diameters and lengths that the table gives, and their unit."""
    numbered = ("0", "1") if sheet.candidates("x0") else ("1", "2")
    start = _vector(sheet, "start {}") or _vector(sheet, "{}" + numbered[0])
    end = _vector(sheet, "end {}") or _vector(sheet, "{}" + numbered[1])
    axis, node, length = _vector(sheet, "axis {}"), _vector(sheet, "{}"), sheet.find("length")
    if not end and axis and length:
        start = start or node
    elif not end:
        if start and not node:
            raise sheet.doubt(
                "the cylinders have starts, but no ends, nor an axis and a length.",
                "Name their columns, as in --column 'NAME=end x'.",
            )
        start, end, axis = [], node, []
    if end:
        length, axis = None, []
    thickness, diameters = find_thickness(sheet)
    vectors = {"start ": start, "" if end is node else "end ": end, "axis ": axis}
    for prefix, columns in vectors.items():
        sheet.take({prefix + name: column for name, column in zip("xyz", columns, strict=False)})
    sheet.take({"length": length})
    scale, unit = scales_to_metres(
        sheet, [column for column in (*start, *end, length, thickness) if column]
    )

    def complete(column: Column) -> Floats:
        if (missing := np.isnan(column.numbers)).any():
            raise column.refusal(int(missing.argmax()), "is missing, and the segment needs it.")
        return column.numbers * scale.get(column, 1)

    def points(columns: list[Column]) -> Floats | None:
        if len(columns) == 2:  # a flat figure stands upright
            return np.insert(np.column_stack(list(map(complete, columns))), 1, 0, axis=1)
        return np.column_stack(list(map(complete, columns))) if columns else None

    refuse_negative(length)
    if len({len(columns) for columns in vectors.values() if columns}) > 1:
        raise InputError("some of the columns of z are missing.")
    if len(end or start) == 2:
        _doubt_flatness(sheet)
        sheet.notes.append("There is no z, so the tree is taken to be flat, with y up.")
    if not thickness and (name := _find_unused_like(sheet, _LIKE_THICKNESS)):
        sheet.notes.append(f"Not used, unless it is chosen as radius or diameter: {quote(name)}.")
    starts, ends, lengths = points(start), points(end), complete(length) if length else None
    if starts is not None and lengths is not None and (along := points(axis)) is not None:
        ends = starts + unit_vectors(along, lengths, sheet.rows) * lengths[:, None]
    diameter = None
    if thickness:
        diameter = read_thickness(sheet, thickness) * scale[thickness] * diameters
    return starts, ends, diameter, lengths, unit


def find_thickness(sheet: Sheet) -> tuple[Column | None, int]:
    """The column of radii or diameters, and the factor that turns it into diameters."""
    chosen = any(column.meaning == "diameter" for column in sheet.columns)
    radius = None if chosen else sheet.find("radius")
    column = radius or sheet.find("diameter")
    sheet.take({"radius" if radius else "diameter": column})
    return column, 2 if radius else 1


def read_thickness(sheet: Sheet, column: Column) -> Floats:
    """A column's radii or diameters, with NaN for those that are missing or coded as such."""
    values = without_codes(column, sheet.notes)
    if (negative := values < 0).any():
        raise column.refusal(int(negative.argmax()), "is negative.")
    return values


def refuse_negative(*columns: Column | None) -> None:
    for column in columns:
        if column and (negative := column.numbers < 0).any():
            raise column.refusal(int(negative.argmax()), "is negative.")


def scales_to_metres(sheet: Sheet, columns: list[Column]) -> tuple[dict[Column, float], str]:
    """Each column's factor to metres, and "m"; or ones and "", if none has a unit of length."""
    units = {column: column.unit or sheet.unit for column in columns}
    stated = set(units.values()) - {""}
    if stated <= headers.METRES.keys() and stated:
        if plain := [quote(column.header) for column in columns if not units[column]]:
            sheet.notes.append(f"Taken to be in metres, for want of a unit: {', '.join(plain)}.")
        return {column: headers.METRES[unit or "m"] for column, unit in units.items()}, "m"
    if len(stated) > 1:
        raise InputError(f"its lengths mix the units {' and '.join(map(quote, sorted(stated)))}.")
    return dict.fromkeys(columns, 1.0), ""


def _find_unused_like(sheet: Sheet, pattern: re.Pattern[str]) -> str:
    """The name of a column of numbers with such a header and no meaning yet; empty if none."""
    for column in sheet.columns:
        free = column.meaning is None and column not in sheet.taken
        if free and pattern.fullmatch(headers.split_unit(column.header)[0]) and not column.fault():
            return sheet.name_of(column)
    return ""


def _doubt_flatness(sheet: Sheet) -> None:
    """Ask the user if a table with no z has an unused column that may be its z."""
    if (name := _find_unused_like(sheet, _LIKE_Z)) and "x" in sheet.taken.values():
        raise sheet.doubt(
            f"the tree may be flat, or {quote(name)} may be its z.",
            f"Give --column {quote(name + '=z')}, or --column {quote(name + '=ignore')}.",
        )


def _last_filled(cells: list[str]) -> list[int]:
    """For each cell, the index of the last one up to it that is not empty."""
    return np.maximum.accumulate([row * bool(cell) for row, cell in enumerate(cells)]).tolist()


def _vector(sheet: Sheet, role: str) -> list[Column]:
    """The columns of x, y and, if there is one, z, for a role such as "start {}"; or none."""
    x, y, z = (sheet.find(role.format(axis)) for axis in "xyz")
    if x and y:
        return [x, y, z] if z else [x, y]
    if present := x or y or z:
        lacking = role.format("y" if x else "x")
        raise sheet.doubt(
            f"there is a column {quote(present.header)}, but none for {lacking}.",
            f"Give --column 'NAME={lacking}', or --column {quote(present.header + '=ignore')}.",
        )
    return []


def _find_ids(sheet: Sheet, above: Column) -> Column | None:
    """The column that the parents refer to; None if they count rows."""

    def distinct(column: Column) -> bool:
        return len(set(column.cells())) == len(sheet.rows)

    free = [column for column in sheet.columns if column.meaning is None and column is not above]
    # "parent_node_id" refers to "node_id".
    stem = headers.bare_name(above.header).replace("parent", "")
    twins = (
        column for column in free if headers.bare_name(column.header) == stem not in ("", "id")
    )
    twin = next(twins, None)
    candidates = sheet.candidates("id")
    if (
        twin
        and not any(column.meaning for column in candidates)
        and (candidates in ([], [twin]) or distinct(twin))
    ):
        return twin
    if candidates:
        return sheet.find("id")
    # A column like "branch" names the rows in some tables, and only groups them in others.
    likely = [column for column in free if "maybe id" in column.roles]
    if unique := next(filter(distinct, likely), None):
        return unique
    if likely and likely[0] is sheet.columns[0]:
        return likely[0]

    for column in free:
        if not column.roles and _may_be_ids(column, above):
            name = sheet.name_of(column)
            raise sheet.doubt(
                f"the parents may count rows, or may be the ids in {quote(name)}.",
                f"Give --column {quote(name + '=id')}, or --column {quote(name + '=ignore')}.",
            )
    return None


def _may_be_ids(column: Column, above: Column) -> bool:
    """Whether `column` could be the ids that the parents name, and is no mere count of rows."""
    if above.fault():
        return len(set(above.cells()) - set(column.cells())) <= 1 < len(set(above.cells()))
    if column.fault() or (column.numbers % 1 != 0).any():
        return False
    counts = column.numbers[0] in (0, 1) and (np.diff(column.numbers) == 1).all()
    return not counts and parents.form_a_tree(column.numbers, above.numbers)
