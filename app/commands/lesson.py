"""`balga lesson`."""

import sys
from pathlib import Path

from ...sim.core.errors import InputError, unknown_name
from ...sim.files import disk
from .common import print_table


def lesson(source: str | None = None, /, *, handout: Path | None = None) -> int:
    """List the lessons, or play one through and print its notes for the teacher.

    Parameters
    ----------
    source
        A lesson's name or file. The exit status is 1 if a step does not work as it says.
    handout
        Write the lesson to this file without the teacher's notes, in place of playing it.
    """
    from ..classroom import teachers_copy
    from ..classroom.lesson_file import read, shipped_lessons_and_lectures
    from ..classroom.rehearsal import faults

    shipped = {} if source and Path(source).suffix else shipped_lessons_and_lectures()
    if source is None and handout:
        raise InputError("--handout needs a lesson, as in: balga lesson bark --handout bark.toml")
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
        return 0
    for heading, text in teachers_copy.teachers_notes(chosen):
        print(f"{heading}\n\n{text}\n")
    found = list(faults(chosen))
    print("\n".join(found) or "Every step works as it says.", file=sys.stderr)
    return int(bool(found))
