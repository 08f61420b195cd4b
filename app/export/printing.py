"""The export job for an STL, whose solid is made on another thread."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...render.core.compose import picture_of
from ...render.core.frame import Frame
from ...render.files.mesh import write_stl
from ...render.files.printing.settings import PrintSettings

if TYPE_CHECKING:
    from ...render.files.printing.solid import SolidMaker

_TURN = 0.005  # seconds for which the job waits before it lets the window go on


def stl_job(
    frame: Frame, path: Path, settings: PrintSettings
) -> Generator[float, None, Callable[[], None]]:
    """An export job for an STL. Closing the job stops the making of the solid."""
    thread, maker, share = ThreadPoolExecutor(1, "uniting"), None, 0.0
    try:
        preparing = thread.submit(_maker, frame, settings)
        while not wait([preparing], _TURN).done:
            yield share
        maker = preparing.result()
        making = thread.submit(maker.make)
        while not wait([making], _TURN).done:
            yield (share := max(share, maker.progress))
        solid = making.result()
    finally:
        if maker:
            maker.cancel()
        thread.shutdown(wait=False)
    settings.tell("\n".join([f"{path.name} is {solid.summary}.", *solid.notes]))
    return partial(write_stl, solid.vertices, solid.faces, frame.experiment, path)


def _maker(frame: Frame, settings: PrintSettings) -> "SolidMaker":
    from ...render.files.printing.solid import SolidMaker

    picture = frame.picture
    if settings.unrolled not in (None, frame.experiment.view.get("unrolled")):
        turned = frame.experiment.with_view(unrolled=settings.unrolled)
        picture = picture_of(turned, frame.plant.clone(), frame.theme)
    return SolidMaker(picture, settings)
