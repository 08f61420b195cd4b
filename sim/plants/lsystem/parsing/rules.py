"""Reading one rule or word: modules, contexts, a condition and a probability.

A module is a letter with its parameters. A rule's head is all that stands before its arrow: the
predecessor that it rewrites, the contexts that must lie to its left and right, and a condition. The
successor follows the arrow. A free rule has no context or condition.
"""

import math
import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from ....core.errors import quote
from .expressions import NAME, Parser, Scope, read_quantity
from .statements import StatementParser
from .syntax import (
    MAX_PARAMETERS,
    Block,
    Expression,
    Module,
    Modules,
    Rule,
    Span,
    mask_arguments,
    operators,
)

ARROW = re.compile(r"-->|->|::=|=>|[→⟶⇒\uf0e0]")  # the last is a word processor's
EQUALS = re.compile(r"(?<![<>=!])=(?![=\]])")  # Houdini's arrow
LETTER = r"@(?:[GTP][A-Za-z]|D[id]|\S)|\?[PHLUE](?=\()|[^\s()]"

_ONE_A_LINE = "Put each rule on a line of its own."
_ASSIGNED = re.compile(rf"(?:^|[;{{}})]|\belse|\bdo)\s*+({NAME})\s*+(?:[-+*/]?=(?!=)|\+\+|--)")


class ProbabilitySum(Enum):
    """What a notation does with the numbers on a letter's rules."""

    DIVIDES = auto()  # cpfg: they are weights
    LEAVES_REST = auto()  # Houdini: otherwise the letter stays
    MUST_BE_ONE = auto()


def assigned_names(text: str) -> dict[str, tuple[int, ...]]:
    """The variables that the statements in a text set."""
    return dict.fromkeys(_ASSIGNED.findall(text), ())


