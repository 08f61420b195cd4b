"""The colourings that bark, crust and fruit share: by patch, by age of crack and by selection."""

import numpy as np

from ...sim.core.selection import Selection
from ...sim.fracture.fracturing import Fracturing
from ...sim.fracture.patches import Patches
from ...sim.numerics.arrays import Bools, Floats
from ..core.colours import COOL, NEUTRAL, WARM, category_colours, ramp, rgb
from ..core.picture import Legend

STRAIN_LEGEND = Legend("Strongest pull on its springs", COOL, ("none", "half", "breaking"))


def patch_colours(patches: Patches, uncounted: str = NEUTRAL) -> tuple[Floats, Legend]:
    """Each mass's colour by its patch, and the legend. Masses in no patch get `uncounted`."""
    table = np.vstack([category_colours(patches.first), rgb(uncounted)])
    swatches = ((uncounted, "not counted"),) * bool((patches.of < 0).any())
    return table[patches.of], Legend("A colour for each patch", swatches=swatches)


def crack_age_colours(ages: Floats, oldest: float, ticks: tuple[str, ...]) -> tuple[Floats, Legend]:
    """Each mass's colour by the age of its oldest crack (-inf for none), and the legend.

    The scale runs from 0 to the age `oldest`, and `ticks` are its labels.
    """
    colours = ramp(WARM[::-1], np.maximum(ages, 0) / max(oldest, 1e-9))
    whole = ((NEUTRAL, "no crack"),) * bool(np.isinf(ages).any())
    legend = Legend("Age of the oldest crack", WARM[::-1], ticks, whole)
    return np.where(np.isfinite(ages)[:, None], colours, rgb(NEUTRAL)), legend


def largest_at_masses(plant: Fracturing, masses: int, values: Floats) -> Floats:
    """For each mass, the largest of the values of its springs."""
    largest = np.full(masses, -np.inf)
    for end in plant.spring_ends(np.arange(len(values))):
        np.maximum.at(largest, end, values)
    return largest


def selected_masses(patches: Patches, selection: Selection) -> Bools:
    """Whether each mass is in a patch that holds a selected one."""
    return patches.members_of(patches.holding_any(selection))
