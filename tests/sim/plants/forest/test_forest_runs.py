"""Whole runs: against the author's program, repeatability, tools, limits, genomes and matches."""

import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balga.render.core.compose import compose
from balga.sim import InputError, load, simulate
from balga.sim.core.declarations.parameters import Number, find_parameter
from balga.sim.core.experiment import Event
from balga.sim.core.run import Interrupted, Run
from balga.sim.plants.forest import threads, year
from balga.sim.plants.forest.evolution import genome, matches
from balga.sim.running.result import grow
from balga.sim.trees.tree import is_tip

FIXTURE = Path(__file__).parents[3] / "fixtures" / "genome-format-1.genome"
KEYS = ("trees", "segments", "foliages", "effective_number", "effective_biomass", "tallest")
# Mean and s.d. over 7 seeds of the author's program: 800 random founders, R = 40.
REFERENCE = {
    25: ((529, 46), (15_630, 3260), (7961, 1620), (51.1, 7.9), (4.28, 0.98), (23.3, 0.6)),
    50: ((367, 110), (21_360, 6650), (10_510, 3280), (27.3, 4.8), (15.6, 5.7), (38.9, 5.4)),
}


def islet(**changes):
    values = {"R": 10.0, "founders": 50, "years": 20, **changes}
    return load("forest", "island").with_parameters(**values)


def same(a, b):
    columns = [(*forest.stand.trees, *forest.stand.segments) for forest in (a, b)]
    return all(map(np.array_equal, *columns))


def test_the_island_agrees_with_the_authors_program():
    experiment = load("forest", "island").with_parameters(storms="reference")
    runs = [Run(experiment.with_seed(seed), memory=0) for seed in range(7)]
    for when, figures in REFERENCE.items():
        measures = [run.seek(when).measures(experiment.view) for run in runs]
        for key, (mean, spread) in zip(KEYS, figures, strict=True):
            ours = np.array([measured[key] for measured in measures])
            error = np.sqrt((spread**2 + ours.var(ddof=1)) / 7)  # of the difference of the means
            assert abs(ours.mean() - mean) < 3 * error, (when, key)


def test_numbers_do_not_depend_on_threads_or_batches(monkeypatch):
    experiment, grown = islet(R=45.0, founders=1500, years=16), []
    monkeypatch.setattr(threads, "_WORTHWHILE", 0)
    for count, batch in ((1, year._BATCH), (2, year._BATCH), (5, 5000), (3, 900)):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        monkeypatch.setattr(year, "_BATCH", batch)
        grown.append(grow(experiment))
    assert len(grown[0].stand.segments.back) > 16_000
    assert all(same(grown[0], other) for other in grown[1:])


