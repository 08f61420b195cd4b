"""Deciding whether a table holds a tree, leaf bases or a stand, and asking where that is unsure.

Leaf bases are points on bark, and a stand has a row of sizes for each of many trees. `above` is the
column that names each row's parent. `located` says that the table has columns of x and y.
"""

import re

import numpy as np

from ...core.errors import quote
from .. import points, stand
from . import headers, parents
from .choices import Kind
from .column import Column, is_missing
from .sheet import Sheet

_BRANCH_TABLE = {"order", "volume", "angle"}  # beside the parents, in every version of TreeQSM
_OF_WHOLE_BRANCHES = {"volume", "angle", "azimuth", "zenith", "height"}
_MOST_IDS = 3  # columns that are tried as ids


def kind_of(sheet: Sheet, x: Column | None, y: Column | None) -> Kind:
    """Return what a table holds, or raise `ColumnsNeeded` if that is unsure.

    `x` and `y` are the columns that the user has named, if any.
    """
    if x or y:
        roles = {role for column in (x, y) if column for role in column.roles}
        return _points_or_stand(sheet, roles, bool(roles & {"x", "y"}) or _are_axes(x, y))
    if above := sheet.candidates("parent"):
        if _has_only_roots(sheet, above[0]):
            return _stand_or_doubt(sheet, above[0])
        _doubt_whole_branches(sheet, above[0])
        return "tree"
    if sheet.candidates("start x"):
        raise sheet.doubt(
            "it looks like a table of cylinders, but no column gives their parents.",
            "If one does, give --column NAME=parent.",
        )
    located = bool(sheet.candidates("x") and sheet.candidates("y"))
    kind = _points_or_stand(sheet, set(), located)
    if suspect := _likely_parents(sheet, located) or _likely_named_parents(sheet):
        name = sheet.name_of(suspect)
        raise sheet.doubt(
            f"it may be a tree, since {quote(name)} could give each row's parent.",
            f"If so, give --column {quote(name + '=parent')}; if not, --kind {kind}.",
        )
    if kind == "points":
        _doubt_bark(sheet)
    return kind


def _points_or_stand(sheet: Sheet, roles: set[str], located: bool) -> Kind:
    """Tell leaf bases from a stand. Sizes count first, since a stand may have x, y and patches.

    `roles` are those of the columns that the user has named, if any.
    """
    sizes = [role for role in stand.ROLES if sheet.candidates(role)]
    if roles & stand.ROLES or (len(sizes) > 1 and not roles & {"x", "y"}):
        return "stand"
    return "points" if located or sheet.candidates("patch") else "stand"


def _are_axes(x: Column | None, y: Column | None) -> bool:
    """Whether two headers differ only in having x and y, or name a picture's columns and rows."""
    first, second = (headers.split_unit(column.header)[0] if column else "" for column in (x, y))
    differences = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    alike = len(first) == len(second) and differences == [("x", "y")]
    return alike or (first in ("col", "column") and second == "row")


def _has_only_roots(sheet: Sheet, above: Column) -> bool:
    """Whether no row has a parent, nor two ends that would make it a pole."""
    if len(sheet.rows) < 2 or any(map(sheet.candidates, ("start x", "end x", "x1", "axis x"))):
        return False
    marks = {"" if is_missing(cell) else cell.strip() for cell in set(above.cells())}
    return len(marks) == 1 and bool(re.fullmatch(r"|(0|-1)([.,]0*|e0)?|root", marks.pop()))


def _stand_or_doubt(sheet: Sheet, above: Column) -> Kind:
    """Return "stand" if a table in which no row has a parent has sizes; or else ask the user."""
    if sum(bool(sheet.candidates(role)) for role in stand.ROLES) > 1:
        sheet.notes.append(f"No row has a parent in {quote(above.header)}: each is a whole tree.")
        return "stand"
    raise sheet.doubt(
        f"no row has a parent in {quote(above.header)}, so each may be a whole tree.",
        "For a stand, give --x and --y; otherwise --kind points or --kind tree.",
    )


