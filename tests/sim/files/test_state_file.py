"""A run that is saved, ended and resumed gives the numbers of an unbroken one."""

import io
import json
import platform
import shutil
import signal
import sys
import zipfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.app.cli import main
from balga.sim import InputError, load, models, simulate
from balga.sim.core.experiment import SET, Event, Experiment
from balga.sim.core.output.tables import to_plain
from balga.sim.core.plant import Plant, seedling
from balga.sim.core.run import Interrupted
from balga.sim.core.state import Saved
from balga.sim.files import state_file
from balga.sim.files.state_file import StateFile
from balga.sim.running.result import grow, grow_timed

FIXTURES = Path(__file__).parents[2] / "fixtures"
FIXTURE = FIXTURES / "state-format-1" / "small-forest.zip"
SMALL = {"R": 6.0, "founders": 8, "years": 16}


def small(**changes):
    return Experiment("forest", {**SMALL, **changes}, seed=3)


def kept(path, experiment, until=None, stop_at=None):
    """The result, and the steps that were grown for it."""
    steps = []

    def progress(done, total):
        if done == stop_at:
            raise Interrupted
        steps.append(done)

    return grow_timed(experiment, until, progress, StateFile(path, experiment))[2], steps


def rewrite(path, change, part="state.json"):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def edit_index(path, change):
    def changed(text):
        index = json.loads(text)
        change(index)
        return json.dumps(index)

    rewrite(path, changed)


def stored_experiment(name):
    """It lies beside the oldest state of that name."""
    return load(min(FIXTURES.glob(f"state-format-*/{name}.toml")))


def fixture(name, version, folder):
    """A copy of a stored state, and its experiment."""
    path = Path(shutil.copy(FIXTURES / f"state-format-{version}" / f"{name}.zip", folder))
    return path, stored_experiment(name)


def data(fields):
    return {name: value for name, value in fields if not callable(value)}


def outcome(plant, view):
    """All that can be told of a plant, but the past energy, which these fixtures do not hold."""
    charts = [chart for chart in plant.charts(view) if chart.key != "energy"]
    series = [[asdict(curve, dict_factory=data) for curve in chart.series] for chart in charts]
    state = {key: value for key, value in plant.state().items() if key != "energy_history"}
    tables = {name: dict(table) for name, table in plant.tables(view).items()}
    return [plant.measures(view), series, tables, plant.notice(), state]


@pytest.mark.parametrize(
    ("name", "version"),
    [(path.stem, 1) for path in sorted(FIXTURES.glob("state-format-1/*.toml"))]
    + [(model, 2) for model in models()],
)
@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"),
    reason="the fixtures hold that system's rounding",
)
def test_a_stored_state_resumes_to_an_unbroken_run(name, version, tmp_path):
    path, experiment = fixture(name, version, tmp_path)
    start, steps = StateFile(path, experiment).step, []
    assert 0 < start < experiment.step
    for stage in (replace(experiment, step=start), experiment):
        state = StateFile(path, stage)
        plant = grow_timed(stage, None, lambda done, _: steps.append(done), state)[1]
        np.testing.assert_equal(outcome(plant, stage.view), outcome(grow(stage), stage.view))
    assert steps == list(range(start, start + len(steps))) and (steps or plant.stopped)


def test_a_model_without_a_state_is_refused_before_it_grows(tmp_path, monkeypatch):
    monkeypatch.setattr(type(seedling(small())), "restore", Plant.restore)
    with pytest.raises(InputError, match="forest cannot keep its state"):
        StateFile(tmp_path / "state", small())


@pytest.mark.parametrize("version", [1, 2])
def test_what_an_earlier_balga_did_not_have_is_at_its_default(version, tmp_path):
    path, experiment = fixture("forest", version, tmp_path)
    edit_index(path, lambda index: index["experiment"]["parameters"].pop("p_mut"))
    edit_index(path, lambda index: index["experiment"]["events"][-1]["values"].pop("direction"))
    assert StateFile(path, experiment).step == 12
    with pytest.raises(InputError, match=r"whose p_mut is 0\.05 and not 0\.1"):
        StateFile(path, experiment.with_parameters(p_mut=0.1))
    storm = Event(12, "storm", {"strength": 2.0, "direction": 90.0})
    with pytest.raises(InputError, match="other events"):
        StateFile(path, replace(experiment, events=(*experiment.events[:-1], storm)))


@pytest.mark.parametrize("model", models())
def test_every_model_resumes_to_the_same_state(model, tmp_path):
    experiment = load(model)
    experiment = replace(experiment, step=min(int(experiment.last_step), 6))
    with pytest.raises(Interrupted):
        kept(tmp_path / "state", experiment, stop_at=2)
    result, steps = kept(tmp_path / "state", experiment)
    assert steps[0] == 2
    assert result.measures == simulate(experiment).measures


