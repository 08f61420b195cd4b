"""Blanking comments, and telling cpfg's // comments from two rolls of the turtle."""

import re
from functools import lru_cache

from .syntax import Span, blank_out

DIRECTIVES = "define|undef|include|ifdef|ifndef|if|elif|else|endif"

_SLASHES = re.compile(r'(/\*(?s:.*?)(?:\*/|\Z)|(?<=[(,]) ?"[^"\n]*+")|/{2,}+(?!\*)')
_WORD_BEGINS = re.compile(r"(?i)->|→|^\s*+#?(?:axiom|ignore|consider)\b")
_KEYWORD = re.compile(r"(?i)\s*+(?:#[a-z]|(?:end)?lsystem|homomorphism|decomposition)")
_DEFINE = re.compile(r"\s*+#define\s++\w++(?:\([^)]*+\))?(.*)")
_ARGUMENTS = re.compile(r"(?<=\S)\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)")
_LONGEST = 200  # characters after // that decide what it is


def without_comments(text: str, cpfg: bool, plain: bool) -> Span:
    """Blank the comments. Within a word, cpfg's # is a turtle command, and // may be.

    `cpfg` says that the text is in that program's notation, and `plain` that it is read as bare
    letters, with no parameters.
    """
    if cpfg and "//" in text:
        text = _without_slash_comments(text)
    if plain:
        lines = r"^[ \t]*+(?://|;|#(?!define|(?:include|if|ifdef|ifndef|else|undef)\b)).*"
    else:  # a rule may begin with ; or #, and in cpfg so may the indented rest of one
        margin = "^(?!.*-->)" if cpfg else r"^[ \t]*+"
        lines = rf"{margin}(?://|;(?!\()|#(?!\(|(?:{DIRECTIVES}|ignore|consider)\b)).*"
    after_text = "" if cpfg else r"|(?<=[ \t])#(?:[ \t].*|$)"
    comments = rf"(?m){lines}|(/\*(?s:.*?)(\*/|\Z)){after_text}"
    for match in re.finditer(comments, text):
        if match[1] and not match[2]:
            raise Span(text, match.start(), match.start() + 2).error("This /* is never closed.")
    return Span(blank_out(text, comments), 0, len(text))


@lru_cache(maxsize=4)
def _without_slash_comments(text: str) -> str:
    """Blank each // that starts a comment, and keep each that is two rolls of the turtle.

    Newer files comment with //, and older ones roll with it: F//A is a word, F // a bud is not.
    """
    macros = set(re.findall(r"#define\s++(\w++)", text))
    letters = _letters_in_use(text, macros)
    kept, lines, place, in_word = [], [""], 0, False  # the lines are the code since the last //
    while match := _SLASHES.search(text, place):
        kept.append(text[place : match.start()])
        lines[-1:] = (lines[-1] + kept[-1]).split("\n")
        place = match.end()
        if match[1]:
            kept.append(match[0])
            lines[-1] += " "
            continue
        for line in filter(str.strip, lines):
            in_word = _ends_in_word(line, in_word)
        rest = re.split(r"\n|/[*/]", text[place : place + _LONGEST], maxsplit=1)[0]
        before = lines[-1]
        if before and in_word and not _is_comment(before[-1] + match[0], rest, macros, letters):
            kept.append(match[0])
            lines = [" /"]
        else:
            place = len(text) if (end := text.find("\n", place)) < 0 else end
            kept.append(" " * (place - match.start()))
            lines = [""]
    return "".join(kept) + text[place:]


def _ends_in_word(line: str, above: bool) -> bool:
    """Whether turtle commands may stand at the end of this line.

    `above` is the answer for the line above, which an indented line continues.
    """
    if define := _DEFINE.match(line):
        return bool(re.search(r"^\s*+$|\[|\b[FfGg]++\b|[A-Za-z]$", define[1]))
    if begun := _WORD_BEGINS.search(line):
        line = line[begun.end() :].lstrip(" \t:")
    elif not (above and line[0].isspace()) or _KEYWORD.match(line):
        return False
    return ":" not in _ARGUMENTS.sub("", line)


def _letters_in_use(text: str, macros: set[str]) -> set[str]:
    """Return the letters that draw, and those of the axiom and rules up to any // or condition."""
    code = re.sub(r"/\*(?s:.*?)(?:\*/|\Z)|//.*", " ", text)
    lines = (line for line in code.split("\n") if _WORD_BEGINS.search(line))
    words = (word for line in lines for word in _WORD_BEGINS.split(_ARGUMENTS.sub(" ", line)))
    runs = re.findall(r"\w+", " ".join(word.lstrip(" :").partition(":")[0] for word in words))
    return set("FfGgLK").union(*(set(runs) - macros))


def _is_comment(slashes: str, rest: str, macros: set[str], letters: set[str]) -> bool:
    """Whether the rest of a line looks like prose. `slashes` includes the character before."""
    spaced = slashes[0].isspace()
    set_apart = spaced and rest[:1].isspace() and not re.search(r"[][]", rest)
    if rest.startswith(("[", "]")) or (len(slashes) > 3 and not set_apart):
        return False
    rest = re.sub(r"@[A-Z][a-z]|[@~?]\w|(?<=\S)\(.*", "+", _ARGUMENTS.sub("+", f"/{rest}"))
    word, colon, chance = rest.partition(":")
    if re.search("[<=>]", word) or (colon and spaced and re.search(r"[a-z]{3} |^\s*+$", chance)):
        return True
    signless = spaced and not re.search(r"[][+&^\\]", word)
    for run in set(re.findall(r"\w+", word)) - macros:
        strangers = set(run) - letters
        if len(strangers) > (not spaced) and re.match(r"[^\W\d][a-z]{2}", run):
            return True
        if signless and (len(strangers) > 1 or any(map(str.isdigit, strangers))):
            return True
    return False