def test_a_small_island_never_waits_for_a_second_thread(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    monkeypatch.setattr(threads, "thread_pool", None)
    assert len(grow(load("forest", "island")).stand.segments.back) > 20_000


def test_the_environment_caps_the_threads(monkeypatch):
    monkeypatch.setenv("BALGA_THREADS", "1")
    assert threads.thread_count() == 1
    monkeypatch.setenv("BALGA_THREADS", "many")
    with pytest.raises(InputError, match="BALGA_THREADS"):
        threads.thread_count()


@given(st.data())
def test_any_values_give_sound_trees_and_a_frame(data):
    values = {}
    for parameter in islet().declaration.parameters:
        if isinstance(parameter, Number) and not parameter.whole:
            values[parameter.key] = data.draw(
                st.sampled_from([parameter.default, *parameter.span, *parameter.limits])
            )
    experiment = islet(**values, founders=data.draw(st.integers(1, 12)), years=8)
    experiment = experiment.with_seed(data.draw(st.integers(0, 99)))
    colour = data.draw(st.sampled_from(["light", "stress", "safety", "strahler", "markers"]))
    experiment = replace(
        experiment.with_view(colour=colour, map=data.draw(st.booleans())), step=7.5
    )
    forest = grow(experiment)
    trees, segments = forest.stand
    tree = segments.skeleton()
    assert np.array_equal(np.flatnonzero(tree.parent < 0), forest.stand.first[:-1])
    assert np.array_equal(is_tip(tree.parent), segments.twig)
    assert np.isfinite(segments.diameter).all() and (trees.reserve >= 0).all()
    assert (np.hypot(*trees.place.T) <= values["R"]).all() and (np.diff(trees.number) > 0).all()
    for drawing in compose(experiment, forest).picture.drawings[0]:
        assert all(np.isfinite(array).all() for array in drawing.attributes.values())


def test_a_copy_is_untouched_by_growing_on():
    forest = grow(islet())
    twin, before = forest.clone(), pickle.dumps(forest.stand)
    forest.use("fell", {"tree": forest.stand.trees.number[0]})
    forest.grow()
    assert pickle.dumps(twin.stand) == before and same(twin, grow(islet()))


def test_seedlings_keep_their_parents_lineage_and_nearly_its_genes():
    founders, forest = grow(replace(islet(), step=0)).stand.trees, grow(islet())
    trees = forest.stand.trees
    drift = np.abs(trees.genes - founders.genes[trees.lineage])
    assert (trees.born > 0).any() and 0 < drift.max() < 0.04
    assert forest.measures(islet().view)["species"] == len(set(trees.lineage))


def test_a_stronger_storm_takes_more_and_what_it_takes_falls():
    tree, lost = load("forest").with_parameters(years=31), []
    for strength in (0.5, 2.0, 2.5):
        hit = grow(tree.with_event(Event(30, "storm", {"strength": strength, "direction": 90.0})))
        assert hit.storm == pytest.approx((strength, np.pi / 2))
        lost.append(hit.snapped)
        assert len(hit.fallen.twig) == hit.snapped
    before = simulate(tree, 30).measures["segments"]
    assert lost[0] < 0.15 * before < lost[1] < lost[2] and lost[2] > 0.8 * before
    assert hit.stand.trees.size[0] == before - lost[2] + hit.stand.segments.fresh.sum()


def test_felling_and_sowing():
    plain = grow(islet())
    numbers = plain.stand.trees.number.tolist()

    def after(tool, **values):
        return grow(islet().with_event(Event(20, tool, values))).stand.trees

    assert after("fell", tree=numbers[1]).number.tolist() == [numbers[0], *numbers[2:]]
    assert after("fell", tree=10**9).number.tolist() == numbers
    assert after("sow", x=11.0).number.tolist() == numbers
    sown = after("sow", x=2.0, y=-3.0)
    assert sown.place[-1].tolist() == [2, -3] and sown.lineage[-1] == 50
    assert sown.genes[-1].tolist() == genome.evolved("champions")[0]


def test_an_empty_island_goes_on_and_says_so():
    experiment = load("forest").with_event(Event(3, "fell", {"tree": 0}))
    for view in ({}, {"map": True}, {"colour": "light"}, {"colour": "strahler", "map": True}):
        frame = compose(experiment.with_view(**view), grow(experiment))
        assert frame.measures["trees"] == 0 and "No tree" in frame.notice
        assert frame.picture.drawings


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("MAX_SEGMENTS", "100 segments\\."),
        ("MAX_TREE_SEGMENTS", "in one tree"),
        ("MAX_TREES", "100 trees"),
    ],
)
def test_growth_stops_at_its_limits_with_the_last_year_whole(limit, words, monkeypatch):
    monkeypatch.setattr(year, limit, 100)
    experiment = islet(transparency=1.0, production=8.0)
    stopped = grow(experiment)
    assert re.search(words, stopped.notice())
    monkeypatch.undo()
    assert same(stopped, grow(replace(experiment, step=stopped.time)))


