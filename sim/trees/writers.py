"""A tree's graph as text: the Matlab parent list and TDL of Hellström's selfthin scripts."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..core.errors import InputError
from ..numerics.arrays import Array, Ints
from .tree import depths, is_tip, preorder, reorder_parents

TDL_LIMIT = 200_000_000  # bytes of indentation, which grows as segments times depth

# A value for each segment, by name. None leaves the attribute off that segment.
Attributes = Mapping[str, Sequence[object] | Array]

_SPECIAL = re.compile(r'[\s{}\[\]$";\\]')
_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t", "\f": "\\f", "\v": "\\v"}


def parent_list(parent: Ints, depth: int | None = None) -> Ints:
    """Each segment's parent in depth-first order, counted from 1, with 0 for a root.

    Segments beyond `depth` are left out.
    """
    return reorder_parents(parent, _preorder_to_depth(parent, depth)) + 1


def parent_list_text(parent: Ints, depth: int | None = None) -> str:
    """The parent list as one row of text, which Matlab's `load` reads and `treeplot` draws."""
    return " ".join(map(str, parent_list(parent, depth).tolist())) + "\n"


def tdl(parent: Ints, attributes: Attributes | None = None, depth: int | None = None) -> str:
    """The tree as TDL text: nested `node { ... }` and `bud`, with no final newline.

    Segments beyond `depth` are left out, and a node at that depth has no braces.
    """
    order = _preorder_to_depth(parent, depth)
    levels = depths(parent)[order]
    if 4 * int(levels.sum()) > TDL_LIMIT:
        raise InputError(
            f"This tree's TDL would pass the limit of {TDL_LIMIT / 1e6:g} MB. "
            "Export the parent list, or a younger tree."
        )
    words = ["bud" if tip else "node" for tip in is_tip(parent)[order].tolist()]
    for key, column in (attributes or {}).items():
        values = column.tolist() if isinstance(column, np.ndarray) else column
        name = _tcl_word(key)
        for line, segment in enumerate(order.tolist()):
            if values[segment] is not None:
                words[line] += f"  {name} {_tcl_word(values[segment])}"
    lines: list[str] = []
    steps = [*levels.tolist(), 0]
    for word, level, following in zip(words, steps, steps[1:], strict=False):
        lines.append("  " * level + word + (" {" if following > level else ""))
        lines.extend("  " * closed + "}" for closed in range(level - 1, following - 1, -1))
    return "\n".join(lines)


def _preorder_to_depth(parent: Ints, depth: int | None) -> Ints:
    order = preorder(parent)
    return order if depth is None else order[depths(parent)[order] <= depth]


def _tcl_word(value: object) -> str:
    """Quote a value as one word of a Tcl list."""
    text = str(int(value) if isinstance(value, bool) else value)
    if text and not _SPECIAL.search(text):
        return text
    if not re.search(r"[{}\\\n\r]", text):
        return "{" + text + "}"
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\\" + match[0]), text)
