"""A measured tree, and the two formats that give only its branching: parent lists and TDL.

A segment is a straight piece of wood, and its parent is the one on which it stands. A root is a
segment with no parent, at the foot of a tree.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..core.errors import InputError, quote
from ..numerics.arrays import Floats, Ints
from ..trees.layout import layout
from ..trees.tdl import read_tdl
from ..trees.tree import Tree, parents_first, path_sums, reorder_parents
from .tables import grids, headers, parents
from .tables.choices import choose
from .tables.column import Column
from .tables.sheet import rows_in_words

_LIST = re.compile(r"(?:\w+\s*=\s*)?\[?([-+\d\s,;.eE]*)(?:\]'?\s*;?)?")
_COMMENT = re.compile(r"^[ \t]*[%#].*", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The segments of one or more measured trees, with where each came from in the file."""

    tree: Tree  # a diameter that is not known is NaN
    placed: bool  # whether the file gives places; if not, the layout is ours
    unit: str
    rows: Ints  # where each segment stands in the file
    word: str  # for such a place: "row", "line" or the like
    names: tuple[str, ...]  # of its trees
    tree_of: Ints  # each segment's, as a place in `names`
    ids: Column | None = None  # the file's own names for the segments
    has_lengths: bool = True  # if not, every segment's is 1

    @classmethod
    def of(
        cls,
        parent: Ints,
        rows: Ints,
        notes: list[str],
        *,
        start: Floats | None = None,
        end: Floats | None = None,
        length: Floats | None = None,
        diameter: Floats | None = None,
        unit: str = "",
        word: str = "row",
        names: Mapping[int, str] | None = None,
        ids: Column | None = None,
    ) -> Self:
        """Make a skeleton from segments in any order. `parent` has indices, with -1 for a root.

        With no starts, each begins at its parent's end. With no ends, a shape is invented. `names`
        gives the tree of each root, by the root's index: roots of one name make one tree, and
        unnamed ones are numbered. What was assumed is added to `notes`.
        """
        order = _order_or_refuse_cycle(parent, rows, word)
        numbered: dict[str, int] = {}
        tree_of_root = np.zeros(len(parent))
        for count, root in enumerate(np.flatnonzero(parent < 0).tolist(), 1):
            name = headers.tidy(names[root]) if names and names[root] else str(count)
            tree_of_root[root] = numbered.setdefault(name, len(numbered))
        if diameter is None or np.isnan(diameter).all():
            diameter = np.full(len(parent), np.nan)
            notes.append(
                "No diameters were found, so Rd, Leonardo's ratio and tapering are undefined."
            )
        elif len(unknown := np.unique(rows[np.isnan(diameter)])):
            notes.append(
                f"Measures of thickness leave out {rows_in_words(unknown, word)}: no value."
            )

        parent, diameter = reorder_parents(parent, order), diameter[order]
        if end is None:
            notes.append(
                "There are no coordinates, so the shape in space is ours"
                + (", and every segment has length 1." if length is None else ".")
            )
            first, last = _lay_out(parent, None if length is None else length[order])
        elif start is None:
            notes.append("Each point ends a segment from its parent; a root has no length.")
            last = end[order]
            first = np.where(parent[:, None] < 0, last, last[parent])
        else:
            first, last = start[order], end[order]
        tree = Tree(parent, first, last, diameter)
        tree_of = path_sums(parent, tree_of_root[order]).astype(np.int64)
        placed, trees = end is not None, tuple(numbered)
        has_lengths = placed or length is not None
        return cls(tree, placed, unit, rows[order], word, trees, tree_of, ids, has_lengths)

    def only(self, name: str) -> Self:
        """The one tree of this name or number."""
        place = choose("tree", name, self.names)
        keep = self.tree_of == place
        return replace(
            self,
            tree=self.tree.only(keep),
            rows=self.rows[keep],
            names=(self.names[place],),
            tree_of=np.zeros(keep.sum(), np.int64),
        )

    def in_metres(self, factor: float) -> Self:
        """The skeleton scaled to metres, given the metres in one of its own units."""
        tree = self.tree
        scaled = Tree(tree.parent, factor * tree.start, factor * tree.end, factor * tree.diameter)
        return replace(self, tree=scaled, unit="m")

    def name_segment(self, segment: int) -> str:
        """Name a segment by its place in the file, as "row 12", with its id if it has one."""
        place = f"{self.word} {self.rows[segment]}"
        if self.ids is None:
            return place
        own = self.ids.cell(int(np.searchsorted(self.ids.rows, self.rows[segment])))
        return f"{quote(own)} ({place})"


