import contextlib
import os
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.sim import InputError, load
from balga.sim.core.declarations.parameters import find_parameter
from balga.sim.core.experiment import Camera, Event
from balga.sim.core.output.tables import csv_text
from balga.sim.core.storage import disk
from balga.sim.files.experiment_file import MAX_BYTES, loads

FIXTURE = Path(__file__).parents[2] / "fixtures" / "experiment-format-1.toml"
HEAD = 'format = 1\nmodel = "bark"\n'


def test_format_2_holds_a_comparison_and_only_that_needs_it():
    both = load(FIXTURE.with_name("experiment-format-2.toml"))
    held = both.compared
    assert (both.parameters["G"], both.step, both.view["colour"]) == (0.007, 120, "patch")
    assert (held.parameters["G"], held.seed, held.title) == (0.014, 5, "Vertical")
    assert [(event.step, event.action) for event in held.events] == [(20, "knife")]
    assert loads(both.to_toml()) == both and "format = 2" in both.to_toml()
    assert "format = 1" in held.to_toml()
    with pytest.raises(InputError, match="same model"):
        replace(both, compared=load("allocation"))


def test_format_1_opens_whole():
    experiment = load(FIXTURE)
    assert (experiment.model, experiment.preset, experiment.seed) == ("bark", "vertical", 7)
    assert (experiment.title, experiment.notes) == ("Écorce, côté sud", "Deux lignes\nde notes")
    assert (experiment.step, experiment.parameters["f_max"]) == (180.5, 0.003)
    assert experiment.events == (
        Event(40, "knife", {"angle": -1.5, "height": 0.7, "size": 2.0}),
        Event(120, "set", {"G": 0.02}),
    )
    assert (experiment.view["colour"], experiment.view["selected"]) == ("patch", 1500)
    assert experiment.camera == Camera(30.0, -5.0, 1.5, (0.0, 0.1, 0.2))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_other_encodings_and_line_ends_read_the_same(encoding, line_end, tmp_path):
    path = tmp_path / "saved.toml"
    path.write_bytes(FIXTURE.read_text("utf-8").replace("\n", line_end).encode(encoding))
    assert load(path) == load(FIXTURE)


@given(st.text(), st.floats(0.004, 0.03), st.integers(0, 2**32 - 1))
def test_saving_loses_nothing(words, growth, seed):
    experiment = replace(load(FIXTURE), title=words).with_parameters(G=growth).with_seed(seed)
    assert loads(experiment.to_toml()) == experiment


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 3", "newer Balga"),
        ('model = "bark"', "'format' is missing"),
        ('format = 1\nmodel = "brak"', "Did you mean 'bark'"),
        (HEAD + "sead = 3", "Unknown key 'sead'"),
        (HEAD + "seed = -3", "seed must be"),
        (HEAD + "step = nan", "step"),
        (HEAD + "step = 1e9", "step must be from 0"),
        (HEAD + "[parameters]\nfmax = 1", "Did you mean 'f_max'"),
        (HEAD + "[parameters]\nG = nan", "G must be a number from 0.001 to 1, not nan"),
        (HEAD + "[parameters]\nG = true", "G must be"),
        (HEAD + "[parameters]\nbases = 1e12", "bases must be a whole number from 200 to 200,000"),
        (HEAD + "[parameters]\nr_end = 0.1", "larger than r_i"),
        (HEAD + "[parameters]\nG = 0.001\ndt = 0.0001", "past the limit"),
        (HEAD + "[camera]\nzoom = 0", "camera.zoom"),
        (HEAD + '[[events]]\nstep = 1\naction = "axe"', "Unknown bark tool 'axe'"),
        (HEAD + '[[events]]\nstep = 1\naction = "set"\nvalues = {bases = 500}', "fixed when"),
        (HEAD + "[parameters", "line 3|end of document"),
        (HEAD + "title = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_a_bad_file_names_its_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        loads(text)


@settings(max_examples=300)
@given(st.data())
def test_a_damaged_file_opens_or_is_refused(data):
    text = FIXTURE.read_text("utf-8")
    at = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from(["nan", "-", "[]", "9" * 400, '"', "\n", "{}"]) | st.text())
    with contextlib.suppress(InputError):
        experiment = loads(text[:at] + junk + text[at + data.draw(st.integers(0, 9)) :])
        assert loads(experiment.to_toml()) == experiment


def test_files_that_are_no_experiments_are_refused_unread(tmp_path):
    with (tmp_path / "huge.toml").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    (tmp_path / "binary.toml").write_bytes(bytes(range(256)))
    (tmp_path / "cut.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    getattr(os, "mkfifo", os.mkdir)(tmp_path / "pipe.toml")  # Windows has no such pipes
    causes = {
        "huge.toml": "limit of 4 MB",
        "binary.toml": "not a text file",
        "cut.png": "not a whole PNG",
        "pipe.toml": "not a file",
        "absent.toml": "No such file",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load(tmp_path / name)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("divergence", "137,507764", 137.507764),
        ("divergence", " 137.5 ", 137.5),
        ("G", "1,2e-2", 0.012),
        ("bases", "3,000", 3000),
        ("bases", "70_000", 70000),
        ("growth", "linear", "linear"),
        ("growth", '"linear"', "linear"),
    ],
)
def test_typed_values(key, text, value):
    assert find_parameter(load("bark").declaration.parameters, key).parse(text) == value


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "work.toml"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), disk.atomic_draft(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("work.toml", "old")]


def test_text_stays_text_in_a_spreadsheet():
    assert csv_text({"name": ["=1+1"], "x": [-2.0]}).splitlines() == ["name,x", "'=1+1,-2.0"]
