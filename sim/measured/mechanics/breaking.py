"""The winds in which a measured tree breaks, and the parts that it loses.

A rigid tree's stress grows as the speed squared, so one wind tells of all. A flexible tree has to
be bent anew for every speed and direction that is tried.

A foot is the lowest segment of a stem, and `feet` are their indices. A direction is where the wind
blows to, in degrees from x.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Self

import numpy as np

from ...numerics.arrays import Bools, Floats, Ints
from ...trees.tree import carried_by, path_sums
from . import bending
from .drag import Beams, greatest_carried

FASTEST = 1000  # m/s
SPEEDS = np.arange(0.0, 101, 10)  # m/s, for the chart of stress against speed
_DIRECTION_STEP, _HALVINGS = 30.0, 3  # degrees
_BREAKING_ROUNDS = 12


@dataclass(frozen=True)
class Wood:
    """A flexible tree's modulus (GPa), strength (MPa) and leaf area (m²)."""

    modulus: float
    strength: float
    leaf_area: float


@dataclass(frozen=True)
class Breaking:
    """The wind speeds that break a tree's first segment and its foot.

    They are NaN, and the segment None, where nothing breaks or that is still to be worked out.
    """

    speed: float = math.nan
    speed_at_foot: float = math.nan
    segment: int | None = None  # the first to break
    settled: bool = True  # the bent shape came to rest at those speeds

    @classmethod
    def if_rigid(cls, unit_stress: Floats, feet: Ints, strength: float) -> Self:
        """Work out a rigid tree's breaking speeds from its stresses at 1 m/s."""
        speed, at_foot = (
            math.sqrt(strength / peak) if peak else math.nan
            for peak in (float(unit_stress.max()), float(unit_stress[feet].max()))
        )
        return cls(speed, at_foot, int(unit_stress.argmax()) if unit_stress.any() else None)


@dataclass(frozen=True, eq=False)
class DirectionSurvey:
    """The greatest stress in each direction, at a speed near that which breaks the tree."""

    speed: float
    directions: Floats
    peaks: Floats  # MPa, for each of the directions

    @property
    def worst(self) -> float:
        """The direction of the greatest stress; the first, if several are equal."""
        return float(self.directions[(self.peaks >= self.peaks.max() * (1 - 1e-6)).argmax()])