@dataclass(frozen=True)
class RuleReader:
    """Parses single rules and words in one notation."""

    scope: Scope
    cpfg: bool
    plain: bool  # only bare letters will do
    long_letters: tuple[str, ...] = ()  # such as Fl or leaf, the longest first

    def read_rule(self, line: Span) -> tuple[Rule, ProbabilitySum]:
        """Read a rule. Return it, and how its notation treats the sum of probabilities."""
        arrow = self._find_arrow(line)
        if not arrow.start():
            raise line.part(*arrow.span()).error("A rule begins with the letter that it rewrites.")
        head, number = self._split_probability(line.part(0, arrow.start()))
        successor, cpfg = line.part(arrow.end()), self.cpfg or arrow[0] == "-->"
        masked, summing = (
            mask_arguments(successor),
            ProbabilitySum.DIVIDES if cpfg else ProbabilitySum.MUST_BE_ONE,
        )
        masked.forbid(ARROW.pattern, _ONE_A_LINE)
        if (colon := masked.text.find(":")) >= 0:
            if number:
                raise successor.part(colon).error("This rule has a probability already.")
            successor, number = successor.part(0, colon), successor.part(colon + 1)
            summing = ProbabilitySum.LEAVES_REST if arrow[0] == "=" and not cpfg else summing
        elif number:
            summing = ProbabilitySum.MUST_BE_ONE

        rule, scope = self._read_head(head)
        if successor.text not in (("ε", "ϵ", "*") if cpfg else ("ε", "ϵ")):
            rule = replace(rule, successor=replace(self, scope=scope).read_word(successor))
        if number:
            chance = read_quantity(number, scope)
            if not isinstance(chance, float) and (self.plain or not _varies(chance, scope)):
                raise number.error(f"Expected a number, not {quote(number.text)}.")
            if isinstance(chance, float) and chance < 0:
                raise number.error("A probability cannot be negative.")
            rule = replace(rule, probability=chance, number=number)
        if (
            summing is ProbabilitySum.LEAVES_REST and not rule.free
        ):  # a chance of its own, not a weight
            lucky = ("<", ("ran()", 1.0), rule.probability)
            rule = replace(rule, condition=("&&", rule.condition, lucky), probability=None)
        _refuse_deciding_function(rule)
        return rule, summing

    def read_word(self, span: Span) -> Modules:
        """Read an axiom or a successor as modules, and refuse text that cannot belong in a word."""
        if self.plain:
            span.forbid("[()%@]", "This is not a bare letter.")
        masked = mask_arguments(span)
        if not self.cpfg:
            span.forbid(
                r"(?<=\s)\([\d.,/% ]++\)$", "A probability goes before the arrow, or after a colon."
            )
            _main_axis(masked).forbid(
                r"\s\|\s",
                "Rival rules each take a line and a probability. To turn the turtle round, "
                "write | without spaces.",
            )
        if (self.plain or not self.cpfg) and not self.long_letters:
            masked.forbid(
                r"(?://|;)\s*+[A-Za-z][a-z]{2}.*", "A comment goes in /* */, or after a #."
            )
        masked.forbid(ARROW.pattern + "|[:=]", _ONE_A_LINE)
        masked.forbid("[<>]", "A context stands before the arrow, as in A < B > C -> D.")
        masked.forbid("[εϵ]", "ε is the empty word, and stands alone after an arrow.")
        for match in re.finditer(r"[A-Za-z_]\w*", masked.text):
            if match[0] in self.scope.constants and (self.plain or len(match[0]) > 1):
                raise span.part(*match.span()).error(f"{match[0]} is defined as a number.")
        _require_balance(masked)
        return self._read_modules(span, masked.text, pattern=False)

    def _find_arrow(self, line: Span) -> re.Match[str]:
        text = line.text
        if self.plain:
            arrow = ARROW.search(text) or re.search("=", text)
        else:
            arrow = re.search("-->|→", text) or ARROW.search(text)
            arrow = arrow or EQUALS.search(mask_arguments(line).text)
        if not arrow:
            raise line.error("Expected a rule such as F -> F[+F]F, or a line such as axiom: F.")
        return arrow

    def _split_probability(self, head: Span) -> tuple[Span, Span | None]:
        """Return the head without its probability, and that probability's span or None."""
        # cpfg writes * for any context and for no condition.
        if anything := re.match(r"\*\s*+<", head.text):
            head = head.part(anything.end())
        if anything := re.search(r"(?<=.)(?:>\s*+\*\s*+(?::\s*+\*)?|:\s*+\*)$", head.text):
            head = head.part(0, anything.start())
        if match := re.fullmatch(r"(\S)(\s*+)\(([^():<>]*+)\)", head.text):
            names = set(re.findall(r"(?<![\d.])[^\W\d]\w*", match[3]))
            if match[3].strip() and names <= (self.scope.constants.keys() if match[2] else set()):
                return head.part(0, 1), head.part(*match.span(3))
        # The book sets it over the arrow, and its PDF gives that arrow as −→.
        if not self.cpfg and (match := re.fullmatch(r"\S\s++(0?\.\d++)\s*+-?", head.text)):
            return head.part(0, 1), head.part(*match.span(1))
        return head, None

    def _read_head(self, head: Span) -> tuple[Rule, Scope]:
        """A rule that has no successor yet, and the names that its successor may use."""
        if len(head.text) == 1 and head.text not in "():<>=ε" + "%@" * (not self.plain):
            return Rule((Module(head.text),), (), head), self.scope
        if self.plain:
            raise head.error("This is not a bare letter.")
        patterns, colon, _ = head.text.partition(":")
        masked = mask_arguments(head.part(0, len(patterns))).text
        if not (parts := re.fullmatch(r"(?:([^<>]*+)<)?([^<>]*+)(?:>([^<>]*+))?", masked)):
            raise head.error("Expected left context < predecessor > right context.")
        left, predecessor, right = (
            self._read_pattern(head.part(*parts.span(n))) if parts[n] else () for n in (1, 2, 3)
        )
        place = head.part(*parts.span(2))
        several = len(predecessor) > 1 and not (self.cpfg or predecessor[0].letter == "~")
        if not predecessor or several or place.text in ("=", "ε", "%"):
            raise place.error(f"A rule rewrites one letter, not {quote(place.text)}.")
        names = [
            str(name) for module in (*left, *predecessor, *right) for name in module.parameters
        ]
        if len(set(names)) < len(names) and not self.cpfg:
            raise head.error("Each parameter of a rule needs a name of its own.")
        guard = head.part(len(patterns) + len(colon))
        own = dict.fromkeys(assigned_names(guard.text * ("{" in guard.text)), ())
        own = {name: shape for name, shape in own.items() if name not in self.scope.constants}
        variables = {**own, **self.scope.variables, **dict.fromkeys(names, ())}
        parser = StatementParser(guard, scope := replace(self.scope, variables=variables))
        before = parser.block() if parser.next == "{" else ()
        condition = 1.0 if parser.take("*") or parser.next in ("", "{") else parser.expression()
        after = parser.block() if parser.next == "{" else ()
        parser.finish()
        if re.fullmatch(r"0?\.\d+", guard.text):
            raise guard.error(
                "A condition stands here. A probability ends the rule, after a colon."
            )
        return Rule(
            predecessor, (), place, None, None, left, right, before, condition, after
        ), scope

    def _read_pattern(self, span: Span) -> Modules:
        """Read a predecessor or a context. cpfg's =] means the rest of a branch, as ] does here."""
        masked = re.sub(r"=(?=\s*+\])", " ", mask_arguments(span).text)
        return () if span.text == "*" else self._read_modules(span, masked, pattern=True)

    def _read_modules(self, span: Span, masked: str, pattern: bool) -> Modules:
        """Split a span into letters with their parameters, which in a `pattern` are names.

        `masked` is its text as `mask_arguments` gives it.
        """
        if self.plain:
            return tuple(map(Module, "".join(masked.split())))
        modules, letters = [], "|".join((*self.long_letters, LETTER))
        for match in re.finditer(rf"({letters})(?:\s*+\((_*+)\))?|[()]", masked):
            letter, parameters = match[1], ()
            start, end = (span.start + edge for edge in match.span())
            place = Span(span.whole, start, end, span.origin)  # much quicker than replace
            if not letter:
                raise place.error("Parameters follow a letter, as in F(2).")
            if letter == "?E":
                raise place.error(
                    "?E asks an outside program about the environment, which is not supported."
                )
            if letter in "?$" and match[2]:
                raise place.error("Sub-L-systems are not supported.")
            if match[2]:
                inside = Span(span.whole, span.start + match.start(2), end - 1, span.origin)
                parameters = self._read_parameters(inside, pattern)
            if len(parameters) > MAX_PARAMETERS:
                raise place.error(f"A module has at most {MAX_PARAMETERS} parameters.")
            modules.append(Module(letter, parameters))
        return tuple(modules)

    def _read_parameters(self, inside: Span, pattern: bool) -> tuple[Expression, ...]:
        if pattern:
            names = tuple(name.strip() for name in inside.text.split(","))
            if not all(re.fullmatch(NAME, name) for name in names):
                raise inside.error("Before the arrow, parameters are names, as in A(x) : x == 1.")
            return names
        parser = Parser(inside, self.scope)
        values = parser.expressions()
        parser.finish()
        return values


