"""What the readers of every notation share: places in the text, and the grammar that results.

A module is a letter with its parameters. cpfg is the L-system program of VLab, whose notation is
one of those read.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from ....core.declarations.parameter_kinds import TextError

MAX_CHARACTERS = 200_000
MAX_LETTERS = 100
MAX_RULES = 400
MAX_STEPS = 2000
MAX_DEPTH = 2**31 - 1  # of a decomposition or homomorphism; other limits stop a runaway one
MAX_NESTING = 40  # of brackets in an expression, of statements, and of macros
MAX_PARAMETERS = 20  # of a module

CUT = "%"
QUERIES = ("?H", "?L", "?U", "?P")  # for the turtle's heading, left, up and position
BLOCKS = ("start", "starteach", "endeach")

Word = tuple[str, ...]
# A number, the name of a variable, or an operator or function followed by its operands.
Expression = float | str | tuple[Any, ...]
# ("=", target, value), ("if", test, block, block), ("while", test, block) or ("do", test, block)
Statement = tuple[Any, ...]
Block = tuple[Statement, ...]


class Module(NamedTuple):
    """A letter with its parameters: their names in a pattern, or expressions in a successor."""

    letter: str
    parameters: tuple[Expression, ...] = ()

    @property
    def kind(self) -> tuple[str, int]:
        """The letter and its number of parameters."""
        return self.letter, len(self.parameters)


Modules = tuple[Module, ...]


@dataclass(frozen=True, eq=False)
class TextOrigin:
    """Where each character of a text with its macros expanded was typed."""

    text: str
    starts: Sequence[int]
    ends: Sequence[int]


@dataclass(frozen=True)
class Span:
    """A stretch of the text. Comments are blanked, never cut, so places stay true."""

    whole: str
    start: int
    end: int
    origin: TextOrigin | None = None  # if `whole` has had its macros expanded

    @property
    def text(self) -> str:
        return self.whole[self.start : self.end]

    @property
    def typed(self) -> "Span":
        """The same stretch before its macros were expanded."""
        if not self.origin:
            return self
        start = self.origin.starts[min(self.start, len(self.whole))]
        end = self.origin.ends[self.end - 1] if self.end > self.start else start
        return Span(self.origin.text, start, max(start, end))

    @property
    def line(self) -> int:
        """The number of the line in which it was typed."""
        return self.error("").line

    def part(self, start: int, end: int | None = None) -> "Span":
        """A slice, counted from this span's start, without the space round it."""
        text = self.text[start:end]
        first = self.start + start + (len(text) - len(text.lstrip()) if text.strip() else 0)
        return Span(self.whole, first, first + len(text.strip()), self.origin)

    def lines(self) -> Iterator[Self]:
        """Yield each line that is not blank, without the space round it."""
        for match in re.compile(r"\S.*").finditer(self.whole, self.start, self.end):
            yield replace(self, start=match.start(), end=match.start() + len(match[0].rstrip()))

    def error(self, reason: str) -> TextError:
        typed = self.typed
        return TextError(reason, typed.whole, typed.start, typed.end)

    def forbid(self, pattern: str, reason: str) -> None:
        """Raise an error at the first match of the pattern, if there is one."""
        if match := re.search(pattern, self.text):
            raise self.part(*match.span()).error(reason)

    def forbid_invisible(self) -> None:
        for character in dict.fromkeys(self.text):
            if not character.isspace() and unicodedata.category(character)[0] in "CM":
                reason = f"The character U+{ord(character):04X} cannot be a letter. Delete it."
                self.forbid(re.escape(character), reason)


def blank_out(text: str, pattern: str) -> str:
    """Replace each match with spaces, keeping its length and its line breaks."""
    return re.sub(pattern, lambda match: re.sub(".", " ", match[0]), text)


