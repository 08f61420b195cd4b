"""How often the fit's 90 % region holds the truth: `fit.py MODEL clicks|scale|picture [SEED]`.

Each trial grows a plant with a fresh seed, at a random place on the map and of a random hand. Its
front is then clicked without error, or a picture of it is outlined, with a scale or without.
"""

import sys
from pathlib import Path

import numpy as np
from harness import machine
from scipy.spatial import KDTree

from balga.sim import InputError
from balga.sim.fracture.fracturing import Fracturing
from balga.sim.fracture.patches import components
from balga.sim.measured.fitting.fit import BarkFit
from balga.sim.measured.fitting.plausibility import cell_of
from balga.sim.measured.fitting.simulations import ParameterMap
from balga.sim.measured.photographs.outlines import CrackedPhotograph
from balga.sim.measured.photographs.outlining import Outlining
from balga.sim.measured.specimen import Specimen, from_outlines, from_points
from balga.sim.running.result import grow

from cracked_pictures import photograph  # isort: skip  (harness finds it)

TRIALS = 100
PIXELS = 12  # across a mass, in a picture


def clicked(plant: Fracturing, hand: int) -> Specimen:
    """The third of the trunk that faces the camera, over three fifths of its height."""
    places, _, size = plant.flat_map()
    (across, up), radius = (places - size / 2).T, size[0] / (2 * np.pi)
    shown = (np.abs(across) < size[0] / 6) & (np.abs(up) < 0.3 * size[1])
    first, second = plant.spring_ends(np.flatnonzero(plant.intact()))
    both = shown[first] & shown[second]
    patch = components(len(places), first[both], second[both])
    seen = np.column_stack([hand * radius * np.sin(across / radius), up])
    return from_points(seen[shown], patch[shown], y_down=False)


def outlined(plant: Fracturing, hand: int, metres: float | None) -> Specimen:
    """Half of the unrolled surface, over four fifths of its height, blurred and unevenly lit."""
    places, _, size = plant.flat_map()
    patch = components(len(places), *plant.spring_ends(np.flatnonzero(plant.intact())))
    pixel = np.sqrt(size.prod() / len(places)) / PIXELS
    y, x = np.mgrid[0.9 * size[1] : 0.1 * size[1] : -pixel, size[0] / 4 : 0.75 * size[0] : pixel]
    labels = patch[KDTree(places).query(np.stack([x, y], axis=-1))[1]][:, ::hand]
    outlining = Outlining(scale=metres and 0.01 / (metres * pixel))
    cracked = CrackedPhotograph.of(Path(), photograph(labels, 2, 1, 0.4), outlining)
    return from_outlines("trial", [cracked.outlines(outlining)])


def main(model: str, way: str, seed: int) -> None:
    parameters, random = ParameterMap.of(model), np.random.default_rng(seed)
    held, shares, refused, unfitted = [], [], 0, 0
    while len(held) < TRIALS:
        truth, hand = random.random(2), int(random.choice([-1, 1]))
        plant = grow(parameters.experiment(truth).with_seed(int(random.integers(10**4, 10**9))))
        metres = parameters.fitting.metres if way == "scale" else None
        try:
            specimen = clicked(plant, hand) if way == "clicks" else outlined(plant, hand, metres)
            fit = BarkFit.run(specimen, model).plausibility
        except InputError:  # too few patches to fit
            refused += 1
            continue
        held.append(bool(fit and fit.region[cell_of(truth)]))
        shares += [fit.region.mean()] if fit else []
        unfitted += not fit
        print(f"{sum(held)} of {len(held)}", end="\r", file=sys.stderr)
    print(machine())
    print(f"{model}, {way}: the region held the truth in {sum(held)} of {TRIALS} (target 85 to 95)")
    low, middle, high = np.quantile(shares, (0.1, 0.5, 0.9))
    print(f"It covered {middle:.0%} of the map (median; {low:.0%} to {high:.0%} in 8 of 10)")
    print(f"Nothing fitted {unfitted}, which count as misses; {refused} more had too few patches")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]) if sys.argv[3:] else 2)