def _varies(value: Expression, scope: Scope) -> bool:
    """Whether an expression uses a variable, a random number or a curve."""
    varying = (*scope.variables, "ran()", "nran()", "func()", "curve()")
    return not operators(value).isdisjoint(varying)


def _main_axis(word: Span) -> Span:
    """The word with its branches and polygons blanked."""
    kept, depth = [], 0
    for letter in word.text:
        depth += (letter in "[{") - (letter in "]}")
        kept.append("_" if depth > 0 else letter)
    return replace(word, whole=word.whole[: word.start] + "".join(kept) + word.whole[word.end :])


def _require_balance(word: Span) -> None:
    opened = []
    for bracket in re.finditer(r"[\[\]]", word.text):
        if bracket[0] == "[":
            opened.append(bracket)
        elif not opened:
            raise word.part(*bracket.span()).error("This ] closes no [.")
        else:
            opened.pop()
    if opened:
        raise word.part(*opened[-1].span()).error("This [ is never closed.")


def _refuse_deciding_function(rule: Rule) -> None:
    """Raise an error if a rule's condition or probability depends on a func that was not read.

    The stand-in for such a curve may set sizes and angles, but not decide what grows.
    """
    doubtful = {"func()"}

    def follow(block: Block) -> None:
        for kind, first, *rest in block:
            if kind != "=":
                follow(tuple(statement for inner in rest for statement in inner))
            elif isinstance(first, str) and operators(rest[0]) & doubtful:
                doubtful.add(first)

    follow(rule.before)
    if operators((rule.condition, rule.probability or 0.0)) & doubtful:
        raise rule.place.error(
            "This rule depends on func, a curve in an outside file, which could not be read. "
            "Keep the view file (.v) and its .func or .fset files beside the grammar."
        )


def normalise(rivals: list[tuple[Rule, ProbabilitySum]]) -> list[Rule]:
    """Return the free rules of one kind of module, with probabilities that add up to 1.

    In Houdini's notation, a rule that leaves the module as it is may be added to take the rest. A
    sum that the notation does not allow is an error.
    """
    rules, (first, summing) = [rule for rule, _ in rivals], rivals[0]
    if len(rules) == 1 and first.number is None:
        return rules
    for rule, own in rivals:
        if rule.number is None:
            raise rule.place.error(
                f"{rule.letter} has {len(rules)} rules, so each needs a probability, as in "
                f"{rule.letter} -> {rule.letter}{rule.letter} : 0.5"
            )
        if own is not summing:
            raise rule.place.error(f"Write all the rules of {rule.letter} in one notation.")
    chances = [rule.chance for rule in rules]
    total, last = sum(chances), rules[-1].number or first.place
    if summing is ProbabilitySum.LEAVES_REST and total <= 1 + 1e-9:
        rest = round(1 - total, 9)
        if rest > 0 or len(rules) == 1:  # a lone rule keeps its slider even when certain
            return [*rules, Rule(first.predecessor, first.predecessor, first.place, max(rest, 0.0))]
    # Thirds are written 0.33 or 0.333; each figure may be off by half its last place.
    slack = sum(0.005 if chance == round(chance, 2) else 0.0005 for chance in chances)
    rounded = abs(total - 1) < (min(slack, 0.05) - 1e-9 if len(rules) > 2 else 1e-9)
    weights = summing is ProbabilitySum.DIVIDES or (
        summing is ProbabilitySum.MUST_BE_ONE and len(rules) > 1 and not any(c % 1 for c in chances)
    )
    if not (0 < total < math.inf and (rounded or weights)):
        raise last.error(f"The probabilities of {first.letter} add up to {total:.10g}, not 1.")
    return [replace(rule, probability=rule.chance / total) for rule in rules]
