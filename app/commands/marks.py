"""The `balga marks` command, which gathers a class's results."""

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
    marked = gather(folder)
    messages = [
        *marked.not_needed,
        *marked.remarks,
        *marked.changes(),
        *marked.unread,
        marked.summary(),
    ]
    for message in messages + [marked.progress()] * bool(marked.questions):
        print(f"balga: {_printable(message)}", file=sys.stderr)
    if not marked.results:
        raise InputError(f"No file in {folder} could be read.")
    if output and page:
        disk.write(output, marked.csv())
        disk.write(page, class_page(marked))
        print(f"Wrote {output} and {page}.")
    else:
        keys = ("steps_done", "steps_skipped", "right", "wrong", "hints", "explanations")
        rows = [
            [_printable(result.student), _printable(result.lesson)]
            + ["–" if result.totals[key] is None else str(result.totals[key]) for key in keys]
            + [write_points(total_points(result, marked.scores))]
            for result in marked.results
        ]
        print_table("", ("student", "lesson", *keys, "score"), rows)
    if feedback:
        write_feedback(marked.results, marked.scores, feedback)
        print(f"Wrote the pages of feedback in {feedback}.")
    print(CAUTION, file=sys.stderr)
    return 0


def _printable(text: str) -> str:
    """Replace control characters with spaces, since a terminal would obey them."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
