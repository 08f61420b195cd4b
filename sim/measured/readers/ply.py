"""Skeletons in PLY, as AdTree writes them: vertices with radii, joined by undirected edges."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import InputError, quote
from ...numerics.arrays import Array, Floats, Ints
from ..skeleton import Skeleton
from ..tables import grids
from ..tables.column import LARGEST, SMALLEST
from . import formats

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_TYPES |= {f"{u}int{8 * size}": f"{u or 'i'}{size}" for u in ("", "u") for size in (1, 2, 4, 8)}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_END = re.compile(rb"^end_header[ \t]*(\r\n|\n|\r)", re.MULTILINE)
_LONGEST_LIST = 64


@dataclass(frozen=True)
class _Element:
    """An element of a PLY header, such as "vertex": its count and its properties."""

    count: int
    # The type of each property's values, after that of its length if it is a list.
    properties: dict[str, list[str]] = field(default_factory=dict)


def is_ply(start: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?ply[ \t]*[\r\n]", start))


def check_header(start: bytes) -> None:
    """Refuse a mesh or a point cloud by its header, before a large file is read."""
    _parse_header(start)


def read(data: bytes, notes: list[str]) -> Skeleton:
    from . import graph  # scipy is slow to import

    order, elements, offset = _parse_header(data)
    try:
        tables = _read_elements(data, offset, order, elements)
        vertex, edge = tables["vertex"], tables["edge"]
        places = np.hstack([vertex[axis] for axis in "xyz"], dtype=float)
    except (ValueError, IndexError, KeyError, OverflowError):
        raise InputError("the PLY file is cut short, or does not match its header.") from None
    ends = [values for name, values in edge.items() if name.startswith("vertex")]
    edges = np.hstack(ends) if ends else np.empty((0, 0))
    if edges.shape[1] != 2 or not np.isin(edges, np.arange(len(places))).all():
        raise InputError("each edge of a PLY skeleton must join two of its vertices.")
    edges = edges.astype(np.int64)
    radius = _radii(vertex, edge, edges, len(places))
    if not (np.abs(places) < LARGEST).all() or (radius < 0).any() or (radius > LARGEST).any():
        raise InputError("a vertex has a missing or huge coordinate, or an impossible radius.")
    places[np.abs(places) < SMALLEST], radius[radius < SMALLEST] = 0, 0
    return graph.to_skeleton(places, radius, edges, notes)


def _radii(vertex: dict[str, Array], edge: dict[str, Array], edges: Ints, count: int) -> Floats:
    """The radius of each vertex, from the first of these columns that the file has; else NaN.

    From a column of the edges, a vertex takes the radius of its thickest edge.
    """
    for name, share in (("radius", 1), ("radii", 1), ("diameter", 0.5)):
        if name in vertex:
            return share * vertex[name][:, 0].astype(float)
        if name in edge:
            radius = np.full(count, np.nan)
            np.fmax.at(radius, edges, share * edge[name][:, :1].astype(float))
            return radius
    return np.full(count, np.nan)


def _parse_header(data: bytes) -> tuple[str, dict[str, _Element], int]:
    """The byte order, which is empty for text; the elements; and where their data begin."""
    end = _END.search(data[: grids.START_BYTES].replace(b"\r", b"\n"))
    if not end:
        raise InputError("its PLY header has no end.")
    order, elements, last = "", {}, _Element(0)
    for line in data[: end.start()].decode("latin-1").splitlines()[1:]:
        match line.split():
            case ["format", name, *_] if name in _BYTE_ORDERS:
                order = _BYTE_ORDERS[name]
            case ["element", name, count] if count.isdecimal() and len(count) < 19:
                last = elements[name] = _Element(int(count))
            case ["property", "list", size, kind, name] if {size, kind} <= _TYPES.keys():
                last.properties[name] = [_TYPES[size], _TYPES[kind]]
            case ["property", kind, name] if kind in _TYPES:
                last.properties[name] = [_TYPES[kind]]
            case ["format" | "element" | "property", *_]:
                raise InputError(f"its PLY header has the faulty line {quote(line)}.")
    faces, edges, vertices = (
        elements.get(name, _Element(0)).count for name in ("face", "edge", "vertex")
    )
    if faces:
        raise InputError(f"it is a PLY mesh, not a skeleton. {formats.SKELETON_INSTEAD}")
    if not (edges and vertices):
        raise InputError(f"it is a PLY point cloud, with no edges. {formats.FIT_FIRST}")
    if max(element.count for element in elements.values()) > grids.MAX_ROWS:
        raise grids.too_many_error("vertices or edges")
    return order, elements, end.end() + (data[end.end() - 1 : end.end() + 1] == b"\r\n")


def _read_elements(
    data: bytes, offset: int, order: str, elements: dict[str, _Element]
) -> dict[str, dict[str, Array]]:
    """Read the vertices and edges, and what comes before them: by element, then by property.

    Each property is an array with a row for each item, so all its lists must be equally long.
    `order` and `offset` are as `_parse_header` gives them.
    """
    if not order:  # text is turned into the binary form, with every value a double
        data, offset = np.array(data[offset:].split(), "<f8").tobytes(), 0
    tables: dict[str, dict[str, Array]] = {}
    for name, element in elements.items():
        if tables.keys() >= {"vertex", "edge"} or not (element.count and element.properties):
            continue
        fields, sizes = [], {}
        for key, kinds in element.properties.items():
            *size, kind = (order + code if order else "<f8" for code in kinds)
            if size:
                sizes[key] = int(np.frombuffer(data, size[0], 1, offset + _size_of(fields))[0])
                fields.append((f"{key} size", size[0], (1,)))
            fields.append((key, kind, (min(sizes.get(key, 1), _LONGEST_LIST),)))
        rows = np.frombuffer(data, np.dtype(fields), element.count, offset)
        if any((rows[f"{key} size"] != rows[key].shape[1]).any() for key in sizes):
            raise ValueError("uneven lists")
        tables[name] = {key: rows[key] for key in element.properties}
        offset += rows.nbytes
    return tables


def _size_of(fields: list[tuple[str, str, tuple[int]]]) -> int:
    return np.dtype(fields).itemsize
