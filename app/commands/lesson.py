"""The `balga lesson` command, which lists, tests and exports lessons."""

import sys
from contextlib import closing
from pathlib import Path

from ...sim.core.errors import InputError, unknown_name
from ...sim.core.storage import disk
from .common import print_table, progress_bar


def lesson(
    source: str | None = None, /, *, handout: Path | None = None, slides: Path | None = None
) -> int:
    """List the lessons, or play one through and print its notes for the teacher.

    Parameters
    ----------
    source
        A lesson's name or file. The exit status is 1 if a step does not work as it says.
    handout
        Write the lesson to this file without the teacher's notes, in place of playing it.
    slides
        Write the steps as slides to this PDF, in place of playing them.
    """
    from ..classroom.lessons import teachers_copy
    from ..classroom.lessons.advice import advice
    from ..classroom.lessons.lesson_file import read, shipped_lessons_and_lectures
    from ..classroom.lessons.rehearsal import Rehearsal, faults
    from ..classroom.walls.faults import wall_faults

    shipped = {} if source and Path(source).suffix else shipped_lessons_and_lectures()
    if source is None and handout:
        raise InputError("--handout needs a lesson, as in: balga lesson bark --handout bark.toml")
    if source is None and slides:
        raise InputError("--slides needs a lesson, as in: balga lesson bark --slides bark.pdf")
    if slides and slides.suffix.lower() != ".pdf":
        raise InputError(f"Slides are written as PDF, so end {slides} in .pdf.")
    if source is None:
        rows = [(k, v.title, ", ".join(v.models), str(v.minutes)) for k, v in shipped.items()]
        print_table("", ("Lesson", "Title", "Models", "Minutes"), rows)
        return 0
    if not Path(source).suffix and source not in shipped:
        raise unknown_name("lesson", source, shipped)
    chosen = read(Path(source)) if Path(source).suffix else shipped[source]
    if handout:
        if handout.resolve() == Path(source).resolve():
            raise InputError(f"The handout would replace {source}, and its notes would be lost.")
        disk.write(handout, teachers_copy.handout(chosen))
    if slides:
        from ..export.formats import finish
        from ..export.slides.deck import slides_job

        disk.require_writable(slides)
        with progress_bar("Making the slides") as bar, closing(slides_job(chosen, slides)) as job:
            finish(job, bar)
    if handout or slides:
        return 0
    for heading, text in teachers_copy.teachers_notes(chosen):
        print(f"{heading}\n\n{text}\n")
    rehearsal = Rehearsal()
    problems = [*faults(chosen, True, rehearsal), *wall_faults(chosen)]
    advised = [f"Advice: {line}" for line in advice(chosen, True, rehearsal)]
    print("\n".join(problems + advised) or "Every step works as it says.", file=sys.stderr)
    return int(bool(problems))
