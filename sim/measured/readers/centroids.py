"""The tables in which image software gives the middles of the objects that it has found."""

import re

from .. import stand
from ..tables import headers
from ..tables.choices import IGNORE
from ..tables.column import Column
from ..tables.sheet import Sheet

# A format's name, the pattern of its bare headers, and the marks of x, y and z in them.
_PROGRAMS = (
    ("CellProfiler's centroids", r".*locationcenter([xyz])", "xyz"),
    ("CellProfiler's centroids", r".*areashapecenter([xyz])", "xyz"),
    ("QuPath's centroids", r"centroid([xy])(?:.?μm|um|px)", "xyz"),
    ("scikit-image's centroids", r"centroid([012])", "012"),
    ("scikit-image's centroids", r"(?:weightedcentroid|centroidweighted)([012])", "012"),
)
_CENTRE = r"(?:centroid|center|centre)(?:ofmass)?"
_UNIT = r"(?:[μumc]?m|px|pixels?)?"
_OTHERS = (
    ("centroids in a photograph", rf"{_CENTRE}([xyz]){_UNIT}", "xyz"),
    ("centroids in a photograph", rf"([xyz]){_CENTRE}{_UNIT}", "xyz"),
    ("centroids in a photograph", rf"{_CENTRE}([cr])(?:ol|olumn|ow)?{_UNIT}", "cr"),
    ("Matlab's centroids", r"centroid([123])", "123"),
)


def recognise(sheet: Sheet) -> None:
    """Give meanings to the columns, if the table is one of centroids.

    Other columns are ignored, since an object's parent or diameter is not that of a tree.
    """
    if sheet.candidates("x") and sheet.candidates("y"):
        if {"x", "y", "class", "color"} <= {column.header for column in sheet.columns}:
            sheet.format = "QuPath's points"
        return
    sizes = [role for role in stand.ROLES if sheet.candidates(role)]
    # Cylinders and crowns have centres too.
    unsure = () if sheet.candidates("parent") or len(sizes) > 1 else _OTHERS
    for name, pattern, marks in (*_PROGRAMS, *unsure):
        if axes := _find_axes(sheet, pattern, marks):
            for column in list(sheet.columns):
                if column in axes or not column.roles.keys() & {"patch", "photograph"}:
                    is_file_name = column not in axes and names_photographs(column)
                    sheet.define(column, "photograph" if is_file_name else axes.get(column, IGNORE))
            sheet.format = name
            return


def names_photographs(column: Column) -> bool:
    """Whether its first cell holds the name of a picture's file."""
    return bool(re.match(r"\0[^\0]*\.(jpe?g|jfif|png|tiff?|bmp|heic|webp)\b", column.text, re.I))


def _find_axes(sheet: Sheet, pattern: str, marks: str) -> dict[Column, str]:
    """The columns of the centroids, each with "x", "y" or "z"; none unless there are x and y.

    `pattern` matches their headers, and its group is one of `marks`, which tells the axis.
    """
    by_mark: dict[str, Column] = {}
    for column in sheet.columns:
        if match := re.fullmatch(pattern, headers.bare_name(column.header)):
            by_mark.setdefault(match[1], column)
    if not by_mark.keys() >= set(marks[:2]):
        return {}
    columns = [by_mark[mark] for mark in marks if mark in by_mark]
    # Numbered from 0, they are an array's axes, which end with its rows and its columns.
    return dict(zip(columns[::-1] if "0" in marks else columns, "xyz", strict=False))
