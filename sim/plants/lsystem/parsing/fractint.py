"""Fractint's notation: named entries in braces, never stochastic."""

import re
from collections.abc import Iterator

from .expressions import read_number
from .syntax import Grammar, Module, Modules, Rule, Span, blank_out

_HEADING = re.compile(r"^[ \t]*+([^\s{}=;:>→]++(?: [^\s{}=;:>→]++){0,5}+)\s*+\{", re.MULTILINE)
_KEYWORD = re.compile(r"(angle|axiom)(?![a-z])[\s=:]*+", re.IGNORECASE)
_ITEM = re.compile(r"(?<!\S)(?=(?:angle|axiom)[\s=:]|\S\s*+=)", re.IGNORECASE)
# A command and its number count as one letter.
_LETTER = re.compile(r"@[IQ]*+(?:\d++\.?\d*+|\.\d++)|[\\/](?:\d++\.?\d*+|\.\d++)|[C<>]\d++|\S")


def entries(text: str) -> dict[str, Span]:
    """Return each entry from its opening brace on, by name; none if the text is not Fractint's."""
    text = blank_out(text, r";.*|(?m:^[ \t]*+(?:#|//).*)")
    headings = list(_HEADING.finditer(text))
    bodies: dict[str, Span] = {}
    for place, heading in enumerate(headings, 1):
        limit = headings[place].start() if place < len(headings) else len(text)
        body = Span(text, heading.end() - 1, text.find("}", heading.end(), limit) + 1 or limit)
        name = heading[1][:60]
        if name.lower() not in ("comment", "axiom", "premise") and _KEYWORD.search(body.text):
            bodies[f"{name} ({place})" if name in bodies else name] = body
    return bodies


def read(name: str, body: Span) -> Grammar:
    """Read one entry as a grammar. `body` includes its braces, as `entries` gives it."""
    brace = body.part(0, 1)
    if not body.text.endswith("}"):
        raise brace.error(f"The entry {name} has no closing }}.")
    settings: dict[str, Span] = {}
    pieces: dict[str, list[Span]] = {}
    places: dict[str, Span] = {}
    for item in _items(body.part(1, -1)):
        item.forbid_invisible()
        if keyword := _KEYWORD.match(item.text):
            if keyword[1].lower() in settings:
                raise item.error(f"The entry {name} has a second {keyword[1]}.")
            settings[keyword[1].lower()] = item.part(keyword.end())
        elif head := re.match(r"(\S)\s*+=", item.text):
            successor, letter = item.part(head.end()), _upper(head[1])
            successor.forbid("=", "A rule has one =. Put each rule on a line of its own.")
            successor.forbid(":", "Fractint rules have no probabilities.")
            pieces.setdefault(letter, []).append(successor)
            places.setdefault(letter, item.part(0, 1))
        else:
            item.forbid(r"^\S\s*[<>].*=", "Fractint rules have no contexts.")
            item.forbid(r"^\S\s*\(.*=", "Fractint rules have no parameters.")
            raise item.error("Expected Angle, Axiom, or a rule for one letter such as F=FF.")
    if "axiom" not in settings or not settings["axiom"].text:
        raise brace.error(f"The entry {name} has no Axiom.")
    angle = None
    if "angle" in settings:
        parts = read_number(settings["angle"], {})
        if parts < 1:
            raise settings["angle"].error("Angle n turns by 360/n degrees, so n must be 1 or more.")
        angle = 360 / parts
    axiom = _word([settings["axiom"]])
    rules = tuple(Rule((Module(a),), _word(spans), places[a]) for a, spans in pieces.items())
    grammar = Grammar(axiom, (rules,), angle, entry=name).check_limits(brace)
    for command in grammar.alphabet:
        if len(command) > 1 and (inside := [a for a in command if a in places]):
            raise places[inside[0]].error(
                f"This rule would rewrite a part of the command {command}, which is not supported."
            )
    return grammar


def _items(body: Span) -> Iterator[Span]:
    """Yield each setting and rule of an entry. A line may hold several."""
    for line in body.lines():
        cuts = sorted({0, *(match.start() for match in _ITEM.finditer(line.text))})
        if not (_ITEM.match(line.text) or _KEYWORD.match(line.text)):
            cuts = [0]
        for start, end in zip(cuts, [*cuts[1:], None], strict=True):
            yield line.part(start, end)


def _upper(text: str) -> str:
    return re.sub("[a-z]+", lambda match: match[0].upper(), text)


def _word(pieces: list[Span]) -> Modules:
    """Join the pieces and split them into modules. Round brackets are ordinary letters."""
    return tuple(map(Module, _LETTER.findall(_upper("".join(piece.text for piece in pieces)))))
