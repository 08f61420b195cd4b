"""A real plant or stand, read from a file and measured as the simulations are.

A stand is a group of trees, given as a table with a row of sizes for each.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..core.declarations.model import Measure
from ..core.errors import InputError, quote
from ..core.output.charts import Chart, Line
from ..core.storage import disk
from ..fracture.declarations import PATCH_MEASURES
from ..plants.forest.analysis.amt import METRES
from ..trees.architecture import analyse
from ..trees.charts import architecture_charts
from ..trees.measures import ARCHITECTURE_MEASURES
from ..trees.tree import is_tip
from . import points, sizes, stand
from .photographs import digitised
from .photographs.digitised import Digitised
from .points import MeasuredBark
from .readers import formats, mtg, segment_table, source, treegraph
from .readers.source import Source
from .skeleton import Skeleton
from .tables import doubts, grids, headers
from .tables.choices import Choices, ColumnsNeeded, Kind, Reading, metres_in
from .tables.column import LARGEST, Column
from .tables.sheet import Sheet, rows_in_words

if TYPE_CHECKING:  # these load the image library
    from .photographs.outlined_bark import OutlinedBark
    from .photographs.outlines import PatchOutlines

MAX_PHOTOGRAPHS = 50
_POINT_MEASURES = (
    Measure("points", "Leaf bases", "The points that have both coordinates.", main=True),
    *(measure for measure in PATCH_MEASURES if measure.key != "broken_fraction"),
)
_TREE_MEASURES = (
    Measure("segments", "Segments", "Cylinders, nodes or entities.", main=True),
    Measure("tips", "Tips", "Segments that carry no other."),
    *sizes.MEASURES,
    *(
        replace(measure, main=measure.key in ("Rn", "leonardo"))
        for measure in ARCHITECTURE_MEASURES
    ),
)
_DIGITISED = Reading("points marked on a photograph")
_TABLES = {"tree": "a table of segments", "points": "a table of leaf bases", "stand": "a stand"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Specimen:
    """A measured tree, piece of bark or stand: its measures, charts and notes, and what to draw."""

    kind: Kind
    name: str
    measures: dict[str, float]  # NaN is "undefined"
    declared: tuple[Measure, ...]  # their names, meanings and forms
    charts: list[Chart]  # with the keys of the simulations' charts of the same things
    notes: tuple[str, ...]  # all that was assumed or left out
    body: "MeasuredBark | OutlinedBark | Skeleton | None" = None  # what there is to draw
    columns: tuple[str, ...] = ()  # of a stand: the numeric ones, from which x and y may be chosen
    x: str = ""  # and the two that were fitted
    y: str = ""
    rescaled: tuple[Chart, ...] = ()  # some of its charts again, in a model's own units
    reading: Reading = _DIGITISED
    warning: str = ""  # one of the notes, if all the figures may be wrong

    def overlays(self) -> list[Chart]:
        """Its charts, to lay over those of simulations, without the dashed lines of theory."""
        return [
            replace(
                chart, series=[s for s in chart.series if not (isinstance(s, Line) and s.dashed)]
            )
            for chart in (*self.charts, *self.rescaled)
        ]


def read(
    path: str | PathLike[str] | Sequence[str | PathLike[str]], choices: Choices | None = None
) -> Specimen:
    """Measure a file, or pool several photographs.

    A valid table whose meaning is in doubt raises `ColumnsNeeded`, an InputError.
    """
    paths = [Path(path)] if isinstance(path, str | PathLike) else list(map(Path, path))
    if not 1 <= len(paths) <= MAX_PHOTOGRAPHS:
        raise InputError(f"From 1 to {MAX_PHOTOGRAPHS} photographs are pooled, not {len(paths)}.")
    path, choices = paths[0], choices or Choices()
    if len(paths) > 1 or _is_photograph(path):
        return _read_photographs(paths, choices)
    with disk.open_binary(path) as file:
        start = file.read(grids.START_BYTES)
    with _naming(path):
        loaded = source.from_binary(path, start, choices)
    text = "" if loaded else disk.read_text(path, grids.MAX_BYTES)
    with _naming(path):
        loaded = loaded or source.from_text(text, path.suffix.lower())
        del text
        return from_source(path.name, loaded, choices)


def from_source(name: str, loaded: Source, choices: Choices) -> Specimen:
    """Measure a file's content with the user's choices, as a tree, bark or a stand."""
    sheet = loaded.sheet
    if choices.outlining:
        raise InputError("it is no photograph, and has no crop, edges, scale or sensitivity.")
    if choices.sheet and not loaded.sheets:
        raise InputError("it is no workbook, and has no sheets to choose from.")
    if choices.columns and not sheet:
        raise InputError(f"it is {loaded.format}, and has no columns to choose from.")
    if sheet:
        sheet.define_as_told(choices.columns)
        sheet.unit = headers.unit_of(choices.unit or sheet.unit)

    def reading(kind: Kind | None) -> Reading:
        own = sheet.format if sheet else loaded.format
        columns = sheet.preview(settled=bool(kind)) if sheet else ()
        sheets = loaded.sheets if len(loaded.sheets) > 1 else ()
        return Reading(own or _TABLES.get(kind or "", "a table"), columns, sheets=sheets)

    try:
        parsed = _interpret(name, loaded.content, choices)
    except ColumnsNeeded as error:
        error.reading = reading(None)
        raise
    notes = [*loaded.notes, *(sheet.notes if sheet else ())]
    if isinstance(parsed, Specimen):
        if choices.tree or choices.unit:
            raise InputError(
                f"it is {_TABLES[parsed.kind]}, so neither a tree nor a tree's unit can be chosen."
            )
        return replace(
            parsed,
            notes=(*parsed.notes, *loaded.notes),
            reading=reading(parsed.kind),
        )
    pooled = len(loaded.models) < 2
    trees = parsed.names if pooled else loaded.models
    body = _choose_tree(parsed, choices.tree if pooled else None, notes)
    if choices.unit:
        factor = metres_in(choices.unit)
        if not (sheet or body.unit):
            body = body.in_metres(factor)
        elif not sheet:
            notes.append(f"Its format is in metres, so the unit {choices.unit} was not used.")
    several = replace(reading("tree"), trees=trees * (len(trees) > 1), pooled=pooled)
    return replace(_tree(name, body, notes), reading=several)


def from_points(
    places: ArrayLike, patches: ArrayLike, name: str = "Digitised bark", y_down: bool = True
) -> Specimen:
    """Measure bark from rows of x and y (pixels if `y_down`), and each one's patch or -1."""
    spots, labels = np.array(places, float).reshape(-1, 2), np.array(patches, int).ravel()
    if len(spots) != len(labels) or not (np.abs(spots) < LARGEST).all():
        raise InputError("Every point needs two finite coordinates and a patch number.")
    notes: list[str] = []
    bases = MeasuredBark.of(spots * (1, -1 if y_down else 1), labels, "px" * y_down, notes)
    return _points(name, bases, notes)


