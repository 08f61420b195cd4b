"""Tables as people save them give the clean file's figures, or a message that names the cause."""

import csv
import datetime
import io
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measured_files import FIXTURES, workbook

from balga.render.measured.scene import SpecimenScene
from balga.sim.core.errors import InputError
from balga.sim.measured.mechanics.wind import Wind
from balga.sim.measured.tables import grids
from balga.sim.measured.tables.table_finder import from_text


def rows_of(name):
    return list(csv.reader(io.StringIO((FIXTURES / name).read_text("utf-8"))))


def written(rows, separator=",", **style):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **style).writerows(rows)
    return out.getvalue()


def commas(rows):
    return [[re.sub(r"(?<=\d)\.", ",", cell) for cell in row] for row in rows]


SAVED = {
    "mark": lambda rows: written(rows).encode("utf-8-sig"),
    "unicode text": lambda rows: written(rows, "\t").encode("utf-16"),
    "european": lambda rows: written(commas(rows), ";").encode("cp1252"),
    "quoted commas": lambda rows: written(commas(rows), quoting=csv.QUOTE_ALL),
    "sep line": lambda rows: "sep=|\n" + written(rows, "|"),
    "old mac": lambda rows: written(rows, lineterminator="\r"),
    "capitals": lambda rows: written(rows).upper(),
    "titles": lambda rows: written([["Plot 7, north"], ["Year", "2024"], [], *rows]),
    "groups": lambda rows: written([["Field", "", "Laboratory"], *rows]),
    "gaps": lambda rows: written([*rows[:3], [], [" "], [""] * 4, *rows[3:], [""] * 20]),
    "empty columns": lambda rows: written([["", *row, ""] for row in rows], "\t"),
    "reversed": lambda rows: written([row[::-1] for row in rows]),
    "dashes for units": lambda rows: written([rows[0], ["-"] * len(rows[0]), *rows[1:]]),
    "total": lambda rows: written([*rows, ["Total", *["999"] * (len(rows[0]) - 1)]]),
    "footnote": lambda rows: written([*rows, ["Measured in June"]]),
    "minus signs": lambda rows: written(rows).replace("-", "−"),
    "spaces": lambda rows: written(
        [[c.replace(" ", "") for c in row] for row in commas(rows)], " "
    ),
    "workbook": lambda rows: workbook([["Read me"]], [["A title"], [], *rows]),
}


@pytest.mark.parametrize("name", ["stand.csv", "cylinders.csv", "points.csv"])
@pytest.mark.parametrize("way", SAVED)
def test_however_it_is_saved_the_figures_are_the_same(name, way, measure):
    clean, saved = measure(written(rows_of(name))), measure(SAVED[way](rows_of(name)))
    assert saved.kind == clean.kind
    assert saved.measures == pytest.approx(clean.measures, nan_ok=True)


def column(*cells, separator=";", other="7"):
    return from_text(written([["a", "b"], *([cell, other] for cell in cells)], separator)).columns[
        0
    ]


@pytest.mark.parametrize(
    ("cells", "options", "numbers"),
    [
        (["1.234,5", "2.000", "1 000,25"], {}, [1234.5, 2000, 1000.25]),
        (["1,234.5", "2,000", "1'000"], {}, [1234.5, 2000, 1000]),
        (["1.234", "950"], {"other": "0,5"}, [1234, 950]),
        (["1.234", "950"], {"other": "0.5"}, [1.234, 950]),
        (["1.234", "950"], {"separator": ","}, [1.234, 950]),
        (["1,234", "950"], {}, [1.234, 950]),
        (["63.000", "309.500"], {"separator": "\t"}, [63, 309.5]),
        (["-5.4e-005", "１２", ".5", "+3."], {}, [-5.4e-5, 12, 0.5, 3]),
        (["12 cm", "3,5cm"], {}, [12, 3.5]),
        (["1", "", "NA", "n/a", "NaN", "#DIV/0!", "-"], {}, [1, *[np.nan] * 6]),
    ],
)
def test_numbers(cells, options, numbers):
    np.testing.assert_array_equal(column(*cells, **options).numbers, numbers)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["1", "88_2"], {}, "row 3, column 'a': '88_2' is not a number. If it is a value and its"),
        (["950", "1.234"], {}, "row 3, column 'a': '1.234' may mean 1.234 or 1234"),
        (["950", "1,234"], {"separator": ","}, "'1,234' may mean 1.234 or 1234"),
        (["1.5", "2,5", "1,234"], {}, "row 4.* may mean"),
        (["12 cm", "3 m"], {}, "row 3.* not in the unit"),
        (["12", "3 m"], {}, "row 3.* not in the unit"),
        (["1", "1e999"], {}, "row 3.* too large"),
        *((["1", bad], {}, "row 3.* not a number") for bad in ("inf", "<5", "2-3", "1 2", "1.2.3")),
    ],
)
def test_doubtful_cells_are_refused_with_their_row(cells, options, message):
    with pytest.raises(InputError, match=message):
        _ = column(*cells, **options).numbers


