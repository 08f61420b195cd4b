"""OpenAlea's multiscale tree graphs (FORM-A), read at one scale.

An MTG describes a plant as entities at several scales, numbered from coarse to fine: for example
the plant, its axes, and their segments. Each line has a code, which says how its entities join the
earlier ones (see `mtg_codes`), and features, which are measured values such as XX or a diameter.
"""

import csv
import gc
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...core.errors import InputError, quote
from ...numerics.arrays import Floats, Ints
from ..skeleton import Skeleton
from ..tables import grids, headers
from ..tables.column import Column
from ..tables.sheet import Sheet, rows_in_words
from ..tables.table_finder import build_sheet
from . import mtg_codes, segment_table
from .mtg_codes import Graph, MtgLine

_FORM = re.compile(r'^[ \t"]*CODE *:?\W{0,40}FORM-(\w)', re.MULTILINE | re.IGNORECASE)
_TITLE = re.compile(r'^[ \t"]*(?:ENTITY-CODE|TOPO)\b[ "]*([\t;,]?)', re.MULTILINE | re.IGNORECASE)
_CLASS = re.compile(r'^[ \t"]*([A-Za-z_]+)[ \t;,"]+(\d{1,3})\b', re.MULTILINE)
_BLOCK_COMMENT = re.compile(r"\(#.*?#\)", re.DOTALL)
# Features from which other programs work out places.
_GEOMETRY = re.compile(r"aa|bb|cc|l[123]|d(ab|ac|bc)|azimuth?|alpha|[xyz]euler|[xyz]insertionangle")


@dataclass(frozen=True, eq=False)
class Mtg:
    """A parsed MTG file: its lines of codes, and the table of their features."""

    lines: list[MtgLine]
    features: Sheet  # with a row for each line that has any


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, which takes a third of the time on many entities with no cycles."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def is_mtg(text: str) -> bool:
    return bool(_FORM.search(text[:20_000]))


@_collector_paused()
def parse(text: str) -> Mtg:
    """Split an MTG's text into lines of entities and a table of features."""
    if text.count("\n") > grids.MAX_ROWS:
        raise grids.too_many_error()
    closed = text.rfind("#)") + 2 if "#)" in text else 0
    text = _BLOCK_COMMENT.sub(lambda x: "\n" * x[0].count("\n"), text[:closed]) + text[closed:]
    title = _TITLE.search(text)
    if not title:
        raise InputError("it has no line that starts with ENTITY-CODE, as an MTG must.")
    preamble, separator = text[: title.start()], title[1] or "\t"
    if (form := _FORM.search(preamble)) and form[1].upper() != "A":
        raise InputError(f"it is an MTG of FORM-{form[1]}, and only FORM-A can be read.")
    scales = {symbol: int(scale) for symbol, scale in _CLASS.findall(preamble)} | {"$": 0}
    rows = csv.reader(text[title.start() :].split("\n"), delimiter=separator)
    later: list[int] = []
    try:
        names = [headers.tidy(name.partition("#")[0]) for name in next(rows)]
        width = next((place for place, name in enumerate(names) if name and place), None)
        lines = list(_parse_lines(enumerate(rows, preamble.count("\n") + 2), width, scales, later))
    except csv.Error as error:
        raise InputError(f"it has a stray quote or an endless cell ({error}).") from None
    if not any(entity.scale for line in lines for entity in line.entities):
        raise InputError("the MTG has no entities.")

    names = names[width:] if width else []
    padded = (
        (line.number, line.features + [""] * (len(names) - len(line.features)))
        for line in lines
        if line.entities and any(line.features)
    )
    features = build_sheet(names, padded, ";" if separator == ";" else ",", has_totals=False)
    features.format = "an MTG"
    if later:
        where = rows_in_words(later, "line")
        features.notes.append(f"Only an entity's first date is read, not those of {where}.")
    return Mtg(lines, features)