def _lay_out(parent: Ints, length: Floats | None) -> tuple[Floats, Floats]:
    """Invent a start and an end for each segment of a tree that has no coordinates."""
    first, last = layout(parent)
    along = (last - first) / np.linalg.norm(last - first, axis=1, keepdims=True)
    along *= 1 if length is None else length[:, None]
    end = np.column_stack([path_sums(parent, component) for component in along.T])
    return end - along, end


def _order_or_refuse_cycle(parent: Ints, rows: Ints, word: str) -> Ints:
    """An order in which parents come first, or an InputError that names the rows of a cycle."""
    order = parents_first(parent)
    if len(order) == len(parent):
        return order
    stuck = np.ones(len(parent), bool)
    stuck[order] = False
    seen, segment, above = {}, int(stuck.argmax()), parent.tolist()
    while segment not in seen:
        seen[segment] = len(seen)
        segment = above[segment]
    cycle = np.sort(rows[list(seen)[seen[segment] :]])
    raise InputError(f"the parents form a cycle, with no root, in {rows_in_words(cycle, word)}.")


def unit_vectors(along: Floats, lengths: Floats, rows: Ints, word: str = "row") -> Floats:
    """Scale each segment's axis to length 1. A zero axis is refused if the segment has a length.

    `rows` and `word` name the segments in that error.
    """
    norms = np.linalg.norm(along, axis=1)
    if len(directionless := rows[(norms == 0) & (lengths > 0)]):
        raise InputError(f"the axis has no direction in {rows_in_words(directionless, word)}.")
    return along / np.where(norms > 0, norms, 1)[:, None]


def from_parent_list(text: str, notes: list[str]) -> Skeleton | None:
    """Read a tree from one row or column of parents' numbers, bare or as Matlab writes it.

    Any other text gives None.
    """
    text = _COMMENT.sub("", text) if text.lstrip()[:1] in ("%", "#") else text
    text = re.sub(r'\A\s*"?parents?(_?id)?"?[ \t]*\n', "", text, flags=re.IGNORECASE).strip()
    if not (match := _LIST.fullmatch(text)) or not re.search(r"\d", match[1]):
        return None
    listed = match[1].strip()
    if "\n" in listed and "[" not in text and re.search(r"\d[ \t,;]+[-+\d]", listed):
        return None
    cells = listed.replace(",", " ").replace(";", " ").replace("...", " ")
    cells = cells.split(maxsplit=grids.MAX_ROWS)
    if len(cells) > grids.MAX_ROWS:
        raise grids.too_many_error("segments")
    try:
        given = np.array(cells, float)
    except ValueError:
        return None
    if not np.isfinite(given).all() or (given % 1 != 0).any():
        return None
    places, word = np.arange(1, len(given) + 1), "entry"
    return Skeleton.of(parents.by_number(given, places, notes, word), places, notes, word=word)


def from_tdl(text: str, notes: list[str]) -> Skeleton:
    """Read a tree in TDL, which has one `node {`, `bud` or `}` a line. Attributes are ignored."""
    if text.count("\n") > 2 * grids.MAX_ROWS:
        raise grids.too_many_error("segments")
    return Skeleton.of(*read_tdl(text), notes, word="line")
