"""`balga marks`."""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...sim.core.errors import InputError
from ...sim.files import disk
from .common import print_table


def marks(
    folder: Path, /, *, output: Annotated[Path | None, Parameter(name=("--output", "-o"))] = None
) -> int:
    """Gather a class's results from its notebooks or HTML reports.

    It is no protection against cheating. Every file that is not marked is named, with the reason.

    Parameters
    ----------
    folder
        It is searched with the folders and zip archives inside it. It may itself be a zip archive.
    output
        A CSV file, with a row for each student and lesson. A page of the class's answers is
        written beside it, under the same name with .html.
    """
    from ..classroom.marking.class_page import class_page
    from ..classroom.marking.handed_in import is_class_page
    from ..classroom.marking.marks import CAUTION, gather
    from ..classroom.notebook import MAX_BYTES

    page = output and output.parent / f"{output.stem}.html"
    if output and page:
        if output.suffix.lower() != ".csv":
            raise InputError(f"The table's name must end in .csv, and {output} does not.")
        disk.require_writable(output)
        disk.require_writable(page)
        if page.exists() and not is_class_page(disk.read_bytes(page, MAX_BYTES)):
            raise InputError(f"The class's page would replace {page}. Choose another name.")
    found = gather(folder)
    for message in (*found.not_needed, *found.remarks, *found.unread, found.summary()):
        print(f"balga: {_printable(message)}", file=sys.stderr)
    if not found.results:
        raise InputError(f"No file in {folder} could be read.")
    if output and page:
        disk.write(output, found.csv())
        disk.write(page, class_page(found))
        print(f"Wrote {output} and {page}.")
    else:
        keys = ("steps_done", "steps_skipped", "right", "wrong", "hints", "explanations")
        rows = [
            [_printable(one.student), _printable(one.lesson)]
            + ["–" if one.totals[key] is None else str(one.totals[key]) for key in keys]
            for one in found.results
        ]
        print_table("", ("student", "lesson", *keys), rows)
    print(CAUTION, file=sys.stderr)
    return 0


def _printable(text: str) -> str:
    """A terminal would obey the control characters in a student's words."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
