"""Reading expressions into trees. Nothing of a grammar is ever run as Python."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ....core.declarations.parameter_kinds import TextError
from ....core.errors import quote
from .syntax import MAX_NESTING, Curve, Expression, Span

MAX_OPERATIONS = 250  # in one expression

# What each operation makes of its operands. Angles are in degrees, as in cpfg.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "min()": min,
    "max()": max,
    "atan2()": lambda y, x: math.degrees(math.atan2(y, x)),
    "-x": operator.neg,
    "!": operator.not_,
    "sin()": lambda x: math.sin(math.radians(x)),
    "cos()": lambda x: math.cos(math.radians(x)),
    "tan()": lambda x: math.tan(math.radians(x)),
    "asin()": lambda x: math.degrees(math.asin(x)),
    "acos()": lambda x: math.degrees(math.acos(x)),
    "atan()": lambda x: math.degrees(math.atan(x)),
    "sqrt()": math.sqrt,
    "exp()": math.exp,
    "log()": math.log,
    "floor()": math.floor,
    "ceil()": math.ceil,
    "trunc()": math.trunc,
    "abs()": abs,
    "sign()": lambda x: (x > 0) - (x < 0),
}
_SYNONYMS = {"fabs()": "abs()", "pow()": "^", "fmod()": "%", "mod()": "%", "ln()": "log()"}
_SYNONYMS |= {"=": "==", "&": "&&", "|": "||", "≤": "<=", "≥": ">=", "≠": "!="}  # the book's
_SYNONYMS |= {"·": "*", "×": "*"}
_OF_TWO = ("min()", "max()", "atan2()", "^", "%", "nran()", "func()")
_VARYING = ("ran()", "nran()", "func()")
WITHOUT_EFFECT = ("printf", "fprintf", "fopen", "fclose", "fflush", "srand", "display", "stop")
_BINDING = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4}
_BINDING |= {"+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "^": 8}
_OF_COMPARISONS, _OF_A_SIGN = (3, 4), 7

NAME = r"[^\W\d]\w*+"
_TOKEN = (
    r"(?P<number>(?:[0-9]+{0}?[0-9]*|{0}[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf'|(?P<name>{NAME})|(?P<text>"[^"\n]*+")|[<>=!+*/-]=|&&|\|\||\S'
)


@dataclass(frozen=True)
class Scope:
    """The names that an expression may use."""

    constants: Mapping[str, float] = field(default_factory=dict)
    variables: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # with their shapes
    curves: Mapping[int, Curve] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)  # to which a parser adds


class Parser:
    """A recursive-descent parser of expressions, which evaluates constant parts at once."""

    def __init__(self, span: Span, scope: Scope, lone: bool = False) -> None:
        """Split the span into tokens. In a `lone` number, 0,5 is a half, and so is 50%."""
        self._span, self._scope, self._lone = span, scope, lone
        self._tokens = list(re.finditer(_TOKEN.format("[.,]" if lone else r"\."), span.text))
        self._place = self._depth = self._operations = 0

    @property
    def next(self) -> str:
        return self._tokens[self._place][0] if self._place < len(self._tokens) else ""

    def error(self, reason: str, back: int = 0) -> TextError:
        """Return an error that points at the next token, or at the one `back` places before it."""
        if not self._tokens:
            return self._span.error(reason)
        token = self._tokens[min(self._place - back, len(self._tokens) - 1)]
        return self._span.part(*token.span()).error(reason)

    def take(self, *tokens: str) -> bool:
        """Consume the next token if it is one of these, and return whether it was."""
        matches = self.next in tokens
        self._place += matches
        return matches

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self._unexpected(token)

    def finish(self) -> None:
        """Raise an error if any token is left."""
        if self.next:
            raise self._unexpected("nothing more")

    def expression(self) -> Expression:
        self._operations = 0
        return self._choice()

    def expressions(self) -> tuple[Expression, ...]:
        """Read any number of expressions, with commas between."""
        values = [self.expression()] if self.next not in ("", "}") else []
        while self.take(",") and self.next != "}":
            values.append(self.expression())
        return tuple(values)

    def _choice(self) -> Expression:
        """Read an expression, which may be `test ? a : b`."""
        self._descend()
        value = self._binary(1)
        if self.take("?"):
            first = self._choice()
            self.expect(":")
            value = self._combine("?", value, first, self._choice())
        self._depth -= 1
        return value

    def _binary(self, weakest: int) -> Expression:
        """Read operands joined by operators whose precedence is at least `weakest`."""
        sign, start = self.next, self._place
        if self.take("+", "-", "!"):
            self._descend()
            value = self._binary(_OF_A_SIGN)
            value = value if sign == "+" else self._combine("-x" if sign == "-" else "!", value)
            self._depth -= 1
        else:
            value = self._operand()
            if self._lone and self.take("%"):
                value = self._combine("/", value, 100.0)
        last = middle = 0
        while (binding := _BINDING.get(sign := _SYNONYMS.get(self.next, self.next), 0)) >= weakest:
            self._place = right = self._place + 1
            self._depth += sign == "^"  # which groups from the right
            self._descend(0)
            value = self._combine(sign, value, self._binary(binding + (sign != "^")))
            self._depth -= sign == "^"
            if binding == last and binding in _OF_COMPARISONS:
                self._warn_of_chain(start, middle, right - 1)
            last, middle = binding, right
        return value

    def _warn_of_chain(self, start: int, middle: int, sign: int) -> None:
        """Add a notice that 1 < x < 3 is (1 < x) < 3, as in C. The arguments are token indices."""
        first, second, chain = (
            " ".join(self._span.text[self._tokens[a].start() : self._tokens[b - 1].end()].split())
            for a, b in ((start, sign), (middle, self._place), (start, self._place))
        )
        self._scope.notices.append(
            f"In line {self._span.part(self._tokens[start].start()).line}, {chain[:60]} does not "
            f"test both sides: {first[:40]} gives 0 or 1, and that is compared. "
            f"Write {first[:40]} && {second[:40]}."
        )

    def _operand(self) -> Expression:
        """Read one operand: a bracketed expression, a number, a text, a call or a name."""
        if self.take("("):
            value = self._choice()
            self.expect(")")
            return value
        token, kind = self.next, self.next and self._tokens[self._place].lastgroup
        if not kind or (kind == "text" and self._lone):
            raise self._unexpected("a number")
        self._place += 1
        if kind == "number":
            if not math.isfinite(number := float(token.replace(",", "."))):
                raise self.error("Expected a number, but this one is too large.", 1)
            return number
        if kind == "text":  # of a label or a printout, which are left out
            return 0.0
        if self.next == "(":
            return self._call(token)
        if token in self._scope.variables:
            return self._variable(token, self._scope.variables[token])
        if token not in self._scope.constants:
            for number, curve in self._scope.curves.items():
                if token in (curve.name, curve.name.upper()):
                    return float(number)
            also = "" if self._lone else ", and is no parameter or variable"
            raise self.error(f"Expected a number; {token[:40]} has no #define{also}.", 1)
        return self._scope.constants[token]

    def _variable(self, name: str, shape: tuple[int, ...]) -> Expression:
        """Read a variable's indices, if any, and return its name, or ("[]", name, flat index)."""
        if len(indices := self._indices()) != len(shape):
            raise self.error(f"{name} takes {len(shape)} indices, not {len(indices)}.", 1)
        if not shape:
            return name
        cell = indices[0]
        for index, size in zip(indices[1:], shape[1:], strict=True):
            row = self._combine("*", self._combine("trunc()", cell), float(size))
            cell = self._combine("+", row, index)
        return ("[]", name, cell)

    def _indices(self) -> list[Expression]:
        indices = []
        while self.take("["):
            indices.append(self._choice())
            self.expect("]")
        return indices

    def _call(self, name: str) -> Expression:
        """Read a function's arguments, and return the call. One that has no effect gives 0."""
        function, start = _SYNONYMS.get(f"{name}()", f"{name}()"), self._place
        if name == "fscanf":
            raise self.error("fscanf reads an outside file, which is not supported.", 1)
        if not (function in OPERATIONS or function in _VARYING or name in WITHOUT_EFFECT):
            raise self.error(f"The function {name[:40]} is not supported.", 1)
        self.expect("(")
        operands = [] if self.next == ")" else [self._choice()]
        while self.take(","):
            operands.append(self._choice())
        self.expect(")")
        if name in WITHOUT_EFFECT:
            return 0.0
        if len(operands) != (wanted := 2 if function in _OF_TWO else 1):
            reason = f"{name} takes {'two arguments' if wanted == 2 else 'one argument'}."
            raise self.error(reason, self._place - start + 1)
        if function == "func()" and self._has_curve(operands[0]):
            function = "curve()"  # any other func gets a stand-in
        return self._combine(function, *operands)

    def _has_curve(self, number: Expression) -> bool:
        curves = self._scope.curves
        return int(number) in curves if isinstance(number, float) else bool(curves)

    def _combine(self, sign: str, *operands: Expression) -> Expression:
        """Return the tree of an operation, or its value if the operands are constants."""
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise self.error(f"An expression has at most {MAX_OPERATIONS} operations.", 1)
        if isinstance(first := operands[0], float):
            if sign == "?":
                return operands[1 if first else 2]
            if sign in ("&&", "||"):
                settled = bool(first) == (sign == "||")
                return float(bool(first)) if settled else self._combine("!=", operands[1], 0.0)
            if sign in OPERATIONS and all(isinstance(operand, float) for operand in operands):
                try:
                    if math.isfinite(value := float(OPERATIONS[sign](*operands))):
                        return value
                except (ArithmeticError, ValueError):
                    pass  # it is a mistake only if the rule is ever used
        return (sign, *operands)

    def _descend(self, levels: int = 1) -> None:
        """Add to the depth of nesting, and raise an error past its limit."""
        self._depth += levels
        if self._depth > MAX_NESTING:
            raise self.error(f"This is nested more than {MAX_NESTING} deep.")

    def _unexpected(self, wanted: str) -> TextError:
        instead = f", not {quote(self.next)}" if self.next else " after this" * bool(self._tokens)
        return self.error(f"Expected {wanted}{instead}.")


def read_expression(span: Span, scope: Scope, lone: bool = False) -> Expression:
    parser = Parser(span, scope, lone)
    value = parser.expression()
    parser.finish()
    return value


def read_quantity(span: Span, scope: Scope) -> Expression:
    """Read a lone number, such as 0.33, 0,33, 33% or 1 - P; failing that, any expression."""
    try:
        return read_expression(span, scope, lone=True)
    except TextError:
        return read_expression(span, scope)


def read_number(span: Span, constants: Mapping[str, float]) -> float:
    """Read a quantity that works out to a constant, or raise an error."""
    if not isinstance(value := read_quantity(span, Scope(constants)), float):
        raise span.error(f"Expected a number, not {quote(span.text)}.")
    return value