def test_events_happen_once_and_a_finished_run_goes_further(tmp_path):
    events = (
        Event(3, SET, {"cauchy": 4e-5}),
        Event(5, "sow", {"kind": "random", "count": 3}),
        Event(5, "storm", {"strength": 2.0}),
        Event(9, SET, {"production": 5.0}),
    )
    experiment, path = replace(small(), events=events), tmp_path / "state"
    first, _ = kept(path, experiment, until=5)
    result, steps = kept(path, experiment, until=20)
    assert steps == list(range(5, 20))
    assert result.measures == simulate(experiment, 20).measures
    assert result.seconds > first.seconds
    again, steps = kept(path, experiment, until=20)
    assert (again.measures, steps) == (result.measures, [])


def test_a_continuous_plant_resumes_to_part_of_a_step(tmp_path):
    experiment = load("bark").with_parameters(bases=400)
    kept(tmp_path / "state", experiment, until=20.3)
    result, steps = kept(tmp_path / "state", experiment, until=130.7)
    assert steps[0] > 0
    assert result.measures == simulate(experiment, 130.7).measures


def test_it_saves_now_and_then_so_that_a_crash_costs_little(tmp_path, monkeypatch):
    monkeypatch.setattr(state_file, "SAVE_EVERY", 0)

    def crash(done, total):
        if done == 7:
            raise MemoryError

    with pytest.raises(MemoryError):
        grow_timed(small(), None, crash, StateFile(tmp_path / "state", small()))
    assert StateFile(tmp_path / "state", small()).step == 6
    assert [path.name for path in tmp_path.iterdir()] == ["state"]


def test_format_1_stays_readable(tmp_path):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    result, steps = kept(path, small(), until=8)
    assert (steps, result.time, result.measures["segments"]) == ([], 8, 193)
    assert kept(path, small())[1] == list(range(8, 16))


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (small(R=7.0), "whose R is 6.0 and not 7.0"),
        (small().with_seed(4), "whose seed is 3 and not 4"),
        (load("bark"), "whose model is 'forest' and not 'bark'"),
        (small().with_event(Event(1, "storm", {})), "other events"),
        (replace(small(), step=4), "already at time 8"),
    ],
)
def test_another_experiment_is_refused_and_the_file_kept(other, words, tmp_path):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    with pytest.raises(InputError, match=words):
        kept(path, other)
    assert path.read_bytes() == FIXTURE.read_bytes()


@pytest.mark.parametrize(
    ("version", "change", "words"),
    [
        (2, lambda index: index.update(format=3), "newer Balga"),
        (2, lambda index: index.update(step=13), "time is 12, not 13"),
        (2, lambda index: index.update(step=10**9), "step is 1000000000"),
        (2, lambda index: index.update(seconds=float("nan")), "seconds is nan"),
        (2, lambda index: index["values"].update(stopped="\x1b[2J"), "stopped is not a line"),
        (2, lambda index: index["arrays"].remove("tree_genes"), "tree_genes is missing"),
        (1, lambda index: index.pop("plant"), "damaged"),
        (1, lambda index: index["plant"][-1][1][1].update(stand=[-2]), "damaged"),
        (1, lambda index: index["plant"][-1][1][1].update(sown=-5), "sown is -5"),
    ],
)
def test_an_edited_index_is_refused(version, change, words, tmp_path):
    path, experiment = fixture("forest", version, tmp_path)
    edit_index(path, change)
    with pytest.raises(InputError, match=words):
        StateFile(path, experiment)


def test_a_graph_that_doubles_at_every_node_is_not_unfolded(tmp_path):
    def double(index):
        nodes, plant = index["plant"], index["plant"].pop()
        for _ in range(200):
            nodes.append(["tuple", 2 * [[len(nodes) - 1]]])
        plant[1][1]["sown"] = [len(nodes) - 1]
        nodes.append(plant)

    path, experiment = fixture("forest", 1, tmp_path)
    edit_index(path, double)
    with pytest.raises(InputError, match="damaged"):
        StateFile(path, experiment)


@pytest.mark.parametrize(
    ("descr", "shape", "padding", "words"),
    [
        ("<f8", (10**12, 34), 0, "claims the shape"),
        ("<f8", (10**12, 0), 0, "claims the shape"),
        ("<f8", (33, 34), 8, "damaged"),
        ("|O", (1,), 8, "damaged"),
        ("<f8", (33, 34), 60_000_000, "unpacks to far more"),
    ],
)
def test_an_array_is_not_taken_at_its_word(descr, shape, padding, words, tmp_path):
    path, experiment = fixture("forest", 2, tmp_path)
    header = io.BytesIO()
    fields = {"descr": descr, "shape": shape, "fortran_order": False}
    np.lib.format.write_array_header_1_0(header, fields)
    rewrite(path, lambda _: header.getvalue() + bytes(padding), "tree_genes.npy")
    with pytest.raises(InputError, match=words):
        StateFile(path, experiment)


