"""Notices of what is allowed, but was probably not meant. None of them changes a word."""

import re
from functools import lru_cache

import numpy as np

from . import commands
from .parsing.syntax import Expression, Grammar, Rule, letters_of
from .rewriting.derivation import Letters

_MOST_NOTICES = 2
_STEERING = frozenset('FfGg+-&^\\/!#;,_"')  # which serve the turtle, whether a rule matches or not
_ORGANS = ("L", "K", "@O", "@o", "@c")
_DECIMAL = " Write a decimal with a point, as in 0.5."


@lru_cache(maxsize=8)
def slips(grammar: Grammar) -> tuple[str, ...]:
    """Return notices of the first few likely mistakes in a grammar."""
    miscounts = () if grammar.plain else _miscounted_arguments(grammar)
    typed = () if grammar.cpfg else (*_comments_read_as_letters(grammar), *_idle_axiom(grammar))
    return (*grammar.notices[:_MOST_NOTICES], *(*miscounts, *typed)[:_MOST_NOTICES])


def draws_nothing(word: Letters, grammar: Grammar, draws: str, last: bool) -> str:
    """Return a notice if no letter of the word draws, or else an empty string.

    `draws` is the user's list of letters that draw. Before the `last` step there is no notice if
    the axiom or some rule has a letter that draws.
    """
    drawing = commands.drawing_letters(grammar, draws)
    table = np.array([letter in drawing for letter in grammar.letters])
    if not len(word) or table[word.letters[:1000]].any() or table[word.letters].any():
        return ""
    if not last and any(module.letter in drawing for module in grammar.modules):
        return ""
    return (
        "No letter of this word draws anything. Use F for a line, "
        "or name others in “Letters that draw” (draws)."
    )


def _comments_read_as_letters(grammar: Grammar) -> list[str]:
    """A notice of the first word in which prose follows # or %, as in F[+A] #a fork."""
    meant = {rule.letter for rule in grammar.deriving} | set("fg")
    for word in (grammar.axiom, *(rule.successor for rule in grammar.deriving)):
        spelled = "".join(letter if not values else " " for letter, values in word)
        for sign, prose in re.findall(r"([#%])([A-Za-z][a-z]{2,})", spelled):
            if len(set(prose[1:]) - meant) > 1:
                return [f"What follows {sign} is read as letters. A comment goes in /* */."]
    return []


def _idle_axiom(grammar: Grammar) -> list[str]:
    """A notice if no rule can ever apply, as when the axiom has a and the rule A."""
    ruled = dict.fromkeys(rule.letter for rule in grammar.deriving)
    if not ruled or not ruled.keys().isdisjoint(letters_of(grammar.axiom)):
        return []
    return [f"Nothing grows: the axiom has no letter with a rule, such as {next(iter(ruled))}."]


def _miscounted_arguments(grammar: Grammar) -> list[str]:
    """Return notices of modules and rules that never match, for their numbers of arguments."""
    rules = (*grammar.deriving, *grammar.homomorphism.rules)
    taken: dict[str, dict[int, Rule]] = {}
    for rule in rules:
        for letter, names in (*rule.left, *rule.predecessor, *rule.right):
            taken.setdefault(letter, {}).setdefault(len(names), rule)
    given: dict[str, set[int]] = {}
    of_rules, of_turtle, before = {}, {}, ""
    # The homomorphism's modules come last, and are written for the turtle.
    derived = len(grammar.modules) - sum(len(rule.successor) for rule in grammar.homomorphism.rules)
    for place, (letter, values) in enumerate(grammar.modules):
        count, own = len(values), taken.get(letter, {})
        given.setdefault(letter, set()).add(count)
        if count not in own and before != "~":  # after which a letter names a surface
            most = max(own, default=0)
            serves = letter in _STEERING or letter in _ORGANS or place >= derived
            if own and (count > most > 0 or not serves):
                of_rules[letter] = _mismatch(letter, count, most, own[most])
            elif count == 2 and _is_split_number(letter, values[0], values[1], grammar.houdini):
                of_turtle[letter] = f"{letter} has 2 arguments, but the turtle reads 1.{_DECIMAL}"
        before = letter
    for letter, own in taken.items():
        if letter in given and (unmet := own.keys() - given[letter]):
            count = min(unmet)
            of_rules.setdefault(letter, _mismatch(letter, max(given[letter]), count, own[count]))
    return [*of_rules.values()] or [*of_turtle.values()]


def _is_split_number(letter: str, first: Expression, second: Expression, houdini: bool) -> bool:
    """Whether a command's two arguments look like one, as in F(0,5) or F(x*1,5)."""
    if letter in _ORGANS or houdini:  # whose F takes a width too
        return first == 0 and second != 0 and (letter in _ORGANS or letter in _STEERING)
    whole = any(isinstance(value, float) and not value % 1 for value in (first, second))
    return letter in _STEERING and letter not in ";," and whole and second != 0


def _mismatch(letter: str, given: int, taken: int, rule: Rule) -> str:
    """Return the notice that a letter has `given` arguments where its rule takes `taken`."""
    count = {0: "no arguments", 1: "1 argument"}.get(given, f"{given} arguments")
    return (
        f"{letter} has {count} where its rule in line {rule.place.line} takes {taken or 'none'}, "
        f"so the rule never matches it.{_DECIMAL * (given > taken > 0)}"
    )