def from_marks(work: Digitised) -> Specimen:
    """Measure the leaf bases that were clicked on a photograph."""
    if not work.marks:
        raise InputError("no leaf base has been clicked in it.")
    marks = np.array(work.marks)
    return from_points(marks[:, :2], marks[:, 2], work.photograph.name)


def from_outlines(name: str, photographs: Sequence["PatchOutlines"]) -> Specimen:
    """Measure the outlined patches of one photograph, or of several pooled."""
    from .photographs.outlined_bark import MEASURES, OutlinedBark

    bark = OutlinedBark(tuple(photographs))
    return Specimen(
        kind="photograph",
        name=name if len(photographs) == 1 else f"{len(photographs)} photographs",
        measures=bark.measures(),
        declared=MEASURES,
        charts=_first_two_main(
            bark.patches.polar_chart(-1, real_trees=False, members="sample points"),
            bark.patches.rose_chart(),
        ),
        notes=tuple(bark.notes()),
        body=bark,
        reading=Reading("a photograph of bark" if len(photographs) == 1 else "photographs of bark"),
    )


def _read_photographs(paths: list[Path], choices: Choices) -> Specimen:
    """Outline photographs and pool them as one specimen, or measure one's clicked leaf bases."""
    from .photographs.outlines import CrackedPhotograph

    outlined: list[PatchOutlines] = []
    for path in paths:
        if not _is_photograph(path):
            raise InputError(f"Only photographs can be pooled, and {path} is none.")
        saved = path.suffix.lower() == digitised.SUFFIX
        work = digitised.read(path) if saved else digitised.start(path)
        with _naming(path):
            if replace(choices, outlining=None) != Choices():
                raise InputError("it is a photograph, and takes none of a table's options.")
            if saved and choices.outlining:
                raise InputError("it holds its own crop, edges, scale and sensitivity.")
            if work.clicked and len(paths) > 1:
                raise InputError("clicked leaf bases are pooled as one table, not as photographs.")
            if work.clicked:
                return from_marks(work)
            if work.image is None:
                raise InputError(f"its photograph {work.photograph} is missing.")
            outlining = choices.outlining or work.outlining
            cracked = CrackedPhotograph.of(work.photograph, work.image, outlining)
            outlined.append(cracked.outlines(outlining))
            from_outlines(path.name, outlined[-1:])  # refuses it by its own name
    return from_outlines(paths[0].name, outlined)


