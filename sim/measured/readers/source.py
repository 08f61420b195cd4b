"""Telling a file's format from its content, and handing it to that format's reader."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.errors import InputError, quote
from ...core.storage import disk
from .. import points, skeleton
from ..skeleton import Skeleton
from ..tables import grids, memory_table
from ..tables import table_finder as tables
from ..tables.choices import Choices, choose
from ..tables.sheet import Sheet
from . import centroids, formats, mtg, ply, raycloud, swc, treegraph, treeqsm
from .mtg import Mtg

_MTG_HEAD = 200  # rows of a workbook in which an MTG names its form


@dataclass(frozen=True, eq=False)
class Source:
    """A file's content as its format's reader gave it, before the user's choices are applied."""

    content: Sheet | Mtg | Skeleton
    format: str = ""  # in words; a sheet has its own
    notes: list[str] = field(default_factory=list)
    models: tuple[str, ...] = ()  # the numbers of a Matlab file's trees, of which one is read
    sheets: tuple[str, ...] = ()  # the names of a workbook's sheets that are not empty

    @property
    def sheet(self) -> Sheet | None:
        """The table whose columns the user may choose: the content, or an MTG's features."""
        content = self.content.features if isinstance(self.content, Mtg) else self.content
        return content if isinstance(content, Sheet) else None


def from_binary(path: Path, start: bytes, choices: Choices) -> Source | None:
    """Read a PLY, xlsx or Matlab file. `start` holds its first bytes.

    A format that is known but not read is refused. Any other file gives None, to be read as text.
    """
    formats.refuse_unread(start[:1000], path.suffix.lower())
    notes: list[str] = []
    if ply.is_ply(start):
        ply.check_header(start)
        body = ply.read(disk.read_bytes(path, grids.MAX_BYTES), notes)
        return Source(body, "a PLY skeleton", notes)
    if path.stat().st_size > grids.MAX_BYTES:
        return None  # and is refused as it is read
    if start.startswith(b"PK\3\4"):
        return _from_workbook(path, choices.sheet)
    if start.startswith(b"MATLAB "):
        body, models = treeqsm.read(path, notes, choices.tree)
        return Source(body, "TreeQSM's cylinders", notes, models)
    return None


def from_text(text: str, suffix: str) -> Source:
    """Read a text in whichever format its content or suffix shows."""
    notes: list[str] = []
    if suffix == ".mtg" or mtg.is_mtg(text):
        return Source(mtg.parse(text))
    if suffix == ".tdl":
        return Source(skeleton.from_tdl(text, notes), "a tree in TDL", notes)
    if ply.is_ply(text[:10].encode()):  # saved again in another encoding
        return Source(ply.read(text.encode(), notes), "a PLY skeleton", notes)
    if re.match(r'\s*(\[\s*)?\{\s*["}]', text):
        return Source(_recognise(treegraph.from_json(text)))
    if suffix in (".swc", ".eswc") or swc.is_swc(text):
        return Source(swc.read(text))
    if raycloud.is_raycloud(text):
        return Source(raycloud.read(text, notes), "raycloudtools' trees", notes)
    if listed := skeleton.from_parent_list(text, notes):
        return Source(listed, "a list of parents", notes)
    return Source(_recognise(tables.from_text(text)))


def from_table(table: Any) -> Source:
    """Read a dict of columns, a DataFrame or a structured array."""
    return Source(_recognise(memory_table.read(table)))


def _recognise(sheet: Sheet) -> Sheet:
    """Give meanings to the columns, if a known program wrote the table."""
    treegraph.recognise(sheet)
    points.recognise(sheet)
    if not sheet.format:
        centroids.recognise(sheet)
    return sheet


def _from_workbook(path: Path, wanted: str | None) -> Source:
    """Read the wanted sheet; or else the first MTG, or the first with the most known headers."""
    filled = {
        name: grid for name, grid in grids.workbook_grids(path).items() if any(map(any, grid))
    }
    if not filled:
        raise InputError("the workbook is empty.")
    names = tuple(filled)
    coded = [name for name in names if mtg.is_mtg(_as_text(filled[name][:_MTG_HEAD]))]
    if wanted:
        name = names[choose("sheet", wanted, names)]
    else:
        name = (
            coded[0] if coded else max(names, key=lambda n: tables.count_known_headers(filled[n]))
        )
    grid = filled[name]
    content = mtg.parse(_as_text(grid)) if name in coded else _recognise(tables.from_grid(grid))
    notes = [f"Of {len(names)} sheets, only {quote(name)} was read."] * (len(names) > 1)
    return Source(content, notes=notes, sheets=names)


def _as_text(grid: list[list[str]]) -> str:
    return "\n".join("\t".join(re.sub(r'[\s"]+', " ", cell) for cell in row) for row in grid)
