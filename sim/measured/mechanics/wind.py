"""A measured tree in a steady wind, rigid or flexible: the settings, the stresses and the notes.

The foot is the lowest segment of a stem. A unit stress is that in a wind of 1 m/s.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...core.declarations.model import Measure
from ...core.declarations.parameters import Number
from ...core.errors import InputError
from ...numerics.arrays import Floats, Ints
from ...trees.tree import path_sums
from ..sizes import TreeSizes, write_length
from ..skeleton import Skeleton
from ..tables.sheet import rows_in_words
from .breaking import FASTEST, Breaking, FlexibleTree, Wood
from .drag import Beams
from .suspects import Suspects

SPEED = Number(
    key="wind",
    name="Wind speed",
    meaning="The same at every height. A gale blows at about 20 m/s, and a hurricane at over 33.",
    default=25.0,
    unit="m/s",
    limits=(0, FASTEST),
    slider=(0, 100),
)
DIRECTION = Number(
    key="wind_direction",
    name="Wind direction",
    meaning="Where it blows to, seen from above: 0 is along x, and 90 along y.",
    default=0.0,
    unit="°",
    limits=(-360, 360),
    slider=(0, 360),
)
STRENGTH = Number(
    key="strength",
    name="Wood's strength",
    meaning="The bending stress at which wood breaks. Living, knotty or rotten wood may be weaker.",
    default=100.0,
    unit="MPa",
    source="Eloy et al. 2017",
    limits=(0.001, 10_000),
    slider=(10, 150),
)
LEAF_AREA = Number(
    key="leaf_area",
    name="Leaf area",
    meaning="The area of all the leaves that faces the wind, shared equally among the tips.",
    default=0.0,
    unit="m²",
    limits=(0, 1e6),
    slider=(0, 100),
)
MODULUS = Number(
    key="modulus",
    name="Wood's stiffness",
    meaning="Young's modulus. That of fresh beech is 9.5; most fresh timber has 5 to 14.",
    default=9.5,
    unit="GPa",
    source="Wood Handbook 2010",
    limits=(0.001, 1e9),
    slider=(1, 20),
)
FOOT_MEASURES = (
    Measure("stress_at_foot_mpa", "Stress at the foot", "Of bending, in the stem.", "{:.3g} MPa"),
    Measure(
        "breaking_wind_at_foot",
        "Wind that breaks the foot",
        "If nothing above it broke off first.",
        "{:.3g} m/s",
    ),
)
DEFLECTION = Measure("max_deflection_m", "Greatest sway", "How far any point moves.", "{:.3g} m")
MEASURES = (
    Measure("max_stress_mpa", "Greatest stress", "Of bending, in any segment.", "{:.3g} MPa"),
    Measure("breaking_wind", "Breaking wind", "In which the first segment breaks.", "{:.3g} m/s"),
)
# A wind and its opposite bend a rigid tree equally, so half a turn holds every case.
DIRECTIONS = np.arange(0.0, 180, 5)
_HALVINGS, _PEAKS, _ROUGH_STRIDE = 8, 3, 3
_STIFFEST = 100  # GPa; far beyond any wood, so the modulus was probably given in MPa


@dataclass(frozen=True)
class Wind:
    """The settings of a trial in the wind: speed, direction, and the tree's wood and leaves."""

    speed: float = SPEED.default
    direction: float | None = None  # the worst, if not given
    strength: float = STRENGTH.default
    leaf_area: float = LEAF_AREA.default
    rough: bool = False  # less is worked out, for speed while a slider is dragged
    modulus: float | None = None  # the tree is rigid, if not given

    def __post_init__(self) -> None:
        SPEED.check(self.speed)
        DIRECTION.check(self.direction or 0)
        STRENGTH.check(self.strength)
        LEAF_AREA.check(self.leaf_area)
        if self.modulus is not None:
            MODULUS.check(self.modulus)

    @property
    def wood(self) -> Wood | None:
        """The properties of a flexible tree; None for a rigid one."""
        return None if self.modulus is None else Wood(self.modulus, self.strength, self.leaf_area)

    @property
    def declared(self) -> tuple[Measure, ...]:
        """The measures that are reported for this wind, those of the foot first."""
        return (*FOOT_MEASURES, *MEASURES, *[DEFLECTION] * (self.modulus is not None))

    @property
    def caution(self) -> str:
        return (
            f"A {'rigid' if self.modulus is None else 'flexible'} tree in a steady wind, with no "
            "roots and no weight. This is for teaching, not for judging a tree's safety."
        )