def _is_photograph(path: Path) -> bool:
    with disk.open_binary(path) as file:
        suffix = path.suffix.lower()
        return suffix == digitised.SUFFIX or formats.is_photograph(file.read(100), suffix)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of an InputError, whose class is kept."""
    try:
        yield
    except InputError as error:
        error.args = (f"Cannot measure {path}: {error}",)
        raise


def _interpret(
    name: str, content: Sheet | mtg.Mtg | Skeleton, choices: Choices
) -> Specimen | Skeleton:
    """Return the specimen of bark or a stand, or a skeleton from which a tree may yet be picked."""
    if not isinstance(content, Sheet):
        if choices.x or choices.y or choices.kind not in (None, "tree"):
            raise InputError("it holds a tree, and has no x and y to choose.")
        return content if isinstance(content, Skeleton) else mtg.read(content)
    sheet = content
    x, y = (sheet.named(header) if header else None for header in (choices.x, choices.y))
    kind = choices.kind or doubts.kind_of(sheet, x, y)
    if kind == "tree":
        if x or y:
            raise InputError("a tree takes no choice of x and y.")
        if not (above := sheet.find("parent")):
            raise sheet.doubt("a tree needs a column of parents.", "Give --column NAME=parent.")
        if sheet.format == treegraph.FORMAT:
            return treegraph.read(sheet)
        return segment_table.read(sheet, above)
    if kind == "stand":
        sheet.format = ""
        return _stand(name, sheet, *stand.choose_columns(sheet, x, y))
    x, y = x or sheet.find("x"), y or sheet.find("y")
    if not (x and y):
        raise stand.ask_for_columns(sheet)
    return _points(name, points.read(sheet, x, y, choices.y_down), sheet.notes)


def _choose_tree(body: Skeleton, name: str | None, notes: list[str]) -> Skeleton:
    """Return the tree called `name`, or all of them pooled, and add what was done to `notes`."""
    count = len(body.names)
    if name:
        body = body.only(name)
        notes.append(f"Of {count:,} in the file, only the tree {quote(body.names[0])} is measured.")
    elif count > 1:
        listed = ", ".join(map(quote, body.names[:5])) + ", …" * (count > 5)
        notes.append(
            f"Its {count:,} trees are pooled, unless one is chosen: {listed}. The height is the "
            "tallest's, the volume is that of all, and the diameters are the largest's."
        )
    if len(roots := body.rows[body.tree.parent < 0]) > 1:
        notes.append(f"There are {len(roots):,} roots: {rows_in_words(roots, body.word)}.")
    return body


def _stand(name: str, sheet: Sheet, x: Column, y: Column) -> Specimen:
    """Return the specimen of a stand, with a power law of column `y` fitted against `x`."""
    allometry = stand.Allometry.of(x, y, sheet.notes)
    fitted = f"Fitted {y.label} against {x.label}."
    return Specimen(
        kind="stand",
        name=name,
        measures=allometry.measures(),
        declared=stand.MEASURES,
        charts=stand.charts(sheet, x, y, allometry),
        notes=(fitted, *sheet.notes, *stand.note_unusable(sheet), stand.UNWEIGHTED),
        columns=tuple(sheet.numeric()),
        x=x.label,
        y=y.label,
    )


def _points(name: str, bases: MeasuredBark, notes: list[str]) -> Specimen:
    """Return the specimen of digitised leaf bases, with their patches' measures and charts."""
    patches = bases.patches
    return Specimen(
        kind="points",
        name=name,
        measures={"points": len(bases.places), **patches.measures()},
        declared=_POINT_MEASURES,
        charts=_first_two_main(
            patches.polar_chart(-1, real_trees=False),
            patches.rose_chart(),
            patches.size_chart("leaf bases"),
        ),
        notes=tuple(notes),
        body=bases,
    )


