"""How a grammar is laid out in lines: its keywords, and rules that run over several lines.

The book is Prusinkiewicz and Lindenmayer (1990), and cpfg is the L-system program of VLab.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from .rules import ARROW, EQUALS
from .syntax import Span

LABEL = re.compile(r"(?:rule\s*+\d++|p\d++)\s*+:", re.IGNORECASE)
SETTING = re.compile(
    r"(?:(?P<axiom>axiom|premise|start|omega|ω|w(?=\s*+:\s*+[^=>→]*+$))"
    r"|(?P<steps>derivation\s++length|steps|iterations|generations|n(?=\s*+[:=]\s*+\d))"
    r"|(?P<angle>angle|delta|δ(?=\s*+[:=]\s*+\d))|(?P<seed>seed)"
    r"|(?P<Lsystem>lsystem)|#?(?P<ignore>ignore)|#?(?P<consider>consider)"
    r"|(?P<tropism>tropism)|(?P<elasticity>elasticity)|(?P<depth>maximum\s++depth)"
    r"|(?P<unused>variables|constants|alphabet)|(?P<rules>rules|productions))"
    r"(?:\s*+[:=](?!>)|\s++(?![\s(]|-+>|[=→]))",
    re.IGNORECASE,
)
BLOCK = re.compile(r"(start|starteach|endeach|end|define)\s*+:\s*+(?=\{|$)", re.IGNORECASE)
SECTION = re.compile(
    r"(decomposition|homomorphism|interpretation)\s*+(?::\s*+(?:(?:no\s++)?warnings)?)?"
    r"|(then)\s*+:?|(endlsystem)",
    re.IGNORECASE,
)
_MODULE = r"\s*+([A-Za-z](?:_?[a-z]{1,20}+)?)\s*+(?:\([^()]*+\)\s*+)?"
_HEAD = re.compile(rf"(?:(?:{_MODULE}|[^<:]*+)<)?{_MODULE}(?:>(?:{_MODULE}|[^:]*+))?(?::|$)")


def match_setting(text: str) -> re.Match[str] | None:
    """Match the keyword of a setting, unless the line is a rule such as `AXIOM : n == 1 --> A`."""
    setting = SETTING.match(text)
    return None if setting and setting.lastgroup == "axiom" and "-->" in text else setting


def join_lines(whole: Span, cpfg: bool) -> Iterator[Span]:
    """The lines, with each rule, word or block that runs over several joined into one.

    A line goes on with the one above if it is indented, or if that has a label and it has none.
    """
    held, arrow, braces, block = None, False, 0, False
    for line in whole.lines():
        text, indented = line.text, whole.whole[line.start - 1 : line.start] in (" ", "\t")
        keyword = match_setting(text) or BLOCK.match(text) or SECTION.fullmatch(text)
        has_arrow = bool(ARROW.search(text) or (not cpfg and EQUALS.search(text)))
        unfinished = block and held and (braces > 0 or held.text.endswith(":"))
        labelled = held and LABEL.match(held.whole, held.start)
        follows = (indented or labelled) and not (keyword or LABEL.match(text))
        if held and (unfinished or (follows and not (arrow and has_arrow))):
            held, arrow = replace(held, end=line.end), arrow or has_arrow
        else:
            if held:
                yield held
            if re.match(r"p\d", text) and LABEL.match(text):  # the book's = is a comparison
                has_arrow = bool(ARROW.search(text))
            held, arrow, braces = line, has_arrow or bool(keyword), 0
            block = bool(BLOCK.match(text)) or not arrow
            if SECTION.fullmatch(text):
                yield line
                held = None
        braces += text.count("{") - text.count("}")
        block = block and (not has_arrow or bool(held and BLOCK.match(held.text)))
    if held:
        yield held


def is_bare_axiom(line: Span, rules: list[Span]) -> bool:
    """Whether a line above the rules is an axiom with no keyword, as in the book's figures."""
    if ARROW.search(line.text) or re.search("[:=]|[a-z]{3}", line.text):
        return False
    heads = "".join(re.split(f"{ARROW.pattern}|=", rule.text)[0] for rule in rules)
    return any(letter.isalnum() and letter in heads for letter in set(line.text))


def find_long_letters(axiom: Span, rules: list[Span]) -> tuple[str, ...]:
    """The book's letters with a subscript, such as Fl, and its named modules, such as leaf.

    Each is a whole predecessor that some word uses, or a context like one: Fb in Fb < Fa.
    The longest come first.
    """
    names, contexts, words = set(), set(), [axiom.text]
    for rule in rules:
        head, *successor = ARROW.split(rule.text, maxsplit=1)
        words += successor
        if successor and (match := _HEAD.match(head)):
            names.add(match[2])
            contexts.update(filter(None, (match[1], match[3])))
    used = " ".join(words)
    names = {name for name in names if name[1:] and name in used}
    stems = {name[:-1] for name in names}
    names |= {name for name in contexts if name[:-1] in stems}
    return tuple(sorted(names, key=lambda name: (-len(name), name)))
