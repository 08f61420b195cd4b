"""Outlining: its errors on pictures of known patches, and its time beside decoding the picture."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
from harness import best_of, machine, report
from PIL import Image

from balga import sim
from balga.sim.fracture.patches import axis_difference

from cracked_pictures import photograph, true_shape, voronoi  # isort: skip  (harness finds it)


def main(folder: Path) -> None:
    print(machine())
    path, errors = folder / "bark.jpg", []
    for seed, (turn, stretch) in enumerate(itertools.product((0, 35, 90, 160), (1.5, 2, 3.5))):
        labels = voronoi(turn, stretch, count=(60, 150, 300)[seed // 3 % 3], seed=seed)
        count, orientation, anisotropy = true_shape(labels)
        for blur, shade in ((0, 0), (1.5, 0.5), (3, 0.75)):
            photograph(labels, blur=blur, shade=shade, seed=seed).save(path)
            measures = sim.measure(path)["measures"]
            turned = axis_difference(measures["orientation"], orientation)
            errors.append(
                (turned, measures["anisotropy"] - anisotropy, measures["patches"] / count - 1)
            )
    worst = np.abs(errors).max(axis=0)
    print(f"{len(errors)} pictures; the count of patches is out by {worst[2]:.0%} at most")
    print(f"{(np.abs(errors)[:, 1] <= 0.08).sum()} have their anisotropy within 0.08")
    report("Worst error of orientation", worst[0], 6, "degrees", most=True)
    report("Worst error of anisotropy", 100 * worst[1], 8, "hundredths", most=True)

    large = photograph(voronoi(70, 2, 400, (1000, 750)), shade=0.5, grain=12).resize((4000, 3000))
    large.save(path, quality=92)
    seconds = best_of(
        {"measure": lambda: sim.measure(path), "decode": lambda: Image.open(path).load()}, 3
    )
    report("12 megapixels", seconds["measure"], 2, "s of CPU", most=True)
    print(f"That is {seconds['measure'] / seconds['decode']:.1f} times the decoding alone")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
