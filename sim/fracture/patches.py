"""Patches of a fractured surface, with their orientation and anisotropy (Dale 2014, Sec. 2.4).

A member is one of the surface's masses, such as a leaf base, and a patch is a connected group of
members. Orientation is the direction of a patch's long axis. Anisotropy is how elongated it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..core.output.charts import INK, MARK, Bars, Chart, ColourScale, Points
from ..core.output.tables import Table
from ..core.selection import Selection
from ..numerics.arrays import Bools, Floats, Ints
from .declarations import SHAPE_KEYS

SMALLEST = 7  # members; the thesis leaves out smaller patches
# Members that spread evenly over more than 217° have a mean normal shorter than this.
_ONE_SIDED = 0.5
_MOST_WINDING = 0.1  # the share of patches that may wind round before the mean shape misleads
_WORDS = {
    "orientation (degrees)": "direction of the long axis (degrees)",
    "anisotropy": "elongation (0 round, 1 a line)",
    "real vertical": "one real tree, strips",
    "real reticulate": "one real tree, net",
    "our mean": "average patch",
}
ROSE_EDGES = np.linspace(0, 180, 11)
# Mean orientation and anisotropy of the photographed trunk, Table 2.4.
REAL_TREES = {"real vertical": (85.3, 0.739), "real reticulate": (47.3, 0.498)}


def components(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` members, equal for those that the links connect.

    Link n joins the members first[n] and second[n].
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    # Built row by row here, since scipy's own conversion takes as long as the search.
    starts = np.concatenate([[0], np.cumsum(np.bincount(first, minlength=count))])
    ends = second[np.argsort(first, kind="stable")]
    links = csr_array(
        (np.ones(len(first)), ends.astype(np.int32), starts.astype(np.int32)), shape=(count, count)
    )
    return connected_components(links, directed=False)[1]


@dataclass(frozen=True)
class Patches:
    """The connected groups of a surface that are large enough to count, with their shapes.

    Every array has a row for each patch, except `of`, which has one for each member.
    """

    of: Ints  # each member's patch, or -1
    first: Ints  # the lowest member, which names the patch while it lasts
    sizes: Ints
    centres: Floats  # centroids, in space
    planes: Floats  # the tangent plane's horizontal and upward unit vectors, (n, 2, 3)
    orientation: Floats  # degrees from the horizontal, in [0, 180)
    spreads: Floats  # standard deviations along the two principal axes
    winding: Bools  # it goes so far round that it has no tangent plane, and so no true shape

    @classmethod
    def measure(
        cls, labels: Ints, positions: Floats, normals: Floats, smallest: int = SMALLEST
    ) -> "Patches":
        """Measure each group by its principal components (Eq. 2.13) in its tangent plane.

        z is up and normals point outwards. Members labelled -1 belong to no group. Groups of
        fewer than `smallest` members are left out.
        """
        names, first, inverse, sizes = np.unique(
            labels, return_index=True, return_inverse=True, return_counts=True
        )
        kept = (sizes >= smallest) & (names >= 0)
        of = np.where(kept, np.cumsum(kept) - 1, -1)[inverse]
        first, sizes = first[kept], sizes[kept]
        members = np.flatnonzero(of >= 0)
        patch = of[members]

        def means(*columns: Floats) -> Floats:
            sums = [np.bincount(patch, column, len(sizes)) for column in columns]
            return np.stack(sums, axis=1) / sizes[:, None]

        centres = means(*positions[members].T)
        facing = means(*normals[members].T)
        planes, winding = tangent_planes(facing), np.linalg.norm(facing, axis=1) < _ONE_SIDED
        x, y = np.einsum("nij,nj->in", planes[patch], positions[members] - centres[patch])
        xx, yy, xy = means(x * x, y * y, x * y).T
        middle, gap = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        spreads = np.sqrt(np.maximum(np.stack([middle + gap, middle - gap], axis=1), 0))
        orientation = _axis_degrees(2 * xy, xx - yy)
        return cls(of, first, sizes, centres, planes, orientation, spreads, winding)

    @classmethod
    def flat(cls, labels: Ints, places: Floats, smallest: int = SMALLEST) -> "Patches":
        """Measure the groups on a flat sheet. `places` has rows of distances across and up."""
        normals = np.broadcast_to([0.0, -1, 0], (len(places), 3))
        return cls.measure(labels, np.insert(places, 1, 0, axis=1), normals, smallest)

    @classmethod
    def pooled(cls, parts: Sequence["Patches"]) -> "Patches":
        """Join the patches of several surfaces, numbering their members consecutively."""
        joined = {f.name: [getattr(part, f.name) for part in parts] for f in fields(cls)}
        members = patches = 0
        for place, part in enumerate(parts):
            joined["of"][place] = np.where(part.of < 0, -1, part.of + patches)
            joined["first"][place] = part.first + members
            members, patches = members + len(part.of), patches + len(part)
        return cls(**{name: np.concatenate(arrays) for name, arrays in joined.items()})

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def anisotropy(self) -> Floats:
        """2A - 1 for the A of Eq. 2.14: 0 for a round patch, 1 for a line."""
        long, short = self.spreads.T**2
        return (long - short) / np.maximum(long + short, 1e-300)

    def holding(self, member: int) -> int | None:
        """The index of the patch that holds this member, or None."""
        patch = int(self.of[member]) if 0 <= member < len(self.of) else -1
        return patch if patch >= 0 else None

    def holding_any(self, members: Selection) -> Bools:
        """Whether each patch has one of these members."""
        held = self.of[members.items[members.items < len(self.of)]]
        return np.bincount(held + 1, minlength=len(self) + 1)[1:] > 0

    def firsts_of(self, members: Selection) -> Selection:
        """The patches that hold these members, each named by its first member as in the charts."""
        return Selection.of(self.first[self.holding_any(members)])

    def members_of(self, chosen: Bools) -> Bools:
        """Whether each member is in one of the chosen patches."""
        return np.append(chosen, False)[self.of]

    def measures(self) -> dict[str, float]:
        names = (*SHAPE_KEYS, "patch_size")
        if not len(self):
            return {"patches": 0, **dict.fromkeys(names, np.nan)}
        mean = mean_axis(self.orientation)
        figures = (
            mean,
            np.sqrt(np.mean(axis_difference(self.orientation, mean) ** 2)),
            self.anisotropy.mean(),
            self.anisotropy.std(),
            self.sizes.mean(),
        )
        return {"patches": len(self), **dict(zip(names, map(float, figures), strict=True))}

    def caveats(self) -> dict[str, str]:
        """The reason why each measure of shape is meaningless; empty if they are all valid."""
        count = int(self.winding.sum())
        if not len(self):
            reason = f"All patches are smaller than {SMALLEST}, so none has a shape."
        elif count <= _MOST_WINDING * len(self):
            return {}
        elif len(self) == 1:
            reason = "The only patch is too large to measure. It goes all the way around."
        else:
            reason = "Some patches are too large to measure. They go all the way around."
        return dict.fromkeys(SHAPE_KEYS, reason)

    def table(self) -> Table:
        return {
            "patch": np.arange(1, len(self) + 1),
            "size": self.sizes,
            "orientation": self.orientation,
            "anisotropy": self.anisotropy,
            **dict(zip("xyz", self.centres.T, strict=True)),
        }

    def describe(self, member: int, members: str) -> str:
        """A sentence about the patch that holds `member`. `members` is their plural name."""
        patch = self.holding(member)
        if patch is None:
            in_range = 0 <= member < len(self.of)
            return "This piece is too small to count as a patch." if in_range else ""
        size = self.sizes[patch]
        if self.winding[patch]:
            return f"Patch of {size:,} {members}: it goes all the way around, and has no direction"
        return (
            f"Patch of {size:,} {members}: orientation {self.orientation[patch]:.0f}°, "
            f"elongation {self.anisotropy[patch]:.2f}"
        )

    def polar_chart(
        self, selected: int, real_trees: bool = True, where: str = "", members: str = "leaf bases"
    ) -> Chart:
        """Chart each patch as a dot, with its orientation as angle and anisotropy as radius.

        The patch that holds the member `selected` is marked. `real_trees` adds the means of
        `REAL_TREES`. `where` is text for the end of the title, and `members` names what a size
        counts.
        """
        x, y = self.orientation, self.anisotropy
        dots = f"Orientation and anisotropy{where}"  # their name in exported tables
        sizes = ColourScale(self.sizes, members, log=True)
        series = [Points(x, y, dots, items=self.first, colours=sizes)]
        if real_trees:
            for symbol, (name, real) in zip(("t1", "s"), REAL_TREES.items(), strict=True):
                series.append(Points([real[0]], [real[1]], name, INK, symbol, size=11))
        if len(self):
            series.append(Points([mean_axis(x)], [y.mean()], "our mean", 1, "d", size=13))
        if (patch := self.holding(selected)) is not None:
            series.append(Points([x[patch]], [y[patch]], tone=MARK, size=13))
        return Chart(
            "polar",
            f"Direction and shape of the patches{where}",
            "orientation (degrees)",
            "anisotropy",
            series,
            meaning="Each dot is a patch. Its angle is the patch's direction. Long, thin patches "
            "are far from the centre." + self._warning(),
            hint="Click a dot, or draw a line around several, to find them on the plant.",
            main=True,
            words={**_WORDS, dots: "one patch"},
            polar=True,
            y_range=(0, 1),
            wide=True,
        )

    def rose_chart(self) -> Chart:
        """Chart a polar histogram of the patches' orientations."""
        counts = np.histogram(self.orientation, ROSE_EDGES)[0]
        return Chart(
            "rose",
            "Orientation rose",
            "orientation (degrees)",
            "patches",
            [Bars(ROSE_EDGES, counts, items=self.first, item_x=self.orientation)],
            meaning="The longer a wedge, the more patches point that way. Upright is 90°."
            + self._warning(),
            words=_WORDS,
            polar=True,
        )

    def _warning(self) -> str:
        warning = " A patch that goes all the way around has no true direction."
        return warning if self.winding.any() else ""

    def size_chart(self, members: str, main: bool = False) -> Chart:
        """Chart the patches' sizes as a histogram. `members` names what a size counts."""
        # Bins widen by half an octave, for one patch may hold the whole surface.
        octaves = max(np.log2((self.sizes.max(initial=0) + 1) / SMALLEST), 4)
        edges = np.rint(SMALLEST * 2 ** np.arange(0, octaves + 0.6, 0.5))
        return Chart(
            "sizes",
            "Patch sizes",
            f"{members} in a patch",
            "patches",
            [Bars(edges, np.histogram(self.sizes, edges)[0], items=self.first, item_x=self.sizes)],
            meaning="Each bar counts patches of one size. The smallest size that counts is "
            f"{SMALLEST}.",
            main=main,
            wide=main,
            log_x=True,
        )