@_collector_paused()
def read(mtg: Mtg) -> Skeleton:
    """Make a skeleton from a parsed MTG, at the scale that `_choose_scale` picks."""
    features, notes = mtg.features, mtg.features.notes
    axes = [column for axis in "xyz" if (column := features.find(axis)) and _has_values(column)]
    if len(axes) not in (0, 3):
        raise InputError("it gives some of the coordinates XX, YY and ZZ, but not all three.")
    graph = _follow(mtg, _choose_scale(mtg.lines, axes))
    parent = np.array([segment.parent for segment in graph.segments])
    numbers = np.array([segment.line for segment in graph.segments])
    described = np.array([segment.features for segment in graph.segments])

    def by_line(column: Column) -> Floats:
        values = np.full(mtg.lines[-1].number + 1, np.nan)
        values[features.rows] = column.numbers
        return values

    def usable(column: Column | None) -> Column | None:
        if column and np.isnan(by_line(column)[described]).all():
            features.taken.pop(column, None)
            if _has_values(column):
                notes.append(f"Not used, as it describes another scale: {quote(column.header)}.")
            return None
        return column

    axes = axes if axes and usable(axes[0]) else []
    length = None if axes else usable(features.find("length"))
    thickness, diameters = segment_table.find_thickness(features)
    thickness = usable(thickness)
    features.take({**dict(zip("xyz", axes, strict=False)), "length": length})
    segment_table.refuse_negative(length, thickness)
    used = [column for column in (*axes, length, thickness) if column]
    scale, unit = segment_table.scales_to_metres(features, used)
    values = {column: by_line(column) * scale[column] for column in used}

    start = end = lengths = None
    if axes:
        points = np.column_stack([values[column] for column in axes])
        start, end = _place_segments(graph, points, described, parent, numbers, notes)
    elif any(_GEOMETRY.fullmatch(headers.bare_name(column.header)) for column in features.columns):
        notes.append("Places are not worked out from angles or from triangular coordinates.")
    if length:
        if len(unknown := numbers[np.isnan(lengths := values[length][described])]):
            where = rows_in_words(np.unique(unknown), "line")
            notes.append(f"No length is given in {where}; it is taken as 0.")
        lengths = np.nan_to_num(lengths)
    return Skeleton.of(
        parent,
        numbers,
        notes,
        start=start,
        end=end,
        length=lengths,
        diameter=diameters * values[thickness][described] if thickness else None,
        unit=unit,
        word="line",
        names=_name_plants(graph),
    )


def _has_values(column: Column) -> bool:
    return bool(np.isfinite(column.numbers).any())


def _parse_lines(
    rows: Iterator[tuple[int, list[str]]],
    width: int | None,
    scales: dict[str, int],
    later: list[int],
) -> Iterator[MtgLine]:
    """Yield each row that has a code, parsed.

    The first `width` cells are for codes, or all if it is None. `scales` has the scale of each
    class of entity. The numbers of lines that observe an entity again are added to `later`.
    """
    first = True
    for number, row in rows:
        cells = [cell.partition("#")[0].strip() for cell in row]  # a comment ends with its cell
        codes = [(place, cell) for place, cell in enumerate(cells[:width]) if cell]
        comment = next((place for place, cell in enumerate(row) if "#" in cell), len(row))
        if any(place > comment and not mtg_codes.is_code(cell) for place, cell in codes):
            # Text that is no code, in the columns for codes, is the rest of a comment with tabs.
            cells, codes = cells[: comment + 1], [entry for entry in codes if entry[0] <= comment]
        if not codes:
            if any(cells[: comment + 1]):
                raise InputError(f"line {number} has values but no code in the columns for codes.")
            continue
        (column, code), *others = codes
        if code.lstrip("^").startswith("*"):
            later.append(number)
            continue
        if others:
            together = quote(" ".join(cell for _, cell in codes))
            raise InputError(f"line {number}: {together} is not one MTG code.")
        if first and min(set(scales.values()) - {0}, default=0) == 1:
            # Some programs begin with the scene, which CLASSES knows only as $.
            scales.setdefault(mtg_codes.first_class(code), 0)
        first = False
        yield mtg_codes.parse(number, column, code, cells[width:] if width else [], scales)


def _coarsest_joined(lines: list[MtgLine]) -> int:
    """The coarsest scale with a successor (<) or a branch (+); the finest if there is none."""
    entities = [entity for line in lines for entity in line.entities if entity.scale]
    joined = (entity.scale for entity in entities if entity.relation != "/")
    return min(joined, default=max(entity.scale for entity in entities))


def _choose_scale(lines: list[MtgLine], axes: list[Column]) -> int:
    """The finest scale that has a fair share of the coordinates; or else the finest of all."""
    scales = {line.number: line.entities[-1].scale for line in lines if line.entities}
    placed = axes[0].rows[np.isfinite(axes[0].numbers)].tolist() if axes else []
    joined = _coarsest_joined(lines)
    counts = Counter(scales[number] for number in placed if scales[number] >= joined)
    if counts.total() > 1:
        return max(scale for scale in counts if 2 * counts[scale] >= max(counts.values()))
    return max(entity.scale for line in lines for entity in line.entities)


