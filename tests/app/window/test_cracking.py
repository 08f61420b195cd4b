"""Watching cracks open in the real window: paced play, the timeline, the lens and the film."""

from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, wait_until
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from balga.app.classroom.editing.lesson_draft import LessonDraft
from balga.app.classroom.lessons import lesson_file
from balga.app.dialogs.exporting.export import ExportDialog
from balga.app.export.films.film import Film
from balga.app.export.formats import Options
from balga.app.state.opening_plant import opening_experiment
from balga.app.state.player import NO_MORE_BREAKS
from balga.render.core.camera import Projector
from balga.render.core.facing import inset_places
from balga.sim import InputError, load, simulate
from balga.sim.core.run import Run

SMALL = load("bark", "diamond").with_parameters(bases=1200)


def breaks(frame):
    return int(frame.plant.snapped().sum())


def paced(open_window, experiment):
    driver = open_window(experiment)
    wait_until(lambda: driver.window.player.breaks.current)
    return driver


@pytest.mark.parametrize(
    "experiment",
    [
        SMALL,
        load("pandanus").with_parameters(carpels=300),
        load("grasstree").with_parameters(initial_bases=4000, elongation=1.0, years=8),
    ],
    ids=lambda experiment: experiment.model,
)
def test_play_shows_every_avalanche_in_many_pictures_and_says_that_it_is_slowed(
    open_window, experiment
):
    driver, counts, remarks = open_window(replace(experiment, step=0)), [0], set()
    driver.lab.frame_shown.connect(lambda frame: counts.append(breaks(frame)))
    driver.viewport.painted.connect(lambda: remarks.add(driver.viewport.remark))
    wait_until(lambda: driver.window.player.breaks.current)
    driver.window.timeline.speed.setCurrentText("16×")
    driver.command("play")
    wait_until(lambda: not driver.window.player.playing)
    assert driver.measures["broken_fraction"] == simulate(experiment).measures["broken_fraction"]
    assert np.diff(counts).min() >= 0 and np.diff(counts).max() <= 0.03 * counts[-1]
    assert any(remark.startswith("Slowed down") for remark in remarks)
    assert driver.wait().viewport.remark == ""


def test_even_time_is_a_choice_and_gives_the_timeline_back_its_steps(open_window):
    driver = paced(open_window, replace(SMALL, step=150))
    timeline = driver.window.timeline
    inside = timeline.slider.notch_of(156) - timeline.slider.notch_of(150)
    assert inside > 0.3 * timeline.slider.maximum()
    QTest.mouseClick(timeline.paced, LEFT, pos=QPoint(6, 8))
    assert (timeline.slider.value(), timeline.slider.maximum()) == (150, 350)
    timeline.slider.grab()
    hill = np.array([(point.x(), point.y()) for point in timeline.slider._hill])
    peak = (hill[hill[:, 1].argmin(), 0] - 8) / (timeline.slider.width() - 16) * 350
    assert peak == pytest.approx(153.5, abs=3)
    driver.command("on")
    assert driver.lab.experiment.step == 151
    driver.lab.lock_time(True)  # the hill would answer a lesson's question
    timeline.slider.grab()
    assert timeline.slider._hill.isEmpty()


def test_pausing_scrubbing_and_stepping_work_inside_an_avalanche(open_window):
    driver = paced(open_window, replace(SMALL, step=153))
    lab, slider = driver.lab, driver.window.timeline.slider
    total = Run(SMALL).seek(SMALL.last_step).snapped().sum()
    driver.command("play")
    wait_until(lambda: lab.experiment.step > 153)
    driver.window.player.pause()
    assert 153 < driver.wait().lab.experiment.step < 154 and lab.frame.final
    driver.drag_slider(slider, slider.notch_of(153.5))
    assert lab.experiment.step == pytest.approx(153.5, abs=0.05)
    counts = [breaks(lab.frame)]
    for command in ("on", "on", "back"):
        driver.command(command)
        counts.append(breaks(lab.frame))
    assert counts[0] < counts[1] < counts[2] > counts[3]
    assert np.abs(np.diff(counts)).max() <= 0.03 * total