class FlexibleTree:
    """Bends a tree in the wind, and searches for its breaking speed and worst direction.

    `rough` asks for a quick answer. A rough bend is less exact, and a rough search gives the last
    search's answer, whatever its arguments were, since a search takes many bends.
    """

    def __init__(
        self, whole: Beams, feet: Ints, worst_if_rigid: Callable[[float, bool], float]
    ) -> None:
        """Cut the `whole` segments into pieces that can curve.

        `worst_if_rigid` gives the rigid tree's worst direction, from a leaf area and `rough`.
        """
        self._whole, self._feet, self._worst_if_rigid = whole, feet, worst_if_rigid
        self.pieces = bending.cut_into_pieces(whole)
        self._latest: dict[str, Any] = {"breaking": Breaking(), "curve": None, "survey": None}
        self._searches = {
            "survey": lru_cache(2)(self._try_directions),
            "breaking": lru_cache(2)(self._find_breaking),
            "curve": lru_cache(2)(self._try_speeds),
        }

    def bend(
        self, speed: float, direction: float, wood: Wood, rough: bool = False
    ) -> tuple[Beams, Floats, bool]:
        """The bent pieces, their stresses in MPa, and whether they settled."""
        bent, settled = bending.bend(
            self.pieces, speed, direction, wood.leaf_area, wood.modulus, rough
        )
        return bent, bent.unit_stress(direction, wood.leaf_area) * speed**2, settled

    def survey(self, wood: Wood, rough: bool) -> DirectionSurvey:
        return self._search("survey", rough and self._latest["survey"] is not None, wood)

    def breaking(self, direction: float, wood: Wood, rough: bool) -> Breaking:
        return self._search("breaking", rough, direction, wood)

    def stress_at_foot(self, direction: float, wood: Wood, rough: bool) -> Floats | None:
        """The stress at the foot at each of `SPEEDS`; None if `rough` and not yet worked out."""
        return self._search("curve", rough, direction, wood)

    def _search(self, name: str, rough: bool, *arguments: object) -> Any:
        if not rough:
            self._latest[name] = self._searches[name](*arguments)
        return self._latest[name]

    def _segment_stress(self, speed: float, direction: float, wood: Wood, rough: bool) -> Floats:
        return self.bend(speed, direction, wood, rough)[1][self.pieces.first_piece]

    def _if_rigid(self, direction: float, wood: Wood) -> Breaking:
        unit_stress = self._whole.unit_stress(direction, wood.leaf_area)
        return Breaking.if_rigid(unit_stress, self._feet, wood.strength)

    def _try_speeds(self, direction: float, wood: Wood) -> Floats:
        stresses = (self._segment_stress(speed, direction, wood, True) for speed in SPEEDS.tolist())
        return np.array([stress[self._feet].max() for stress in stresses])

    def _try_directions(self, wood: Wood) -> DirectionSurvey:
        """Survey the directions, and again at the worst one's breaking speed if that is lower.

        Which direction is worst depends on the speed.
        """
        first = self._survey_from(self._worst_if_rigid(wood.leaf_area, False), wood)
        near_enough = first.peaks.max() < 1.05 * wood.strength
        return first if near_enough else self._survey_from(first.worst, wood)

    def _survey_from(self, first: float, wood: Wood) -> DirectionSurvey:
        """Try directions all round at the breaking speed of `first`, then more near the worst."""

        def peak(speed: float, direction: float) -> float:
            return float(self._segment_stress(speed, direction, wood, True).max())

        guess = self._if_rigid(first, wood).speed
        speed = _speed_of_stress(lambda speed: peak(speed, first), wood.strength, guess, 0.03)
        speed = FASTEST if math.isnan(speed) else speed
        turn = (first + np.arange(0, 360, _DIRECTION_STEP)) % 360
        peaks = {direction: peak(speed, direction) for direction in turn.tolist()}
        for halving in range(1, _HALVINGS + 1):
            worst, step = max(peaks, key=peaks.__getitem__), _DIRECTION_STEP / 2**halving
            for direction in ((worst - step) % 360, (worst + step) % 360):
                peaks[direction] = peak(speed, direction)
        return DirectionSurvey(speed, np.array(list(peaks)), np.array(list(peaks.values())))

    def _find_breaking(self, direction: float, wood: Wood) -> Breaking:
        """Search for the speeds at which a wind in `direction` breaks any segment, and a foot."""

        @cache
        def outcome(speed: float) -> tuple[float, float, int, bool]:
            _, stress, settled = self.bend(speed, direction, wood)
            stress = stress[self.pieces.first_piece]
            return stress.max(), stress[self._feet].max(), int(stress.argmax()), settled

        rigid = self._if_rigid(direction, wood)
        speed = _speed_of_stress(lambda speed: outcome(speed)[0], wood.strength, rigid.speed)
        if math.isnan(speed):
            return Breaking()
        _, _, segment, settled = outcome(speed)
        if segment in self._feet:
            return Breaking(speed, speed, segment, settled)
        at_foot = _speed_of_stress(
            lambda speed: outcome(speed)[1], wood.strength, rigid.speed_at_foot
        )
        settled &= math.isnan(at_foot) or outcome(at_foot)[3]
        return Breaking(speed, at_foot, segment, settled)


def _speed_of_stress(
    stress_at: Callable[[float], float], strength: float, guess: float, tolerance: float = 3e-4
) -> float:
    """The speed at which a stress reaches the strength; NaN if it does not by `FASTEST`."""
    from scipy.optimize import brentq

    @cache
    def excess(speed: float) -> float:
        return math.sqrt(stress_at(speed) / strength) - 1  # linear, for a rigid tree

    if math.isnan(guess):
        return math.nan
    low = high = min(guess, FASTEST)
    while excess(low) > 0:
        low, high = low / 1.25, low
    while excess(high) < 0:
        if high >= FASTEST:
            return math.nan
        low, high = high, min(high * 1.15 / max(excess(high) + 1, 0.5), FASTEST)
    if low == high:
        return low
    root: Any = brentq(excess, low, high, rtol=np.float64(tolerance), disp=False)
    return float(root)


def break_off(
    beams: Beams, stress: Floats, speed: float, direction: float, leaf_area: float, strength: float
) -> tuple[Bools, Floats]:
    """Return a mask of the beams at whose bases parts break off, and the stress in what is left.

    The most stressed parts go first. That takes their drag away, which may save the wood below. The
    rest keeps its bent shape.
    """
    snapped, at_base = np.zeros(len(stress), bool), np.zeros(len(stress), bool)
    at_base[beams.first_piece] = True
    for _ in range(_BREAKING_ROUNDS):
        failing = np.where(at_base & (stress >= strength), stress, 0)
        if not failing.any():
            break
        worst = (failing > 0) & (failing == greatest_carried(beams.parent, failing))
        snapped |= worst & (path_sums(beams.parent, worst) == 1)
        left = beams.without(carried_by(beams.parent, snapped))
        stress = left.unit_stress(direction, leaf_area) * speed**2
    return snapped, stress
