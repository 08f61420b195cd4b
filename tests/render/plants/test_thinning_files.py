"""The original's outputs, read back."""

import math
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

from balga.render.core.colours import LIGHT
from balga.render.core.compose import compose
from balga.render.core.scene import Look, scene_of
from balga.render.plants.thinning.sector import draw_sector
from balga.render.plants.thinning.shown_tree import trees_to_show
from balga.sim import Experiment, InputError, load
from balga.sim.plants.thinning.samples import database
from balga.sim.plants.thinning.samples.sampling import Sampling
from balga.sim.running.result import grow

FIXTURE = Path(__file__).parents[2] / "fixtures" / "thinning-samples-1.sql"
SMALL = Experiment("thinning", {"driver": "repeatcycles", "alpha": 2, "d": 1, "cycles": 5})


def aged(cycles, **view):
    return Experiment("thinning", {"cycles": cycles}, view=view)


def export(experiment, path):
    suffix = "." + path.name.partition(".")[2]
    (kind,) = (export for export in scene_of("thinning").exports if export.suffix == suffix)
    kind.write(compose(experiment, grow(experiment)), path)
    return path


def sql(path, script="", query="SELECT * FROM br4nches ORDER BY rowid"):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
        return connection.execute(query).fetchall()


def figures(experiment, phase=1.0):
    shown = trees_to_show(grow(experiment), Look(experiment.view, phase=phase))
    return [draw_sector(tree, experiment.view, LIGHT) for tree in shown]


def test_parent_list_and_tdl_are_the_originals(tmp_path):
    parents = "0 1 2 3 4 5 5 4 8 8 1 11 12 13 14 14 12 17 18 18 17 21 21\n"
    assert export(SMALL, tmp_path / "a.parents.txt").read_text() == parents
    cut = SMALL.with_view(listed=3)
    assert export(cut, tmp_path / "a.parents.txt").read_text() == "0 1 2 3 1 5 6 6\n"
    assert "bud" not in export(cut, tmp_path / "a.tdl").read_text()
    assert export(aged(1), tmp_path / "a.tdl").read_text() == "node {\n  bud\n  bud\n}\n"


def test_marked_tdl_keeps_the_identities_of_buds(tmp_path):
    pole = SMALL.with_parameters(alpha=1.5, d=1, cycles=2)
    assert export(pole.with_view(moment="before"), tmp_path / "a.marked.tdl").read_text() == (
        "node  id /  stress 0 {\n"
        "  node  id {/ 1}  stress 1 {\n"
        "    bud  id {/ 1 0}\n"
        "    bud  id {/ 1 1}\n"
        "  }\n"
        "}\n"
    )


def test_rows_are_whole_harvests_and_match_the_database(tmp_path):
    experiment = aged(20, harvest=14, goal=50)
    rows = np.loadtxt(export(experiment, tmp_path / "a.rows.csv"), int, delimiter=",")
    assert 50 <= len(rows) < 80 and rows.shape[1] == 8
    assert (rows[:, :2] == (20, 1)).all() and (np.diff(rows[:, 1:]) >= 0).all()
    assert sql(export(experiment, tmp_path / "a.db")) == list(map(tuple, rows.tolist()))


def test_interrupted_sampling_resumes_as_if_it_had_not_stopped(tmp_path, monkeypatch):
    experiment, path, batch = aged(20, harvest=10, goal=200), tmp_path / "a.db", Sampling.batch
    straight = sql(export(experiment, tmp_path / "b.db"))

    def failing(sampling, rows):
        if rows > 100:
            raise KeyboardInterrupt
        return batch(sampling, rows)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(database, "_COMMIT_CELLS", 300)
        patch.setattr(Sampling, "batch", failing)
        export(experiment, path)
    assert 0 < len(sql(path)) < 200
    assert sql(export(experiment, path)) == straight
    assert sql(export(experiment.with_view(goal=5), path)) == straight


@pytest.mark.parametrize("more", ["", "DROP TABLE balga_samples;"])
def test_a_database_of_the_originals_is_extended(tmp_path, more):
    old = sql(path := tmp_path / "a.db", FIXTURE.read_text() + more)
    export(aged(4, goal=3), path)
    rows = sql(export(aged(20, harvest=16, goal=30), path))
    assert rows[: len(old)] == old
    ages = [row[0] for row in rows]
    assert (ages.count(4), ages.count(15)) == (3, 1) and ages.count(20) >= 30
    assert {row[1:] for row in rows[len(old) :]} == {(1, 2, 4, 8)}


