"""The endings of the files that are measured, and the formats that are refused by name.

This imports little, so that file dialogs can use it.
"""

import re
from collections.abc import Iterable

from ...core.errors import InputError

# For file dialogs. What a file holds is recognised from its content.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".mat", ".mtg", ".swc", ".ply", ".json", ".tdl")

FIT_FIRST = "Fit a skeleton to it first, with TreeQSM, AdTree, treegraph or raycloudtools."
SKELETON_INSTEAD = "Open the skeleton or the table of cylinders that it was made from."
_AS_CSV = "Save its table as CSV."

# A name, a pattern for the file's first bytes, its usual endings, and what to do.
_Format = tuple[str, bytes | None, str, str]
_UNREAD = (
    ("a LAS or LAZ point cloud", rb"LASF", ".las .laz", FIT_FIRST),
    ("an E57 point cloud", rb"ASTM-E57", ".e57", FIT_FIRST),
    ("a PCD point cloud", rb"# \.PCD", ".pcd", FIT_FIRST),
    ("a point cloud", None, ".xyz .pts .ptx", FIT_FIRST),
    ("an OBJ mesh", None, ".obj", SKELETON_INSTEAD),
    ("an STL mesh", None, ".stl", SKELETON_INSTEAD),
    ("a glTF mesh", rb"glTF\x02", ".glb .gltf", SKELETON_INSTEAD),
    ("an OFF mesh", rb"C?OFF\s*\n", ".off", SKELETON_INSTEAD),
    ("a VTK file", rb"# vtk DataFile|<.*<VTKFile|<VTKFile", ".vtk .vtp", "Save it as SWC."),
    ("a PlantGL scene", None, ".bgeom .geom", "Open the MTG that it was made from."),
    ("an OPF plant (Open Plant Format)", rb"(<.*)?<opf\b", ".opf .ops", "Save it as an MTG."),
    ("an RSML root system", rb"(<.*)?<rsml\b", ".rsml", "Save it as an MTG or as SWC."),
    ("a GroIMP graph", None, ".xeg .gsz", "Save it as an MTG."),
    ("a Neurolucida tracing", rb";\s*V3 text file", "", "Save it as SWC."),
    ("an SNT tracing", None, ".traces", "Save it as SWC."),
    ("an ImageJ selection", rb"Iout\0", ".roi", "Measure it in ImageJ, and save the results."),
    ("a set of ImageJ selections", rb"PK\x03\x04.{26}[ -~]*\.roi", "", "Save ImageJ's results."),
    ("an XML or HTML page", rb"<(\?xml|html|!DOCTYPE)", "", _AS_CSV),
    ("an old or locked Office file", rb"\xd0\xcf\x11\xe0", "", "Save it as plain xlsx or CSV."),
    (
        "an OpenDocument spreadsheet",
        rb"PK\x03\x04.*opendocument",
        ".ods",
        "Save it as xlsx or CSV.",
    ),
    ("an R data file", rb"RD[AX][23]\n", ".rds .rda .rdata", _AS_CSV),
    ("an HDF5 file", rb"\x89HDF", "", _AS_CSV),
    ("a NumPy file", rb"\x93NUMPY", ".npz", _AS_CSV),
    ("a Python pickle", None, ".pkl .pickle", _AS_CSV),
    ("a Parquet table", rb"PAR1\x15", ".parquet", _AS_CSV),
    ("an SQLite database", rb"SQLite format 3", "", _AS_CSV),
    ("a shapefile", None, ".shp .dbf", _AS_CSV),
    ("a PDF", rb"%PDF-", "", _AS_CSV),
    ("a gzip archive", rb"\x1f\x8b", "", "Unpack it first."),
)
_AS_JPEG = "Export it as JPEG from a photo viewer."
_UNREAD_PHOTOGRAPHS = (
    (
        "a HEIC photograph",
        rb".{4}ftyp(?!.{0,40}avif)(hei[cxms]|hev[cx]|mif1|msf1)",
        "",  # one that has been converted may have kept its ending
        f"{_AS_JPEG} An iPhone takes JPEGs with Settings > Camera > Formats > Most Compatible.",
    ),
    ("a camera's raw photograph", None, ".dng .cr2 .cr3 .nef .arw .orf .raf .rw2", _AS_JPEG),
    ("a JPEG XL photograph", rb"\0\0\0\x0cJXL ", ".jxl", _AS_JPEG),
)
_PHOTOGRAPH = rb"\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|BM.{4}\0{4}|RIFF.{4}WEBP"
_PHOTOGRAPH += rb"|.{4}ftyp.{0,40}avif"


def is_photograph(start: bytes, suffix: str) -> bool:
    """Whether a file's first bytes or ending show a photograph, readable or not."""
    return bool(re.match(_PHOTOGRAPH, start, re.DOTALL) or photograph_refusal(start, suffix))


def photograph_refusal(start: bytes, suffix: str) -> str:
    """The message for a photograph of a format that is not read; empty for any other file."""
    return _refusal(_UNREAD_PHOTOGRAPHS, start, suffix)


def refuse_unread(start: bytes, suffix: str) -> None:
    """Raise an InputError if a file's first bytes or its ending show a format that is not read."""
    start = start.removeprefix(b"\xef\xbb\xbf")
    if refusal := _refusal((*_UNREAD, *_UNREAD_PHOTOGRAPHS), start, suffix):
        raise InputError(refusal)


def _refusal(unread: Iterable[_Format], start: bytes, suffix: str) -> str:
    for name, pattern, suffixes, advice in unread:
        if suffix in suffixes.split() or (pattern and re.match(pattern, start, re.DOTALL)):
            return f"it is {name}, which Balga does not read. {advice}"
    return ""
