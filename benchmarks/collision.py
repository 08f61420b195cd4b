"""Collision: a million segments, time against size, and the reference version as a baseline."""

import argparse
import time

import numpy as np
from harness import best_of, machine, report
from scipy.spatial import KDTree

from balga.sim.plants.collision import reference
from balga.sim.plants.collision.figure import Figure

MILLION = 1_000_000
SMALL = (5, 10, "continuous", "dead", 60)  # few enough segments to test all pairs


def grown(n: int, buds: str, segments: int) -> tuple[Figure, float]:
    """The first figure that is so large, and its seconds for a million segments."""
    began, figure = time.process_time(), Figure(n, 60)
    while figure.nodes <= segments:
        figure.extend(figure.judge_tips("continuous", buds))
    return figure, (time.process_time() - began) * MILLION / figure.nodes


def asymmetry(figure: Figure) -> float:
    """The furthest that a node lies from the image of one, turned or mirrored."""
    points = figure.points()
    (cos, sin), tree = figure.directions[1], KDTree(points, balanced_tree=False)
    turn, mirror = [[cos, sin], [-sin, cos]], [[1, 0], [0, -1]]
    maps = [[[cos, sin], [sin, -cos]]] if figure.n == 2 else [turn, mirror]
    return max(tree.query(points @ np.array(matrix))[0].max() for matrix in maps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="every n, with every kind of bud")
    cases = [(2, "dead"), (4, "dormant"), (7, "dead"), (12, "dormant")]
    if parser.parse_args().all:
        cases = [(n, b) for n in range(2, 13) for b in ("dead", "dormant", "dormant_segment")]
    print(machine())
    small = len(reference.grow(*SMALL))
    times = best_of(
        {"plain": lambda: reference.grow(*SMALL), "ours": lambda: grown(5, "dead", small)}, 2
    )
    print(f"{small} segments: {times['plain'] / times['ours']:,.0f} times the reference version")
    for n, buds in cases:
        tenth, (figure, seconds) = grown(n, buds, MILLION // 10)[1], grown(n, buds, MILLION)
        report(f"n = {n}, {buds}, a million segments", seconds, 3, "s", most=True)
        print(
            f"  a segment costs {seconds / tenth:.2f} times what it does at a tenth of the size; "
            f"symmetric to {asymmetry(figure):.0e}"
        )


if __name__ == "__main__":
    main()