def test_angle_sliders_start_at_the_champions_and_take_over_when_moved():
    lone = load("forest")
    sliders = [lone.parameters[key] for key in genome.ANGLE_KEYS]
    assert sliders == pytest.approx(
        genome.angles_of(np.array(genome.evolved("champions")[0])), abs=0.05
    )
    moved = lone.with_parameters(gamma=90.0, years=5)
    assert moved.parameters["angles"] == "sliders"
    assert grow(moved).tree_in_focus(moved.view).genes[2] == 0.25
    assert moved.with_parameters(genomes="random").parameters["angles"] == "genes"


def test_a_genome_file_grows_alone_or_founds_an_island():
    experiment = load(FIXTURE)
    genes = [round(0.02 * (k + 1), 2) for k in range(34)]
    assert experiment.parameters["genomes"][0] == genes
    assert (experiment.parameters["founders"], experiment.parameters["theta2"]) == (1, -3.6)
    assert grow(replace(experiment, step=2)).stand.trees.genes.tolist() == [genes]
    typed = find_parameter(experiment.declaration.parameters, "genomes").parse(str(FIXTURE))
    founders = grow(replace(islet(genomes=typed), step=0)).stand.trees
    assert founders.lineage.tolist() == [0, 1] * 25


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("genomes = []", "format = 1"),
        ("format = 2", "newer Balga"),
        ("format = 1\ngenes = []", "Unknown key 'genes'"),
        ("format = 1\ngenomes = []", "1 to 4,000"),
        ("format = 1\ngenomes = [[0.5, 0.5]]", "genome 1 has 2"),
        (f"format = 1\ngenomes = [{[0.5] * 30 + [1.5]}]", "Gene 31 of genome 1"),
        (f"format = 1\ngenomes = [[nan{', 0' * 30}]]", "Gene 1 of genome 1"),
        ("format = 1\ngenomes = [[", "not valid TOML"),
    ],
)
def test_a_bad_genome_file_is_refused_with_its_cause(text, words, tmp_path):
    (tmp_path / "a.genome").write_text(text)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "a.genome")


def test_matches_repeat_and_their_winners_found_the_next_round(tmp_path):
    small = {"R": 10.0, "founders": 50}
    first, second = (matches.play(None, small, seed, 20) for seed in (1, 2))
    assert first == pickle.loads(pickle.dumps(matches.play))(None, small, 1, 20) != second
    oldest = grow(islet()).stand.trees.genes[:5]
    assert np.array(first.winners) == pytest.approx(oldest, abs=1e-9)
    founders = matches.founders_from(first.winners, second.winners[:2])
    assert founders[::2] == first.winners and founders[1::2] == (second.winners[:2] * 3)[:5]
    final = matches.play(founders, small, 3, 20)
    assert final.figures["years"] == 20 and final.figures["species"] <= 10
    (tmp_path / "a.genome").write_text(genome.dumps(final.winners, 'a "note"\n'))
    assert genome.read(tmp_path / "a.genome") == final.winners
    assert matches.winners_for(matches.PAPER.R) == matches.PAPER.winners


def test_a_match_that_dies_out_has_winners_and_one_can_be_interrupted():
    barren = matches.play(None, {"R": 10.0, "founders": 5, "production": 0.0}, 1, 50)
    assert (barren.figures["years"], len(barren.winners)) == (6, 5) and "died" in barren.notice

    def stop(done, total):
        raise Interrupted

    with pytest.raises(Interrupted):
        matches.play(None, {}, 1, 50, stop)


def test_light_seeking_turns_a_filled_crown_into_a_shell():
    """A shell's foliages are less shaded, and its dimension is nearer to that of a sheet."""
    light, dimension = {}, {}
    for seeking in (-1, 1):
        lone = load("forest").with_parameters(light_seeking=seeking)
        trees = [grow(lone.with_seed(seed)) for seed in range(5)]
        light[seeking] = [tree.light()[tree.stand.segments.twig].mean() for tree in trees]
        dimension[seeking] = [tree.measures(lone.view)["fractal_dimension"] for tree in trees]
    assert np.median(light[1]) > np.median(light[-1])
    assert np.median(dimension[1]) < 2.5 < np.median(dimension[-1])
