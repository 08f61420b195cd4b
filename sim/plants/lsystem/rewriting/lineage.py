"""The words of the last few steps, and what a letter of one has become in the last.

An item is the number by which a selection names one letter of one of these words.
"""

from dataclasses import dataclass

import numpy as np

from ....core.output.writing import Passage
from .derivation import Letters

_MOST_STEPS, _MOST_LETTERS = 40, 150_000  # of the earlier words that are kept
_SHOWN, _SHOWN_EARLIER = 600, 120  # letters of the present word, and of each before it
_CONTEXT = 16  # letters quoted to each side of the selected one
# A selected item is a place in the present word, or in that of step n plus (n + 1) times this.
_PER_STEP = 2**32


def recent(words: tuple[Letters, ...]) -> tuple[Letters, ...]:
    """Return the latest words, as many as the limits on steps and letters allow."""
    words = words[-_MOST_STEPS:]
    while sum(map(len, words)) > _MOST_LETTERS:
        words = words[1:]
    return words


@dataclass(frozen=True)
class Lineage:
    """The words of the last steps, for tracing a selected letter to its descendants."""

    words: tuple[Letters, ...]
    step: int  # of the last
    alphabet: tuple[str, ...]

    def stretches(self, item: int) -> dict[int, tuple[int, int]]:
        """Return the range of the selected letter, and that of its descendants in each later word.

        The keys are indices of `words`. A selected bracket stands for its whole branch.
        """
        if not (selected := self._find(item)):
            return {}
        first, place = selected
        stretches = {first: (stretch := self._branch(self.words[first], place))}
        for later, word in enumerate(self.words[first + 1 :], first + 1):
            if word.source is None:
                break
            start, end = np.searchsorted(word.source, stretch).tolist()
            stretches[later] = stretch = (start, end)
        return stretches

    def marked(self, item: int) -> tuple[int, int]:
        """The stretch of the present word that an item stands for."""
        return self.stretches(item).get(len(self.words) - 1, (0, 0))

    def describe(self, item: int) -> str:
        if not (selected := self._find(item)):
            return ""
        index, place = selected
        word, start = self.words[index], max(place - _CONTEXT, 0)
        spelt, own = word.spell(self.alphabet, start, place + 1 + _CONTEXT), place - start
        quoted = f"{''.join(spelt[:own])[-40:]} «{spelt[own]}» {''.join(spelt[own + 1 :])[:40]}"
        if index == len(self.words) - 1:
            return f"Letter {place + 1:,} of {len(word):,}: {quoted}"
        start, end = self.marked(item)
        return (
            f"Letter {place + 1:,} of step {self._step_of(index)}: {quoted}. "
            f"It has become {end - start:,} of the present word's letters."
        )

    def passages(self, item: int) -> list[Passage]:
        """Return each word as text to show.

        A long one is cut to its beginning, or to the part round what is marked.
        """
        passages, stretches = [], self.stretches(item)
        for index, word in enumerate(self.words):
            present, (low, high) = index == len(self.words) - 1, stretches.get(index, (0, 0))
            shown = _SHOWN if present else _SHOWN_EARLIER
            start = 0 if low < shown else low - shown // 3
            end, step = min(start + shown, len(word)), self._step_of(index)
            passages.append(
                Passage(
                    heading=f"Step {step}" if step else "Axiom",
                    pieces=word.spell(self.alphabet, start, end, figures=3),
                    first_item=start + (0 if present else (step + 1) * _PER_STEP),
                    marked=range(low - start, high - start),
                    before=start,
                    after=len(word) - end,
                )
            )
        return passages

    def _step_of(self, index: int) -> int:
        return self.step - (len(self.words) - 1 - index)

    def _find(self, item: int) -> tuple[int, int] | None:
        """Return the index of an item's word and its place in it, or None."""
        later, place = divmod(item, _PER_STEP)
        index = len(self.words) - 1 - (self.step + 1 - later if later else 0)
        exists = item >= 0 and 0 <= index < len(self.words) and place < len(self.words[index])
        return (index, place) if exists else None

    def _branch(self, word: Letters, place: int) -> tuple[int, int]:
        """Return the range of the letter at this place, or for a bracket that of its branch."""
        letter = self.alphabet[word.letters[place]]
        if letter not in ("[", "]"):
            return place, place + 1
        changes = np.array([(name == "[") - (name == "]") for name in self.alphabet])
        way = 1 if letter == "[" else -1
        closed = np.cumsum(changes[word.letters[place::way]]) == 0
        partner = place + way * int(closed.argmax())
        return min(place, partner), max(place, partner) + 1