def obstacle(skeleton: Skeleton) -> str:
    """Why the wind cannot be tried on a tree; empty if it can."""
    if not skeleton.placed:
        return "The wind needs a tree with coordinates."
    if not ((skeleton.tree.diameter > 0) & (skeleton.tree.length > 0)).any():
        return "The wind needs a tree with diameters."
    return ""


class TreeMechanics:
    """A measured tree prepared for working out its stresses in any wind.

    It holds what does not depend on the wind. Any thread may use it.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        if reason := obstacle(skeleton):
            raise InputError(reason)
        self.skeleton, tree = skeleton, skeleton.tree
        self.length = tree.length
        self.beams = Beams.of(tree)
        self.sizes, self.suspects = TreeSizes(skeleton), Suspects(skeleton)
        self.judged = self.beams.diameter > 0  # the segments that have a stress
        self.unit_stress = self.beams.unit_stress
        self.peaks = lru_cache(2)(self._peaks)
        self._worst_direction = lru_cache(2)(self._find_worst_direction)

    @cached_property
    def distance(self) -> Floats:
        """The distance along the wood from the foot to each segment's base."""
        parent, offset = self.beams.parent, self.beams.offset
        return path_sums(parent, np.linalg.norm(offset, axis=1) * (parent >= 0))

    @cached_property
    def ranked_by_distance(self) -> tuple[Ints, Floats]:
        """The segments that have a stress, nearest first, and their distances."""
        judged = np.flatnonzero(self.judged)
        ranked = judged[np.argsort(self.distance[judged])]
        return ranked, self.distance[ranked]

    @cached_property
    def flexible(self) -> FlexibleTree:
        return FlexibleTree(self.beams, self.sizes.feet, self._worst_direction)

    def in_wind(self, wind: Wind) -> "Stresses":
        """Work out the stresses in a wind. One with no direction blows in the tree's worst."""
        direction = wind.direction
        if wood := wind.wood:
            if direction is None:
                direction = self.flexible.survey(wood, wind.rough).worst
            bent, stress, settled = self.flexible.bend(wind.speed, direction, wood, wind.rough)
            breaking = self.flexible.breaking(direction, wood, wind.rough)
            return Stresses(self, wind, direction, bent, stress, breaking, settled)
        if direction is None:
            direction = self._worst_direction(wind.leaf_area, wind.rough)
        unit_stress = self.unit_stress(direction, wind.leaf_area)
        breaking = Breaking.if_rigid(unit_stress, self.sizes.feet, wind.strength)
        return Stresses(self, wind, direction, self.beams, unit_stress * wind.speed**2, breaking)

    def _peaks(self, leaf_area: float, rough: bool) -> Floats:
        """The greatest unit stress for each of `DIRECTIONS`; if `rough`, most are interpolated."""
        tried = DIRECTIONS[:: _ROUGH_STRIDE if rough else 1]
        peaks = [self.unit_stress(angle, leaf_area).max() for angle in tried.tolist()]
        return np.interp(DIRECTIONS, tried, peaks, period=180)

    def _find_worst_direction(self, leaf_area: float, rough: bool) -> float:
        """Find the direction of a rigid tree's greatest stress.

        The highest few maxima among `DIRECTIONS` are refined by steps that halve.
        """
        peaks = self.peaks(leaf_area, rough)
        if rough:
            return float(DIRECTIONS[peaks.argmax()])
        level = np.round(peaks / (peaks.max() or 1), 9)
        summits = (level >= np.roll(level, 1)) & (level >= np.roll(level, -1)) & (level > 0.98)
        best = (0.0, 0.0)
        for summit in sorted(np.flatnonzero(summits), key=lambda index: -level[index])[:_PEAKS]:
            peak, direction, step = peaks[summit], float(DIRECTIONS[summit]), float(DIRECTIONS[1])
            for _ in range(_HALVINGS):
                step /= 2
                for trial in (direction - step, direction + step):
                    if (stress := self.unit_stress(trial, leaf_area).max()) > peak * (1 + 1e-12):
                        peak, direction = stress, trial
                        break
            if peak > best[0] * (1 + 1e-12):
                best = (peak, direction % 180)
        return best[1]

    @cached_property
    def notes(self) -> list[str]:
        """What is assumed of the tree."""
        skeleton = self.skeleton
        notes = self.suspects.notes()
        if not skeleton.unit:
            notes.append("For the wind, lengths and diameters without a unit are taken as metres.")
        if len(unknown := np.unique(skeleton.rows[~self.judged & (self.length > 0)])):
            where = rows_in_words(unknown, skeleton.word)
            notes.append(f"Segments with no diameter catch no wind and have no stress: {where}.")
        return notes