def mean_axis(degrees: Floats) -> float:
    """The mean of undirected axes, in degrees: 179° and 1° average to 0°."""
    doubled = np.radians(2 * degrees)
    return float(_axis_degrees(np.sin(doubled).sum(), np.cos(doubled).sum()))


def axis_difference(a: Floats | float, b: Floats | float) -> Floats:
    """a - b, folded into ±90°."""
    return (np.subtract(a, b) + 90) % 180 - 90


def _axis_degrees(sine: Floats | float, cosine: Floats | float) -> Floats:
    """The axis, in [0, 180) degrees, whose doubled angle has this sine and cosine."""
    # The second remainder folds the 180.0 that the first makes of a tiny negative angle.
    return np.degrees(np.arctan2(sine, cosine)) / 2 % 180 % 180


def tangent_planes(normals: Floats) -> Floats:
    """The horizontal and the upward unit vector square to each normal: (n, 2, 3)."""
    # A patch that rings the trunk, or caps a fruit, has no side of its own: any will do.
    azimuth = np.arctan2(normals[:, 1], normals[:, 0])
    elevation = np.arctan2(normals[:, 2], np.hypot(normals[:, 0], normals[:, 1]))
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    across = np.stack([-sin, cos, np.zeros_like(cos)], axis=1)
    up = np.stack([-np.sin(elevation) * cos, -np.sin(elevation) * sin, np.cos(elevation)], axis=1)
    return np.stack([across, up], axis=1)
