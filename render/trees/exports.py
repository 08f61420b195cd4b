"""The exports that every tree has: its parent list and TDL."""

from collections.abc import Callable
from pathlib import Path

from ...sim.core.storage import disk
from ...sim.numerics.arrays import Ints
from ...sim.trees import writers
from ..core.frame import Frame
from ..core.scene import Export


def tree_exports(
    parent: Callable[[Frame], Ints],
    attributes: Callable[[Frame], writers.Attributes | None] = lambda frame: None,
    depth: Callable[[Frame], int | None] = lambda frame: None,
) -> tuple[Export, ...]:
    """The two exports of a tree's graph: Matlab's parent list, and TDL, a nested text format.

    Each argument takes a frame. `parent` gives each segment's parent, `attributes` the values that
    TDL writes with the segments, and `depth` the deepest level to write, or None for all.
    """

    def write_parents(frame: Frame, path: Path) -> None:
        disk.write(path, writers.parent_list_text(parent(frame), depth(frame)))

    def write_tdl(frame: Frame, path: Path) -> None:
        disk.write(path, writers.tdl(parent(frame), attributes(frame), depth(frame)) + "\n")

    return (
        Export(".parents.txt", "Matlab parent list", write_parents),
        Export(".tdl", "TDL", write_tdl),
    )
