"""A typed-in twig in a wind: what a lesson's step sets up in place of a model's experiment."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, ClassVar, Self

import tomli_w

from ....render.core.colours import LIGHT, Theme
from ....sim.core.declarations.model import Measure, Model
from ....sim.core.declarations.parameters import Parameter, Values, complete_values
from ....sim.core.errors import InputError
from ....sim.files.experiment_file import StrictTable, parse_toml, validate
from ....sim.measured.twig import EXAMPLE, HEADERS, MAX_ROWS, Twig
from .checks import without_rounding_errors

if TYPE_CHECKING:
    from ....render.measured.scene import SpecimenView
    from ....sim.measured.mechanics.wind import Wind

NAME = "twig"  # in place of a model's name
TABLE = "table"  # the control that lets the points be edited


class _Stored(StrictTable):
    """The schema of a twig trial in a notebook."""

    rows: list[list[str]]
    parameters: dict[str, float]


@cache
def _declaration() -> Model:
    """Declare the twig's parameters and measures as a model, so that checks can name them."""
    # Imported late, since the window needs this module before numba has loaded.
    from ....sim.measured.mechanics import wind

    return Model(
        name=NAME,
        title="A measured twig",
        question="Where will it break?",
        source="",
        time_unit="",
        parameters=(replace(wind.SPEED, default=0.0), wind.STRENGTH, wind.LEAF_AREA),
        measures=(
            *(replace(measure, main=True) for measure in wind.MEASURES),
            Measure(
                "weakest_row", "Row of the weakest piece", "As the table numbers it.", main=True
            ),
            Measure("segments", "Pieces", "One leads to each point but the foot."),
            Measure("tips", "Tips", "Pieces that carry no other."),
            Measure("own_points", "Points of your own", "Those that lie where no example's does."),
            Measure("changed_rows", "Changed rows", "Those that are not in the example."),
            Measure("thickness", "Thickness", "Of a piece, as in thickness[A].", "{:.3g} mm"),
        ),
        presets=(),
        last_step=lambda parameters: 0,
    )


@dataclass(frozen=True)
class TwigTrial:
    """A twig's table and its wind, with the part of `Experiment`'s interface that lessons use."""

    twig: Twig = EXAMPLE
    parameters: Values = field(default_factory=dict)  # a wind of 0 is calm
    model: ClassVar[str] = NAME

    def __post_init__(self) -> None:
        values = complete_values(self.declaration.parameters, self.parameters, "twig parameter")
        object.__setattr__(self, "parameters", values)

    @property
    def declaration(self) -> Model:
        return _declaration()

    @property
    def settable(self) -> tuple[Parameter, ...]:
        return self.declaration.parameters

    @property
    def settings(self) -> Values:
        return self.parameters

    @property
    def blows(self) -> bool:
        return self.parameters["wind"] > 0

    @property
    def wind(self) -> "Wind":
        """The settings for the wind's controls. If calm, they hold the slider's usual speed."""
        from ....sim.measured.mechanics.wind import SPEED, Wind

        p = self.parameters
        return Wind(p["wind"] or SPEED.default, strength=p["strength"], leaf_area=p["leaf_area"])

    def with_parameters(self, **values: object) -> Self:
        return replace(self, parameters={**self.parameters, **values})

    def with_rows(self, lines: list[str]) -> Self:
        """Replace the twig's table. Each line is a row, with commas between its cells."""
        rows = [[cell.strip() for cell in line.split(",")] for line in lines]
        return replace(self, twig=_twig_of(rows))

    def to_toml(self) -> str:
        rows = [list(row) for row in self.twig.rows]
        return tomli_w.dumps({"rows": rows, "parameters": dict(self.parameters)})

    @classmethod
    def from_toml(cls, text: str) -> Self:
        stored = validate(_Stored, parse_toml(text), known_format=1)
        return cls(_twig_of(stored.rows), stored.parameters)

    def measure(self, theme: Theme = LIGHT) -> "SpecimenView":
        """Measure the twig, in any wind, and return its figures, charts and picture."""
        from ....render.measured.scene import SpecimenScene

        return SpecimenScene(self.twig.measure()).view(
            theme, self.wind if self.blows else None, row=0
        )


def trial_of(twig: Twig, view: "SpecimenView") -> TwigTrial:
    """Return the trial of a twig in the wind that a view of it shows."""
    if view.stresses is None:
        return TwigTrial(twig)
    wind = view.stresses.wind
    values = {"wind": wind.speed, "strength": wind.strength, "leaf_area": wind.leaf_area}
    return TwigTrial(twig, values)


def twig_readings(twig: Twig, view: "SpecimenView") -> Values:
    """Return all values that a check on a twig can name."""
    from ....render.measured.specimens import piece_names
    from ....sim.measured.skeleton import Skeleton

    values = {**trial_of(twig, view).parameters, **view.specimen.measures}
    values["own_points"] = own_points(twig)
    values["changed_rows"] = len({row for row in twig.rows if any(row)} - set(EXAMPLE.rows))
    if isinstance(skeleton := view.specimen.body, Skeleton):
        values["segments"] = int((skeleton.tree.start != skeleton.tree.end).any(axis=1).sum())
        for piece, name in piece_names(skeleton).items():
            values[f"thickness[{name}]"] = 1000 * float(skeleton.tree.diameter[piece])
    if view.stresses and view.stresses.weakest is not None:
        values["weakest_row"] = int(view.stresses.tree.skeleton.rows[view.stresses.weakest])
    return without_rounding_errors(values)


def own_points(twig: Twig) -> int:
    """How many of its points have an x, y and z that none of the example's has."""
    return len({row[2:5] for row in twig.rows if any(row)} - {row[2:5] for row in EXAMPLE.rows})


def _twig_of(rows: list[list[str]]) -> Twig:
    if len(rows) > MAX_ROWS or any(len(row) != len(HEADERS) for row in rows):
        raise InputError(f"A twig has up to {MAX_ROWS} rows, each of: {', '.join(HEADERS)}.")
    return Twig(tuple(map(tuple, rows)))