def mask_arguments(span: Span) -> Span:
    """Return the span with all that stands within round brackets replaced by underscores."""
    kept, opened = list(span.text), []
    for match in re.finditer(r'(?<=[(,])\s*+"[^"\n]*+"|[()]', span.text):
        if match[0] == "(":
            opened.append(match)
        elif match[0] == ")":
            if not opened:
                raise span.part(*match.span()).error("This ) closes no (.")
            start = opened.pop().end()
            if not opened:
                kept[start : match.start()] = "_" * (match.start() - start)
    if opened:
        raise span.part(*opened[0].span()).error("This ( is never closed.")
    return replace(span, whole=span.whole[: span.start] + "".join(kept) + span.whole[span.end :])


def operators(tree: Expression | Block) -> set[str]:
    """Every name, operator and function in an expression or a block."""
    if isinstance(tree, tuple):
        return set().union(*map(operators, tree))
    return {tree} if isinstance(tree, str) else set()


def letters_of(modules: Modules) -> Word:
    return tuple(module.letter for module in modules)


@dataclass(frozen=True)
class Rule:
    """One production of a grammar, which is written as follows.

    left < predecessor > right : {before} condition {after} --> successor : probability
    """

    predecessor: Modules
    successor: Modules
    place: Span  # of its predecessor
    probability: Expression | None = None  # a weight among the rules that match
    number: Span | None = None  # where that is written, if a slider can rewrite it
    left: Modules = ()
    right: Modules = ()
    before: Block = ()
    condition: Expression = 1.0
    after: Block = ()

    @property
    def letter(self) -> str:
        return self.predecessor[0].letter

    @property
    def kind(self) -> tuple[str, int]:
        """Only a module with this letter and this many parameters can match."""
        return self.predecessor[0].kind

    @property
    def name(self) -> str:
        return f"{self.letter} → {''.join(letters_of(self.successor)) or 'ε'}"

    @property
    def chance(self) -> float:
        """The probability of a rule that is `free`."""
        return self.probability if isinstance(self.probability, float) else 1.0

    @property
    def free(self) -> bool:
        """Whether it is a rule of a 0L-system: no neighbour or value decides its use."""
        return (
            len(self.predecessor) == 1
            and not (self.left or self.right)
            and self.condition == 1.0
            and isinstance(self.probability, float | None)
        )

    @property
    def code(self) -> Block:
        """All its expressions and statements."""
        arguments = tuple(module.parameters for module in self.successor)
        return self.before, (self.condition, self.probability or 0.0), self.after, arguments


Rules = tuple[Rule, ...]


@dataclass(frozen=True)
class Recursion:
    """A decomposition or homomorphism: rules that apply at once, to their own results too."""

    rules: Rules = ()
    depth: int = 1


class Curve(NamedTuple):
    """A function for `func`: a cubic B-spline that runs from its first point to its last."""

    name: str
    points: tuple[tuple[float, float], ...]
    samples: int  # evenly spaced from 0 to 1, and joined by straight lines


