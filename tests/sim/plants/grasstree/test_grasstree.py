from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balga.render.core.compose import compose
from balga.sim import InputError, check, load, simulate
from balga.sim.core.declarations.parameters import Number
from balga.sim.core.experiment import Event
from balga.sim.fracture import sheet, sheet_motion
from balga.sim.fracture.lattice import Link
from balga.sim.fracture.stepping import Clock, GrowthLaw, Material
from balga.sim.plants.grasstree import dome, reference
from balga.sim.running.result import grow

SMALL = load("grasstree").with_parameters(initial_bases=4000, years=12)


@pytest.fixture(scope="module")
def tree():
    return grow(load("grasstree"))


def test_bases_move_as_the_3d_equations_say_on_a_growing_bulging_trunk():
    experiment = SMALL.with_parameters(
        initial_bases=3000, years=1, f_max=9.0, f_max_bulge=9.0, G_bulge=0.02,
        bulge_size=0.01, bulge_length=0.08, bulge_spacing=0.1,
        elongation=18.0, r_i=0.37, k=1.5, c=0.2, b=3.0, m=2.5,
    )  # fmt: skip
    phi, z, _ = reference.grow(experiment.parameters)
    ours = grow(experiment)
    theirs = np.array([phi, z]) - np.outer([reference.ALPHA, reference.H], np.arange(len(z)))
    moved = ours.sheet[:2, : ours.bases]
    assert ours.bases == 3500 and np.abs(theirs[1]).max() > 0.001
    assert (np.abs(moved - theirs).max(axis=1) < 0.03 * np.abs(theirs).max(axis=1)).all()


def test_springs_break_as_the_3d_equations_say_on_and_off_a_bulge():
    experiment = SMALL.with_parameters(
        years=0.5, disorder=0.0, k=1.5, f_max=0.003, f_max_bulge=0.006, G_bulge=0.04,
        bulge_size=0.0, bulge_length=0.08, bulge_spacing=0.1,
    )  # fmt: skip
    shallow = reference.grow(experiment.parameters)[2][0][:3900]
    assert 0.2 < shallow.mean() < 0.8 and shallow[1500:1800].all()
    ours = grow(experiment).holds[0, :3900]
    rings = [holds.reshape(13, 300).mean(axis=1) for holds in (ours, shallow)]
    assert rings[0] == pytest.approx(rings[1], abs=0.05)


@given(st.integers(1, 400), st.integers(1, 400), st.integers(1, 1500), st.integers(1, 70))
def test_steps_in_sliding_windows_are_steps_one_at_a_time(near, far, extra, steps):
    offsets, bases = np.array([near, far]), max(near, far) + extra
    together = sheet.blank(bases, offsets)
    together[:2, :bases] = 1e-3 * np.random.default_rng(0).standard_normal((2, bases))
    together[sheet.REST : sheet.REST + 2] = 0.02
    together[sheet.LIMIT : sheet.LIMIT + 2, :bases] = np.arange(bases) + offsets[:, None] < bases
    singly = together.copy()
    links = (Link(near, 0.05, 0.006), Link(far, -0.03, 0.01))
    forces = sheet_motion.Forces(GrowthLaw(0.4, 0.04), GrowthLaw(), 1.0, Material(0.1, 2.0, 1.0))
    rules = (sheet_motion.Extent(bases, together.shape[1], False, False), links, forces)
    sheet_motion.advance(together, *rules, Clock(0.0, 0.02, steps, 0.02 * steps))
    for step in range(steps):
        sheet_motion.advance(singly, *rules, Clock(0.02 * step, 0.02, 1, 0.02))
    assert np.abs(together[:4] - singly[:4]).max() < 1e-7


def test_the_sizes_of_the_thesis(tree):
    start = simulate(load("grasstree", "thesis"), until=0).measures
    assert (start["bases"], start["height_m"], start["radius_m"]) == (45_000, 1.62, 0.105)
    end = tree.measures(load("grasstree").view)
    assert (end["bases"], end["height_m"], end["age"]) == (70_000, 2.52, 170)
    assert end["radius_m"] == pytest.approx(0.3 * (0.35 + 0.04 * (60 * 365.25 / 88.5) ** 0.5))
    assert tuple(tree.lattice.offsets) == (55, 89)


def test_a_base_gets_its_rest_lengths_when_it_leaves_the_dome(tree):
    for base, years in ((1000, 0), (45_000 + 1249, 3), (45_000 + 24_999, 60)):
        n = base + np.array([0, 55, 89])
        places = (n * reference.ALPHA, n * reference.H)
        x = reference.on_trunk(tree.parameters, *places, years * reference.YEAR)
        expected = np.linalg.norm(x[1:] - x[0], axis=1)
        assert tree.rest_lengths[:, base] == pytest.approx(expected, rel=0.005)
    assert tree.holds[:, -3000:-89].all()


def test_the_dome_gives_each_leaf_the_area_that_it_has_on_the_trunk():
    above = np.linspace(0, dome.LENGTH, 200)
    out, up, facing = dome.profile(above)
    bands = (out[1:] + out[:-1]) / 2 * np.hypot(np.diff(out), np.diff(up))
    assert bands == pytest.approx(np.diff(above), rel=0.01)
    assert (out[0], up[0], facing[0], out[-1]) == pytest.approx((1, 0, 0, 0), abs=1e-9)
    e = np.sqrt(1 - dome.TALL**2)  # half of an oblate spheroid, over 2π
    assert pytest.approx((1 + dome.TALL**2 / e * np.arctanh(e)) / 2, rel=1e-4) == dome.LENGTH


