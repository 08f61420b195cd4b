"""Macros and #if, as the C preprocessor treats them for cpfg."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ....core.declarations.parameter_kinds import TextError
from .comments import DIRECTIVES
from .expressions import NAME, read_number
from .syntax import MAX_CHARACTERS, MAX_NESTING, Span, TextOrigin

MAX_EXPANSIONS = 20_000

_DIRECTIVE = re.compile(rf"^[ \t]*+#({DIRECTIVES})\b((?:\\[ \t]*+\n|.)*+)", re.MULTILINE)
_DEFINITION = re.compile(rf"({NAME})(?:\(([\w\s,]*+)\))?")
_NAMES = re.compile(rf"(?<!\w){NAME}")


def numeric_defines(whole: Span) -> Iterator[tuple[str, float, Span]]:
    """Yield the name, value and place of each #define of a number.

    One is left out if its name is defined twice, or if its value uses another name.
    """
    definitions = []
    for directive in _DIRECTIVE.finditer(whole.whole):
        rest = Span(directive[2], 0, len(directive[2])).part(0)
        if directive[1] == "define" and (head := _DEFINITION.match(rest.text)):
            definitions.append((head, directive.start(2), rest.part(head.end())))
    times = Counter(head[1] for head, _, _ in definitions)
    for head, offset, body in definitions:
        if times[head[1]] == 1 and head[2] is None:
            try:
                value = read_number(body, {})
            except TextError:
                continue
            yield head[1], value, Span(whole.whole, offset + body.start, offset + body.end)


@dataclass
class Preprocessor:
    """Expands the macros and conditionals of a text.

    Numbers keep their names, which expressions look up. Other macros are replaced as text.
    """

    whole: Span
    cpfg: bool
    constants: dict[str, float] = field(default_factory=dict)
    _macros: dict[str, tuple[list[str] | None, str]] = field(default_factory=dict)
    # For each open #if: its line, whether this branch holds, and whether any branch has held
    _conditions: list[tuple[Span, bool, bool]] = field(default_factory=list)
    _expansions: int = 0
    _size: int = 0

    def expand(self) -> Span:
        """Return the expanded text, with a map back to where each character was typed."""
        text, pieces, starts, ends, done = self.whole.whole, [], [], [], 0
        numbers = {name: value for name, value, _ in numeric_defines(self.whole)}
        for directive in [*_DIRECTIVE.finditer(text), None]:
            end = directive.start() if directive else len(text)
            if self._active:
                for piece, start, stop in self._pieces(text[done:end], (), None, done):
                    same = piece == text[start:stop]
                    pieces.append(piece)
                    starts += range(start, stop) if same else [start] * len(piece)
                    ends += range(start + 1, stop + 1) if same else [stop] * len(piece)
            if directive:
                done = directive.end()
                line, rest = (Span(text, *directive.span(n)).part(0) for n in (0, 2))
                self._apply_directive(directive[1], line, rest, numbers)
        if self._conditions:
            raise self._conditions[-1][0].error("This #if has no #endif.")
        expanded = "".join(pieces)
        return Span(expanded, 0, len(expanded), TextOrigin(text, [*starts, len(text)], ends))

    @property
    def _active(self) -> bool:
        """Whether every enclosing #if holds."""
        return all(holds for _, holds, _ in self._conditions)

    def _apply_directive(
        self, directive: str, line: Span, rest: Span, numbers: dict[str, float]
    ) -> None:
        """Apply one directive, such as #define or #if."""
        if directive in ("elif", "else", "endif"):
            if not self._conditions:
                raise line.error(f"This #{directive} follows no #if.")
            opening, _, held = self._conditions.pop()
            if directive != "endif":
                holds = not held and (directive == "else" or self._test("if", rest))
                self._conditions.append((opening, holds, held or holds))
        elif directive.startswith("if"):
            if len(self._conditions) == MAX_NESTING:
                raise line.error(f"This is nested more than {MAX_NESTING} deep.")
            holds = self._test(directive, rest)
            self._conditions.append((line, holds, holds))
        elif not self._active:
            return
        elif directive == "undef":
            self._macros.pop(rest.text, None)
        elif directive == "define":
            self._define(line, rest, numbers)
        elif not re.fullmatch(r"\w", rest.text):  # the book names a surface in this way
            raise line.error(f"The file {rest.text[:60]} is not read. Paste its text here.")

    def _define(self, line: Span, rest: Span, numbers: dict[str, float]) -> None:
        """Record a #define: as a constant if its name is in `numbers`, and otherwise as a macro."""
        if not (head := _DEFINITION.match(rest.text)):
            raise line.error("Expected #define NAME value.")
        if head[1] in numbers:
            self.constants[head[1]] = numbers[head[1]]
            return
        body = re.sub(r"\\+[ \t]*+\n", " ", rest.text[head.end() :]).strip()
        if head[2] is not None:
            self._macros[head[1]] = (re.findall(r"\w+", head[2]), body)
            return
        if not self.cpfg:  # a sum is one number, however it is used
            with suppress(TextError):
                body = f"({self._number(body, rest)!r})"
        self._macros[head[1]] = (None, body)

    def _test(self, directive: str, rest: Span) -> bool:
        """Whether an #if, #ifdef or #ifndef holds. Inside a branch that is left out, none does."""
        if not self._active:
            return False
        if directive == "if":
            return bool(self._number(rest.text, rest))
        return (rest.text in self._macros or rest.text in self.constants) == (directive == "ifdef")

    def _number(self, text: str, place: Span) -> float:
        """Expand a text's macros and evaluate it. Errors point at `place`."""
        text = self._replace(text, (), place)
        origin = TextOrigin(place.whole, [place.start] * (len(text) + 1), [place.end] * len(text))
        return read_number(Span(text, 0, len(text), origin), self.constants)

    def _replace(self, text: str, within: tuple[str, ...], place: Span) -> str:
        """Return the text with its macros expanded. Errors point at `place`.

        `within` names the macros that are being expanded already, which are left as they are.
        """
        return "".join(piece for piece, _, _ in self._pieces(text, within, place, 0))

    def _pieces(
        self, text: str, within: tuple[str, ...], place: Span | None, offset: int
    ) -> Iterator[tuple[str, int, int]]:
        """Yield the text in pieces, with its macros replaced.

        With each piece come the start and end of what it replaces, plus `offset`. `within` is as in
        `_replace`. Errors point at `place`, or if that is None at the macro's name.
        """
        done = 0
        for name in _NAMES.finditer(text) if self._macros else ():
            if name.start() < done or name[0] not in self._macros or name[0] in within:
                continue
            here = place or replace(
                self.whole, start=offset + name.start(), end=offset + name.end()
            )
            (formals, body), end = self._macros[name[0]], name.end()
            if len(within) > MAX_NESTING:
                raise here.error(f"Macros are nested more than {MAX_NESTING} deep.")
            if formals is not None:
                if not text.startswith("(", end):
                    continue
                actuals, end = _arguments(text, end, here)
                if len(actuals) != max(len(formals), 1):
                    raise here.error(f"{name[0]} takes {len(formals)} arguments.")
                values = (self._replace(actual, (*within, ""), here) for actual in actuals)
                given = dict(zip(formals, values, strict=False))
                parts = [given.get(part, part) for part in re.split(r"(\w+)", body)]
                for part in parts:
                    self._count(here, part, 0)
                body = "".join(parts)
            self._count(here, body)
            yield text[done : name.start()], offset + done, offset + name.start()
            yield self._replace(body, (*within, name[0]), here), offset + name.start(), offset + end
            done = end
        yield text[done:], offset + done, offset + len(text)

    def _count(self, place: Span, text: str, expansions: int = 1) -> None:
        """Count an expansion and its size, and raise an error past their limits."""
        self._expansions += expansions
        self._size += len(text)
        if self._expansions > MAX_EXPANSIONS or self._size > 2 * MAX_CHARACTERS:
            raise place.error(
                f"The macros pass the limit of {MAX_EXPANSIONS:,} uses or "
                f"{2 * MAX_CHARACTERS:,} characters."
            )


def _arguments(text: str, opening: int, place: Span) -> tuple[list[str], int]:
    """Return the arguments of a macro whose ( is at `opening`, and the index past its )."""
    arguments, start, depth = [], opening + 1, 0
    for sign in re.compile("[(),]").finditer(text, opening):
        depth += (sign[0] == "(") - (sign[0] == ")")
        if depth == 0 or (depth == 1 and sign[0] == ","):
            arguments.append(text[start : sign.start()])
            start = sign.end()
        if depth == 0:
            return arguments, start
    raise place.error("The ( of this macro is never closed.")
