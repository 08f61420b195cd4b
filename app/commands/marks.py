"""`balga marks`."""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...sim.core.errors import InputError
from ...sim.core.storage import disk
from .common import print_table


def marks(
    folder: Path,
    /,
    *,
    output: Annotated[Path | None, Parameter(name=("--output", "-o"))] = None,
    feedback: Path | None = None,
) -> int:
    """Gather a class's results from its notebooks or HTML reports.

    It is no protection against cheating. Every file that is not marked is named, with the reason.
    Scores and comments are those given in the window. They are read from balga-marks.json in the
    folder, or beside the zip archive.

    Parameters
    ----------
    folder
        It is searched with the folders and zip archives inside it. It may itself be a zip archive.
    output
        A CSV file, with a row for each student and lesson. A page of the class's answers is
        written beside it, under the same name with .html.
    feedback
        A folder, in which a page of feedback is written for each student and lesson.
    """
    from ..classroom.marking.class_page import class_page
    from ..classroom.marking.feedback_pages import write_feedback
    from ..classroom.marking.handed_in import CLASS_META, has_meta
    from ..classroom.marking.marks import CAUTION, gather
    from ..classroom.marking.scores import total_points, write_points
    from ..classroom.reports.notebook import MAX_BYTES

    page = output and output.parent / f"{output.stem}.html"
    if output and page:
        if output.suffix.lower() != ".csv":
            raise InputError(f"The table's name must end in .csv, and {output} does not.")
        disk.require_writable(output)
        disk.require_writable(page)
        if page.exists() and not has_meta(disk.read_bytes(page, MAX_BYTES), CLASS_META):
            raise InputError(f"The class's page would replace {page}. Choose another name.")
    found = gather(folder)
    messages = [*found.not_needed, *found.remarks, *found.changes(), *found.unread, found.summary()]
    for message in messages + [found.progress()] * bool(found.questions):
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
            [_printable(result.student), _printable(result.lesson)]
            + ["–" if result.totals[key] is None else str(result.totals[key]) for key in keys]
            + [write_points(total_points(result, found.scores))]
            for result in found.results
        ]
        print_table("", ("student", "lesson", *keys, "score"), rows)
    if feedback:
        write_feedback(found.results, found.scores, feedback)
        print(f"Wrote the pages of feedback in {feedback}.")
    print(CAUTION, file=sys.stderr)
    return 0


def _printable(text: str) -> str:
    """A terminal would obey the control characters in a student's words."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
