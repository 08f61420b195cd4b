"""The measures of one outlined photograph, or of several pooled.

Only whole patches are measured. A photograph's pieces are those, and the ones that its frame cuts.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import Image

from ...core.declarations.model import Measure
from ...core.errors import InputError
from ...core.storage import disk
from ...fracture.declarations import PATCH_MEASURES
from ...fracture.patches import Patches
from .outlines import NO_CRACKS, PatchOutlines

FEWEST_PIECES = 5  # with no whole patch and fewer pieces than this, a few lines are no bark
MEASURES = (
    Measure("patches", "Patches", "Those that lie whole in the picture.", main=True),
    *(m for m in PATCH_MEASURES if m.key.startswith(("orientation", "anisotropy"))),
    Measure("patch_area", "Patch area", "The mean area, if there is a scale.", "{:.3g} cm²"),
    Measure("cut_patches", "Cut by the frame", "Patches that are not counted."),
)
_PICTURES = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
_GAP = 12  # pixels between pooled pictures


@dataclass(frozen=True, eq=False)
class OutlinedBark:
    """The outlined patches of one or more photographs, with their measures, notes and picture."""

    photographs: tuple[PatchOutlines, ...]

    def __post_init__(self) -> None:
        for outlines in self.photographs:
            if not len(outlines.patches) and len(outlines.pieces) < FEWEST_PIECES:
                raise InputError(NO_CRACKS)

    @cached_property
    def patches(self) -> Patches:
        return Patches.pooled([outlines.patches for outlines in self.photographs])

    def measures(self) -> dict[str, float]:
        patch_measures = self.patches.measures()
        del patch_measures["patch_size"]
        areas = np.concatenate([o.patches.sizes * o.sample_side**2 for o in self.photographs])
        return {
            **patch_measures,
            "patch_area": float(areas.mean()) if len(areas) else np.nan,
            "cut_patches": sum(len(o.pieces) - len(o.patches) for o in self.photographs),
        }

    def notes(self) -> list[str]:
        settings = [outlines.outlining for outlines in self.photographs]
        said = {
            "Every patch is cut by the frame, so none has a shape. Long furrows need a picture "
            "from further away, but can still be fitted.": not len(self.patches),
            f"The patches of {len(settings)} photographs are pooled.": len(settings) > 1,
            "The patches were outlined by a program. Look at the outlines before you trust the "
            "figures. Patches that the frame cuts are not counted.": True,
            "Without the trunk's edges, the bark is taken to be flat and upright.": not all(
                outlining.edges for outlining in settings
            ),
            "The crop reaches beyond the picture, so less is measured than it asks for.": any(
                outlining.crop
                and np.abs(np.subtract(outlining.crop, outlines.photograph.flattening.box)).max()
                > 50
                for outlining, outlines in zip(settings, self.photographs, strict=True)
            ),
            "Without a scale, the patches' area is not known.": not all(
                outlining.scale for outlining in settings
            ),
        }
        return [note for note, true in said.items() if true]

    def drawn(self) -> Image.Image:
        """The photographs with their outlines, in a grid."""
        pictures = [outlines.drawn() for outlines in self.photographs]
        columns = int(np.ceil(np.sqrt(len(pictures))))
        for picture in pictures[: len(pictures) * (columns > 2)]:
            picture.thumbnail((3200 // columns, 3200 // columns))
        width, height = np.max([picture.size for picture in pictures], axis=0) + _GAP
        rows = -(-len(pictures) // columns)
        sheet = Image.new("RGB", (columns * width - _GAP, rows * height - _GAP), "white")
        for place, picture in enumerate(pictures):
            sheet.paste(picture, (place % columns * width, place // columns * height))
        return sheet

    def write(self, path: Path) -> None:
        if path.suffix.lower() not in _PICTURES:
            raise InputError(f"Outlines are written as .png or .jpg, not as {path.name}.")
        if any(path.resolve() == o.photograph.path.resolve() for o in self.photographs):
            raise InputError(f"{path} is the photograph itself. Give the outlines another name.")
        with disk.atomic_draft(path) as draft:
            self.drawn().save(draft, _PICTURES[path.suffix.lower()], quality=90, compress_level=1)
