"""The work done on a photograph, and its file: how it is outlined, and any clicked leaf bases.

A leaf base is the stub that a leaf leaves on a trunk. A mark is one that the user has clicked.
"""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from PIL import Image
from pydantic import Field

from ...core.output.tables import Table
from ...core.storage import disk
from ...files.experiment_file import StrictTable, parse_toml, validate
from .outlining import MAX_EDITS, USUAL_SENSITIVITY, Action, Outlining
from .reading import read as read_photograph

FORMAT = 2
SUFFIX = ".digitised"
MAX_MARKS = 20_000
_MAX_BYTES = 4_000_000

Mark = tuple[float, float, int]  # pixels from the left and from the top, and the patch's number


@dataclass(frozen=True)
class Digitised:
    """A photograph with the user's work on it: outlining settings and clicked leaf bases."""

    photograph: Path
    image: Image.Image | None  # None if the photograph is no longer there
    marks: tuple[Mark, ...] = ()
    outlining: Outlining = field(default_factory=Outlining)
    clicked: bool = False  # the marks are measured (Dale 2014, Sec. 2.4.1), and not the outlines

    def table(self) -> Table:
        """The clicked leaf bases as a table. The unit px tells `balga measure` that y runs down."""
        names = ("x (px)", "y (px)", "patch")
        return {name: [mark[place] for mark in self.marks] for place, name in enumerate(names)}


class _Mark(StrictTable):
    """The schema of a clicked leaf base in a file."""

    x: Annotated[float, Field(ge=0, le=1e6)]
    y: Annotated[float, Field(ge=0, le=1e6)]
    patch: Annotated[int, Field(ge=1, le=MAX_MARKS)]


_Stroke = Annotated[
    list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=4, max_length=4)
]


class _Edit(StrictTable):
    """The schema of one edit of the outlines in a file."""

    action: Action
    stroke: _Stroke


class _Outlining(StrictTable):
    """The schema of the outlining settings in a file."""

    crop: _Stroke | None = None
    edges: _Stroke | None = None
    scale: float | None = None
    sensitivity: float = USUAL_SENSITIVITY
    edits: Annotated[list[_Edit], Field(max_length=MAX_EDITS)] = Field(default_factory=list)

    def read(self) -> Outlining:
        def stroke(numbers: list[float] | None) -> Any:
            return numbers and tuple(numbers)

        edits: Any = tuple((edit.action, stroke(edit.stroke)) for edit in self.edits)
        return Outlining(stroke(self.crop), stroke(self.edges), self.scale, self.sensitivity, edits)


class _File(StrictTable):
    """The schema of a whole .digitised file."""

    format: Annotated[int, Field(ge=1)]
    photograph: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
    kind: Literal["digitised"]
    bases: Annotated[list[_Mark], Field(max_length=MAX_MARKS)]
    measure: Literal["bases", "outlines"] = "bases"
    outlines: _Outlining = Field(default_factory=_Outlining)


def start(photograph: Path) -> Digitised:
    """Open a photograph, with no work done on it yet."""
    return Digitised(photograph.absolute(), read_photograph(photograph))


def dumps(work: Digitised, folder: Path | None = None) -> str:
    """The text of a .digitised file.

    The photograph's path is relative to `folder`, if given, so that the two can move together.
    """
    try:
        name = os.path.relpath(work.photograph, folder) if folder else work.photograph
    except ValueError:  # on another drive
        name = work.photograph
    outlining = work.outlining
    settings = {key: getattr(outlining, key) for key in ("crop", "edges", "scale", "sensitivity")}
    lines = [
        f"format = {FORMAT}",
        'kind = "digitised"',
        f"photograph = {json.dumps(Path(name).as_posix(), ensure_ascii=False)}",
        f'measure = "{"bases" if work.clicked else "outlines"}"',
        "bases = [",
        *(f"    {{ x = {x}, y = {y}, patch = {patch} }}," for x, y, patch in work.marks),
        "]\n\n[outlines]",
        *(f"{key} = {json.dumps(value)}" for key, value in settings.items() if value is not None),
        "edits = [",
        *(f'    {{ action = "{act}", stroke = {json.dumps(at)} }},' for act, at in outlining.edits),
        "]\n",
    ]
    return "\n".join(lines)


def read(path: Path) -> Digitised:
    text = disk.read_text(path, _MAX_BYTES)
    with disk.name_file_in_errors(path):
        file = validate(_File, parse_toml(text), FORMAT)
        outlining = file.outlines.read()
    photograph = (path.parent / file.photograph).absolute()
    image = start(photograph).image if os.path.isfile(photograph) else None  # noqa: PTH113
    marks = tuple((mark.x, mark.y, mark.patch) for mark in file.bases)
    return Digitised(photograph, image, marks, outlining, file.measure == "bases")
