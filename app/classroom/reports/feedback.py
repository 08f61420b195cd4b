"""What a student is told of a prediction, in the lesson's panel and in the report alike."""

from ..lessons.lesson import Step
from ..prose import headed, paragraphs, verbatim
from .attempt import Activity, Answer


def verdict(step: Step, answer: Answer, colour: str) -> str:
    """Return HTML of what was predicted and what happened, in one colour, right or wrong."""
    said = verbatim(answer.said(step))
    outcome = headed("What happened", paragraphs(step.outcome if answer.done else ""), colour)
    if answer.is_right(step):
        return headed("✓ Your prediction was right", said, colour) + outcome
    right = step.right_option if answer.is_right(step) is False else ""
    named = headed("The result was different", paragraphs(right), colour)
    return headed("You predicted", said, colour) + named + outcome


def reasons(step: Step, answer: Answer, plain: str) -> str:
    """Return HTML of the lesson's reply and explanation, once the student has given their own.

    `plain` is the colour of the headings.
    """
    if answer.activity(step) is not Activity.EXPLAINED:
        return ""
    reply = headed("About your prediction", paragraphs(answer.reply(step)), plain)
    return reply + headed("Why it happens", paragraphs(step.explanation), plain)
