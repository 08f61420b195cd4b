"""Programs read exported tables by their headers, places and series, so released ones must stay."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from balga.app.export import formats
from balga.render.core.compose import compose
from balga.sim import load, simulate
from balga.sim.batch.sweep import Sweep, SweepResults, SweepRow
from balga.sim.batch.sweep_analysis import sensitivities
from balga.sim.files import released
from balga.sim.running.result import grow, measures_table

FIXTURES = Path(__file__).parent / "fixtures"
NAMES, HEADERS = (
    json.loads((FIXTURES / name).read_text("utf-8")) for name in ("tables-0.1.json", "headers.json")
)


def without_figures(names):
    """Figures within a name, such as a fitted slope, are results."""
    return list(dict.fromkeys(re.sub(r"[−-]?\d[\d.,]*", "#", name) for name in names))


@pytest.mark.parametrize("case", NAMES)
def test_released_names_are_still_exported_and_new_columns_come_after_them(case, tmp_path):
    experiment = replace(load(*case.split(":")), step=10)
    plant = grow(experiment)
    tables = {f"chart {chart.key}": chart.table() for chart in plant.charts(experiment.view)}
    tables |= plant.tables(experiment.view)
    for key, names in NAMES[case].items():
        present = without_figures([*tables[key], *tables[key].get("series", ())])
        assert set(names) - set(present) == set(), key

    frame, path = compose(experiment, plant), tmp_path / "a.csv"
    formats.finish(formats.format_for(frame, path).make_job(frame, path, formats.Options()))
    with path.open(encoding="utf-8", newline="") as file:
        tables["measures"] = next(csv.reader(file))
    for key, header in HEADERS[case].items():
        assert without_figures(tables[key])[: len(header)] == header, key


def test_a_new_parameter_or_measure_goes_last_wherever_it_is_declared(monkeypatch):
    experiment = load("thinning", "sector")
    plant, pinned = grow(experiment), released._released_columns()
    older = {table: [k for k in keys if k not in ("d", "buds")] for table, keys in pinned.items()}
    monkeypatch.setattr(released, "_released_columns", lambda: older)
    row = list(measures_table(experiment, plant, plant.measures(experiment.view)))
    assert row.index("vertices") < row.index("d") < row.index("buds")
    results = SweepResults(Sweep.one_at_a_time(experiment, ["p"]))
    measures = {k: v for k, v in simulate(experiment).measures.items() if k != "histogram"}
    results.rows = dict.fromkeys(results.sweep.trials, SweepRow(measures))
    assert ",".join(results.table()).startswith("p,seed,limit,shed,trunk,cuts,vertices,buds")
    header = ",".join(sensitivities(results))
    assert header.startswith("measure,parameter,sensitivity,standard_error")
