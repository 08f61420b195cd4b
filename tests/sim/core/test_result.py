"""A result's tables and charts, and all that worked on a result before it had them."""

import copy
import json
import pickle
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd
import pytest

from balga.sim import InputError, Result, load, models, simulate
from balga.sim.running import result as result_module
from balga.sim.running.result import grow, grown_plant

SMALL = load("bark", "vertical").with_parameters(bases=400)
FIELDS = ["model", "seed", "time", "parameters", "measures", "seconds", "notice", "caveats"]


@pytest.mark.parametrize("model", models())
def test_every_table_and_chart_is_numpy_columns_that_pandas_takes(model):
    experiment = replace(load(model), step=3)
    if "sample" in experiment.view:
        experiment = experiment.with_view(sample=100)
    result, plant = simulate(experiment), grow(experiment)
    assert list(result.charts) == [chart.key for chart in plant.charts(experiment.view)]
    for name, table in (*result.tables.items(), *result.charts.items()):
        assert list(pd.DataFrame(table)) == list(table), name
        assert all(type(column) is np.ndarray and column.ndim == 1 for column in table.values())
    for name, table in plant.tables(experiment.view).items():
        pd.testing.assert_frame_equal(
            pd.DataFrame(result.tables[name]), pd.DataFrame(dict(table)), check_dtype=False
        )


def test_the_bases_make_up_the_patches_at_the_time_asked_for():
    result = simulate(SMALL, until=201.5)
    bases, patches = (pd.DataFrame(result.tables[name]) for name in ("bases", "patches"))
    assert np.hypot(bases.x, bases.y).to_numpy() == pytest.approx(0.2 + 0.014 * 201.5**0.5)
    centres = bases.query("patch > 0").groupby("patch")[["x", "y", "z"]].mean()
    assert centres.to_numpy() == pytest.approx(patches[["x", "y", "z"]].to_numpy())
    assert result.charts["rose"]["patches"].sum() == len(patches) == result.measures["patches"] > 1
    assert patches.anisotropy.mean() == result.measures["anisotropy"]


def test_a_chart_has_its_whole_sample():
    chart = simulate(load("greenlab", "maize").with_view(sample=300)).charts["distribution"]
    assert any("300" in name for name in chart["series"])


def test_a_result_is_still_its_plain_fields():
    result = simulate(SMALL)
    assert result.tables["bases"] and result.charts["rose"]
    assert [field.name for field in fields(result)] == list(vars(result)) == FIELDS
    assert json.loads(json.dumps(vars(result))) == asdict(result)
    bare = Result(**asdict(result))
    assert bare == result == replace(simulate(SMALL), seconds=result.seconds)
    assert repr(bare) == repr(result)
    with pytest.raises(InputError, match="figures only"):
        _ = bare.tables


def test_copies_and_pickles_have_the_tables_but_carry_no_plant():
    result = simulate(SMALL, until=150)
    x, stored = result.tables["bases"]["x"], pickle.dumps(result)
    assert len(stored) < 4000 and b"numpy" not in stored
    for twin in (pickle.loads(stored), copy.copy(result), copy.deepcopy(result), replace(result)):
        assert twin == result and (twin.tables["bases"]["x"] == x).all()
    assert (pickle.loads(pickle.dumps(result.tables))["bases"]["x"] == x).all()


def test_a_pickle_of_a_release_opens():
    stored = (
        b"ccopy_reg\n_reconstructor\n(cbalga.sim.running.result\nResult\nc__builtin__\nobject\nNtR"
        b"(dVmodel\nVbark\nsVseed\nI1\nsVtime\nF2.0\nsVparameters\n(dsVmeasures\n(dsVseconds\n"
        b"F0.5\nsVnotice\nV\nsVcaveats\n(dsb."
    )
    assert replace(pickle.loads(stored), seed=2) == Result("bark", 2, 2.0, {}, {}, 0.5)


@pytest.mark.parametrize(("worth_keeping", "kept"), [(1e9, False), (0, True)])
def test_only_a_slow_plant_is_kept_and_no_table_is_made_unasked(worth_keeping, kept, monkeypatch):
    monkeypatch.setattr(result_module, "_WORTH_KEEPING", worth_keeping)
    result = simulate(SMALL)
    grown = grown_plant(result, "")
    assert set(vars(grown)) == ({"experiment", "plant"} if kept else {"experiment"})
    assert grown.plant.memo == {}
    assert len(result.tables["patches"]["size"]) == result.measures["patches"]


def test_changing_a_column_leaves_the_plant_alone():
    result = simulate(replace(load("allocation"), step=5))
    result.tables["branches"]["volume"] *= 2**31
    assert grown_plant(result, "").plant.branches.volume.sum() == result.measures["volume"]
    assert result.tables["branches"]["volume"].sum() == 2**31 * result.measures["volume"]


def test_a_missing_table_names_those_that_there_are():
    tables = simulate(SMALL, until=1).tables
    assert tables.get("base") is None and repr(tables) == "<tables: patches, bases>"
    with pytest.raises(InputError, match=r"^Unknown table 'base'. Did you mean 'bases'\?"):
        tables["base"]
