"""What `balga measure` reports of a file."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.output.tables import Table, flatten, to_plain
from ..core.run import Progress
from .mechanics.wind import Stresses, TreeMechanics, Wind
from .skeleton import Skeleton
from .specimen import Specimen

# Columns keep their places in an exported table, so these newer ones follow all the others.
_LAST_COLUMNS = ("stem_diameter", "foot_diameter", "wood_volume")
_LAST_COLUMNS += ("stress_at_foot_mpa", "breaking_wind_at_foot", "max_deflection_m")


def wind_from(speed: float | None, **settings: float | None) -> Wind | None:
    """Make a `Wind` from a speed and its other fields; None if no speed is given."""
    given = {name: value for name, value in settings.items() if value is not None}
    if speed is None and given:
        raise InputError(
            "A direction, strength, leaf area or modulus needs a wind speed, as in --wind 25."
        )
    return None if speed is None else replace(Wind(speed), **given)


def with_wind(specimen: Specimen, blowing: Wind | None) -> Specimen:
    """Add the measures and notes of a wind, if one is given, to a tree's specimen."""
    if blowing is None:
        return specimen
    if not isinstance(specimen.body, Skeleton):
        raise InputError(f"The wind needs a tree's segments, and {specimen.name} has none.")
    return with_stresses(specimen, TreeMechanics(specimen.body).in_wind(blowing))


def with_stresses(specimen: Specimen, stresses: Stresses) -> Specimen:
    return replace(
        specimen,
        measures=specimen.measures | stresses.measures(),
        declared=(*specimen.declared, *stresses.wind.declared),
        notes=(*specimen.notes, *stresses.notes()),
    )


def summary(specimen: Specimen) -> dict[str, Any]:
    """A specimen as the plain data that `balga measure --json` prints."""
    return to_plain(
        {
            "read_as": specimen.reading.sentence(),
            "kind": specimen.kind,
            "measures": specimen.measures,
            "notes": specimen.notes,
            "trees": specimen.reading.trees,
        }
    )


def outlines_and_fit(
    specimen: Specimen,
    outlines: str | PathLike[str] | None,
    model: str | None,
    progress: Progress | None,
) -> dict[str, Any]:
    """Write a photograph's outlines to the path `outlines`, and fit a `model`, each if given.

    Return the entries to add to the summary: "fit", or none.
    """
    if outlines is None and model is None:
        return {}
    from .fitting.fit import BarkFit
    from .photographs.outlined_bark import OutlinedBark

    if outlines is not None:
        if not isinstance(specimen.body, OutlinedBark):
            raise InputError(f"Only a photograph has outlines, and {specimen.name} has none.")
        specimen.body.write(Path(outlines))
    return {} if model is None else {"fit": BarkFit.run(specimen, model, progress).summary()}


def table(specimen: Specimen) -> Table:
    """A specimen's measures as a table of one row."""
    measures = specimen.measures
    keys = [key for key in measures if key not in _LAST_COLUMNS]
    keys += [key for key in _LAST_COLUMNS if key in measures]
    cells = {"file": specimen.name, "kind": specimen.kind} | {key: measures[key] for key in keys}
    return {name: [value] for name, value in flatten(cells)}
