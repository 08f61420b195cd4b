"""What all kernels share."""

import os
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from balga.sim.numerics.sums import pairwise_sum


@given(st.integers(0, 5000))
def test_the_pairwise_sum_rounds_as_numpy_does(count):
    values = np.random.default_rng(count).lognormal(0, 3, count + 1)
    assert pairwise_sum(values, 0, count) == values[:count].sum()
    assert values[0] + pairwise_sum(values, 1, count + 1) == np.add.reduceat(values, [0])[0]


def test_a_kernel_is_compiled_again_when_one_that_it_calls_is_edited(tmp_path):
    head = "from balga.sim.numerics.jit import kernel\n"
    caller = f"{head}from inner import inner\n@kernel\ndef outer():\n    return inner()\n"
    (tmp_path / "outer.py").write_text(caller)
    for number in (1, 22):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef inner():\n    return {number}\n")
        command = [sys.executable, "-c", "import outer; print(outer.outer())"]
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == number
