"""All that is shown of a specimen, in any wind or none. The work is done off the GUI thread."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...sim.core.output.charts import Chart
from ...sim.measured import report
from ...sim.measured.mechanics import wind, wind_charts
from ...sim.measured.mechanics.wind import Stresses, TreeMechanics, Wind
from ...sim.measured.points import MeasuredBark
from ...sim.measured.skeleton import Skeleton
from ...sim.measured.specimen import Specimen
from ..core.colours import LIGHT, Theme
from ..core.picture import Picture
from .specimens import SpecimenFigure, bark_picture
from .wind import azimuth_across, wind_picture


@dataclass(frozen=True, eq=False)
class SpecimenView:
    """What is shown of a measured specimen: its picture, charts and wind stresses."""

    specimen: Specimen  # with the wind's measures and notes, if it blows
    picture: Picture | None  # a stand has none
    charts: list[Chart]
    stresses: Stresses | None = None


class SpecimenScene:
    """Makes the views of one specimen, caching what does not depend on the wind."""

    def __init__(self, specimen: Specimen) -> None:
        self.specimen = specimen
        body = specimen.body
        self._skeleton = body if isinstance(body, Skeleton) else None
        self._figure = self._skeleton and SpecimenFigure.of(self._skeleton)
        # Why the wind cannot be tried on this tree; empty if it can.
        self.obstacle = wind.obstacle(self._skeleton) if self._skeleton else ""
        self._azimuth: float | None = None  # suits the first wind, and then stays

    def view(
        self, theme: Theme = LIGHT, blowing: Wind | None = None, row: int | None = None
    ) -> SpecimenView:
        """The specimen's picture and charts, in a wind if one is `blowing`.

        Out of the wind a tree is coloured by Strahler order, a rank of branching. Given a `row` of
        its file, it has the colours of bark, with that row's segment marked.
        """
        specimen, skeleton, figure = self.specimen, self._skeleton, self._figure
        if not (skeleton and figure):
            body = specimen.body
            picture = bark_picture(body, theme) if isinstance(body, MeasuredBark) else None
            return SpecimenView(specimen, picture, specimen.charts)
        if blowing and not self.obstacle:
            stresses = self._mechanics.in_wind(blowing)
            if self._azimuth is None:
                self._azimuth = azimuth_across(stresses.direction)
            return SpecimenView(
                report.with_stresses(specimen, stresses),
                wind_picture(figure, stresses, theme, self._azimuth),
                [*wind_charts.charts(stresses), *(replace(c, main=False) for c in specimen.charts)],
                stresses,
            )
        if row is None:
            return SpecimenView(specimen, figure.by_order(), specimen.charts)
        segment = next(iter(np.flatnonzero(skeleton.rows == row).tolist()), None)
        name = "" if segment is None else skeleton.name_segment(segment)
        return SpecimenView(specimen, figure.with_one_marked(segment, name, theme), specimen.charts)

    @cached_property
    def _mechanics(self) -> TreeMechanics:
        assert self._skeleton
        return TreeMechanics(self._skeleton)
