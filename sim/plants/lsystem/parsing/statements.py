"""Reading blocks of statements, and the declarations of arrays."""

import math
import re

from .expressions import NAME, WITHOUT_EFFECT, Parser
from .syntax import Block, Expression, Statement

MAX_CELLS = 100_000  # of all arrays together


class StatementParser(Parser):
    """A parser of assignments, if, while and do, and of the declarations of arrays."""

    def block(self) -> Block:
        """Read statements in braces, or a single one."""
        self._descend()
        statements: list[Statement] = []
        if self.take("{"):
            while not self.take("}"):
                statements += self._statement()
        else:
            statements += self._statement()
        self._depth -= 1
        return tuple(statements)

    def arrays(self, shapes: dict[str, tuple[int, ...]]) -> Block:
        """Read `{array a[2] = {1, 2}, b[3][3];}`, and add each array's shape to `shapes`.

        Return the assignments that give the arrays their first values.
        """
        filling: list[Statement] = []
        self.expect("{")
        while not self.take("}"):
            self.take("array")
            if not re.fullmatch(NAME, name := self.next) or self.take("external"):
                raise self._unexpected("an array, as in array a[2] = {1, 2};")
            self._place += 1
            sizes = self._indices()
            shape = tuple(int(n) for n in sizes if isinstance(n, float) and 1 <= n <= MAX_CELLS)
            shapes[name] = shape
            if len(shape) < len(sizes) or sum(map(math.prod, shapes.values())) > MAX_CELLS:
                raise self.error(f"Arrays have fixed sizes, of 1 to {MAX_CELLS:,} cells in all.", 1)
            if self.take("="):
                self.expect("{")
                values = self.expressions()
                if len(values) > math.prod(shape):
                    raise self.error(f"{name} has no room for {len(values)} values.")
                filling += [("=", ("[]", name, float(n)), value) for n, value in enumerate(values)]
                self.expect("}")
            self.take(",", ";")
        return tuple(filling)

    def _statement(self) -> Block:
        """Read one statement or braced block. One that has no effect gives an empty block."""
        if self.take(";"):
            return ()
        if self.next == "{":
            return self.block()
        if self.take("if"):
            test, block = self._test(), self.block()
            return (("if", test, block, self.block() if self.take("else") else ()),)
        if self.take("while"):
            return (("while", self._test(), self.block()),)
        if self.take("do"):
            block = self.block()
            self.expect("while")
            return (("do", self._test(), block),)
        if not re.fullmatch(NAME, self.next):
            raise self._unexpected("a statement such as x = 1;")
        self._operations, silent = 0, self.next in WITHOUT_EFFECT
        target, sign = self._operand(), self.next
        if silent:
            return ()
        if not (isinstance(target, str) or (isinstance(target, tuple) and target[0] == "[]")):
            raise self.error("Only a variable can be given a value.", 1)
        if self.take("+", "-"):
            self.expect(sign)
            value = (sign, target, 1.0)
        elif self.take("+=", "-=", "*=", "/="):
            value = (sign[0], target, self.expression())
        else:
            self.expect("=")
            value = self.expression()
        if self.next != "}":
            self.expect(";")
        return (("=", target, value),)

    def _test(self) -> Expression:
        """Read a condition in round brackets."""
        self.expect("(")
        test = self.expression()
        self.expect(")")
        return test