def edits(value, rng):
    """Wrong values for an entry, some of them just inside what is allowed."""
    yield from (None, "text", True, -1, 0, 10**400, float("nan"), np.zeros(3))
    if not isinstance(value, np.ndarray):
        if not isinstance(value, str):
            yield from (value + 1, value - 1, value * 1000, 2**53, 1e300)
        return
    yield from (value[:-1], value[..., :0], value[None], np.concatenate([value, value]))
    yield from (value.astype(complex), value.astype(np.int8 if value.dtype == bool else bool))
    yield from (rng.permuted(value), value[::-1], np.zeros_like(value), np.ones_like(value))
    if not value.size:
        return
    yield from (np.full_like(value, value.max()), np.full_like(value, value.min()))
    if value.dtype.kind == "f":
        wide, odd = float, (np.nan, np.inf, -1, 0, 1e-30, 999, 9e4, 9e11, 1e300)
    else:
        wide, odd = np.int64, (-2, -1, 0, 1, int(value.max()) % 2**62 + 1, 255, 999_999, 2**40)
    for number in odd:
        edited = value.astype(bool if value.dtype == bool else wide)
        edited.flat[rng.integers(value.size)] = number
        yield edited


def resume_edited(experiment, step, rng, share=1.0):
    """The plants that edits of each entry give, where they are not refused."""
    state = grow(replace(experiment, step=step)).state()
    state = {
        name: value if isinstance(value, np.ndarray) else to_plain(value)
        for name, value in state.items()
    }
    fresh = seedling(experiment)
    for name, value in state.items():
        for edited in edits(value, rng):
            if rng.random() >= share:
                continue
            plant = fresh.clone()
            try:
                plant.restore(Saved({**state, name: edited}, experiment, step))
            except InputError:
                continue
            yield name, plant


@pytest.mark.parametrize("model", models())
def test_an_edited_state_is_refused_or_grows_on(model):
    experiment, accepted = stored_experiment(model), 0
    share = 0.15 if model == "greenlab" else 0.5  # it has many entries, and is slow to restore
    for name, plant in resume_edited(experiment, 5, np.random.default_rng(1), share):
        accepted += 1
        if not plant.stopped:
            plant.grow()
        assert plant.measures(experiment.view), name
    assert accepted


@pytest.mark.parametrize(
    ("model", "name", "change", "words"),
    [
        ("allocation", "branch_parent", np.flip, "child before its parent"),
        ("allocation", "branch_former", lambda row: row + 10**6, "outside"),
        ("bark", "holds", np.ones_like, "base that is not there"),
        ("collision", "shoots", lambda masks: masks[:-1], "ends before"),
        ("crust", "holds", np.ones_like, "cut still holds"),
        ("forest", "segment_parent", lambda parent: parent.clip(max=0), "two trees are joined"),
        ("forest", "segment_tip", lambda tips: tips * 1000, "off its parent"),
        ("forest", "segment_normal", np.zeros_like, "unit vectors"),
        ("grasstree", "radius", lambda radius: radius * 1000, "radius is"),
        ("greenlab", "bud_age", lambda ages: ages + 4, "outside 0 to 3"),
        ("lsystem", "letters", lambda letters: letters + 11, "outside 0 to 10"),
        ("thinning", "former_births", lambda births: births[1:], "wrong shape"),
        ("thinning", "former_splits", lambda splits: np.sort(splits), "too many limbs"),
        ("thinning", "kept", np.flip, "out of order"),
        ("thinning", "generator", np.zeros_like, "not of PCG64"),
    ],
)
def test_what_would_mislead_a_kernel_is_refused(model, name, change, words):
    experiment = replace(stored_experiment(model), step=6)
    state = grow(experiment).state()
    state[name] = change(state[name])
    with pytest.raises(InputError, match=words):
        seedling(experiment).restore(Saved(state, experiment, 6))


@given(place=st.floats(0, 0.9999), cut=st.booleans())
def test_damage_is_refused_unless_it_changes_nothing(place, cut, tmp_path_factory):
    data, path = bytearray(FIXTURE.read_bytes()), tmp_path_factory.mktemp("state") / "state"
    data[int(place * len(data))] ^= 0x10
    path.write_bytes(data[: int(place * len(data))] if cut else data)
    try:
        measures = kept(path, small(), until=8)[0].measures
    except InputError as error:
        assert "damaged" in str(error)
    else:  # such as a date in the archive
        shutil.copy(FIXTURE, path)
        assert measures == kept(path, small(), until=8)[0].measures


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_command_saves_when_it_is_ended_within_a_step(number, tmp_path, monkeypatch, capsys):
    kind, before = type(seedling(small())), signal.getsignal(number)
    step = kind.grow

    def disturbed(plant, _):
        if plant.time == 4:
            signal.raise_signal(number)
        step(plant)

    small().save(tmp_path / "small.toml")
    command = ["run", str(tmp_path / "small.toml"), "--json", "--state", str(tmp_path / "state")]
    monkeypatch.setattr(kind, "grow", disturbed)
    signal.signal(number, signal.default_int_handler)  # a background job starts by ignoring it
    try:
        with pytest.raises(SystemExit, match="130"):
            sys.exit(main(command))
        assert "holds step 5" in capsys.readouterr().err
        assert main(command) == 0
    finally:
        signal.signal(number, before)
    monkeypatch.undo()
    assert json.loads(capsys.readouterr().out)["measures"] == simulate(small()).measures
