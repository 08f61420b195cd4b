"""Colliding branches in the real window."""

import numpy as np

from balga.render.core.colours import LIGHT
from balga.sim import load


def test_controls_clicks_and_marks(open_window, tmp_path):
    driver = open_window(load("collision", "ulam").with_parameters(iterations=5))
    assert driver.measures["segments"] == 48
    driver.choose("buds", "dead")
    assert driver.measures["segments"] == 56
    driver.drag("n", 6)
    assert driver.measures["segments"] == 84

    driver.click(np.array([0, 0, 2.5]))
    assert driver.lab.frame.description.startswith("Segment of iteration 2, heading 0°")

    driver.choose("buds", "dormant")
    for switch in ("collisions", "dormant", "gasket"):
        before = driver.pixels()
        driver.choose(switch, True)
        assert (driver.pixels() != before).any(axis=2).mean() > 0.001
    drawing = driver.export(tmp_path / "a.svg").read_text()
    assert f'stroke="{LIGHT.accent}"' in drawing and "Sierpinski gasket" in drawing

    driver.choose("rule", "exact")
    assert driver.measures["segments"] == 6
    assert "Growth has stopped" in driver.lab.frame.notice
    assert driver.error == ""
