"""The view file that cpfg keeps beside a grammar, and the files of curves that it names.

cpfg is the L-system program of VLab. A tropism is a direction towards which the turtle bends as it
draws, and the elasticity is how strongly.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PureWindowsPath

from ....core.errors import InputError
from ....core.storage import disk
from .comments import without_comments
from .expressions import Parser, Scope
from .preprocessor import Preprocessor
from .syntax import MAX_CHARACTERS
from .view_lines import MAX_CURVES, read_curve

# The later form of a tropism, as in "tropism: T: 0 -1 0 E: 0.2". A: is an angle to keep from T.
_TROPISM = re.compile(
    r"(?m)^tropism: *+T:[ ,]*+([\w.+-]++)[ ,]++([\w.+-]++)[ ,]++([\w.+-]++) *+"
    r"(?:A: *+0(?:\.0*+)? *+)?(?:E: *+([\w.+-]++) *+)?(?:S: *+[\w.+-]++ *+)?(?=$|/[*/])"
)

Numbers = dict[str, list[float]]  # with which a line's value begins, by the line's name
Lines = list[tuple[str, str]]  # each one's name and value


@dataclass(frozen=True)
class View:
    """What was read from a view file, mostly as lines to add to the grammar's text."""

    angle: float | None = None
    elasticity: float = 0.0
    # As lines of a grammar
    tropism: str = ""
    settings: str = ""
    curves: str = ""


def read_view_beside(path: Path, cpfg: bool) -> View:
    """Read the view file that belongs to a grammar file, or return an empty view.

    It has the same name, or for cpfg is the only one in the folder, if no other grammar has it.
    What cannot be read is passed over, since the grammar opens without it, and with a notice.
    """
    with suppress(InputError, OSError):
        views = [view for view in path.parent.glob("*.[vV]") if view.is_file()]
        named = [view for view in views if view.stem == path.stem]
        if named or (cpfg and len(views) == 1 and not views[0].with_suffix(path.suffix).exists()):
            text = re.sub(r"(?m)^[ \t]*+#include.*", "", _read_text((named or views)[0]))
            return _view_of(*_read_lines(_TROPISM.sub(_as_two_lines, text, count=1)), path.parent)
    return View()


def _read_text(path: Path) -> str:
    return re.sub(r"\r\n?", "\n", disk.read_text(path, MAX_CHARACTERS))


def _as_two_lines(tropism: re.Match[str]) -> str:
    """Rewrite the later form of a tropism as the two lines of the earlier form."""
    x, y, z, elasticity = tropism.groups("0")
    return f"tropism direction: {x}, {y}, {z}\ninitial elasticity: {elasticity}"


def _read_lines(text: str) -> tuple[Numbers, Lines]:
    """Return the numbers of a view file's lines by name, and every line's name and value."""
    preprocessor = Preprocessor(without_comments(text, cpfg=True, plain=False), cpfg=True)
    settings, lines = {}, []
    for line in preprocessor.expand().lines():
        name, _, value = line.text.partition(":")
        lines.append((key := " ".join(name.lower().split()), value.strip()))
        with suppress(InputError):
            values = Parser(line.part(len(name) + 1), Scope(preprocessor.constants)).expressions()
            if numbers := [n for n in values if isinstance(n, float) and abs(n) < 1e9]:
                settings[key] = numbers
    return settings, lines


def _view_of(numbers: Numbers, lines: Lines, folder: Path) -> View:
    """Build a `View` from a view file's angle, tropism, other settings and curves."""
    parts = numbers.get("angle factor", [0])[0]
    angle = numbers.get("angle increment", [360 / parts if parts else None])[0]
    angle = None if angle is None or abs(angle) > 360 else angle
    elasticity, tropism = min(max(numbers.get("initial elasticity", [0])[0], -10), 10), ""
    if len(direction := numbers.get("tropism direction", [0, 1, 0] if elasticity else [])) == 3:
        tropism = f"tropism: {', '.join(map(str, direction))}\nelasticity: {elasticity}\n"
    curves = enumerate(islice(_curves(lines, folder), MAX_CURVES), 1)
    return View(
        angle,
        elasticity,
        tropism,
        "".join(f"{line}\n" for line in _settings(numbers, lines)),
        "".join(f"function {number}: {curve}\n" for number, curve in curves if read_curve(curve)),
    )


def _settings(numbers: Numbers, lines: Lines) -> Iterator[str]:
    """Yield the grammar's lines for the view's background, line widths and elasticity increment."""
    unit = ""  # the last line that names one holds
    for name, value in lines:
        if name in ("initial line width", "line style"):
            if re.search(r"(?i)\b(?:p|pixels?)$", value):
                unit = " pixels"
            elif re.search(r"(?i)\b(?:s|shaded|polygon|cylinder)$", value):
                unit = " shaded"
        elif name == "background scene" and value:
            yield f"background scene: {re.sub(r'[^A-Za-z0-9_., -]', '_', value[:60])}"
    if unit or numbers.keys() & ("initial line width", "line width increment"):
        yield f"initial line width: {numbers.get('initial line width', [1])[0]}{unit}"
        yield f"line width increment: {numbers.get('line width increment', [0])[0]}"
    if increment := numbers.get("elasticity increment", [0])[0]:
        yield f"elasticity increment: {increment}"


def _curves(lines: Lines, folder: Path) -> Iterator[str]:
    """Yield the text of each curve, in the order that numbers them; empty if it cannot be read."""
    for name, value in lines:
        if name not in ("function", "function set"):
            continue
        file, samples, *_ = (*value.split(), "", "")
        text = ""
        with suppress(InputError, OSError, ValueError):
            text = "" if PureWindowsPath(file).anchor else _read_text(folder / file.strip('"'))
        if name == "function":
            yield _curve(text, samples)
        elif items := re.split(r"(?m)^\s*+(?:fver\b|range:)", text)[1:]:
            yield from (_curve(item, _field(item, "samples")) for item in items)
        else:
            return  # the numbers of those that follow are unknown


def _curve(text: str, samples: str) -> str:
    """Return a function file's curve as `read_curve` takes it, or an empty string."""
    rows = [line.split() for line in text.partition("points:")[2].split("\n") if line.strip()]
    if not rows or rows[0] != [str(len(rows) - 1)]:
        return ""
    name = name if re.fullmatch(r"\w+", name := _field(text, "name")) else ""
    points = " ".join(f"({', '.join(row[:2])})" for row in rows[1:])
    return f"{name} {points}{f' samples {samples}' * samples.isdecimal()}".strip()


def _field(text: str, name: str) -> str:
    return match[1].strip() if (match := re.search(rf"(?m)^[ \t]*+{name}:(.*)", text)) else ""
