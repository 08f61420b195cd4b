"""The fit: its calibration on a model with a known answer, and its use on bark."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cracked_pictures import photograph
from scipy.spatial import KDTree

from balga import sim
from balga.app import cli
from balga.sim.fracture.patches import components
from balga.sim.measured.fitting import fit, simulations
from balga.sim.measured.fitting.fit import BarkFit
from balga.sim.measured.fitting.plausibility import Plausibility, cell_of
from balga.sim.measured.fitting.simulations import ParameterMap, Simulation
from balga.sim.measured.fitting.tiles import Pieces
from balga.sim.measured.fitting.views import Sample
from balga.sim.measured.photographs.outlines import CrackedPhotograph
from balga.sim.measured.photographs.outlining import Outlining
from balga.sim.measured.specimen import from_outlines, from_points
from balga.sim.running.result import grow

BARK, CRUST = map(ParameterMap.of, ("bark", "crust"))
TRUTH = np.array([0.5, 0.55])
NOISE = 0.05
UNSCALED = Sample("none", np.ones((1, 2)), Pieces(*np.ones((3, 1))))


def toy(figures, seen):
    """The fit of a model whose figures are a plain function of the place, with normal noise."""
    random = np.random.default_rng(0)
    places = random.random((200, 2))
    looks = figures(*places.T).T[:, None] + random.normal(0, NOISE, (200, 4, 3))
    return Plausibility.of(figures(*seen), places, looks)


def test_the_region_is_the_disc_that_theory_gives():
    found = toy(lambda x, y: np.array([x, 1 + 0 * x, y]), TRUTH)
    # 90 % of a round normal lies within σ √(2 ln 10).
    assert found.region.mean() == pytest.approx(np.pi * NOISE**2 * 2 * np.log(10), rel=0.25)
    assert found.region[cell_of(TRUTH)] and found.mirrored < 0.01
    assert not BarkFit(BARK, None, found).tie


def test_it_says_when_two_parameters_cannot_be_told_apart():
    found = toy(lambda x, y: np.array([x - y, 1 + 0 * x, 0 * x]), TRUTH)
    summary = BarkFit(BARK, UNSCALED, found).summary()
    assert summary["confounded"]
    assert "higher growth rate with a higher resin strength" in " ".join(summary["verdict"])


def test_a_range_that_the_map_cuts_short_is_open_unless_the_parameter_ends_there():
    found = toy(lambda x, y: np.array([x, 1 + 0 * x, y]), (0.99, 0.01))
    summary = BarkFit(CRUST, UNSCALED, found).summary()
    assert summary["open_ends"] == {"thickness": ["higher"], "lengthwise": []}
    thickness, lengthwise, *_ = summary["verdict"]
    assert "to 10." in thickness and "It may be higher" in thickness
    assert "0 to" in lengthwise and "may be" not in lengthwise


def test_the_chart_is_drawn_in_the_parameters_own_values():
    fitted = BarkFit(CRUST, UNSCALED, toy(lambda x, y: np.array([x, 1 + 0 * x, y]), TRUTH))
    chart, ranges = fitted.chart(), fitted.summary()["ranges"]
    cells = chart.series[0]
    assert cells.y[0] == (cells.y[1] - cells.y[0]) / 2  # the axis starts at 0 exactly
    assert not chart.x_ticks and not chart.y_ticks  # so the usual round ones are drawn
    rows, columns = np.nonzero(np.isfinite(cells.values))
    for key, drawn in (("thickness", cells.x[columns]), ("lengthwise", cells.y[rows])):
        assert [drawn.min(), drawn.max()] == pytest.approx(ranges[key], rel=0.01)
    assert chart.loads(3, -0.1) == {"thickness": 3, "lengthwise": 0}


@pytest.fixture(scope="module")
def grown():
    places = (np.indices((7, 7)).reshape(2, -1).T + 0.5) / 7
    return [Simulation.grow(BARK.experiment(at).with_seed(n), at) for n, at in enumerate(places)]


def front(hand=1):
    places, patch, size = grow(BARK.experiment(TRUTH).with_seed(999)).flat_map()
    (x, y), radius = (places - size / 2).T, size[0] / (2 * np.pi)
    shown = (np.abs(x) < radius) & (np.abs(y) < 0.5)
    seen = np.column_stack([hand * radius * np.sin(x / radius), y])
    return from_points(seen[shown], patch[shown], y_down=False)


def test_both_hands_give_the_same_map(grown):
    right, left = (BarkFit.of(BARK, Sample.of(front(hand).body), grown) for hand in (1, -1))
    assert (right.hand, left.hand) == ("same", "mirrored")
    assert right.plausibility.chances == pytest.approx(left.plausibility.chances)
    assert right.plausibility.region[cell_of(TRUTH)] and right.plausibility.region.mean() < 0.4


class Centred:
    """In place of a generator: every window is in the middle, and nothing spoils the view."""

    def random(self, shape):
        return np.full(shape, 0.5)

    def permutation(self, count):
        return np.arange(count)

    def normal(self, mean, spreads):
        return np.zeros(len(spreads))


def test_a_clicked_plant_is_seen_through_the_window_that_was_clicked():
    """Foreshortening shortens the clicks' spacing, which must not widen the window."""
    sample = Sample.of(front().body)
    itself = Simulation.grow(BARK.experiment(TRUTH).with_seed(999), TRUTH)
    assert sample.looks_at(itself, 0.3, Centred())[0] == pytest.approx(sample.figures(), abs=0.03)


