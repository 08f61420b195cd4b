"""The notations with a rule to a line: cpfg's, Houdini's, the textbooks' and Wikipedia's.

A system is a set of rules; `then` starts another, and each step applies them in turn. After that,
the rules of the decomposition rewrite the word again. Those of the homomorphism rewrite it only for
drawing. A `plain` text has bare letters, with no parameters, contexts or conditions.
"""

import re
from dataclasses import dataclass, field, replace

from ....core.declarations.parameter_kinds import TextError
from .command_rules import with_command_rules
from .comments import without_comments
from .expressions import Parser, Scope, read_number
from .layout import (
    BLOCK,
    LABEL,
    SECTION,
    SETTING,
    find_long_letters,
    is_bare_axiom,
    join_lines,
    match_setting,
)
from .preprocessor import Preprocessor
from .rules import ARROW, LETTER, ProbabilitySum, RuleReader, assigned_names, normalise
from .statements import StatementParser
from .syntax import (
    BLOCKS,
    MAX_DEPTH,
    MAX_RULES,
    MAX_STEPS,
    Block,
    Grammar,
    Recursion,
    Rule,
    Rules,
    Span,
    ViewSettings,
    mask_arguments,
)
from .view_lines import take_view_lines

MAX_SYSTEMS = 4
L_PY = (
    "This is L-Py, which is Python code, and Balga never runs a file's code. "
    "Type its rules in the form F -> FF."
)

_BRACKETS = frozenset("[]")
_BRACKET_NOTICE = (
    "Contexts heed [ and ] here, though in cpfg this ignore: or consider: would skip them."
)
_TYPESET = str.maketrans("∗∼ₐₗᵣ", "*~alr")  # as they are copied from the book
_CPFG = re.compile(r"^[ \t]*+(?:lsystem *:|derivation length|endlsystem)", re.IGNORECASE | re.M)
_PLAIN_SETTINGS = ("axiom", "steps", "angle", "seed", "Lsystem", "ignore", "consider")
_LPFG = (
    r"(?m)^[ \t]*+(?:#include\s*+[<\"]lpfg|module \w[^\n;]*+;|derivation length *:[^\n;]*+;)"
    r"|\bn?produce\b[^\n;]{0,500}+;"
)
_L_PY = (
    r"(?m)^[ \t]*+(?:production *:|def \w+\(|import \w|from [\w.]+ import|n?produce |module \w).*"
)


def is_cpfg(text: str) -> bool:
    return bool(_CPFG.search(text))


def has_blocks(text: str) -> bool:
    """Whether the text has a block of statements, such as `Start: {...}`."""
    return bool(re.search(r"(?im)^[ \t]*+(?:start|end)(?:each)? *:\s*+\{", text))


def refuse_lpfg(whole: Span) -> None:
    whole.forbid(
        _LPFG,
        "This is a program for lpfg, which is C++, and Balga never runs a file's code. "
        "Grammars for cpfg can be opened.",
    )


def read(text: str) -> Grammar:
    """Parse a grammar, first as bare letters, and failing that with the full syntax.

    In a text of bare letters, every sign is a letter like any other.
    """
    cpfg = is_cpfg(text)
    try:
        whole, view = take_view_lines(without_comments(text, cpfg, plain=True))
        return _Reader(cpfg, True, view).read(whole)
    except TextError:
        whole = without_comments(text.translate(_TYPESET), cpfg, plain=False)
    whole, view = take_view_lines(whole)
    refuse_lpfg(whole)
    whole.forbid(_L_PY, L_PY)
    preprocessor = Preprocessor(whole, cpfg)
    return _Reader(cpfg, False, view, preprocessor.constants).read(preprocessor.expand())