def _doubt_bark(sheet: Sheet) -> None:
    """Ask the user if points with no patches have a depth or thickness, as leaf bases do not."""
    if sheet.candidates("patch"):
        return
    depth = points.find_depth(sheet)
    thick = [*sheet.candidates("radius"), *sheet.candidates("diameter")]
    if odd := [depth] if depth else [] if points.is_imagej(sheet) else thick:
        raise sheet.doubt(
            f"with {quote(odd[0].header)} it may be a tree's nodes, a map of stems or a point "
            "cloud, and no column is known to give parents.",
            "For a tree give --column NAME=parent; for bark, --kind points; for a stand, "
            "--x and --y.",
        )


def _likely_parents(sheet: Sheet, located: bool) -> Column | None:
    """A column of no known meaning whose numbers would join the rows into a tree."""
    count = len(sheet.rows)
    whole = [
        column
        for column in sheet.columns
        if column.meaning is None
        and column.roles.keys() <= {"id", "maybe id"}
        and not column.fault()
        and not (column.numbers % 1 > 0).any()
    ]
    distinct = {column: len(np.unique(column.numbers)) for column in whole}
    ids = [column.numbers for column in whole if distinct[column] == count][:_MOST_IDS]
    ids += [np.arange(count) + first for first in (0.0, 1.0) if located]
    for column in whole:
        # Labels of groups have few values, and a column with none repeated has no fork.
        if not column.roles and count / 3 <= distinct[column] < count and count > 3:
            for own in ids:
                few_roots = (~np.isin(column.numbers, own)).sum() <= 1 + count / 10
                if few_roots and parents.form_a_tree(own, column.numbers):
                    return column
    return None


def _likely_named_parents(sheet: Sheet) -> Column | None:
    """A column of no known meaning whose words are, but for a few roots', the names of rows."""
    count = len(sheet.rows)
    words = {
        column: column.cells()
        for column in sheet.columns
        if column.meaning is None and column.fault()
    }
    distinct = {column: set(cells) for column, cells in words.items()}
    names = [own for own in distinct.values() if len(own) == count][:_MOST_IDS]
    for column, cells in words.items():
        if not column.roles and count / 3 <= len(distinct[column]) < count and count > 3:
            for own in names:
                if 0 < sum(cell not in own for cell in cells) <= 1 + count / 10:
                    return column
    return None


def _doubt_whole_branches(sheet: Sheet, above: Column) -> None:
    """Ask the user if the rows look like whole branches.

    They cannot be read as segments, since a branch that bears others still ends in a tip.
    """
    if any(sheet.candidates(role) for role in ("x", "x1", "start x", "end x")):
        return
    names = {headers.split_unit(column.header)[0]: column for column in sheet.columns}
    named = {name.removeprefix("branch"): column for name, column in names.items()}
    order = named.get("order")
    of_branches = {"branch", "branchid", "parentbranch", "parentbranchid"} & names.keys()
    if not order or not (_OF_WHOLE_BRANCHES & named.keys() or of_branches):
        return
    if not (named.keys() >= _BRANCH_TABLE or _order_always_rises(sheet, order, above)):
        return
    raise sheet.doubt(
        "it looks like a table of whole branches, such as TreeQSM's branch table, which does not "
        "say where each one forks. Open the table of cylinders.",
        "If each row is one unforked segment, give --kind tree.",
    )


def _order_always_rises(sheet: Sheet, order: Column, above: Column) -> bool:
    """Whether every row's branch order is above its parent's.

    That is so among whole branches, but not among segments, several of which make up one branch.
    """
    ids = (sheet.candidates("id") or sheet.candidates("maybe id"))[:1]
    if any(column.fault() for column in (order, above, *ids)):
        return False
    own = ids[0].numbers if ids else np.arange(len(sheet.rows)) + (above.numbers[0] == 0)
    order_of = dict(zip(own.tolist(), order.numbers.tolist(), strict=True))
    pairs = zip(order.numbers.tolist(), above.numbers.tolist(), strict=True)
    rises = [rank > order_of[bearer] for rank, bearer in pairs if bearer in order_of]
    return bool(rises) and all(rises)
