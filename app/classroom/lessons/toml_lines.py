"""Finding the line of a TOML file on which a mistake lies."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ....sim.core.errors import InputError

Place = tuple[str | int, ...]  # the keys and positions that lead to a value


class Fault(Exception):
    """A mistake in a TOML file, with the place of the value at fault."""

    def __init__(self, place: Place, message: str) -> None:
        self.place, self.message = place, message


@contextmanager
def at(*place: str | int) -> Iterator[None]:
    """Raise an `InputError` from the block as a `Fault` at this place in the file.

    A `Fault` from the block gets this place in front of its own, so blocks can be nested.
    """
    try:
        yield
    except InputError as error:
        raise Fault(place, str(error)) from None
    except Fault as fault:
        raise Fault((*place, *fault.place), fault.message) from None


def line_of(text: str, place: Place) -> int:
    """Return the line number of a place, by searching the text: `tomllib` keeps no positions."""
    # Long strings are blanked, so that their words are not taken for keys.
    text = re.sub(r'(?s)""".*?"""|\'\'\'.*?\'\'\'', lambda m: "\n" * m[0].count("\n"), text)
    start, end = 0, len(text)
    for depth, part in enumerate(place):
        if isinstance(part, int):
            continue
        word = re.escape(part)
        tables = [
            m.start() for m in re.finditer(rf"\[\[\s*([\w.]+\.)?{word}\s*\]\]", text[start:end])
        ]
        number = place[depth + 1] if depth + 1 < len(place) else None
        if isinstance(number, int) and number < len(tables):
            start, end = start + tables[number], start + [*tables, end - start][number + 1]
        elif match := re.search(rf"(?<![\w-]){word}\s*[=.\]]|[\"']{word}[\"']", text[start:end]):
            start += match.start()
    return text.count("\n", 0, start) + 1
