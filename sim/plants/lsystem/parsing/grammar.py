"""Reading a grammar in any notation, and making a copy of its text with new probabilities.

A file of the program Fractint holds several grammars, its entries. A search for a readable one
stops after 200, as does a list of suggested names. cpfg is another program, whose blocks of
statements also stand in braces.

A rule's rivals are the other rules for the same letter. Its `number` is the span of text where its
probability is written, and its `chance` is that probability.
"""

from contextlib import suppress
from functools import lru_cache

from ....core.declarations.parameter_kinds import TextError, rebalance
from ....core.errors import unknown_name
from . import fractint, productions
from .syntax import Grammar, Rule, Span

# What word processors and PDF files make of the turtle's signs. One for one, so places stay true.
_PLAIN = str.maketrans("−–‐‑∧ˆ’‘′“”\u2028\u2029\x1a\ufeff", "----^^'''\"\"\n\n  ")


@lru_cache(maxsize=8)
def entries(text: str) -> dict[str, Span]:
    """The entries of a Fractint file. A block of statements can look like one, but is not."""
    bodies = fractint.entries(text.translate(_PLAIN))
    if bodies and (productions.is_cpfg(text) or productions.has_blocks(text)):
        for name, body in list(bodies.items())[:200]:
            with suppress(TextError):
                fractint.read(name, body)
                return bodies
        return {}
    return bodies


def find_entry(text: str, name: str) -> str | None:
    """Return the entry's name as the text spells it, or None. An exact match wins over case."""
    names = entries(text)
    return name if name in names else next((n for n in names if n.lower() == name.lower()), None)


def parse(text: str, entry: str = "") -> Grammar:
    """Read a grammar. With no entry named, a Fractint file gives the first that can be read."""
    return _parse(text, entry)  # a cache would tell an entry left out from an empty one


@lru_cache(maxsize=16)
def _parse(text: str, entry: str) -> Grammar:
    """Read the Fractint `entry`, or if none is named the first that can be read.

    If none can, the first one's error is raised. A text with no entries is read as a rule to a
    line.
    """
    bodies = entries(text)
    if entry:
        if (name := find_entry(text, entry)) is None:
            raise unknown_name("entry", entry, list(bodies)[:200])
        return fractint.read(name, bodies[name])
    errors = []
    for name, body in list(bodies.items())[:200]:
        try:
            return fractint.read(name, body)
        except TextError as error:
            errors.append(error)
    if errors:
        productions.refuse_lpfg(Span(text, 0, len(text)))
        raise errors[0]
    return productions.read(text.translate(_PLAIN))


def contested_rules(grammar: Grammar) -> list[tuple[list[Rule], int]]:
    """Return (its letter's rules, its index) for each rule with a written chance and a rival."""
    return [
        (rivals, place)
        for rivals in grammar.rivals()
        for place, rule in enumerate(rivals)
        if rule.number and len(rivals) > 1
    ]


def with_chance(text: str, index: int, chance: float) -> str:
    """The text with one contested rule's probability set, and its rivals' scaled to suit.

    `index` is the rule's place in `contested_rules`.
    """
    rivals, place = contested_rules(parse(text))[index]
    chances = rebalance([rule.chance for rule in rivals], place, chance)
    for rule, new in reversed(list(zip(rivals, chances, strict=True))):
        if rule.number:
            typed = rule.number.typed  # its place before macros were expanded
            text = f"{text[: typed.start]}{new:.12g}{text[typed.end :]}"
    return text