@pytest.mark.parametrize(
    ("more", "experiment", "message"),
    [
        ("", aged(20), "harvest depth to 16 or more"),
        ("", aged(4).with_parameters(alpha=2), "were sampled with"),
        ("", aged(3).with_parameters(alpha=2), "alpha = 3.0, and these would have alpha = 2.0"),
        ("", aged(20, harvest=16, ages=[20, 3]), "no branch that is 4 cycles old"),
        ("", aged(4, harvest=1), "were sampled with"),
        ("", aged(4, harvest=5), "only 4 cycles old"),
        ("", aged(4, goal=10**7), "One export can add"),
        ("UPDATE balga_samples SET format = 2", aged(4), "newer Balga"),
        ("ALTER TABLE br4nches RENAME g0 TO x", aged(4), "lacks the column"),
        (
            "CREATE TRIGGER t AFTER INSERT ON br4nches BEGIN DELETE FROM br4nches; END",
            aged(4),
            "trigger",
        ),
        (
            "DROP TABLE br4nches; CREATE TABLE br4nches (a6e UNIQUE ON CONFLICT REPLACE, g0, g1);"
            "INSERT INTO br4nches VALUES (1, 1, 7)",
            aged(1),
            "UNIQUE",
        ),
    ],
)
def test_a_refusal_leaves_the_database_as_it_was(tmp_path, more, experiment, message):
    sql(path := tmp_path / "a.db", FIXTURE.read_text() + more)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        export(experiment, path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"my notes", b"SQLite format 3\0" + b"damaged" * 200])
def test_other_files_are_left_alone(tmp_path, content):
    (path := tmp_path / "a.db").write_bytes(content)
    with pytest.raises(InputError, match="database"):
        export(aged(4), path)
    assert path.read_bytes() == content


def test_the_sector_follows_the_papers_angles():
    (flat,) = figures(aged(2, foliage=0, levels=2))
    # A 60 degree sector, a stem of 5 metamers and 1 to the fork, then 2 more to the buds.
    fan = math.radians(30) + math.atan2(6 * math.sin(math.radians(30)), 2)
    left = 1j + 1j * np.exp(0.5j * fan)
    assert flat.limbs.ends[[0, 1, 4]] == pytest.approx([1j, left, -left.conjugate()])
    assert flat.curves[0][[0, -1]] == pytest.approx([left, -left.conjugate()])
    (leafy,) = figures(aged(2, foliage=2))
    assert (*leafy.fans.radii, *leafy.fans.spreads) == pytest.approx((2, fan))


def test_a_cycle_plays_from_one_sector_to_the_next():
    now = load("thinning", "clockwork")
    for phase, still in ((1e-9, replace(now, step=29)), (1 - 1e-9, now)):
        moving, resting = figures(now, phase)[0].limbs, figures(still)[0].limbs
        shared = np.isin(moving.names, resting.names)
        assert moving.starts[shared] == pytest.approx(resting.starts, abs=1e-6)


def test_metapost_holds_every_limb_of_every_figure(tmp_path):
    text = export(SMALL.with_view(foliage=0), tmp_path / "a.progression.mp").read_text()
    bodies = re.findall(r"beginfig\(\d+\);(.*?)endfig;", text, re.DOTALL)
    assert len(bodies) == 11 and text.endswith("end.\n")
    assert [body.count("limb(") for body in (*bodies[:3], bodies[-1])] == [1, 3, 3, 23]
    assert "spot(" in bodies[-2]


@pytest.mark.skipif(not shutil.which("mpost"), reason="MetaPost is not installed")
@pytest.mark.parametrize(
    ("experiment", "name", "count"),
    [
        (load("thinning", "sector"), "a.progression.mp", 41),
        (replace(load("thinning", "random"), step=12).with_view(moment="both"), "a.mp", 2),
        (aged(1000, levels=100).with_parameters(d=0.5), "a.mp", 1),
    ],
)
def test_mpost_compiles_it(tmp_path, experiment, name, count):
    command = ["mpost", "-halt-on-error", export(experiment, tmp_path / name).name]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    pictures = [path for path in tmp_path.iterdir() if path.suffix[1:].isdigit()]
    assert len(pictures) == count and all("stroke" in path.read_text() for path in pictures)


def test_svg_is_the_sector_whatever_is_on_show(tmp_path):
    root = ElementTree.parse(export(SMALL.with_view(foliage=0), tmp_path / "a.svg")).getroot()
    paths = root.iterfind(".//{*}path[@stroke='#584433']")
    assert sum(path.get("d").count("M") for path in paths) == 23


