"""Slips that Python or the window would meet only later still name their line in the file."""

from pathlib import Path

import pytest
from plugin_files import VINE, own_models  # noqa: F401

from balga.render.core.compose import compose
from balga.sim import InputError, load
from balga.sim.plugin import load_plugin
from balga.sim.running.result import grow

LINE = "Line(z, np.hypot(x, y))"
LAST = "@staticmethod\n    def last_step(p):\n        return 40"


@pytest.mark.parametrize(
    ("right", "wrong", "shown", "advice"),
    [
        ("scene(self, view)", "scene(self)", "def scene", "Write `def scene(self, view):`."),
        ("grow(self)", "grow()", "def grow", "Write `def grow(self):`."),
        (LAST, "def last_step(self, p):\n        return 40", "def last_step", "@staticmethod"),
        (LAST, "last_step = 40", "last_step =", "must be a function"),
        ('"{:.1f}"', '"%.1f"', "%.1f", "a place for the number"),
        (LINE, "Line(z, x, tone='red')", "def charts", "a tone from 0 to 7, not 'red'"),
        (LINE, "Line(z, x, 2)", "def charts", "text for a series' name"),
        (LINE, "Points(z, x, size=z)", "def charts", "all Points one size"),
        (f"[{LINE}]", f"[{LINE}], y_range=5", "def charts", "y_range as (lowest, highest)"),
        (f"[{LINE}]", f"[{LINE}], x_range=(0, None)", "def charts", "x_range as (lowest"),
        ("diameters=0.4", "colours=(90, 125, 50)", "colours=", "Divide them by 255"),
    ],
)
def test_a_slip_shows_its_line_and_what_to_write(right, wrong, shown, advice):
    assert VINE.count(right) == 1
    text = VINE.replace(right, wrong).replace("Line, ", "Line, Points, ")
    Path("vine.py").write_text(text, "utf-8")
    with pytest.raises(InputError) as caught:
        experiment = load(load_plugin("vine.py"))
        compose(experiment, grow(experiment))
    line = text.count("\n", 0, text.index(shown)) + 1
    assert f"vine.py, line {line}:" in str(caught.value) and advice in str(caught.value)
