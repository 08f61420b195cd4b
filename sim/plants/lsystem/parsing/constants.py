"""Each numeric #define as a number that a slider or a sweep rewrites in the text."""

import math
import re
from functools import lru_cache

from ....core.declarations.parameters import Number
from .comments import without_comments
from .preprocessor import numeric_defines
from .productions import is_cpfg
from .syntax import Span

_LARGEST = 1e15
# A comment after the number names its slider, and may give the range: /* Fork angle, 10 to 60 */
_COMMENT = re.compile(r"[ \t]*+(?:/\*(.*?)\*/|(?:#|//)(.*))")
_RANGE = re.compile(r"(?<![\d.-])(-?\d{1,9}(?:\.\d{1,9})?) to (-?\d{1,9}(?:\.\d{1,9})?)$")
_LONGEST_NAME = 32


@lru_cache(maxsize=16)
def find_constants(text: str, taken: frozenset[str]) -> dict[str, tuple[Number, Span]]:
    """Return each numeric #define's parameter and the place of its number, by key.

    The key is the name, or define_NAME if that is in `taken`. The default is the number as written.
    """
    constants = {}
    whole = without_comments(text.replace("−", "-"), is_cpfg(text), plain=False)
    for name, value, place in numeric_defines(whole):
        if abs(value) > _LARGEST:
            continue
        comment = _COMMENT.match(text[place.end : place.end + 300])
        words = (comment[1] or comment[2] or "").strip() if comment else ""
        meaning = f"The grammar's constant {name}{f': {words}' if words else ''}."
        counts = bool(re.fullmatch(r"-?\d+", place.text))
        low, high, whole_only = *_range_round(value, counts), False
        if (given := _RANGE.search(words)) and float(given[1]) < float(given[2]):
            low, high, words = float(given[1]), float(given[2]), words[: given.start()].rstrip(", ")
            whole_only = counts and "." not in given[0]
        key = f"define_{name}" if name in taken else name
        number = Number(
            key=key,
            name=words if 0 < len(words) <= _LONGEST_NAME else name,
            meaning=meaning,
            default=int(value) if counts else value,
            slider=(low, high),
            limits=(-_LARGEST, _LARGEST),
            whole=whole_only,
            main=True,
            live=False,
        )
        constants[key] = (number, place)
    return constants


def with_constant(text: str, place: Span, value: float) -> str:
    """Return the text with the value written at this place.

    A number that had a decimal point keeps it, so that its slider stays a smooth one.
    """
    whole = value == int(value) and re.fullmatch(r"-?\d+", place.text)
    return f"{text[: place.start]}{int(value) if whole else float(value)!r}{text[place.end :]}"


def _range_round(value: float, counts: bool) -> tuple[float, float]:
    """Return a slider's range, from 0 to a round number of about twice the value.

    `counts` says that the value was written as a whole number.
    """
    size = max(2 * abs(value), 2 if counts else 1e-9) if value or counts else 1
    unit = 10.0 ** math.floor(math.log10(size))
    end = math.ceil(size / unit) * unit
    return (-end, 0.0) if value < 0 else (0.0, end)
