"""The `balga measure` command, which measures real plants from files."""

import json
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from ... import sim
from ...sim.core.errors import InputError, quote
from .common import AsJson, counter, progress_bar


def measure(
    file: Path,
    /,
    *more: Path,
    x: Annotated[str | None, Parameter(name="--x")] = None,
    y: Annotated[str | None, Parameter(name="--y")] = None,
    kind: Literal["points", "tree", "stand"] | None = None,
    y_axis: Literal["up", "down"] | None = None,
    column: Annotated[list[str] | None, Parameter(json_list=False)] = None,
    unit: str | None = None,
    tree: str | None = None,
    sheet: str | None = None,
    wind: float | None = None,
    wind_direction: float | None = None,
    strength: float | None = None,
    leaf_area: float | None = None,
    modulus: float | None = None,
    crop: str | None = None,
    edges: str | None = None,
    scale: float | None = None,
    sensitivity: float | None = None,
    outlines: Annotated[Path | None, Parameter(name=["--outlines", "-o"])] = None,
    fit: str | None = None,
    as_json: AsJson = False,
) -> None:
    """Measure real bark, a real tree or a real stand as the simulations are measured.

    Parameters
    ----------
    file
        A photograph of bark, a table (CSV, TSV or xlsx), or a tree from TreeQSM, raycloudtools,
        AdTree or treegraph, or as MTG, SWC, TDL or a parent list.
    more
        Further photographs, whose patches are pooled with the first's.
    x
        The column to fit against, or that of the points' x; found from the headers if not given.
    y
        The column to fit, or that of the points' y.
    kind
        What a table holds; found from the headers if not given.
    y_axis
        Which way the y of points runs: it is down in a photograph.
    column
        NAME=MEANING or NAME=MEANING:UNIT for a column, such as D0=diameter:mm. May be repeated.
    unit
        The unit of a tree's lengths where the file gives none, such as cm.
    tree
        The name or number of one tree in a file of several.
    sheet
        The name or number of a workbook's sheet.
    wind
        Blow on the tree at this speed, in m/s, and give its stresses and breaking winds.
    wind_direction
        Where the wind blows to, in degrees from x towards y; the worst if not given.
    strength
        The stress at which the wood breaks, in MPa; 100 if not given (Eloy et al. 2017).
    leaf_area
        The area of leaves that faces the wind, in m²; the tree is bare if not given.
    modulus
        Let the wood bend, with this Young's modulus in GPa, such as 9.5; rigid if not given.
    crop
        LEFT,TOP,RIGHT,BOTTOM of the bark in a photograph, in pixels.
    edges
        LEFT,RIGHT: the x of the trunk's edges, to unroll it; or X,Y,X,Y straight across it.
    scale
        The pixels in a centimetre of a photograph.
    sensitivity
        From 0 to 1; the higher, the fainter the cracks that count. 0.5 if not given.
    outlines
        Write the photograph with its outlines to this .png or .jpg file.
    fit
        Find the values of this model, such as bark or crust, that could have made the patches.
    """
    meanings = {}
    for text in column or ():
        name, equals, meaning = text.rpartition("=")
        if not equals:
            raise InputError(f"--column takes NAME=MEANING, not {quote(text)}.")
        meanings[name] = meaning
    with counter("simulations") if fit else progress_bar("Measuring") as progress:
        report = sim.measure(
            [file, *more] if more else file,
            x,
            y,
            kind=kind,
            y_axis=y_axis,
            columns=meanings,
            unit=unit,
            tree=tree,
            sheet=sheet,
            wind=wind,
            wind_direction=wind_direction,
            strength=strength,
            leaf_area=leaf_area,
            modulus=modulus,
            crop=_numbers("--crop", crop),
            edges=_numbers("--edges", edges),
            scale=scale,
            sensitivity=sensitivity,
            outlines=outlines,
            fit=fit,
            progress=progress,
        )
    if as_json:
        print(json.dumps(report))
        return
    measures = report["measures"]
    names = ", ".join(path.name for path in (file, *more))
    lines, width = [f"{names}: {report['kind']}", report["read_as"]], max(map(len, measures))
    for key, value in measures.items():
        figure = f"{value:,}" if isinstance(value, int) else f"{value or 0:.4g}"
        lines.append(f"  {key:{width}}  {'undefined' if value is None else figure}")
    advice = ["Choose one tree with --tree."] if report["trees"] and not tree else []
    print(*lines, *report["notes"], *advice, sep="\n")
    if fit:
        print(f"\nThe fit of {fit}:", *report["fit"]["verdict"], sep="\n  ")


def _numbers(option: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes numbers with commas between, not {quote(text)}."
        ) from None
