"""A picture of the plant on show, to be outlined as a photograph is."""

import time
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageChops

from ....render.core.compose import still_of
from ....render.core.frame import Frame, Still
from ....render.files.png import Rendering
from ....sim.core.experiment import Camera
from ....sim.files import disk
from ....sim.fracture.declarations import AXES, PARASTICHIES, SPRINGS, UNROLLED
from ...documents.autosave import data_folder
from ...export import formats

_SIZE = (1600, 1600)  # pixels


def photograph(frame: Frame) -> formats.ExportJob:
    """The file is kept in the data folder, so that saved work can name it."""
    path = data_folder() / "photographs" / time.strftime("picture-%Y-%m-%d-%H%M%S.png")
    rendering = Rendering(_laid_flat(frame), _SIZE, labels=False)
    yield from formats.expose(rendering)

    def write() -> Path:
        path.parent.mkdir(parents=True, exist_ok=True)
        picture = rendering.assemble().convert("RGB")
        page = Image.new("RGB", picture.size, picture.getpixel((0, 0)))
        with disk.atomic_draft(path) as draft:
            picture.crop(ImageChops.difference(picture, page).getbbox()).save(draft, "PNG")
        return path

    return write


def _laid_flat(frame: Frame) -> Frame | Still:
    """A cracked surface is unrolled and bare, since sawn ends and drawn lines pass for patches."""
    view = frame.experiment.view
    if not frame.experiment.declaration.fractures or UNROLLED.key not in view:
        return frame
    bare = {lines.key: False for lines in (AXES, SPRINGS, PARASTICHIES) if lines.key in view}
    flat = frame.experiment.with_view(**bare, unrolled=True, selected=-1)
    return still_of(frame.theme, replace(flat, camera=Camera()), frame.plant)
