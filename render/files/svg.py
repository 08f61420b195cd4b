"""A flat picture as SVG: the whole figure with its legend, carrying its experiment."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ...sim.core.errors import InputError
from ...sim.core.storage import disk
from ...sim.core.version import balga_version
from ...sim.numerics.arrays import Floats
from ..core.colours import Theme
from ..core.frame import Frame
from ..core.picture import Legend, Picture
from ..core.scene import Export
from ..shapes.base import Shape
from ..shapes.lines import Lines
from ..shapes.tubes import Tubes

_SIDE, _MARGIN = 720, 24  # pixels: the figure's longer side, and the paper round it
_ROW, _RAMP = 19, 170  # of the legend
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Element = tuple[float, str]  # its depth, and its markup


class _Page:
    """Turns shapes in the x-z plane into paths, one for all parts of a depth, colour and width."""

    def __init__(self, picture: Picture) -> None:
        extent = (picture.high - picture.low)[::2]
        self.scale = _SIDE / max(float(extent.max()), 1e-9)
        self.width = max(round(extent[0] * self.scale), _SIDE // 2) + 2 * _MARGIN
        self.height = round(extent[1] * self.scale) + 2 * _MARGIN
        self._centre = (picture.low + picture.high)[::2] / 2

    def elements(self, shape: Shape) -> Iterator[Element]:
        if isinstance(shape, Lines):
            yield from self._paths([shape.starts, shape.ends], shape.colours, shape.width)
        elif isinstance(shape, Tubes):
            last = shape.radii if shape.end_radii is None else shape.end_radii
            widths = np.broadcast_to(np.add(shape.radii, last) * self.scale, len(shape.starts))
            yield from self._paths([shape.starts, shape.ends], shape.colours, widths)
        elif mesh := shape.mesh():
            a, b, c = mesh.vertices[mesh.faces.T]
            front = np.cross(b - a, c - a)[:, 1] < 0
            colours = mesh.colours[mesh.faces[front]].mean(axis=1)
            # A hairline of the same colour hides the seams between triangles.
            yield from self._paths([a[front], b[front], c[front]], colours, 0.1)

    def _paths(
        self, corners: list[Floats], colours: Floats, widths: Floats | float
    ) -> Iterator[Element]:
        """Strokes between two corners, or polygons filled between more."""
        count, filled = len(corners[0]), len(corners) > 2
        if not count:
            return
        points = np.stack(corners, axis=1, dtype=float)
        places = (points[..., ::2] - self._centre) * (self.scale, -self.scale)
        places = (places + np.array([self.width, self.height]) / 2).reshape(count, -1)
        # Some viewers drop a stroke of no length, which here is a dot.
        places[(places[:, :2] == places[:, 2:4]).all(axis=1), 2] += 0.01
        widths = np.round(widths, 3)
        codes = np.rint(255 * np.clip(colours, 0, 1)).astype(int) @ (1 << 16, 1 << 8, 1)
        depths = points[..., 1].mean(axis=1) - widths / (2 * self.scale)  # the thicker on top
        styles = np.stack(np.broadcast_arrays(widths, codes, depths))
        order = np.lexsort(styles)
        changes = np.flatnonzero(np.diff(styles[:, order]).any(axis=0)) + 1
        part = "M" + "L".join(["%.3f %.3f"] * len(corners)) + "Z" * filled
        for alike in np.split(order, changes):
            width, code, depth = styles[:, alike[0]].tolist()
            colour = f"#{int(code):06x}"
            style = f'stroke="{colour}" stroke-width="{width:g}"' + f' fill="{colour}"' * filled
            # XML readers commonly refuse attributes of many megabytes.
            for rows in np.array_split(alike, len(alike) // 5000 + 1):
                path = part * len(rows) % tuple(places[rows].ravel().tolist())
                yield depth, f'<path {style} d="{path}"/>'


def svg(frame: Frame) -> str:
    """The SVG text of a flat frame."""
    picture, theme, experiment = frame.picture, frame.theme, frame.experiment
    if not picture.flat:
        raise InputError(
            "Only a flat view can be drawn as SVG. Export a PNG or a mesh of this one."
        )
    page = _Page(picture)
    elements = [element for shape in picture.shapes for element in page.elements(shape)]
    elements.sort(key=lambda element: -element[0])
    legend, height = _legend(picture.legend or Legend(), theme, page.height)
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{page.width}" height="{height}" '
            f'viewBox="0 0 {page.width} {height}">',
            f"<title>{_text(experiment.declaration.title)}, {_text(frame.caption)}</title>",
            f"<desc>Balga {balga_version()}</desc>",
            f"<metadata>{_text(experiment.to_toml())}</metadata>",
            f'<rect id="paper" width="{page.width}" height="{height}" fill="{theme.paper}"/>',
            '<g id="figure" fill="none" stroke-linecap="round" stroke-linejoin="round">',
            *(markup for _, markup in elements),
            "</g>",
            f'<g id="legend" font-family="sans-serif" font-size="13" fill="{theme.ink}">',
            *legend,
            "</g>",
            "</svg>\n",
        ]
    )


def _legend(legend: Legend, theme: Theme, top: int) -> tuple[list[str], int]:
    """The legend's markup, and the height of the page with it."""
    parts, x, y = [], _MARGIN, top
    if legend.title:
        parts.append(f'<text x="{x}" y="{y + 13}" font-weight="bold">{_text(legend.title)}</text>')
        y += _ROW
    if legend.ramp:
        stops = zip(np.linspace(0, 1, len(legend.ramp)), legend.ramp, strict=True)
        parts += [
            '<linearGradient id="ramp">',
            *(f'<stop offset="{share:.3f}" stop-color="{colour}"/>' for share, colour in stops),
            "</linearGradient>",
            f'<rect x="{x}" y="{y + 2}" width="{_RAMP}" height="10" fill="url(#ramp)"/>',
        ]
        for share, tick in zip(np.linspace(0, 1, len(legend.ticks)), legend.ticks, strict=True):
            anchor = {0: "start", 1: "end"}.get(share, "middle")
            place = f'x="{x + share * _RAMP:g}" y="{y + 26}" text-anchor="{anchor}"'
            parts.append(f"<text {place}>{_text(tick)}</text>")
        y += 32
    for colour, label in legend.swatches:
        square = f'x="{x}" y="{y + 3}" width="12" height="12" rx="2"'
        parts.append(f'<rect {square} fill="{colour}" stroke="{theme.faint}"/>')
        parts.append(f'<text x="{x + _ROW}" y="{y + 13}">{_text(label)}</text>')
        y += _ROW
    return parts, y + _MARGIN if parts else y


def _text(text: str) -> str:
    return escape(_NOT_XML.sub("", text))


def write_svg(frame: Frame, path: Path) -> None:
    disk.write(path, svg(frame))


SVG_EXPORT = Export(".svg", "SVG, the flat figure", write_svg)