@dataclass(frozen=True)
class ViewSettings:
    """What cpfg keeps in its view file."""

    width: float | None = None  # of the first line
    width_unit: str = ""  # "pixels", "shaded" for the units of length, or unknown
    width_increment: float | None = None  # by which a bare # or ! changes it
    elasticity_increment: float = 0.0  # that a bare _ adds
    background: str = ""  # the file of a scene, which is not drawn
    curves: Mapping[int, Curve] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Grammar:
    """A parsed L-system: its axiom, rules and settings, whatever the notation."""

    axiom: Modules
    systems: tuple[Rules, ...]  # each step applies these in turn
    angle: float | None = None  # what the text says, if anything
    steps: int | None = None
    seed: int | None = None
    entry: str = ""  # its name in a Fractint file, which has a turtle of its own
    plain: bool = True  # it has bare letters only, which the turtle reads more simply
    cpfg: bool = False
    houdini: bool = False
    decomposition: Recursion = Recursion()
    homomorphism: Recursion = Recursion()
    skipped: frozenset[str] = frozenset()  # by contexts
    blocks: Mapping[str, Block] = field(default_factory=dict)  # by the names in BLOCKS
    variables: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # global, with shapes
    tropism: tuple[float, float, float] = (0.0, -1.0, 0.0)  # y is up, as in the book
    elasticity: float = 0.0
    view: ViewSettings = ViewSettings()
    notices: tuple[str, ...] = ()  # of text that may not mean what its author thinks

    @property
    def deriving(self) -> Rules:
        """The rules that change the word."""
        return (*(rule for rules in self.systems for rule in rules), *self.decomposition.rules)

    @cached_property
    def alphabet(self) -> Word:
        """The letters of the word in order of appearance, with true letters before signs."""
        words = [self.axiom, *((*rule.predecessor, *rule.successor) for rule in self.deriving)]
        letters = dict.fromkeys(module.letter for word in words for module in word)
        return tuple(sorted(letters, key=lambda letter: not letter.isalpha()))

    @cached_property
    def letters(self) -> Word:
        """The alphabet, then the letters that only contexts and the homomorphism have."""
        rules = (*self.deriving, *self.homomorphism.rules)
        more = (m.letter for r in rules for m in (*r.left, *r.predecessor, *r.right, *r.successor))
        return tuple(dict.fromkeys((*self.alphabet, *more)))

    @cached_property
    def modules(self) -> Modules:
        """The modules of the axiom and of every successor: all that can reach the turtle."""
        rules = (*self.deriving, *self.homomorphism.rules)
        return (*self.axiom, *(module for rule in rules for module in rule.successor))

    @property
    def queries(self) -> bool:
        """Whether the word asks the turtle where it is."""
        return any(query in self.alphabet for query in QUERIES)

    def turns_at_random(self, module: Module) -> bool:
        """Whether the module is Houdini's random turn, ~ or ~(a). Any other ~ names a surface."""
        return module.letter == "~" and (self.houdini or bool(module.parameters))

    @cached_property
    def random(self) -> bool:
        """Whether the seed can change the word."""
        rules = (*self.deriving, *(self.homomorphism.rules if self.queries else ()))
        code = (*(rule.code for rule in rules), *self.blocks.values())
        used = operators((*code, *(module.parameters for module in self.axiom)))
        chosen = any(rule.probability is not None for rule in rules)
        chosen = chosen or (self.queries and any(map(self.turns_at_random, self.modules)))
        return chosen or not used.isdisjoint(("ran()", "nran()"))

    def rivals(self) -> list[list[Rule]]:
        """The rules of each kind of module in each system, where all of them are free."""
        groups: dict[tuple[int, str, int], list[Rule]] = {}
        for place, rules in enumerate(self.systems):
            for rule in rules:
                groups.setdefault((place, *rule.kind), []).append(rule)
        return [group for group in groups.values() if all(rule.free for rule in group)]

    def steps_within(self, length: int, most: int) -> int:
        """How many steps, from 1 to `most`, keep the expected word to this length.

        Where conditions or contexts decide, the longest successor of each letter is counted.
        """
        systems = []
        for rules in self.systems:
            ruled = {rule.letter for rule in rules if not rule.free}
            longest = {r.letter: r for r in sorted(rules, key=lambda r: len(r.successor))}
            kept = [r for r in rules if r.letter not in ruled or r is longest[r.letter]]
            systems.append([(r, Counter(letters_of(r.successor))) for r in kept])
        counts: dict[str, float] = dict(Counter(letters_of(self.axiom)))
        for step in range(most):
            for rules in systems:
                after = counts | {rule.letter: 0.0 for rule, _ in rules}
                for rule, successor in rules:
                    uses = counts.get(rule.letter, 0) * (rule.chance if rule.free else 1)
                    for letter, count in successor.items():
                        after[letter] = after.get(letter, 0) + uses * count
                counts = after
            if sum(counts.values()) > length:
                return max(step, 1)
        return most

    def check_limits(self, place: Span) -> Self:
        """Return the grammar, or raise an error at `place` if it has too many letters."""
        if len(self.letters) > MAX_LETTERS:
            raise place.error(
                f"The grammar has {len(self.letters):,} letters; the limit is {MAX_LETTERS}."
            )
        return self
