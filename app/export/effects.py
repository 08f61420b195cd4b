"""Which options change which files. `balga run` warns of the rest, and the window hides them."""

from collections.abc import Iterable, Iterator, Mapping

from ...render.core.picture import Picture
from ...render.files.printing.settings import floor_of, is_tile, trunk_of

_PAINTED = ("Picture", "Plate", "Wall", "Film", "Web page")
_PRINTABLE = ("Picture", "Plate", "Wall", "Charts")
_FILMED = ("Film", "Web page")
_BASE, _HOLLOW = ("--base", "--no-base"), ("--hollow", "--no-hollow")

# Each option, by its flag, with the groups or suffixes of the formats that it changes.
EFFECTS: dict[str, tuple[str, ...]] = {
    "--size": (*_PAINTED, "Whole window"),
    "--size for print": (*_PAINTED, "Whole window", "Charts"),
    "--dpi": _PRINTABLE,
    "--font-size": _PRINTABLE,
    "--transparent": ("Picture", "Plate", ".frames.png"),
    "--no-legend": ("Picture", "Plate", *_FILMED),
    "--no-scale-bar": ("Picture", "Plate", *_FILMED),
    "--no-shadow": ("Picture", "Plate", *_FILMED),
    "--no-caption": ("Plate", "Film"),
    "--panel": ("Plate",),
    "--theme": (*_PAINTED, "Whole window", "Charts", ".svg", ".glb", ".ply", ".obj"),
    "--film": _FILMED,
    "--seconds": _FILMED,
    "--fps": _FILMED,
    **dict.fromkeys(("--print-size", *_BASE, *_HOLLOW), (".stl",)),
}
HOLD_BOTH_RUNS = (*_PAINTED, "Whole window", "Charts", "Experiment")  # of a comparison


def affects(option: str, group: str, suffix: str) -> bool:
    """Whether an option, given as its key in `EFFECTS`, changes files of this group and suffix."""
    drawn = () if suffix.endswith(".csv") else (group,)  # a chart's numbers are in its group
    return not {suffix, *drawn}.isdisjoint(EFFECTS[option])


def no_effect_warnings(
    given: Iterable[str], files: Mapping[str, tuple[str, str]], picture: Picture
) -> Iterator[str]:
    """Yield a warning for each option that changes none of the files.

    `files` gives each file's group and suffix by its name.
    """
    for option in given:
        if not any(affects(option, *kind) for kind in files.values()):
            where = f"on {', '.join(files)}" if files else "without -o FILE"
            yield f"{option.split()[0]} has no effect {where}."
        elif option in _BASE and floor_of(picture) is not None:
            yield f"{option} has no effect on this tile, which is its own base."
        elif option in _HOLLOW and (is_tile(picture) or trunk_of(picture) is None):
            yield f"{option} has no effect on this print, which is always solid."
