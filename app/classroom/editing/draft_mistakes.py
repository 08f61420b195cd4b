"""What keeps a draft of a lesson from being saved, in plain words and by the key at fault."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from ....sim.core.errors import InputError
from ..lessons import lesson_file
from ..lessons.checks import Check, why_never
from ..lessons.lesson import Setup
from ..lessons.lesson_file import LONGEST_LABEL
from .authoring import StepKeys
from .lesson_draft import LessonDraft, without_line


@dataclass(frozen=True)
class Mistake:
    """One mistake in a draft: where it is, and its message."""

    step: int | None  # None for the whole lesson
    key: str  # empty if the editor has no field for it
    words: str


def mistakes_in(draft: LessonDraft) -> list[Mistake]:
    """Return the draft's mistakes. The file's reader is asked only if no others are found."""
    mistakes = [] if draft.about["title"].strip() else [Mistake(None, "title", "Type a title.")]
    if len(draft.text.encode()) > lesson_file.MAX_BYTES:
        return [Mistake(None, "", "This lesson is too long for one file. Delete some steps.")]
    for number, step in enumerate(draft.steps):
        mistakes += [Mistake(number, *mistake) for mistake in _in_words(step)]
        if draft.about["format"] > 1:
            mistakes += [
                Mistake(number, "checks", w) for w in _in_checks(step, draft.plants[number].setup)
            ]
    return mistakes or _found_by_reader(draft)


def _in_words(step: StepKeys) -> Iterator[tuple[str, str]]:
    """Yield the key and message of each mistake in a step's words and figures."""
    options, labels = step.get("options", ()), [label["text"] for label in step.get("labels", ())]
    if not step["title"].strip():
        yield "title", "Type a title for this step."
    if options and not step.get("question"):
        yield "question", "Type a question, or delete the options."
    if not all(option.strip() for option in options):
        yield "options", "An option has no words. Type some, or delete it."
    if not all(label.strip() for label in labels):
        yield "labels", "A label has no words. Type some, or delete it."
    if any(len(label) > LONGEST_LABEL for label in labels):
        yield "labels", f"A label can have up to {LONGEST_LABEL} letters."
    if len(step.get("figures", ())) > 4:
        yield "figures", "Choose up to four figures."


def _in_checks(step: StepKeys, setup: Setup) -> Iterator[str]:
    """Yield a message for each check that cannot be read or can never hold."""
    checks = []
    for text in step.get("checks", ()):
        try:
            checks.append(Check.parse(text, setup.declaration, setup.settable))
        except InputError:
            yield f"The check “{text}” does not fit this plant. Delete it."
        else:
            if why_never(checks):
                words = checks[-1].describe(setup.parameters)
                yield f"“{words}” can never be true together with the other checks. Delete one."


def _found_by_reader(draft: LessonDraft) -> list[Mistake]:
    """Return the error of reading the draft as a lesson's file, placed at its step."""
    try:
        lesson_file.loads(draft.text)
    except InputError as error:
        line, words = without_line(error)
        ends = accumulate(part.count("\n") for part in (draft.head, *draft.parts[:-1]))
        passed = sum(end < line for end in ends)
        return [Mistake(passed - 1 if passed else None, "", words)]
    return []