def _tree(name: str, body: Skeleton, notes: list[str]) -> Specimen:
    """Return the specimen of a measured tree, with its sizes, architecture and charts."""
    tree, architecture, size = body.tree, analyse(body.tree), sizes.TreeSizes(body)
    rescaled: list[Chart] = []
    if body.placed and (axis := _lying_along(body)):
        notes.append(f"z is taken to be up, though the tree grows mostly towards {axis}.")
    if body.placed and body.unit in ("m", ""):
        rescaled = [
            _to_segment_lengths(chart) for chart in architecture_charts(architecture, "L")[1:]
        ]
        if not body.unit:
            notes.append(
                "For breast height, and over a simulation's charts, its lengths are taken to be "
                "in metres."
            )
    notes += filter(None, [size.warning])
    return Specimen(
        kind="tree",
        name=name,
        measures={
            "segments": len(tree),
            "tips": int(is_tip(tree.parent).sum()),
            **size.measures(),
            **architecture.measures(),
        },
        declared=tuple(
            measure if body.unit else replace(measure, form=measure.form.split()[0])
            for measure in _TREE_MEASURES
        ),
        charts=_first_two_main(*architecture_charts(architecture, body.unit)),
        rescaled=tuple(rescaled),
        warning=size.warning,
        notes=tuple(notes),
        body=body,
    )


def _lying_along(body: Skeleton) -> str:
    """The way in which a tree on its side grows, such as "y" or "-z"; empty if upright."""
    tree = body.tree
    along = tree.end - tree.start
    # Each segment counts by its volume, so that the trunk outweighs drooping twigs.
    x, y, z = np.nan_to_num(tree.diameter**2) @ along if (tree.diameter > 0).any() else along.sum(0)
    if 2 * z >= max(abs(x), abs(y)):
        return ""
    return max((x, "x"), (-x, "-x"), (y, "y"), (-y, "-y"), (-z, "-z"))[1]


def _first_two_main(*charts: Chart) -> list[Chart]:
    return [replace(chart, main=place < 2) for place, chart in enumerate(charts)]


def _to_segment_lengths(chart: Chart) -> Chart:
    """Convert the axes that are labelled (L) from metres to the forest's segment length."""
    x, y = (1 / METRES if label.endswith("(L)") else 1 for label in (chart.x_label, chart.y_label))
    series = [replace(s, x=np.multiply(s.x, x), y=np.multiply(s.y, y)) for s in chart.series]
    return replace(chart, series=series, x_range=None)
