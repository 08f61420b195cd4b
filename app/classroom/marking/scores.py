"""Scores and comments for written answers, and which answer each belongs to today."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..reports.results import LessonResult
from .written import WrittenAnswer, written_answers


@dataclass(frozen=True)
class Score:
    """The points and the comment that a marker gave to one answer."""

    points: float | None = None
    comment: str = ""
    earlier_words: str = ""  # what was marked, if the answer has changed since

    @property
    def given(self) -> bool:
        return self.points is not None or bool(self.comment.strip())

    @property
    def left(self) -> bool:
        """Whether the marker has still to look at the answer."""
        return not self.given or bool(self.earlier_words)


Scores = dict[WrittenAnswer, Score]


def match_scores(results: Sequence[LessonResult], stored: Mapping[WrittenAnswer, Score]) -> Scores:
    """Return a score for every written answer: the `stored` one, or a blank.

    A stored score may be for an answer that is no longer in the results. It goes to the same words
    from a student who has since given a name. Failing that, it goes to the same student's changed
    answer, with `earlier_words` set so that the marker looks again.
    """
    answers = [answer for result in results for answer in written_answers(result)]
    present = set(answers)
    gone = {answer: score for answer, score in stored.items() if answer not in present}
    earlier: dict[WrittenAnswer, list[WrittenAnswer]] = defaultdict(list)
    for answer in reversed(gone):  # the latest first
        earlier[replace(answer, words="")].append(answer)
    rows = Counter((result.lesson, result.name_key) for result in results)

    def score_of(answer: WrittenAnswer) -> Score:
        if score := stored.get(answer) or gone.get(replace(answer, student="")):
            return score
        # Where the name does not tell who it is, only words that were added to are the same work.
        identified = answer.student and rows[answer.lesson, answer.student] == 1
        for old in earlier[replace(answer, words="")]:
            if identified or answer.words.startswith(old.words):
                return replace(gone[old], earlier_words=old.words) if gone[old].given else Score()
        return Score()

    return {answer: score_of(answer) for answer in answers}


def total_points(result: LessonResult, scores: Scores) -> float | None:
    """Return the sum of a result's scores, or None if no answer has one."""
    points = (scores[answer].points for answer in written_answers(result))
    given = [number for number in points if number is not None]
    return round(sum(given), 6) if given else None


def count_left(answers: Iterable[WrittenAnswer], scores: Scores) -> int:
    """Count the answers that are still to be marked."""
    return sum(scores[answer].left for answer in answers)


def write_points(points: float | None) -> str:
    return "" if points is None else f"{points:.10g}"