@dataclass
class _Reader:
    """Sorts a text's lines into settings, blocks and rules, and builds the grammar from them."""

    cpfg: bool
    plain: bool
    view: ViewSettings
    constants: dict[str, float] = field(default_factory=dict)
    settings: dict[str, Span] = field(default_factory=dict)
    blocks: dict[str, Span] = field(default_factory=dict)
    # The rules of each system, under its number, and of the decomposition and the homomorphism
    sections: dict[int | str, list[tuple[Span, dict[str, float]]]] = field(default_factory=dict)
    section: int | str = 0
    ended: bool = False

    def read(self, whole: Span) -> Grammar:
        self.sections[0] = []
        for line in whole.lines() if self.plain else join_lines(whole, self.cpfg):
            self._read_line(line)
        start = next(whole.lines(), whole).part(0, 1)
        scope = Scope(self.constants, curves=self.view.curves, notices=self._roll_notices(whole))
        shapes, blocks = self._read_blocks(scope)
        self._take_bare_axiom()
        scope = replace(scope, variables=shapes)
        reader = RuleReader(scope, self.cpfg, self.plain, self._long_letters())
        rules = {name: self._read_rules(lines, reader) for name, lines in self.sections.items()}
        if "axiom" not in self.settings:
            raise start.error("There is no axiom. Add a line such as axiom: F.")
        if not (axiom := reader.read_word(self.settings["axiom"])):
            raise self.settings["axiom"].error("The axiom needs at least one letter.")
        steps, seed = self._number("steps", 0, MAX_STEPS), self._number("seed", 0, 2**32 - 1)
        decomposition, homomorphism = (
            Recursion(
                rules.get(name, ()), int(self._number(f"depth of the {name}", 1, MAX_DEPTH) or 1)
            )
            for name in ("decomposition", "homomorphism")
        )
        grammar = Grammar(
            axiom,
            tuple(own for name, own in rules.items() if isinstance(name, int)),
            angle=self._number("angle", -360, 360, whole=False),
            steps=None if steps is None else int(steps),
            seed=None if seed is None else int(seed),
            plain=self.plain,
            cpfg=self.cpfg,
            houdini=self._is_houdini(whole),
            decomposition=decomposition,
            homomorphism=homomorphism,
            blocks=blocks,
            variables=shapes,
            tropism=self._tropism(),
            elasticity=self._number("elasticity", -10, 10, whole=False) or 0.0,
            view=self.view,
        ).check_limits(start)
        skipped = self._skipped(grammar)
        if self.cpfg and "@" in whole.text:
            grammar = with_command_rules(replace(grammar, skipped=skipped)).check_limits(start)
            skipped = self._skipped(grammar)
        # Stored grammars count on contexts that heed brackets; none of them has a query.
        if not (self.cpfg and grammar.queries and skipped >= _BRACKETS):
            contexts = any(rule.left or rule.right for rule in grammar.deriving)
            scope.notices.extend(
                [_BRACKET_NOTICE] * bool(self.cpfg and contexts and skipped & _BRACKETS)
            )
            skipped -= _BRACKETS
        return replace(grammar, skipped=skipped, notices=tuple(dict.fromkeys(scope.notices)))

    def _roll_notices(self, whole: Span) -> list[str]:
        """Return a notice if a // that is spaced like a comment was read as two rolls."""
        if not (self.cpfg and (match := re.search(r"(?<=\s)//(?=[ \t]*+\w)", whole.text))):
            return []
        line = whole.part(*match.span()).line
        return [f"The // in line {line} is read as two rolls. If it is a comment, put it in /* */."]

    def _is_houdini(self, whole: Span) -> bool:
        """Whether the text is Houdini's: it says premise, or has = as arrow and no ~ surface."""
        equals = any(not ARROW.search(rule.text) for rule, _ in self.sections[0][:1])
        equals = equals and not re.search("~[a-eg-z]", whole.text)
        return not self.cpfg and (equals or "premise" in whole.text.lower())

    def _take_bare_axiom(self) -> None:
        """Take the first line of the rules as the axiom, if it is one and no other was given."""
        lines = [line for line, _ in self.sections[0]]
        if "axiom" not in self.settings and lines and is_bare_axiom(lines[0], lines[1:]):
            self.settings["axiom"], _ = self.sections[0].pop(0)

    def _long_letters(self) -> tuple[str, ...]:
        """Return the letters of several characters. In cpfg those are several modules instead."""
        if self.plain or self.cpfg or "axiom" not in self.settings:
            return ()
        rules = [line for lines in self.sections.values() for line, _ in lines]
        return find_long_letters(self.settings["axiom"], rules)

    def _read_line(self, line: Span) -> None:
        """Read one line: a #define, a heading, a block of statements, a setting or rules."""
        line.forbid_invisible()
        setting, section = match_setting(line.text), SECTION.fullmatch(line.text)
        if self.ended and (self.plain or not setting or setting.lastgroup == "Lsystem"):
            raise line.error("No rule may follow Endlsystem: sub-L-systems are not supported.")
        if self.plain and line.text.startswith("#"):
            if not (define := re.match(r"#define\s++([A-Za-z_]\w*+)\s", line.text, re.ASCII)):
                raise line.error("Expected #define NAME number.")
            number = read_number(line.part(define.end()), self.constants)
            self.constants = {**self.constants, define[1]: number}
        elif section:
            self._begin_section(line, section[section.lastindex or 0].lower())
        elif not self.plain and (block := BLOCK.match(line.text)):
            if self.blocks.setdefault(block[1].lower(), rest := line.part(block.end())) is not rest:
                raise line.error(f"{block[1]} is given twice.")
        elif line.text.lower() == "ring lsystem":
            raise line.error("Ring L-systems are not supported.")
        elif setting:
            self._setting(str(setting.lastgroup), line, line.part(setting.end()))
        else:
            self._add_rules(line.part(label.end()) if (label := LABEL.match(line.text)) else line)

    def _begin_section(self, line: Span, name: str) -> None:
        if name == "endlsystem":
            self.ended = True
        elif name == "then":
            self.section = sum(isinstance(section, int) for section in self.sections)
            if self.section == MAX_SYSTEMS:
                raise line.error(f"At most {MAX_SYSTEMS} systems can be composed.")
        elif self.plain:
            raise line.error("This is no rule for a bare letter.")
        else:
            self.section = name.replace("interpretation", "homomorphism")
        self.sections.setdefault(self.section, [])

    def _setting(self, name: str, line: Span, value: Span) -> None:
        """Record one setting, and any more on the same line."""
        if self.plain and name not in _PLAIN_SETTINGS:
            raise line.error("This is no setting for bare letters.")
        if name == "unused" or (self.plain and name in ("ignore", "consider")):
            return
        if name == "rules":
            for rules in value.lines():
                self._add_rules(rules)
            return
        if name == "depth":
            if isinstance(self.section, int):
                raise line.error("A maximum depth follows decomposition or homomorphism.")
            name = f"depth of the {self.section}"
        if name in self.settings:
            raise line.error(f"The {name} is given twice.")
        # Books write "n = 5, δ = 25.7°" on one line.
        listed = name in ("axiom", "ignore", "consider", "tropism")
        more = None if listed else re.search(r"[,;]\s*+(?=[^\W\d])(?![^(]*\))", value.text[:500])
        self.settings[name] = value.part(0, more.start()) if more else value
        if more:
            rest = value.part(more.end())
            if not (setting := SETTING.match(rest.text)):
                raise rest.error("Expected the angle, the steps or the axiom.")
            self._setting(str(setting.lastgroup), rest, rest.part(setting.end()))

    def _add_rules(self, line: Span) -> None:
        """Add a line's rule to the section, or its several, as in Wikipedia's (A → AB), (B → A)."""
        lines = [line]
        if not self.plain and re.fullmatch(r"(?:\(_++\)[\s,;]*+)++", masked := _masked(line)):
            lines = [line.part(*match.span()) for match in re.finditer("_+", masked)]
        self.sections[self.section] += [(rule, self.constants) for rule in lines]
        if sum(map(len, self.sections.values())) > MAX_RULES:
            raise line.error(f"A grammar has at most {MAX_RULES} rules.")

    def _read_blocks(self, scope: Scope) -> tuple[dict[str, tuple[int, ...]], dict[str, Block]]:
        """Return the shapes of the global variables, and the parsed blocks of statements.

        Arrays, and the variables that these blocks set, are global.
        """
        shapes = assigned_names("".join(s.text for n, s in self.blocks.items() if n != "define"))
        shapes = {name: shape for name, shape in shapes.items() if name not in self.constants}
        blocks: dict[str, Block] = dict.fromkeys(("define", *BLOCKS, "end"), ())
        for name in (name for name in blocks if name in self.blocks):
            parser = StatementParser(self.blocks[name], replace(scope, variables=shapes))
            blocks[name] = parser.arrays(shapes) if name == "define" else parser.block()
            parser.take(";")
            parser.finish()
        blocks["start"] = blocks["define"] + blocks["start"]
        return shapes, {name: blocks[name] for name in BLOCKS if blocks[name]}

    def _read_rules(self, lines: list[tuple[Span, dict[str, float]]], reader: RuleReader) -> Rules:
        """Parse a section's rules, and return them in the order in which they are tried.

        Each line comes with the constants that are defined at that point.
        """
        by_letter: dict[str, list[tuple[Rule, ProbabilitySum]]] = {}
        for line, constants in lines:
            scope = replace(reader.scope, constants=constants)
            rule, summing = replace(reader, scope=scope).read_rule(line)
            by_letter.setdefault(rule.letter, []).append((rule, summing))
        rules: list[Rule] = []
        for own in by_letter.values():
            for kind in dict.fromkeys(rule.kind for rule, _ in own):
                rivals = [(rule, summing) for rule, summing in own if rule.kind == kind]
                group = [rule for rule, _ in rivals]
                in_order = self.cpfg and not self.plain and any(r.number is None for r in group)
                if all(rule.free for rule in group) and not in_order:
                    rules += normalise(rivals)
                    continue
                # In the book, a rule with a context goes before one that always applies.
                if not self.cpfg and any(rule.left or rule.right for rule in group):
                    group.sort(key=lambda r: not (r.left or r.right) and r.condition == 1.0)
                rules += [replace(rule, number=None) for rule in group]
        return tuple(rules)

    def _skipped(self, grammar: Grammar) -> frozenset[str]:
        """The letters that a context looks past."""
        skipped = set()
        for name in self.settings.keys() & ("ignore", "consider"):
            text = self.settings[name].text
            named = set(re.findall(LETTER, text))
            # In cpfg a command such as @O is two letters, which may be listed apart.
            named |= {
                letter for letter in grammar.letters if letter[1:] and set(letter) <= set(text)
            }
            skipped |= named if name == "ignore" else set(grammar.letters) - named
        return frozenset(skipped)

    def _tropism(self) -> tuple[float, float, float]:
        if not (span := self.settings.get("tropism")):
            return Grammar.tropism
        parser = Parser(span.part(1, -1) if span.text[:1] == "(" else span, Scope(self.constants))
        numbers = [n for n in parser.expressions() if isinstance(n, float) and abs(n) < 1e9]
        parser.finish()
        if len(numbers) != 3:
            raise span.error("A tropism is three numbers, as in 0, -1, 0 for downwards.")
        return numbers[0], numbers[1], numbers[2]

    def _number(self, name: str, low: float, high: float, whole: bool = True) -> float | None:
        """Return a numeric setting, checked against its range; None if it is absent."""
        if name not in self.settings:
            return None
        span = self.settings[name]
        span = span.part(0, len(span.text.removesuffix("degrees").rstrip("°◦º˚")))
        value = read_number(span, self.constants)
        if whole and self.cpfg:
            value //= 1
        if not low <= value <= high or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise span.error(f"The {name} must be {kind} from {low:,} to {high:,}.")
        return value


def _masked(line: Span) -> str:
    """Return the text of a line that starts with (, its brackets' contents as _; else ""."""
    return mask_arguments(line).text if line.text.startswith("(") else ""
