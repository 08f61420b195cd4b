"""The files of the original program, written from a frame.

The original is Hellström's (2017) selfthin scripts. TDL is their text format for trees. A
progression is a figure for each cycle of growth, before and after its thinning.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ....sim.core.declarations.parameters import Values
from ....sim.core.errors import InputError
from ....sim.core.run import Run
from ....sim.core.storage import disk
from ....sim.plants.thinning.branch import Outline
from ....sim.plants.thinning.plant import MAX_DRAWN, ThinnedTree
from ....sim.plants.thinning.rules import parameters_in_force
from ....sim.plants.thinning.samples import database
from ....sim.plants.thinning.samples.sampling import Sampling, TreeGrower
from ....sim.trees import writers
from ...core.colours import LIGHT
from ...core.compose import look_of
from ...core.frame import Frame
from ...core.scene import Export, Look, scene_of
from ...files.svg import write_svg
from ...trees.exports import tree_exports
from . import metapost
from .sector import SectorFigure, draw_sector
from .shown_tree import show_tree, trees_to_show

_MOST_VERTICES = 8_000_000  # in a parent list or TDL
_MOST_MARKED = 1_000_000
_MOST_IN_FIGURES = 2_000_000  # vertices of a progression


def _tree(frame: Frame) -> ThinnedTree:
    assert isinstance(frame.plant, ThinnedTree)
    return frame.plant


def _outline(frame: Frame, most: int = _MOST_VERTICES) -> Outline:
    """The tree's vertices to one level past the view's "listed". Raises InputError past `most`."""
    plant, view = _tree(frame), frame.experiment.view
    branch = plant.unthinned() if view["moment"] == "before" else plant.branch
    # One more level than is listed, so that a node at the cut is not taken for a bud.
    deepest = min(view["listed"] + 1, plant.age)
    if deepest > (fitting := branch.depth_within(most)):
        raise InputError(
            f"This file holds at most {most:,} vertices. Set the deepest level listed (listed) to "
            f"{fitting - 1} or less."
        )
    return branch.outline(deepest)


def _write_marked_tdl(frame: Frame, path: Path) -> None:
    """Write TDL that gives each vertex's path from the root, and two marks.

    "stress" is whether it has more buds than its limit, and "extant" whether it is still a fork
    after the view's "ahead" cycles.
    """
    plant, view = _tree(frame), frame.experiment.view
    outline = _outline(frame, min(_MOST_MARKED, 50_000_000 // (plant.age + 1)))
    identities = ["/"]
    for parent, place in zip(outline.parent[1:].tolist(), outline.place[1:].tolist(), strict=True):
        identities.append(f"{identities[parent]} {place}")
    nodes, stressed = outline.depth < plant.age, plant.stressed(outline)
    attributes = {
        "id": identities,
        "stress": [int(over) if node else None for node, over in zip(nodes, stressed, strict=True)],
        "extant": [1 if lasts else None for lasts in plant.survivors(outline, view["ahead"])],
    }
    disk.write(path, writers.tdl(outline.parent, attributes, view["listed"]) + "\n")


def _write_sector_svg(frame: Frame, path: Path) -> None:
    experiment = frame.experiment.with_view(drawing="sector")
    picture = scene_of(experiment.model).picture(frame.plant, look_of(experiment, frame.theme))
    write_svg(replace(frame, experiment=experiment, picture=picture), path)


def _write_metapost(frame: Frame, path: Path) -> None:
    plant, view = _tree(frame), frame.experiment.view
    figures = [
        (_caption(plant, shown.outline.branch is not plant.branch), draw_sector(shown, view, LIGHT))
        for shown in trees_to_show(plant, Look(view))
    ]
    _write_figures(figures, frame, path)


def _write_progression(frame: Frame, path: Path) -> None:
    plant, view = _tree(frame), frame.experiment.view
    if 4 * plant.history[:, 0].clip(max=MAX_DRAWN / 2).sum() > _MOST_IN_FIGURES:
        raise InputError("The progression of so old a tree is too large. Go to an earlier age.")
    marks = "stress" if view["marks"] == "none" else view["marks"]
    _write_figures(_progression(frame, {**view, "marks": marks}), frame, path)


def _progression(frame: Frame, view: Values) -> Iterator[tuple[str, SectorFigure]]:
    """The starting tree, then each cycle's tree before and after its thinning."""
    run, drawn = Run(frame.experiment, memory=0), 0
    for step in range(int(frame.plant.time) + 1):
        plant = run.seek(step)
        assert isinstance(plant, ThinnedTree)
        for before in (True, False) if step else (False,):
            shown = show_tree(plant, Look(view), before)
            if (drawn := drawn + len(shown.outline)) > _MOST_IN_FIGURES:
                raise InputError(f"This progression is too large from age {plant.age} on.")
            yield _caption(plant, before), draw_sector(shown, view, LIGHT)


def _caption(plant: ThinnedTree, before: bool) -> str:
    return f"Age {plant.age}, {'before' if before else 'after'} thinning"


def _write_figures(figures: Iterable[tuple[str, SectorFigure]], frame: Frame, path: Path) -> None:
    view = frame.experiment.view
    metamer = metapost.choose_metamer(view["metamer"], view["stem"] + _tree(frame).age + 1)
    _write_lines((line + "\n" for line in metapost.source(figures, metamer)), path)


def _write_lines(lines: Iterable[str], path: Path) -> None:
    with disk.atomic_draft(path) as draft, draft.open("w", encoding="ascii", newline="") as file:
        file.writelines(lines)


def _samplings(frame: Frame) -> list[Sampling]:
    """What to sample for histograms: one plan for each of the view's "ages", or for the present."""
    view = frame.experiment.view
    shown = Sampling(_tree(frame).grower(), view["harvest"], view["goal"])
    return [shown.aged(age) for age in view["ages"]] or [shown]


def _write_rows(frame: Frame, path: Path) -> None:
    samplings = _samplings(frame)
    for sampling in samplings[1:]:  # the first is checked as it starts
        sampling.require_feasible(0)
    _write_lines((line for sampling in samplings for line in sampling.csv_lines()), path)


def _write_database(frame: Frame, path: Path) -> None:
    def changes(grower: TreeGrower) -> database.Changes:
        first = grower.first_age
        starts = {start for start, _ in grower.schedule if start < max(grower.age, first + 1)}
        parameters_at = frame.experiment.parameters_at
        return {start: parameters_in_force(parameters_at(start - first)) for start in starts}

    database.extend(path, [(sampling, changes(sampling.grower)) for sampling in _samplings(frame)])


EXPORTS = (
    Export(".svg", "Sector drawing, SVG", _write_sector_svg),
    Export(".mp", "Sector drawing, MetaPost", _write_metapost),
    Export(".progression.mp", "Every cycle, MetaPost", _write_progression),
    *tree_exports(
        lambda frame: _outline(frame).parent, depth=lambda frame: frame.experiment.view["listed"]
    ),
    Export(".marked.tdl", "TDL with identities and marks", _write_marked_tdl),
    Export(".rows.csv", "Sampled histograms, CSV", _write_rows),
    Export(".db", "Sampled histograms, added to SQLite (.db)", _write_database, extends=True),
    Export(
        ".sqlite", "Sampled histograms, added to SQLite (.sqlite)", _write_database, extends=True
    ),
)
