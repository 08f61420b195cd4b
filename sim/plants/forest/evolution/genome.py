"""Genomes: 31 genes and 3 neutral markers, each from 0 to 1, and the files that hold them.

Genes 1 to 3 set the branching angles, and the rest the weights of two neural networks. Markers are
inherited and mutate too, but do not affect growth. A founder is a tree that has no parent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import tomli_w

from ..... import resources
from ....core.declarations.parameters import Parameter, Values
from ....core.errors import InputError, quote
from ....core.storage import disk
from ....numerics.arrays import Floats

ACTIVE, GENES = 31, 34  # the last three are the markers
ANGLE_KEYS = ("theta1", "theta2", "gamma")
SUFFIX, FORMAT = ".genome", 1
MAX_GENOMES = 4000
EVOLVED = ("champions", "finalists")  # the sets in resources/genomes

_DEGREES = np.array([90.0, -90.0, 360.0])  # for a gene of 1
_DECIMALS = 10  # that are kept, so that the most genomes still fit in an experiment file
_MAX_BYTES = 8_000_000

Genome = list[float]


def angles_of(genes: Floats) -> Floats:
    """Return the branching angles θ1, θ2 and γ that the first three genes set, in degrees."""
    return genes[..., :3] * _DEGREES


def with_angles(genes: Floats, degrees: Sequence[float]) -> Floats:
    """Return the genes with the first three set to give these angles."""
    return np.concatenate([np.abs(degrees / _DEGREES), genes[3:]])


def weights_of(genes: Floats) -> Floats:
    """The weight that each active gene stands for, between -64 and 64."""
    return np.tan(0.99 * np.pi * (genes[..., :ACTIVE] - 0.5))


def mutate(genes: Floats, p: Values, rng: np.random.Generator) -> Floats:
    """Return a copy of the genes, each mutated with the chance p_mut; see `reference.mutate`."""
    (hit,) = (rng.random(genes.size) < p["p_mut"]).nonzero()
    genes, steps = genes.copy(), p["delta_g"] * rng.standard_normal(len(hit))
    genes.put(hit, np.minimum(np.maximum(genes.take(hit) + steps, 0), 1))
    return genes


def check_genomes(genomes: object) -> list[Genome]:
    """Validate one genome or several, and return them as a list.

    A genome without markers gets copies of its first three genes as markers.
    """
    if isinstance(genomes, list) and genomes and not isinstance(genomes[0], list):
        genomes = [genomes]
    if not isinstance(genomes, list) or not 1 <= len(genomes) <= MAX_GENOMES:
        raise InputError(f"genomes must be a list of 1 to {MAX_GENOMES:,} lists of genes.")
    for place, genome in enumerate(genomes, 1):
        if not isinstance(genome, list) or len(genome) not in (ACTIVE, GENES):
            problem = f"has {len(genome)}" if isinstance(genome, list) else f"is {quote(genome)}"
            raise InputError(f"A genome has {ACTIVE} or {GENES} genes; genome {place} {problem}.")
        for number, gene in enumerate(genome, 1):
            if type(gene) not in (int, float) or not 0 <= gene <= 1:
                raise InputError(
                    f"Gene {number} of genome {place} must be a number from 0 to 1, "
                    f"not {quote(gene)}."
                )
    return np.array([(genes + genes)[:GENES] for genes in genomes], float).round(_DECIMALS).tolist()


@dataclass(frozen=True, kw_only=True)
class Genomes(Parameter):
    """The parameter for the founders' genes: "random", an evolved set's name, or genomes."""

    def allowed(self) -> str:
        return f"random, champions, finalists, or lists of {ACTIVE} or {GENES} genes from 0 to 1"

    def check(self, value: object) -> str | list[Genome]:
        if isinstance(value, list):
            return check_genomes(value)
        if not isinstance(value, str) or value not in ("random", *EVOLVED):
            raise self.refusal(value)
        return value

    def parse(self, text: str) -> str | list[Genome]:
        """Read a typed value, or the path of a genome file, whose genomes become the value."""
        if text.strip().lower().endswith(SUFFIX):
            return read(Path(text.strip()))
        return super().parse(text)


def draw_genomes(source: str | list[Genome], count: int, rng: np.random.Generator) -> Floats:
    """Return the distinct genomes for `count` founders, who take them in turn."""
    if source == "random":
        return rng.random((count, GENES))
    return np.array(evolved(source) if isinstance(source, str) else source)[:count]


@cache
def evolved(name: str) -> list[Genome]:
    """Return the bundled genomes of this name, which is one of `EVOLVED`."""
    return read(resources.ROOT / "genomes" / f"{name}{SUFFIX}")


def dumps(genomes: Sequence[Sequence[float]], notes: str = "") -> str:
    """The text of a genome file: TOML, with one genome a line."""
    head = tomli_w.dumps({"format": FORMAT, "notes": notes}, multiline_strings=True)
    rows = "".join(f"    {genome},\n" for genome in check_genomes(np.asarray(genomes).tolist()))
    return f"{head}genomes = [\n{rows}]\n"


def read(path: Path) -> list[Genome]:
    """Return the genomes of a genome file."""
    from ....files.experiment_file import parse_toml, require_format

    text = disk.read_text(path, _MAX_BYTES)
    with disk.name_file_in_errors(path):
        document = parse_toml(text)
        number = document.get("format")
        if type(number) is not int or number < 1:
            raise InputError(f"A genome file starts with format = {FORMAT}.")
        require_format(document, FORMAT)
        if strange := document.keys() - {"format", "notes", "genomes"}:
            raise InputError(f"Unknown key {quote(min(strange))}.")
        return check_genomes(document.get("genomes"))


def parameters_for(genomes: list[Genome]) -> Values:
    """The values that give founders these genomes, with the angle sliders at the first one's."""
    degrees = angles_of(np.array(genomes[0])).round(_DECIMALS - 2).tolist()
    return {"genomes": genomes, "angles": "genes", **dict(zip(ANGLE_KEYS, degrees, strict=True))}
