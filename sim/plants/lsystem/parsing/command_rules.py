"""Extra rules that make a cpfg rule for one character apply to the @ commands that end in it.

In cpfg, @o(1) is two modules, so a rule for o also rewrites it. Here it is one letter, so each
such rule gets a copy, its twin, for the whole command.
"""

from dataclasses import replace
from functools import partial

from ..commands import COMMANDS
from .syntax import Grammar, Module, Rule, Rules


def with_command_rules(grammar: Grammar) -> Grammar:
    """Return the grammar with twins of the rules that match the end of an @ command."""
    twinned, commands = grammar, set[tuple[str, int]]()
    while more := _ruled_commands(twinned) - commands:  # a twin can write a further command
        commands |= more
        add = partial(_with_twins, commands=sorted(commands), skipped=grammar.skipped)
        twinned = replace(
            grammar,
            systems=tuple(map(add, grammar.systems)),
            decomposition=replace(grammar.decomposition, rules=add(grammar.decomposition.rules)),
            homomorphism=replace(grammar.homomorphism, rules=add(grammar.homomorphism.rules)),
        )
    return twinned


def _ruled_commands(grammar: Grammar) -> set[tuple[str, int]]:
    """The kinds of command whose last character begins a predecessor or a left context."""
    rules = (*grammar.deriving, *grammar.homomorphism.rules)
    tails = {module.kind for rule in rules for module in (rule.predecessor[0], *rule.left[:1])}
    commands = {m.kind for m in grammar.modules if m.letter[0] == "@" and m.letter[1:]}
    return {(command, arity) for command, arity in commands if (command[-1], arity) in tails}


def _with_twins(rules: Rules, commands: list[tuple[str, int]], skipped: frozenset[str]) -> Rules:
    """Return the rules and their twins. Twins come last, so a rule for the whole command wins.

    `commands` has each one's text and number of parameters. `skipped` has the letters that contexts
    look past. A rule whose left context begins with a command's last character is copied too.
    """
    kept, twins, settled = [], [], {rule.kind for rule in rules if rule.free}
    for rule in rules:
        kept.append(rule)
        for command, arity in commands:
            if rule.left and rule.left[0].kind == (command[-1], arity):
                left = (rule.left[0]._replace(letter=command), *rule.left[1:])
                kept.append(replace(rule, left=left))
            reached = not rule.left or "@" in skipped or command in skipped
            if rule.kind == (command[-1], arity) and reached and (command, arity) not in settled:
                twins.append(_twin(rule, command))
    return (*kept, *twins)


def _twin(rule: Rule, command: str) -> Rule:
    """Return a copy of the rule whose predecessor is the whole command."""
    head, (first, *others) = command[:-1], rule.predecessor
    successor = (Module(head), *rule.successor)
    if rule.successor and (joined := head + rule.successor[0].letter) in (command, *COMMANDS):
        successor = (rule.successor[0]._replace(letter=joined), *rule.successor[1:])
    predecessor = (first._replace(letter=command), *others)
    return replace(rule, predecessor=predecessor, successor=successor, number=None)
