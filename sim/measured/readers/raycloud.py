"""raycloudtools' trees: a line for each tree, which repeats the same fields for every node.

The header names a tree's own attributes, if any, and then x,y,z,radius,parent_id and any further
attributes of a node. A parent is a place in its line, from 0.
"""

import re

import numpy as np

from ...core.errors import InputError
from ..skeleton import Skeleton
from ..tables import grids, headers
from ..tables.column import LARGEST, SMALLEST

_HEADER = re.compile(r"^([\w ,]*?) *\bx, ?y, ?z, ?radius\b([\w ,]*)$", re.MULTILINE)
_TITLE = re.compile(r"^# *trees? (file|structure|branches|trunks|base)", re.MULTILINE | re.I)
_FIELDS_IN_TITLE = re.compile(r"^#.*\bx, ?y, ?z, ?radius((?:, ?\w+)*)", re.MULTILINE)
_SAMPLE = 20_000
_TRUNKS = (
    "it is raycloudtools' list of trunks, which has no branches. Open the file that "
    "`rayextract trees` writes."
)


def is_raycloud(text: str) -> bool:
    """Whether a text is raycloudtools', by its title or by a line of several nodes with a root."""
    sample = text[:_SAMPLE]
    header = _HEADER.search(sample)
    if _TITLE.search(sample) and (header or "x,y,z,radius" in sample):
        return True
    if not header or "parent_id" not in header[2]:
        return False
    lines = sample[header.end() :].split("\n")
    return any(line.count(",") >= header[0].count(",") + 5 and "-1" in line for line in lines)


def read(text: str, notes: list[str]) -> Skeleton:
    header = _HEADER.search(text[:_SAMPLE])
    if header:
        own, extra = (part.replace(",", " ").split() for part in header.groups())
    else:  # the first versions name the fields only in their title
        title = _FIELDS_IN_TITLE.search(text[:_SAMPLE])
        own, extra = [], title[1].replace(",", " ").split() if title else []
    if "parent_id" not in extra:
        raise InputError(_TRUNKS)
    width, field = 4 + len(extra), 4 + extra.index("parent_id")
    if text.count(",") > grids.MAX_ROWS * (width + len(own)):
        raise grids.too_many_error("nodes")

    tables, names, count = [], {}, 0
    first = text.count("\n", 0, header.end()) + 1 if header else 0
    for number, line in enumerate(grids.lines_of(text), 1):
        line = line.strip().rstrip(", ")
        if number <= first or not line or line.startswith("#"):
            continue
        cells = line.split(",")
        try:
            nodes = np.array(cells[len(own) :], float).reshape(-1, width)[:, [0, 1, 2, 3, field]]
        except ValueError:
            raise InputError(
                f"line {number} does not give {width} numbers for each node."
            ) from None
        above = nodes[:, 4]
        valid = (np.abs(nodes) < LARGEST).all() and (nodes[:, 3] >= 0).all()
        if not (len(nodes) and valid and np.isin(above, np.arange(-1, len(nodes))).all()):
            raise InputError(
                f"line {number} has a node with an impossible place, radius or parent."
            )
        named = own and "tree" in headers.roles(own[0])
        name = cells[0].strip() if named else str(len(tables) + 1)
        names |= dict.fromkeys((count + np.flatnonzero(above < 0)).tolist(), name)
        above[above >= 0] += count
        tables.append(nodes)
        count += len(nodes)
    if not tables:
        raise InputError("it has raycloudtools' header, but no trees.")
    if count == len(tables):
        raise InputError(_TRUNKS)
    table = np.vstack(tables)
    table[np.abs(table) < SMALLEST] = 0
    return Skeleton.of(
        table[:, 4].astype(np.int64),
        np.arange(1, count + 1),
        notes,
        end=table[:, :3],
        diameter=2 * table[:, 3],
        unit="m",
        word="node",
        names=names,
    )