def test_the_sectors_foliage_is_solid():
    experiment = SMALL.with_view(drawing="sector")
    mesh = compose(experiment, grow(experiment)).picture.shapes[3].mesh()
    assert trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).is_volume


def test_the_figure_options_turn_colour_and_scale_the_sector(tmp_path):
    options = {"heading": 0, "stem": 2, "branch_pen": 0.1, "stem_pen": 0.2, "metamer": 0.5}
    colours = {"mark_colour": "blue", "foliage_colour": "green", "stem_colour": "#ff8000"}
    (flat,) = figures(aged(2, foliage=0, **options))
    fan = math.radians(30) + math.atan2(3 * math.sin(math.radians(30)), 2)
    assert flat.limbs.ends[:2] == pytest.approx([1, 1 + np.exp(0.5j * fan)])
    assert abs(flat.stem_outline.starts + 2) == pytest.approx(2)
    styled = SMALL.with_view(marks="survivors", **options, **colours)
    text = export(styled, tmp_path / "a.mp").read_text()
    assert "metamer := 0.5000cm" in text
    assert set(re.findall(r"limb\(.*, ([\d.]+)\);", text)) == {"0.100", "0.200"}
    for ink, call in (
        ("0.00,0.00,1.00", "spot("),
        ("0.00,1.00,0.00", "fan("),
        ("1.00,0.50,0.00", "fan((-2.000,"),
    ):
        assert f"ink := ({ink});\n  {call}" in text
    bare = export(styled.with_view(stem_filled=False, foliage=0), tmp_path / "a.mp").read_text()
    assert "  fan(" not in bare
    with pytest.raises(InputError, match="Shorten the metamer"):
        export(styled.with_view(metamer=10), tmp_path / "a.mp")
    with pytest.raises(InputError, match="a colour such as"):
        styled.with_view(mark_colour="red; end")


@pytest.mark.parametrize(("harvest", "depths"), [(15, (15, 7)), (0, (0, 0))])
def test_several_ages_are_sampled_as_separate_runs_would_be(tmp_path, harvest, depths):
    def run(age, **view):
        return aged(age, goal=9, **view).with_parameters(driver="growto_poisson")

    for age, depth in zip((20, 12), depths, strict=True):
        apart = sql(export(run(age, harvest=depth), tmp_path / "apart.db"))
    both = run(20, harvest=harvest, ages=[12, 20])
    assert sql(export(both, tmp_path / "a.db")) == apart and {row[0] for row in apart} == {12, 20}
    lines = export(both, tmp_path / "a.rows.csv").read_text().splitlines()
    assert lines == [",".join(str(cell) for cell in row if cell) for row in apart]


def originals_database(path, experiment):
    """As the original leaves it: without the buds, and with no record of the settings."""
    last = len(sql(export(experiment, path))[0]) - 2
    sql(path, f"DROP TABLE balga_samples; ALTER TABLE br4nches DROP COLUMN g{last}")
    return path


@pytest.mark.parametrize(
    ("name", "experiment", "message"),
    [
        ("a.db", aged(20, harvest=10), "have 20 levels, and these would have 11"),
        ("a.db", aged(20).with_parameters(d=1.5), "other settings"),
        ("a.db", aged(15).with_parameters(alpha=9), "other settings"),
        ("wholetree=20-2-3.0-2-0.1.db", aged(20).with_parameters(p=0.11), "says .* p = 0.1,"),
    ],
)
def test_the_originals_rows_are_not_mixed_with_plainly_other_ones(
    tmp_path, name, experiment, message
):
    path = originals_database(tmp_path / "a.db", aged(20, goal=30)).rename(tmp_path / name)
    before = path.read_bytes()
    (kind,) = (export for export in scene_of("thinning").exports if export.suffix == ".db")
    with pytest.raises(InputError, match=message):
        kind.write(compose(experiment, grow(experiment)), path)
    assert path.read_bytes() == before
    same = aged(20, goal=40, ages=[20, 15]).with_seed(9)
    kind.write(compose(same, grow(same)), path)
    assert len(sql(path)) == 80


@pytest.mark.parametrize("seed", range(6))
def test_rows_of_the_same_settings_are_not_refused(tmp_path, seed):
    experiment = aged(24, harvest=4 * seed, goal=5)
    old = sql(path := originals_database(tmp_path / "a.db", experiment.with_seed(seed + 2)))
    assert len(sql(export(experiment.with_view(goal=len(old) + 1), path))) > len(old)