def test_next_break_snaps_one_spring_under_the_lens_and_all_of_that_can_be_kept(
    open_window, tmp_path
):
    driver = open_window(replace(SMALL, step=0))
    lab, start = driver.lab, driver.lab.experiment
    for count in (1, 2, 3):
        QTest.mouseClick(driver.window.timeline.next_break, LEFT)
        wait_until(lambda count=count: breaks(lab.frame) >= count)
        assert breaks(driver.wait().lab.frame) == count
        assert driver.viewport.remark.startswith(f"{count} of ")
        wait_until(lambda: not lab.glide.running)
        eye = Projector(lab.frame.picture, lab.experiment.camera, (1, 1)).axes[2]
        rim = inset_places(lab.frame.picture).mean(axis=0)
        assert rim[:2] @ eye[:2] > 0.5 * np.hypot(*rim[:2])  # the break faces the camera
    assert driver.wait().lab.frame.picture.inset and lab.experiment.step % 1
    moment, measures, seen = lab.experiment, driver.measures, driver.pixels()

    assert simulate(load(driver.export(tmp_path / "a.toml"))).measures == measures
    driver.export(tmp_path / "a.png")
    driver.command("end")
    driver.open(tmp_path / "a.png")
    assert np.array_equal(driver.pixels(), seen)

    draft = LessonDraft.new("Cracks").with_new_step(0, start).with_solution(0, moment)
    (step,) = lesson_file.loads(draft.text).steps
    assert simulate(step.solution).measures == measures and step.controls == ("lens",)

    driver.command("end")
    driver.command("next_break")
    wait_until(lambda: driver.window.viewing_area.status.text.text() == NO_MORE_BREAKS)


def test_the_later_curve_stays_when_the_lens_follows_a_click_back_in_time(open_window):
    driver = paced(open_window, SMALL.with_view(lens="follow"))
    view, place = driver.reveal_chart("energy"), driver.lab.experiment.view["lens_mass"]
    years = view.chart.series[0].x[-1]
    driver.click_chart("energy", years / 2, 0)
    assert driver.lab.experiment.view["lens_mass"] != place
    assert view.before.title == "later" and view.before.series[0].x[-1] == years


def test_a_cut_inside_a_step_leaves_the_past_as_it_was(open_window):
    driver = open_window(replace(SMALL, step=152.4))
    driver.lab.use_tool("knife", {"angle": 0.0, "height": 0.3})
    assert driver.lab.experiment.events[0].step == driver.lab.experiment.step == 153
    assert driver.wait().lab.frame.plant.cut.any()


def test_a_click_places_the_lens_and_play_leaves_it_there(open_window):
    driver = paced(open_window, replace(SMALL, step=152).with_view(lens="follow"))
    lab, plant = driver.lab, driver.lab.frame.plant
    driver.click(np.array([0, -plant.radius - 0.015, 0.3]))
    mass = lab.experiment.view["lens_mass"]
    angle, height = (place[mass] for place in plant.places())
    assert abs(angle + np.pi / 2) < np.abs(plant.lattice.turns).sum() / 2  # half a tile
    assert abs(height - 0.3) < plant.lattice.rises.sum() / 2
    assert driver.window.timeline.views.fields["lens"].box.currentText() == "Where I click"
    driver.command("on")
    assert lab.experiment.view["lens_mass"] == mass and lab.experiment.view["selected"] == -1
    assert "energy" in driver.window.measures.charts


def test_the_window_opens_on_cracks_to_follow_and_on_no_undefined_figure(open_window):
    driver = open_window(opening_experiment("bark"), play=True)
    assert driver.lab.frame.picture.inset
    assert {figure.text() for figure in driver.window.measures.values.values()} == {"1", "–", "0%"}
    assert not any(
        "undefined" in text.text()
        for text in driver.window.findChildren(QLabel)
        if text.isVisible()
    )


def test_the_fruit_opens_where_its_first_two_sliders_matter():
    fruit = opening_experiment("pandanus")
    patches = simulate(fruit).measures["patches"]
    for key in ("G", "f_max"):
        tripled = simulate(fruit.with_parameters(**{key: 3 * fruit.parameters[key]}))
        assert not 0.5 < tripled.measures["patches"] / patches < 2


def test_the_cracking_film_is_the_first_choice_and_its_frames_open_again(open_window, tmp_path):
    driver = open_window(SMALL)
    assert ExportDialog(driver.window, SMALL).subject.currentData() == "cracking"
    assert ExportDialog(driver.window, load("allocation")).subject.currentData() == "growth"
    film = Film.parse("cracking", 0.4, 25, SMALL)
    driver.export(tmp_path / "a.frames.png", Options((64, 48), film=film))
    paths = sorted((tmp_path / "a.frames").iterdir())
    shares = [simulate(load(path)).measures["broken_fraction"] for path in paths]
    assert np.diff(shares) / shares[-1] == pytest.approx(np.full(9, 1 / 9), abs=0.02)
    assert Image.open(paths[0]).size == (64, 48)
    shots = replace(film, seconds=10).shots(SMALL)
    assert (
        "Slowed down" in film.caption(shots, 100, "then")
        and film.caption(shots, 249, "end") == "end"
    )
    with pytest.raises(InputError, match="Nothing cracks in allocation"):
        Film.parse("cracking", 1, 25, load("allocation"))