def _follow(mtg: Mtg, scale: int) -> Graph:
    """Build the graph of the segments at one scale. A branch with no parts there is one segment."""
    notes, aliases = mtg.features.notes, {}
    for column in mtg.features.columns:
        if column.header.lower() == "alias":
            aliases = dict(zip(column.rows.tolist(), column.cells(), strict=True))
    graph = Graph(scale, _coarsest_joined(mtg.lines))
    graph.follow(mtg.lines, aliases)
    symbols = ", ".join(sorted({segment.symbol for segment in graph.segments}))
    notes.append(f"The segments are the entities of scale {scale}: {symbols}.")
    empty = [whole for whole in graph.wholes if not whole.has_parts]
    if plants := [whole.line for whole in empty if whole.scale < graph.joined]:
        notes.append(f"Left out, as plants with no parts: {rows_in_words(plants, 'line')}.")
    if bare := {whole.entity: whole.line for whole in empty if whole.scale >= graph.joined}:
        graph = Graph(scale, graph.joined, frozenset(bare))
        graph.follow(mtg.lines, aliases)
        notes.append(
            f"Coarser entities with no parts at that scale count as one segment each: "
            f"{len(bare):,}, in {rows_in_words(sorted(set(bare.values())), 'line')}."
        )
    if graph.unjoined:
        notes.append(
            "An index is not read as a position, so parts that no < or + joins stand at the base "
            f"of their whole: {rows_in_words(graph.unjoined, 'line')}."
        )
    return graph


def _name_plants(graph: Graph) -> dict[int, str]:
    """The label of each root's plant, such as P1; none if labels are missing or repeated."""
    names = {}
    for root, segment in enumerate(graph.segments):
        if segment.parent < 0:
            plants = [whole for whole in segment.begins if whole.scale < graph.joined]
            names[root] = plants[0].label if plants else ""
    return names if all(names.values()) and len(set(names.values())) == len(names) else {}


def _place_segments(
    graph: Graph, points: Floats, described: Ints, parent: Ints, numbers: Ints, notes: list[str]
) -> tuple[Floats, Floats]:
    """Return each segment's start and end. A coarser entity's point is its base.

    `points` has the coordinates on each line of the file, by its number, or NaN. For each segment,
    `described` is the line with its features, or 0, and `numbers` the line with its code.
    """
    if len(partly := np.flatnonzero(np.isnan(points).any(1) & np.isfinite(points).any(1))):
        raise InputError(f"a coordinate is missing in {rows_in_words(partly, 'line')}.")
    end, placed = points[described], np.isfinite(points[:, 0]).tolist()
    if len(lacking := numbers[np.isnan(end[:, 0])]):
        where = rows_in_words(np.unique(lacking), "line")
        notes.append(f"Segments without coordinates are given no length: {where}.")
    bases: dict[int, int] = {}
    for index, segment in enumerate(graph.segments):
        if lines := [
            whole.line for whole in segment.begins if whole.described and placed[whole.line]
        ]:
            if segment.parent < 0 or any(whole.lateral for whole in segment.begins):
                bases[index] = lines[-1]
            elif np.isnan(end[segment.parent, 0]):  # a successor begins where its bearer ends
                end[segment.parent] = points[lines[-1]]
    based, base = np.array(list(bases), int), points[list(bases.values())]
    end[based] = np.where(np.isnan(end[based]), base, end[based])
    end = _fill_missing_places(end, parent, numbers)
    start = np.where(parent[:, None] < 0, end, end[parent])
    start[based] = base
    notes.append(
        "Each point ends a segment; one on an axis, growth unit or plant is its base."
        if bases
        else "Each point ends a segment from its parent; a root has no length."
    )
    return start, end


def _fill_missing_places(end: Floats, parent: Ints, numbers: Ints) -> Floats:
    """Give each segment with no end point its parent's, or failing that a child's."""
    lacking = np.isnan(end[:, 0])
    if not lacking.any():
        return end
    source, parents = np.where(lacking, -1, np.arange(len(end))).tolist(), parent.tolist()
    links = [(child, above) for child, above in enumerate(parents) if above >= 0]
    for receiver, donor in chain(links, (link[::-1] for link in reversed(links)), links):
        if source[receiver] < 0:
            source[receiver] = source[donor]
    if -1 in source:
        raise InputError(f"the plant of line {numbers[source.index(-1)]} has no coordinates.")
    return end[source]
