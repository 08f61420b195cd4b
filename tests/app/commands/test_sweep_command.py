import csv
import json
import signal
import subprocess
import sys
import time

import pytest
from cluster import cluster

from balga.app.cli import main
from balga.sim import load, simulate
from balga.sim.batch.pool import Pool
from balga.sim.batch.sweep import Sweep, SweepResults
from balga.sim.core.output.tables import csv_text
from balga.sim.plants.forest.evolution import genome, matches
from balga.sim.plants.forest.evolution.tournament import Standings, Tournament

GRID = ["sweep", "bark", "--vary", "G=0.014:0.007:3", "--vary", "f_max=0.0028:0.008:3"]
TINY = {"R": 8.0, "founders": 60}


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_sweep_gives_the_same_table_on_dask_though_a_worker_is_ended(tmp_path):
    local, remote = tmp_path / "local.csv", tmp_path / "remote.csv"
    assert main([*GRID, "-o", str(local)]) == 0
    table = rows(local)
    assert list(table[0])[:4] == ["G", "f_max", "seed", "patches"] and len(table) == 9
    corner = simulate(load("bark").with_parameters(G=0.007, f_max=0.008)).measures
    assert float(table[-1]["orientation"]) == corner["orientation"]

    axes = {"G": (0.014, 0.0105, 0.007), "f_max": (0.0028, 0.0054, 0.008)}
    results = SweepResults(Sweep.grid(load("bark"), axes))
    with cluster(tmp_path, 2) as (address, workers):
        for done, _ in enumerate(results.run(Pool(address))):
            if done == 1:
                workers[0].kill()
        assert main([*GRID, "-o", str(remote), "--scheduler", address]) == 0
    assert csv_text(results.table()).encode() == remote.read_bytes() == local.read_bytes()
    assert not list(tmp_path.glob("*.journal"))


def test_a_sweep_over_choices_and_listed_seeds(tmp_path):
    line = "sweep collision --set iterations=3 --vary buds=dead,dormant --seeds 9,4 --jobs 1 -o"
    assert main([*line.split(), str(tmp_path / "a.csv")]) == 0
    runs = [f"{row['buds']} {row['seed']}" for row in rows(tmp_path / "a.csv") if row["segments"]]
    assert runs == ["dead 9", "dead 4", "dormant 9", "dormant 4"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")
def test_an_interrupted_sweep_keeps_its_rows_and_resumes(tmp_path, capsys):
    path = tmp_path / "a.csv"
    line = ["sweep", "bark", "--vary", "r_end=0.1:0.5:2", "--seeds", "20", "-o", str(path)]
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "balga.app", *line], stderr=subprocess.PIPE
    )
    while not path.with_suffix(".csv.journal").exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    assert b"Traceback" not in process.communicate()[1] and process.returncode == 130
    kept = rows(path)
    assert 0 < len(kept) < 40
    assert main(line) == 0 and "Resuming" in capsys.readouterr().err
    whole = rows(path)
    assert [bool(row["error"]) for row in whole] == [True] * 20 + [False] * 20
    assert "larger than r_i" in whole[0]["error"]
    assert all(
        row.items() <= whole[int(row["seed"]) + 19].items() for row in kept if not row["error"]
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep bark -o a.csv", "--vary"),
        ("sweep bark --vary G=1:2 -o a.csv", "FROM:TO:COUNT"),
        ("sweep bark --vary growth=1:2:3 -o a.csv", "cannot be swept"),
        ("sweep bark --vary G=0.01:0.02:2 --seeds 0 -o a.csv", "seeds"),
        ("sweep bark --vary growth=sqrt,cubic -o a.csv", "one of sqrt"),
        ("sweep bark --vary growth=sqrt --seeds many -o a.csv", "a list such as 3,7,11"),
        ("sweep bark --vary growth=sqrt --seeds 3,7 --seed 2 -o a.csv", "leave out --seed"),
        ("sweep greenlab --vary survival=1,1 -o a.csv", "cannot be swept"),
        ("sweep bark --vary G=0.01:0.02:2 -o a.png", "CSV"),
        ("sweep bark --vary G=0.01:0.02:2 -o a.csv --scheduler bogus://127.0.0.1:1", "scheduler"),
        ("tournament -o t --forests 33", "from 1 to 32"),
        ("tournament -o t --set R=-1", "R must be"),
    ],
)
def test_bad_input(line, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("forests", [1, 2, 3, 5, 12, 32])
def test_every_forest_of_any_bracket_leads_to_one_final(forests):
    bracket = Tournament(forests).bracket()
    fed = [side for sides in bracket.values() for side in sides]
    assert len(bracket) == 2 * forests - 1 and sorted(fed) == sorted(list(bracket)[:-1])


def test_a_tournament_resumes_to_the_winners_of_its_rules(tmp_path, capsys):
    played = Standings(Tournament(2, 12, 15, 3, TINY), tmp_path).run(Pool(processes=1))
    next(played)
    played.close()
    line = "tournament --forests 2 --years 12 --later-years 15 --seed 3 --set R=8 --set founders=60"
    assert main([*line.split(), "-o", str(tmp_path), "--json", "--jobs", "1"]) == 0
    out, err = capsys.readouterr()
    assert "Resuming: 1 of 3" in err and len(rows(tmp_path / "bracket.csv")) == 3
    released = (
        "round,match,years,trees,species,segments,tallest,safety,segment_years,notice,winners"
    )
    assert (tmp_path / "bracket.csv").read_text().startswith(released)

    sides = [matches.play(None, TINY, matches.match_seed(3, 0, n), 12).winners for n in (0, 1)]
    final = matches.play(matches.founders_from(*sides), TINY, matches.match_seed(3, 1, 0), 15)
    assert json.loads(out)["winners"] == str(tmp_path / "final.genome")
    assert genome.read(tmp_path / "final.genome") == final.winners
    assert load(tmp_path / "final.genome").parameters["genomes"] == final.winners


def test_run_and_sweep_say_which_values_mislead(tmp_path, capsys):
    assert main(["run", "bark", "--until", "1", "--json"]) == 0
    uncracked = json.loads(capsys.readouterr().out)
    assert 0 <= uncracked["measures"]["orientation"] <= 180
    assert "goes all the way around" in uncracked["caveats"]["orientation"]
    assert main(["run", "bark", "--until", "1"]) == 0
    assert "Do not rely on orientation, orientation_sd," in capsys.readouterr().out
    assert main(["run", "bark"]) == 0 and "Do not rely" not in capsys.readouterr().out
    line = "sweep bark --vary G=0.01:0.02:2 --until 1 --jobs 1 -o"
    assert main([*line.split(), str(tmp_path / "a.csv")]) == 0
    assert "In 2 of 2 runs, do not rely on orientation," in capsys.readouterr().err