@given(st.lists(st.floats(-1e7, 1e7), min_size=1, max_size=6), st.sampled_from([1, 2, 4]))
def test_grouped_numbers_read_back_in_both_styles(values, decimals):
    english = [f"{value:,.{decimals}f}" for value in values]
    german = [cell.translate(str.maketrans(".,", ",.")) for cell in english]
    expected = [round(value, decimals) for value in values]
    assert column(*english).numbers.tolist() == column(*german).numbers.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("dbh,height\n", "no rows of data"),
        ("1.5,2\n3.5,4\n", "Give the table a header"),
        ("dbh,height\n1,2\n1,5,2,5\n", "row 3 has 4 cells.*decimal comma"),
        ('dbh,height\n1,2\n"3,4\n5,6\n', "row 3 has a stray or unclosed quote"),
        ("1,2\ndbh,height\n3,4\n", "row 1 has data above the header"),
        ("dbh,height\n1,2\ndbh,height\n3,4\n", "row 3, column 'dbh': 'dbh' is not a number"),
        ("x,X,y\n1,2,3\n", "'x' and 'X' could each be the x"),
        ("dbh (cm),height\nmm,m\n1,2\n", "has the unit mm beneath it"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a whole picture"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as plain xlsx"),
        (workbook([["x", "y"], [1, 2]])[:900], "workbook is damaged"),
        (workbook([["x", "y"], [1, 2], [datetime.date(2024, 5, 1), 3]]), "row 3.*2024-05-01"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_faulty_tables(content, message, measure):
    with pytest.raises(InputError, match=message):
        measure(content)


def test_what_is_passed_over_is_told():
    sheet = from_text("Plot 7\nname,d,h\n,cm,m\na,1,2\nb,3\nsee over\nc,5,6\nMean,3,4\n")
    assert sheet.rows.tolist() == [4, 5, 7]
    assert [column.label for column in sheet.columns] == ["name", "d (cm)", "h (m)"]
    assert [note.split()[-1] for note in sheet.notes] == ["1.", "6.", "5.", "8."]
    assert from_text("d,h\n1,2\n2,3\n3,5\n5,6\n11,16\n").rows.tolist() == [2, 3, 4, 5]


def test_limits(measure, monkeypatch):
    monkeypatch.setattr(grids, "MAX_ROWS", 50)
    table = [["id", "parent"], *([n + 1, n] for n in range(200))]
    for content in (written(table), written(table[:60]), workbook(table), "0 " * 60):
        with pytest.raises(InputError, match="limit of 50"):
            measure(content)
    monkeypatch.setattr(grids, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="Save it as CSV"):
        measure(workbook(table[:3]))
    monkeypatch.setattr(grids, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        measure(written(table))


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(path.name for path in FIXTURES.iterdir())),
    st.lists(
        st.tuples(
            st.integers(0, 10_000),
            st.integers(0, 12),
            st.sampled_from([*'\n\t,;"^/<+-.09 ', "", "<<", "1e29", "NA", "µ"]),
        ),
        max_size=5,
    ),
)
def test_a_damaged_file_is_measured_or_refused(measure, name, edits):
    text = (FIXTURES / name).read_text("utf-8")
    for place, cut, insert in edits:
        place %= len(text) + 1
        text = text[:place] + insert + text[place + cut :]
    with suppress(InputError):
        specimen = measure(text, name)
        assert set(specimen.measures) == {measure.key for measure in specimen.declared}
        for drawing in (
            drawn.drawings[0]
            if (drawn := SpecimenScene(specimen).view(blowing=Wind()).picture)
            else ()
        ):
            assert all(np.isfinite(array).all() for array in drawing.attributes.values())
