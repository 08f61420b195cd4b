"""A picture of the plant on show, to be outlined as a photograph is."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops

from ....render.core.compose import still_of
from ....render.core.frame import Frame, Still
from ....render.files.png import Rendering
from ....sim.core.experiment import Camera
from ....sim.core.storage import disk
from ....sim.fracture.declarations import AXES, PARASTICHIES, SPRINGS, UNROLLED
from ...documents.autosave import data_folder
from ...export import formats

_SIZE = (1600, 1600)  # pixels
_RAGGED = 0.05  # of each side of an unrolled sheet of leaf bases


def photograph(frame: Frame) -> formats.ExportJob:
    """An export job for a PNG of the plant, in the data folder so that saved work can name it."""
    path = data_folder() / "photographs" / time.strftime("picture-%Y-%m-%d-%H%M%S.png")
    flat = _laid_flat(frame)
    rendering = Rendering(flat or frame, _SIZE, labels=False)
    yield from formats.paint_renderings(rendering)

    def write() -> Path:
        path.parent.mkdir(parents=True, exist_ok=True)
        picture = rendering.assemble().convert("RGB")
        page = Image.new("RGB", picture.size, picture.getpixel((0, 0)))
        picture = picture.crop(ImageChops.difference(picture, page).getbbox())
        with disk.atomic_draft(path) as draft:
            (without_backing(picture) if flat else picture).save(draft, "PNG")
        return path

    return write


def without_backing(picture: Image.Image) -> Image.Image:
    """Crop a strip off every side of an unrolled sheet, if its left edge is plain dark backing.

    Patches that the sheet's edge cuts would otherwise lie inside the picture, and count as whole.
    """
    width, height = picture.size
    side = np.asarray(picture.convert("L"))[height // 4 : -height // 4, min(3, width - 1)]
    if side.max() > 60:
        return picture
    x, y = _RAGGED * width, _RAGGED * height
    return picture.crop((x, y, width - x, height - y))


def _laid_flat(frame: Frame) -> Still | None:
    """Return a cracked surface unrolled and without lines; None for any other plant.

    Sawn ends and drawn lines would be taken for patches.
    """
    view = frame.experiment.view
    if not frame.experiment.declaration.fractures or UNROLLED.key not in view:
        return None
    bare = {lines.key: False for lines in (AXES, SPRINGS, PARASTICHIES) if lines.key in view}
    flat = frame.experiment.with_view(**bare, unrolled=True, selected=-1)
    return still_of(frame.theme, replace(flat, camera=Camera()), frame.plant)