@pytest.mark.parametrize("parameters", [BARK, CRUST], ids=["bark", "crust"])
def test_a_simulation_looks_like_its_own_outlined_picture(parameters):
    """With small patches, many of which have fewer than 7 masses."""
    place = np.array([0.2, 0.3])
    itself = Simulation.grow(parameters.experiment(place), place)
    masses, size = itself.points.centres, itself.points.size
    pixel = np.sqrt(size.prod() / len(masses)) / 12
    y, x = np.mgrid[0.8 * size[1] : 0.2 * size[1] : -pixel, 0.3 * size[0] : 0.7 * size[0] : pixel]
    patch = components(len(masses), *itself.points.links.T)
    picture = photograph(patch[KDTree(masses).query(np.stack([x, y], -1))[1]], 2, 1)
    outlining = Outlining(scale=0.01 / pixel)
    outlines = CrackedPhotograph.of(Path(), picture, outlining).outlines(outlining)
    sample = Sample.of(from_outlines("", [outlines]).body)
    errors = np.abs(sample.looks_at(itself, 1.0, Centred())[0] - sample.figures())
    assert errors[:3].max() < 0.03 and errors[3] < 0.08


def test_a_simulation_is_seen_with_as_few_patches_as_the_sample(grown):
    many = Sample.of(front().body)
    few = replace(many, pieces=many.pieces.take(np.arange(5)))
    random = np.random.default_rng(0)
    scatter = [
        np.nanstd([sample.looks_at(grown[24], 0.3, random) for _ in range(5)], axis=(0, 1)).mean()
        for sample in (many, few)
    ]
    assert scatter[1] > 1.5 * scatter[0]


def test_level_strips_fit_nothing(grown, tmp_path, monkeypatch):
    y, x = np.mgrid[:300, :480]
    photograph(y // 20 * 9 + (x + y // 20 * 37 % 120) // 120).save(tmp_path / "wall.png")
    monkeypatch.setattr(fit, "simulations", lambda *_: grown)
    found = sim.measure(tmp_path / "wall.png", scale=10, fit="bark")["fit"]
    assert (found["fits"], found["best"], found["map"]) == (False, None, None)
    assert found["verdict"][0].startswith("Nothing fits")


def test_the_command_prints_the_fit_in_words_or_as_json(grown, tmp_path, monkeypatch, capsys):
    bark = front().body
    table = np.column_stack([bark.places, bark.patches.of])
    np.savetxt(tmp_path / "bark.csv", table, "%g", ",", header="x,y,patch", comments="")
    monkeypatch.setattr(fit, "simulations", lambda *_: grown)

    def command(*options):
        status = cli.main(["measure", str(tmp_path / "bark.csv"), "--fit", *options])
        return status, *capsys.readouterr()

    verdict = json.loads(command("bark", "--json")[1])["fit"]["verdict"]
    assert verdict[0].startswith("Growth rate: 0.0")
    assert command("bark")[1].endswith("\n  ".join(["The fit of bark:", *verdict]) + "\n")
    status, _, error = command("forest")
    assert status and "bark" in error and "crust" in error


def test_a_scale_makes_patch_size_count(grown):
    """Twice the patches' width, by the scale alone, needs stronger resin."""
    seen = Sample.of(front().body).pieces
    figures = [
        Sample("metres", np.array([[0.3, 0.3]]), seen._replace(sizes=seen.sizes * area))
        for area in (0.7e-4, 2.8e-4)
    ]
    small, large = (BarkFit.of(BARK, sample, grown).summary() for sample in figures)
    assert small["used_size"] and large["used_size"]
    assert large["best"]["f_max"] > small["best"]["f_max"]


def test_python_reports_progress_and_gives_plain_data(tmp_path, monkeypatch):
    monkeypatch.setattr(simulations, "SIDE", 5)
    bark = front().body
    rows = (
        f"{x},{y},{patch}\n" for (x, y), patch in zip(bark.places, bark.patches.of, strict=True)
    )
    (tmp_path / "bark.csv").write_text("x,y,patch\n" + "".join(rows))
    counts = []
    found = sim.measure(tmp_path / "bark.csv", fit="bark", progress=lambda *n: counts.append(n))
    assert counts == [(n + 1, 25) for n in range(25)]
    found = json.loads(json.dumps(found))["fit"]
    for key, value in BARK.values(TRUTH).items():
        assert found["ranges"][key][0] < value < found["ranges"][key][1]
    assert found["share_of_map"] == np.mean(found["map"]["plausible"])