def test_the_dome_joins_the_trunk_without_a_seam(tree):
    shapes = compose(load("grasstree").with_view(leaves=False), tree).picture.shapes
    parts = [shape for shape in shapes if shape.name in ("leaf bases", "dome")]
    centres = np.vstack([part.vertices.reshape(12, -1, 3)[:4].mean(axis=0) for part in parts])
    seam = centres[tree.bases - 300 : tree.bases + 300]
    for offset in (55, 89):
        lengths = np.linalg.norm(seam[offset:] - seam[:-offset], axis=1)
        assert np.ptp(lengths) < 0.03 * lengths.mean()


def test_regions_and_bands_limit_the_measures_and_charts(tree):
    def view(**options):
        return load("grasstree").with_view(**options).view

    straight, bulges = (tree.measures(view(region=name)) for name in ("straight", "bulges"))
    assert 75 < straight["orientation"] < 95 and 15 < bulges["orientation"] < 55
    assert straight["orientation"] == bulges["orientation_straight"]
    band = view(region="band", band_height=0.72, band_width=0.35)  # the first bulge's middle half
    assert tree.measures(band)["orientation"] == pytest.approx(bulges["orientation"], abs=1)
    assert len(tree.charts(band)[0].series[0].x) == tree.measures(band)["patches"]
    assert np.abs(0.3 * tree.tables(band)["patches"]["z"] - 0.72).max() < 0.18
    assert "outside" in tree.describe({**band, "selected": 0})
    empty = view(region="band", band_height=9.0)
    assert tree.measures(empty)["patches"] == 0 and len(tree.charts(empty)) == 7


def test_fires_come_on_schedule_or_at_a_press_and_only_burn_leaves():
    def at(years, experiment=SMALL):
        return simulate(experiment, until=years).measures

    assert [at(years)["skirt_leaves"] for years in (0, 9.75, 10, 12)] == [2084, 6146, 0, 834]
    assert at(12, SMALL.with_parameters(fire_interval=0.0))["skirt_leaves"] == 2084 + 5000
    lit = SMALL.with_event(Event(12, "fire", {}))
    assert at(12, lit) == {**at(12), "skirt_leaves": 3750}


def test_the_length_of_the_run_does_not_change_the_tree():
    outgrown = simulate(SMALL.with_parameters(years=1), until=12).measures
    assert outgrown == simulate(SMALL).measures


def test_a_new_growth_rate_does_not_make_the_radius_jump():
    slowed = simulate(SMALL.with_event(Event(16, "set", {"G": 0.01}))).measures
    root = (365.25 / 88.5) ** 0.5
    assert slowed["radius_m"] == pytest.approx(0.3 * (0.35 + root * (0.08 + 0.01 * (12**0.5 - 2))))


def test_overlapping_bulges_and_endless_runs_are_refused():
    with pytest.raises(InputError, match="bulge_spacing"):
        SMALL.with_parameters(bulge_length=2.0)
    with pytest.raises(InputError, match="past the limit"):
        load("grasstree").with_parameters(m=1e-6)


SLIDERS = {
    p.key: st.sampled_from(p.span) | st.floats(*p.span)
    for p in SMALL.declaration.parameters
    if isinstance(p, Number)
}


@settings(max_examples=12)
@given(st.fixed_dictionaries(SLIDERS), st.floats(0, 12))
def test_no_slider_position_blows_up(values, step):
    values["initial_bases"] = 60_000
    SMALL.with_parameters(**values)  # nor is it refused
    short = {"initial_bases": 2000, "years": 3, "bulge_length": 0.05, "bulge_spacing": 0.1}
    experiment = replace(SMALL.with_parameters(**{**values, **short}), step=step)
    frame = compose(experiment, grow(experiment))
    assert np.abs(frame.plant.sheet[:2]).max() < 1
    for drawing in frame.picture.drawings[0]:
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())


def test_the_claims_that_reproduce_and_those_that_do_not():
    rows = {row["claim"]: row for row in check("grasstree")}
    # Another processor's rounding gives other cracks, and these two lie near their bounds. So
    # each is held to the range that seeds give, and its verdict to the side that it falls on.
    lean = "Bulges: mean orientation (degrees)"
    printed = "Two patterns on one trunk, as printed: more upright off the bulges (degrees)"
    assert 22 < rows[lean]["measured"] < 46 and 10 < rows[printed]["measured"] < 55
    differing = {
        "Area of a leaf base (mm²)",
        "Angle between the parastichies (degrees)",
        "Bases round the trunk: those that a level line crosses",
        "Bulges: mean anisotropy",
        *[lean] * (rows[lean]["measured"] < 47.3 - 2 * 34.4 / 16**0.5),
        *[printed] * (rows[printed]["measured"] <= (85.3 - 47.3) / 2),
    }
    assert {claim for claim, row in rows.items() if row["verdict"] == "differs"} == differing
    predicted = {claim for claim, row in rows.items() if row["kind"] == "predicted"}
    assert predicted == {printed, *(claim for claim in differing if "Bulges:" not in claim)}
    assert all(row["note"] for row in rows.values())
