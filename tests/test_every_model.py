"""What every model must do. A new model joins these tests by having presets."""

import json
import math
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import trimesh
from PIL import Image

from balga.render.core.colours import LIGHT, rgb
from balga.render.core.compose import compose, still_of
from balga.sim import load, models, simulate
from balga.sim.batch.pool import Pool
from balga.sim.batch.sweep import Sweep, SweepResults
from balga.sim.core.catalogue import entry_of
from balga.sim.core.claims import claims_of
from balga.sim.core.declarations.parameters import Choice, Number, Switch
from balga.sim.core.output.tables import csv_text, to_plain
from balga.sim.core.run import Run
from balga.sim.files.experiment_file import loads
from balga.sim.running.result import grow

MODELS = list(models())
PRESETS = [(model, preset) for model, presets in models().items() for preset in presets]


def early(experiment):
    """Far enough to have form, and quick."""
    return replace(experiment, step=min(math.ceil(experiment.last_step / 2), 20))


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_a_preset_explains_itself_saves_and_grows(model, preset):
    experiment = early(load(model, preset))
    assert experiment.title and experiment.notes
    assert loads(experiment.to_toml()) == experiment
    measures = simulate(experiment).measures
    assert set(measures) == {measure.key for measure in experiment.declaration.measures}
    json.dumps(measures, allow_nan=False)


@pytest.mark.parametrize("model", MODELS)
def test_declarations_hold_together(model):
    declared = load(model).declaration
    arguments = [argument for tool in declared.tools for argument in (*tool.aim, *tool.settings)]
    for parameter in (*declared.parameters, *declared.views, *arguments):
        assert parameter.check(parameter.default) == parameter.default
        assert parameter.name and parameter.meaning
        if isinstance(parameter, Number):
            assert (
                parameter.limits[0] <= parameter.span[0] < parameter.span[1] <= parameter.limits[1]
            )
            assert parameter.span[0] > 0 or not parameter.log
    files = declared.preset_path(declared.presets[0]).parent.glob("*.toml")
    in_code = entry_of(model).scene == "ready.scene"  # as a plug-in's presets are
    assert {file.stem for file in files} == set(() if in_code else declared.presets)
    assert 1 <= sum(measure.main for measure in declared.measures) <= 4
    assert claims_of(model)


def test_declarations_load_no_numba():
    code = (
        "import sys, balga.sim as s; [s.load(m) for m in s.models()]; print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "False"


def test_the_first_picture_does_not_wait_for_numba():
    code = """
import dataclasses, sys, balga.sim, balga.app.window.main_window
from balga.app.state.frames.growing import Grower
from balga.render.core.compose import LIGHT, picture_of
start = dataclasses.replace(balga.sim.load("bark"), step=0)
picture = picture_of(start, Grower().grow(start, print).plant, LIGHT)
print(bool(picture.shapes), "numba" in sys.modules)
"""
    said = subprocess.check_output([sys.executable, "-P", "-c", code], text=True)
    assert said.split() == ["True", "False"]


@pytest.mark.parametrize("model", MODELS)
def test_rewinding_and_looking_change_nothing(model):
    experiment = early(load(model))
    last = experiment.shown_step
    run = Run(experiment)
    for step in (last // 2, 0, last - 1, 1, last // 2, last):
        frame = compose(replace(experiment, step=step), run.seek(step))
    straight = grow(experiment)
    assert to_plain(frame.measures) == to_plain(straight.measures(experiment.view))
    assert frame.plant.rng.bit_generator.state == straight.rng.bit_generator.state


@pytest.mark.parametrize("model", MODELS)
def test_every_view_option_draws(model):
    experiment = early(load(model))
    plant = grow(experiment)
    views = [{}, {"selected": 0}, {"selected": 10**12}]
    for option in experiment.declaration.views:
        if isinstance(option, Choice):
            views += [{option.key: value} for value in option.options]
        elif isinstance(option, Switch):
            views.append({option.key: not option.default})
    for view in views:
        frame = compose(experiment.with_view(**view), plant)
        for drawing in frame.picture.drawings[0]:
            assert all(np.isfinite(array).all() for array in drawing.attributes.values()), view
    for table in (
        *(chart.table() for chart in frame.charts),
        *plant.tables(experiment.view).values(),
    ):
        assert csv_text(table).strip()


@pytest.mark.parametrize("model", MODELS)
def test_it_can_be_swept_in_another_process(model):
    class Elsewhere(Pool):
        def outcomes(self, jobs, cancelled):
            for key, job in jobs.items():
                yield key, pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(job))()))

    experiment = replace(load(model), step=4)
    key = next(
        parameter.key
        for parameter in experiment.declaration.parameters
        if isinstance(parameter, Number)
    )
    results = SweepResults(Sweep.grid(experiment, {key: [experiment.parameters[key]]}))
    ((_, row),) = results.run(
        Elsewhere(), portrait=partial(still_of, LIGHT), portrait_trials=results.sweep.trials
    )
    assert row.portrait.picture.drawings[0] and results.measures
    assert row.measures.items() <= simulate(experiment).measures.items()
    for study in experiment.declaration.studies:
        assert Sweep.of_study(model, study).points and study.measure in results.measures


@pytest.mark.parametrize("model", MODELS)
def test_it_runs_in_the_window_and_exports(model, open_window, tmp_path):
    experiment = early(load(model))
    driver = open_window(replace(experiment, step=0))
    driver.lab.seek(experiment.step)
    painted = np.abs(driver.pixels() - 255 * rgb(LIGHT.paper)).max(axis=2) > 20
    assert painted.mean() > 0.001
    assert (driver.window.width(), driver.window.height()) == (1280, 720)
    for chart in driver.lab.frame.charts:
        driver.reveal_chart(chart.key)
        assert driver.window.measures.charts[chart.key].chart.key == chart.key
    assert Image.open(driver.export(tmp_path / "a.charts.png")).width > 1000
    # Uniting these takes up to half a minute. Their kinds of shape have print tests of their own.
    name = "a.ply" if model in ("allocation", "forest", "grasstree") else "a.stl"
    solid = trimesh.load(driver.export(tmp_path / name), process=False)
    assert solid.volume > 0
    assert driver.error == ""


def test_a_thumbnail_has_no_lens():
    experiment = load("bark").with_parameters(bases=500)
    plant = grow(experiment)
    plain, lensed = (
        still_of(LIGHT, experiment.with_view(lens=lens), plant).picture
        for lens in ("off", "follow")
    )
    assert lensed.inset is None and lensed.looks_like(plain, rough=False)
