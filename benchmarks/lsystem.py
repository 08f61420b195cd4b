"""Deriving a million modules, beside the reference in plain Python; and a slider's picture."""

from functools import partial

import numpy as np
from harness import best_of, machine, one_core, report

from balga.render.core.scene import Look, scene_of
from balga.sim import Experiment, load
from balga.sim.plants.lsystem import reference
from balga.sim.plants.lsystem.model import MODEL
from balga.sim.plants.lsystem.parsing.grammar import parse
from balga.sim.plants.lsystem.parsing.syntax import Grammar
from balga.sim.plants.lsystem.rewriting.derivation import Derivation, Letters
from balga.sim.running.result import grow

# Each with the steps that give it nearly a million modules
GRAMMARS = {
    "parameters": (
        "axiom: A(1,1)A(1,2)A(1,3)\nA(l,w) : l > 0 -> F(l)[+(30)A(l*0.8,w/2)][-(w)A(l*0.7,w^0.5)]\n"
        "F(l) -> F(l*1.1)",
        15,
    ),
    "contexts": (
        "ignore: + -\naxiom: I(1)AI(0)AI(0)A\nA -> I(0)[+A][-A]\nI(a) < I(b) : a > b -> I(a+1)",
        15,
    ),
}


def compiled(grammar: Grammar, steps: int) -> Letters:
    derivation = Derivation(grammar, 1.0)
    word = derivation.start(np.random.default_rng(1))
    for _ in range(steps):
        word = derivation.step(word)
    return word


def plain(grammar: Grammar, steps: int) -> reference.Word:
    word = [(a, tuple(reference.evaluate(e, {}) for e in own)) for a, own in grammar.axiom]
    for _ in range(steps):
        word = reference.derive(word, grammar.systems[0], {}, [0.0] * len(word), grammar.skipped)
    return word


def slide(start: Experiment, moves: list[int]) -> None:
    """Do the work of one move of a constant's slider: parse a new text, grow it and draw it."""
    moves.append(0)
    experiment = start.with_parameters(grammar=start.parameters["grammar"] + "\n" * len(moves))
    _ = scene_of("lsystem").picture(grow(experiment), Look(experiment.view, moving=True)).drawings


def main() -> None:
    for name, (text, steps) in GRAMMARS.items():
        grammar = parse(text)
        best = best_of(
            {work.__name__: partial(work, grammar, steps) for work in (compiled, plain)}, 1
        )
        print(
            f"{name}: {len(compiled(grammar, steps)):,} modules in {1e3 * best['compiled']:.0f} ms"
        )
        report("  beside the reference", best["plain"] / best["compiled"], 30)
    for preset in MODEL.presets:
        best = best_of({preset: partial(slide, load("lsystem", preset), [])})
        report(f"{preset}, from a slider to its drawings", 1e3 * best[preset], 25, "ms", most=True)


if __name__ == "__main__":
    print(machine())
    with one_core():
        main()
