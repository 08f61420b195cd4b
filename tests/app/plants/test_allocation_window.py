"""The allocation model, worked with the mouse."""

from dataclasses import replace

import numpy as np

from balga.render.core.colours import rgb
from balga.render.core.compose import compose
from balga.render.trees.colours import DEAD
from balga.sim import load
from balga.sim.core.run import Run


def shapes(experiment, step):
    return compose(replace(experiment, step=step), Run(experiment).seek(step)).picture.shapes


def middle(driver, branch):
    wood = driver.lab.frame.picture.shapes[0]
    return (wood.starts[branch] + wood.ends[branch]) / 2


def test_a_click_shows_a_budget_and_the_tools_change_the_tree(open_window, tmp_path):
    driver = open_window(replace(load("allocation", "eternal"), step=1).with_view(leaves=False))
    assert "symmetric" in driver.lab.frame.notice
    driver.click(middle(driver, 0))
    assert "Sent down 400" in driver.lab.frame.description
    assert "Used 210 for 3 twigs. Kept 140" in driver.lab.frame.description
    driver.press_tool("twigs")
    driver.click(middle(driver, 2))
    assert driver.measures["branches"] == 7 and driver.lab.frame.notice == ""
    assert driver.export(tmp_path / "a.parents.txt").read_text() == "0 1 1 3 3 3 1\n"
    assert driver.export(tmp_path / "a.tdl").read_text().count("bud") == 5
    driver.press_tool("prune")
    driver.click(middle(driver, 2))
    assert driver.measures["branches"] == 3
    assert driver.error == ""


def test_sliders_and_the_period_map_regrow_the_tree(open_window):
    driver = open_window(load("allocation"))
    before, pixels = driver.measures["branches"], driver.pixels()
    driver.drag("m0", 35)
    assert driver.measures["branches"] < before / 4
    assert (driver.pixels() != pixels).any(axis=2).mean() > 0.05
    driver.click_chart("periods", 3.95, 0.1)
    assert "branch limit" in driver.lab.frame.notice and driver.measures["branches"] > 20_000
    assert any("rhythm (3, 3, 4)" in chart.title for chart in driver.lab.frame.charts)


def test_old_branches_stay_put_while_new_ones_lengthen():
    eternal = load("allocation", "eternal")
    old, half, new = (shapes(eternal, step)[0] for step in (3, 3.5, 4))
    count = len(old.ends)
    assert np.allclose(half.ends[:count], old.ends) and np.allclose(new.ends[:count], old.ends)
    assert np.allclose(half.ends[count:], (new.starts + new.ends)[count:] / 2)


def test_dying_limbs_brown_and_shrink_away():
    altruist = load("allocation", "altruist")
    browned, fading = (shapes(altruist, step)[2] for step in (11.4, 11.9))
    assert len(browned.starts) >= 426 - 299
    assert np.allclose(browned.colours, rgb(DEAD), atol=0.01)
    assert (fading.radii < 0.1 * browned.radii).all()
    assert len(shapes(altruist, 12)) == 2


def test_the_fluxes_travel_down_and_then_up():
    eternal = load("allocation", "eternal").with_view(fluxes=True)

    def height(phase, flux):
        return shapes(eternal, 15 + phase)[flux].starts[:, 2].mean()

    assert height(0.05, -2) > height(0.2, -2) > height(0.33, -2)
    assert height(0.37, -1) < height(0.5, -1) < height(0.65, -1)
