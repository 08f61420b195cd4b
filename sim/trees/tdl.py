"""Reading a tree's graph from the TDL of Hellström's selfthin scripts.

TDL is a text format that writes a tree as nested `node { ... }` and `bud` lines.
"""

import re

import numpy as np

from ..core.errors import InputError, quote
from ..numerics.arrays import Ints

_VERTEX = re.compile(r"(node|bud)(\s|$)(?!\s*\{.)")


def read_tdl(text: str) -> tuple[Ints, Ints]:
    """Each vertex's parent and line number, in pre-order. Attributes are passed over.

    A line is one `node {`, `bud` or `}`.
    """
    parent, lines, opened = [], [], [-1]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line == "}" and len(opened) > 1:
            opened.pop()
        elif _VERTEX.match(line):
            parent.append(opened[-1])
            lines.append(number)
            if line.endswith((" {", "\t{")):
                opened.append(len(parent) - 1)
        elif line and not line.startswith("#"):
            raise InputError(f"line {number} is not one node, bud or closing brace: {quote(line)}.")
    if len(opened) > 1:
        raise InputError(f"the brace of line {lines[opened[-1]]} is never closed.")
    if not parent:
        raise InputError("it has no node or bud.")
    return np.array(parent), np.array(lines)
