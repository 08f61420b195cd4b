"""The tools that are used on a photograph."""

from dataclasses import dataclass
from typing import Literal

from ....sim.fracture.patches import SMALLEST

Gesture = Literal["pan", "click", "line", "box"]


@dataclass(frozen=True)
class PhotographTool:
    """One tool of the digitiser: its button, its gesture and its instructions."""

    name: str
    icon: str
    gesture: Gesture
    hint: str


TOOLS = {
    "move": PhotographTool(
        "Move",
        "mdi6.cursor-move",
        "pan",
        "Yellow patches are counted; blue ones are cut by the frame. Drag to move, scroll to zoom.",
    ),
    "crop": PhotographTool(
        "Crop", "mdi6.crop", "box", "Drag a box round the bark. Click to take the crop away."
    ),
    "scale": PhotographTool(
        "Scale",
        "mdi6.ruler",
        "line",
        "Drag along something of known length, such as a ruler on the bark. Click to take the "
        "scale away.",
    ),
    "edges": PhotographTool(
        "Trunk's edges",
        "mdi6.arrow-expand-horizontal",
        "line",
        "Drag straight across the trunk, from one edge to the other, to unroll its bark. Click to "
        "take the edges away.",
    ),
    "join": PhotographTool(
        "Join", "mdi6.set-all", "line", "Drag from one patch to another to make them one."
    ),
    "split": PhotographTool(
        "Split", "mdi6.content-cut", "line", "Drag across a patch, along the crack that was missed."
    ),
    "drop": PhotographTool(
        "Drop",
        "mdi6.close-circle-outline",
        "click",
        "Click a patch to leave it out, such as moss or a knot. Click again to take it back.",
    ),
    "bases": PhotographTool(
        "Leaf bases",
        "mdi6.dots-hexagon",
        "click",
        "For a grasstree: click the middle of each leaf base of one patch, then start a new patch. "
        "Right-click a dot to remove it. Keep the trunk upright, and to the part that faces the "
        f"camera. Patches of fewer than {SMALLEST} bases are not counted.",
    ),
}