@dataclass(frozen=True, eq=False)
class Stresses:
    """A tree's stresses, bent shape and breaking speeds in one wind, with notes for the user."""

    tree: TreeMechanics
    wind: Wind
    direction: float
    beams: Beams  # as the wind bends them
    beam_stress: Floats  # MPa
    breaking: Breaking
    settled: bool = True  # the bent shape came to rest

    @cached_property
    def stress(self) -> Floats:
        """The bending stress at each segment's base, in MPa."""
        return self.beam_stress[self.beams.first_piece]

    @property
    def weakest(self) -> int | None:
        """The segment that would break first; None if none would."""
        return self.breaking.segment

    def measures(self) -> dict[str, float]:
        measures = {
            "stress_at_foot_mpa": float(self.stress[self.tree.sizes.feet].max()),
            "breaking_wind_at_foot": self.breaking.speed_at_foot,
            "max_stress_mpa": float(self.stress.max()),
            "breaking_wind": self.breaking.speed,
        }
        if self.wind.wood:
            moved = self.beams.end - self.tree.flexible.pieces.end
            measures["max_deflection_m"] = float(np.linalg.norm(moved, axis=1).max())
        return measures

    def describe_weakest(self) -> str:
        """Say which segment breaks first and where it is, or that nothing breaks."""
        if self.weakest is None and not self.wind.wood:
            return "This wind blows along the wood, and bends nothing."
        if self.weakest is None:
            return "" if self.wind.rough else f"Nothing breaks in a wind of up to {FASTEST:,} m/s."
        skeleton = self.tree.skeleton
        tree, segment, whole = skeleton.tree, self.weakest, self.tree.sizes.whole_tree
        foot = tree.start[(tree.parent < 0) & (whole == whole[segment])]
        above = tree.start[segment, 2] - foot[:, 2].min()
        height = f"{write_length(abs(above))} {'above' if above > 0 else 'below'} the foot"
        return (
            f"First to break: {skeleton.name_segment(segment)}, at its base. It is "
            f"{write_length(tree.diameter[segment])} thick, {height if above else 'at the foot'}."
            f"{self.tree.suspects.describe(segment)}"
        )

    def doubts(self) -> list[str]:
        """Why a figure of a flexible tree is rough, undefined or unlikely."""
        notes = []
        if (self.wind.modulus or 0) > _STIFFEST:
            notes.append("No wood is so stiff. The modulus is in GPa: for 9,500 MPa, give 9.5.")
        if not (self.settled or self.wind.rough):
            notes.append("Part of the tree does not come to rest, so these stresses are rough.")
        if not self.breaking.settled:
            notes.append("The breaking winds are rough, as part of the tree does not rest in them.")
        if self.wind.wood and self.weakest is not None and math.isnan(self.breaking.speed_at_foot):
            notes.append(f"The foot does not break in a wind of up to {FASTEST:,} m/s.")
        return notes

    def notes(self) -> list[str]:
        wind = self.wind
        leaves = f"has {wind.leaf_area:g} m² of leaves" if wind.leaf_area else "is bare"
        cited = f" ({STRENGTH.source})" * (wind.strength == STRENGTH.default)
        bends = "It does not bend, unless it is given a modulus."
        if wind.modulus is not None:
            source = f" (fresh beech, {MODULUS.source})" * (wind.modulus == MODULUS.default)
            bends = f"It bends with a modulus of {wind.modulus:g} GPa{source}."
        return [
            f"The wind blows at {wind.speed:g} m/s towards {self.direction:.0f}° from x"
            f"{', the worst direction' * (wind.direction is None)}. The tree {leaves}, and its "
            f"wood breaks at {wind.strength:g} MPa{cited}. {bends}",
            self.describe_weakest(),
            *self.doubts(),
            *self.tree.notes,
            wind.caution,
        ]
