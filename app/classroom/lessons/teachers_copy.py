"""What a lesson holds for the teacher alone: its notes, and the lesson without them."""

import tomli_w

from ....sim.files.experiment_file import parse_toml
from ..prose import unwrap
from .lesson import Lesson

_FOR_TEACHERS = ("answer", "solution", "facts")


def teachers_notes(lesson: Lesson) -> list[tuple[str, str]]:
    """Return the teacher's notes as headings, each with its plain text."""
    goals = "\n".join(f"• {goal}" for goal in lesson.goals)
    about = f"{goals}\n\n{unwrap(lesson.teacher)}".strip()
    notes = [(f"{lesson.title} ({lesson.minutes} minutes)", about)]
    for number, step in enumerate(lesson.steps, 1):
        parts = {
            "Words": "" if step.asks else step.text,
            "Question": step.question,
            "Right prediction": step.right_option,
        }
        replies = zip(step.options, step.replies, strict=True)
        parts |= {f"Reply to “{option}”": reply for option, reply in replies}
        parts |= {"Task": step.task, "Outcome": step.outcome, "Students explain": step.reflect}
        parts |= {"Answer": step.answer, "Explanation": step.explanation}
        body = "\n\n".join(f"{name}: {unwrap(text)}" for name, text in parts.items() if text)
        notes.append((f"{number}. {step.title}", body))
    return notes


def handout(lesson: Lesson) -> str:
    """Return the lesson's file without its notes, model answers, solutions, facts and comments."""
    document = parse_toml(lesson.text)
    document.pop("teacher", None)
    for step in document["steps"]:
        for key in _FOR_TEACHERS:
            step.pop(key, None)
    return tomli_w.dumps(document, multiline_strings=True)
