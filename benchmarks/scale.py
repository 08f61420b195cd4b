"""Sweeps on one and two workers, local and on Dask, and the time to Fig. 2.9's table."""

import tempfile
import time
from pathlib import Path

from harness import best_of, machine, report

# isort: split
from cluster import cluster

from balga.sim import load
from balga.sim.batch.pool import Pool
from balga.sim.batch.sweep import Sweep, SweepResults

SWEEP = Sweep.grid(load("bark", "diamond").with_parameters(dt=0.03), {"f_max": (0.006, 0.008)}, 12)


def grown(pool: Pool, sweep: Sweep = SWEEP) -> None:
    assert not any(row.error for _, row in SweepResults(sweep).run(pool))


if __name__ == "__main__":
    print(machine())
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        cluster(Path(first), 1) as (one_worker, _),
        cluster(Path(second), 2) as (two_workers, _),
    ):
        pools = {"one": Pool(one_worker), "two": Pool(two_workers)}
        best = best_of({k: lambda p=p: grown(p) for k, p in pools.items()}, 2, time.perf_counter)
    print(f"24 runs on Dask: one worker {best['one']:.1f} s, two {best['two']:.1f} s")
    report("Two workers against one", best["one"] / best["two"], 1.7)
    figure = Sweep.of_study("bark", load("bark").declaration.studies[0])
    seconds = best_of({"local": lambda: grown(Pool(), figure)}, 2, time.perf_counter)["local"]
    print(f"Fig. 2.9 on the local cores, starting them included: {seconds:.1f} s")
