"""Every measure of `balga measure` is held to an answer that is worked out without Balga."""

import io
import math
import statistics
from typing import get_args

import numpy as np
import pytest
from cracked_pictures import photograph
from known_answers.bark import summary
from known_answers.crust import shape

from balga.sim.measured.photographs.outlining import Outlining
from balga.sim.measured.tables.choices import Kind


def tree_case():
    """A trunk of order 3 forks into two limbs, each of which ends in three twigs.

    Order, number, length and diameter are (1, 6, 1, 1), (2, 2, 2, 2) and (3, 1, 6, 4), but for
    the second limb, whose length is 4 and diameter 3. The fits leave out the top order.
    """
    rows = ["id,parent,startX,startY,startZ,endX,endY,endZ,diameter", "1,0,0,0,5,0,0,11,4"]
    rows += ["2,1,0,0,11,0,0,13,2", "3,1,0,0,11,4,0,11,3"]
    rows += [f"{4 + i},2,0,0,13,{end},1" for i, end in enumerate(("1,0,13", "0,1,13", "0,0,14"))]
    rows += [f"{7 + i},3,4,0,11,{end},1" for i, end in enumerate(("5,0,11", "4,1,11", "4,0,12"))]
    # From a segment's middle to its tips: 1 + 1 and 2 + 1 for the limbs, 3 + 3 + 1 for the trunk.
    taper = statistics.linear_regression(logs(2, 3, 7), logs(2, 3, 4))
    return "\n".join(rows), {
        "segments": 9,
        "tips": 6,
        "height": 14 - 5,
        "stem_diameter": 4,
        "foot_diameter": 4,
        "wood_volume": math.pi / 4 * (6 * 4**2 + 2 * 2**2 + 4 * 3**2 + 6),
        "orders": 3,
        "Rn": 6 / 2,
        "Rl": (2 + 4) / 2,
        "Rd": (2 * 2 + 4 * 3) / 6,  # weighted by length
        "Ra": (2 * 2**2 + 4 * 3**2) / 6,
        "fractal_dimension": 1,
        "leonardo": ((2**2 + 3**2) / 4**2 + 3 / 2**2 + 3 / 3**2) / 3,
        "tapering": taper.slope,
    }


def fork_case():
    """Four twigs of length 1 on a stem of length 2, so that Rn and Rl differ."""
    return "parent,length\n0,2\n1,1\n1,1\n1,1\n1,1", {"Rn": 4, "Rl": 2, "fractal_dimension": 2}


def points_case():
    """A diagonal line of 7, an upright block of 2 by 5 with variances 1/4 and 2, and a stray."""
    rows = ["x,y,patch", *(f"{i},{i},1" for i in range(7)), "50,50,3"]
    rows += [f"{20 + x},{y},2" for x in range(2) for y in range(5)]
    block = (2 - 1 / 4) / (2 + 1 / 4)
    return "\n".join(rows), {
        "points": 18,
        "patches": 2,
        "patch_size": (7 + 10) / 2,
        "orientation": (45 + 90) / 2,
        "orientation_sd": (90 - 45) / 2,
        "anisotropy": (1 + block) / 2,
        "anisotropy_sd": (1 - block) / 2,
    }


def stand_case():
    """Base-2 logarithms of x are 0, 1, 2, 3 and of y 1, 5, 3, 7: Sxx = 5, Syy = 20, Sxy = 8."""
    error = math.sqrt((20 - 8**2 / 5) / 2 / 5)
    student = 0.95 * math.sqrt(2 / (1 - 0.95**2))  # the closed form for 2 degrees of freedom
    return "dbh,height\n1,2\n2,32\n4,8\n8,128\n3,0", {
        "n": 4,
        "left_out": 1,
        "exponent": math.sqrt(20 / 5),
        "r_squared": 8**2 / (5 * 20),
        "exponent_low": 2 - student * error,
        "exponent_high": 2 + student * error,
        "factor": 2 ** (4 - 2 * 1.5),  # the line passes through the means
    }


def photograph_case():
    """Slanting bricks of two lengths, drawn as a picture. A scale has 20 pixels in a centimetre."""
    y, x = np.mgrid[:600, :800]
    along = (x - 1j * y) * np.exp(-1j * np.radians(30))
    row = np.floor(along.imag / 50).astype(int)
    # Every fourth row holds slanting joints, so that its bricks lean another way.
    shifted = along.real + 37 * row + 0.8 * (along.imag % 50) * (row % 4 == 0)
    brick = np.floor(shifted / np.where(row % 2, 130, 80)).astype(int)
    labels = np.unique(100 * row + brick, return_inverse=True)[1].reshape(x.shape)
    rim = {*labels[:3].flat, *labels[-3:].flat, *labels[:, :3].flat, *labels[:, -3:].flat}
    whole = [np.argwhere(labels == name) for name in set(labels.flat) - rim]
    photograph(labels, crack=1, grain=0).save(picture := io.BytesIO(), "PNG")
    cut = [name for name in rim if (labels == name).sum() > 200]
    return picture.getvalue(), {
        **summary([shape(pixels[:, ::-1] * (1, -1)) for pixels in whole]),
        "patches": len(whole),
        "cut_patches": len(cut),
        "patch_area": np.mean([len(pixels) for pixels in whole]) / 20**2,
    }


def logs(*values):
    return [math.log(value) for value in values]


CASES = {"tree": [tree_case, fork_case], "points": [points_case], "stand": [stand_case]}


def test_a_photograph_gives_its_known_answers(measure):
    """Outlines are found to a pixel or two, and the frame leaves slivers that may count or not."""
    picture, known = photograph_case()
    specimen = measure(picture, "bark.png", outlining=Outlining(scale=20))
    assert {key: specimen.measures[key] for key in known} == pytest.approx(known, rel=0.05)
    assert set(specimen.measures) == {declared.key for declared in specimen.declared} == set(known)


@pytest.mark.parametrize("case", [case for cases in CASES.values() for case in cases])
def test_a_case_gives_its_known_answers(case, measure):
    table, known = case()
    reported = measure(table).measures
    assert {key: reported[key] for key in known} == pytest.approx(known)


@pytest.mark.parametrize("kind", [kind for kind in get_args(Kind) if kind != "photograph"])
def test_every_measure_has_a_known_answer(kind, measure):
    """An answer of 0 would pass too many mistakes, so it does not count."""
    answered = {key for case in CASES[kind] for key, answer in case()[1].items() if answer}
    specimen = measure(CASES[kind][0]()[0])
    assert specimen.kind == kind
    assert set(specimen.measures) == {measure.key for measure in specimen.declared} == answered


def test_a_crop_that_reaches_beyond_the_photograph_is_noted(measure):
    picture = photograph_case()[0]
    for right, noted in ((700, False), (3000, True)):
        cropped = measure(picture, "bark.png", outlining=Outlining(crop=(100, 0, right, 600)))
        assert ("beyond the picture" in " ".join(cropped.notes)) == noted
