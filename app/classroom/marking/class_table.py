"""The class's table as CSV, with a row for each student and lesson."""

import re
from collections.abc import Sequence

from ....sim.core.output.tables import csv_rows, mark_for_excel
from ..reports.results import LessonResult
from .scores import Scores, count_left, total_points, write_points
from .written import written_answers

TABLE_START = b"student,lesson,date,steps,"
_STEP_COLUMNS = ("prediction", "mark", "task", "explanation", "notes")
_COMMENTS = {
    "prediction": "Step {step}, prediction: {comment}",
    "explanation": "Step {step}, explanation: {comment}",
}
_FIGURE = re.compile(  # as the window writes one: 1,204 or 73.6 m/s or 12% or × 1.50
    r"(?:[×≈] )?(?P<number>[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]\d\d)?)"
    r" ?(?P<unit>[^\d,.]*)"
)

Cells = dict[tuple[int, str], object]  # by step and header


def class_table(results: Sequence[LessonResult], scores: Scores) -> str:
    """Return the CSV text, marked for Excel. Columns of step scores and figures come last."""
    count = max((step.number for result in results for step in result.steps), default=0)
    numbers = range(1, count + 1)
    header = ["student", "lesson", "date", *LessonResult("", "", "", ()).totals]
    header += [f"step_{number}_{name}" for number in numbers for name in _STEP_COLUMNS]
    header += ["file", "score", "comment", "left_to_mark"]
    rows = [_row(result, numbers, scores) for result in results]
    for group in (
        [_score_cells(result, scores) for result in results],
        [_figure_cells(result) for result in results],
    ):
        used = dict.fromkeys(column for cells in group for column in cells)
        columns = sorted(used, key=lambda column: column[0])
        header += [name for _, name in columns]
        for row, cells in zip(rows, group, strict=True):
            row += map(cells.get, columns)
    return mark_for_excel(csv_rows([header, *rows]))


def _row(result: LessonResult, numbers: range, scores: Scores) -> list[object]:
    steps = {
        step.number: (step.prediction, step.mark, step.status, step.reflection, step.notes)
        for step in result.steps
    }
    answers = written_answers(result)
    comments = "\n".join(
        _COMMENTS[answer.part].format(step=answer.step, comment=comment)
        for answer in answers
        if (comment := scores[answer].comment.strip())
    )
    row: list[object] = [result.student, result.lesson, result.date, *result.totals.values()]
    row += [cell for number in numbers for cell in steps.get(number, ("",) * len(_STEP_COLUMNS))]
    score = write_points(total_points(result, scores))
    return [*row, result.file, score, comments, count_left(answers, scores)]


def _score_cells(result: LessonResult, scores: Scores) -> Cells:
    return {
        (answer.step, f"step_{answer.step}_{answer.part}_{name}"): cell
        for answer in written_answers(result)
        for name, cell in (
            ("score", write_points(scores[answer].points)),
            ("comment", scores[answer].comment.strip()),
        )
    }


def _figure_cells(result: LessonResult) -> Cells:
    """Return the cells of a student's figures: plain numbers, with their units in the headers."""
    cells: Cells = {}
    for step in result.steps:
        for name, text in step.figures:
            header, value = f"step_{step.number} {name}", text
            if figure := _FIGURE.fullmatch(text.replace("−", "-")):
                header += f" ({figure['unit']})" if figure["unit"] else ""
                number = float(figure["number"].replace(",", ""))
                value = int(number) if number.is_integer() else number
            if text != "–":  # which the window shows for a figure that has no value
                cells[step.number, header] = value
    return cells
