"""treegraph's cylinders, from its CSV or JSON.

A cylinder joins the node p1 to its parent node p2. It starts at p1 and points back to p2, and the
node at the foot has no row of its own.
"""

import json

import numpy as np

from ...core.errors import InputError
from ..skeleton import Skeleton
from ..tables import grids, parents
from ..tables.column import BREAK
from ..tables.sheet import Sheet
from ..tables.table_finder import MAX_COLUMNS, build_sheet
from . import segment_table

FORMAT = "treegraph's cylinders"
_HEADERS = {"p1", "p2", "sx", "sy", "sz", "ax", "ay", "az", "length"}


def recognise(sheet: Sheet) -> None:
    """Mark a table as treegraph's, and name its id and parent columns, if it has their headers."""
    named = {column.header.lower(): column for column in sheet.columns}
    if named.keys() >= _HEADERS:
        sheet.define(named["p1"], "id")
        sheet.define(named["p2"], "parent")
        sheet.format, sheet.unit = FORMAT, "m"


def from_json(text: str) -> Sheet:
    """Read the table "cyls", which pandas writes as JSON within the JSON."""
    try:
        content = json.loads(text)
        table = content.get("cyls", content) if isinstance(content, dict) else content
        table = json.loads(table) if isinstance(table, str) else table
    except (ValueError, RecursionError) as error:
        raise InputError(f"it starts as JSON does, but is damaged ({str(error)[:80]}).") from None
    if isinstance(table, list) and table and all(isinstance(row, dict) for row in table):
        table = {name: [row.get(name) for row in table] for name in [*_HEADERS, "radius"]}
        table = {name: cells for name, cells in table.items() if cells[0] is not None}
    if not (isinstance(table, dict) and table.keys() >= _HEADERS and len(table) <= MAX_COLUMNS):
        raise InputError(
            "it is JSON without treegraph's table 'cyls', and Balga reads no other. Save its "
            "table as CSV."
        )
    columns = [
        list(column.values()) if isinstance(column, dict) else column for column in table.values()
    ]
    if not all(
        isinstance(column, list) and len(column) == len(columns[0]) > 0 for column in columns
    ):
        raise InputError("the columns of its table 'cyls' are empty, or differ in length.")
    if len(columns[0]) > grids.MAX_ROWS:
        raise grids.too_many_error("cylinders")
    rows = (
        ["" if value is None else str(value).replace(BREAK, "") for value in row]
        for row in zip(*columns, strict=True)
    )
    return build_sheet(list(table), enumerate(rows, 1), ",", has_totals=False)


def read(sheet: Sheet) -> Skeleton:
    """Make a skeleton from a recognised table, turning the cylinders if they point inwards."""
    ids, above = sheet.find("id"), sheet.find("parent")
    start, end, diameter, _, unit = segment_table.geometry(sheet)
    if not (ids and above) or start is None or end is None:
        raise InputError("treegraph's cylinders need their nodes, starts, axes and lengths.")
    sheet.take({"id": ids, "parent": above})
    parent = parents.look_up(ids, ids.numbers, above.numbers)
    borne = parent >= 0
    inwards, outwards = (
        np.linalg.norm(foot - top[parent], axis=1)[borne].sum()
        for foot, top in ((end, start), (start, end))
    )
    if inwards <= outwards:
        start, end = end, start
        sheet.notes.append("Each cylinder points from its node back to its parent, and was turned.")
    # Cylinders that stand on one node without a row belong to one tree.
    feet = np.unique(above.numbers[~borne], return_inverse=True)[1] + 1
    return Skeleton.of(
        parent,
        sheet.rows,
        sheet.notes,
        start=start,
        end=end,
        diameter=diameter,
        unit=unit,
        names=dict(zip(np.flatnonzero(~borne).tolist(), map(str, feet.tolist()), strict=True)),
        ids=ids,
    )
