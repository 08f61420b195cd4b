"""Antialiased pictures of any size, painted tile by tile."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from ...sim.core.errors import InputError, quote
from ...sim.core.experiment import Experiment
from ...sim.core.storage import disk
from ...sim.core.version import balga_version
from ...sim.files import experiment_file
from ..core.annotations import annotation_cards, caption_card
from ..core.camera import Projector
from ..core.colours import rgb
from ..core.frame import Frame, Still
from ..core.painting.painter import Painter
from ..core.pointing import label_cards

DEFAULT_SIZE = (1600, 1200)
SIDES = (16, 8192)  # pixels
_TILE = 2048  # painted pixels a side: within every driver's limit, and quick enough to interleave
LOGICAL_SIDE = 720  # text and lines are as large as in a viewport with this shorter side


def check_size(size: tuple[int, int]) -> tuple[int, int]:
    if not all(SIDES[0] <= side <= SIDES[1] for side in size):
        raise InputError(
            f"A picture's size must be from {SIDES[0]} to {SIDES[1]} pixels a side, "
            f"not {size[0]}x{size[1]}."
        )
    return size


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", text)
    if not match:
        raise InputError(f"A size is written as WIDTHxHEIGHT, like 1920x1080, not {quote(text)}.")
    return check_size((int(match[1]), int(match[2])))


class Rendering:
    """The job of painting a frame as an image, tile by tile.

    `paint_tiles` needs a current OpenGL context; `assemble` does not.
    """

    def __init__(
        self,
        frame: Frame | Still,
        size: tuple[int, int],
        transparent: bool = False,
        labels: bool = True,
        samples: int = 0,
        caption: str = "",
        type_scale: float = 1.0,
    ) -> None:
        """Prepare an image of `size` pixels.

        `labels` adds the legend, scale bar and inset, and `type_scale` enlarges all text. `samples`
        is the painted pixels along a side of a final one; 0 chooses it from the size.
        """
        self._frame, self._size, self._labels = frame, check_size(size), labels
        self._transparent, self._caption, self._type_scale = transparent, caption, type_scale
        self._samples = samples or (3 if size[0] * size[1] <= 500_000 else 2)  # a side of a pixel
        self._zoom = min(size) / LOGICAL_SIDE
        logical = (size[0] / self._zoom, size[1] / self._zoom)
        self._projector = Projector(frame.picture, frame.camera, logical)
        self._tiles: list[tuple[tuple[int, int], Image.Image]] = []

    def paint_tiles(self, painter: Painter) -> Iterator[float]:
        """Paint the tiles, yielding the share done after each."""
        width, height = self._size
        samples = self._samples
        red, green, blue = rgb(self._frame.theme.paper).tolist()
        background = (0.0, 0.0, 0.0, 0.0) if self._transparent else (red, green, blue, 1.0)
        step = _TILE // samples
        corners = [(x, y) for y in range(0, height, step) for x in range(0, width, step)]
        for x, y in corners:
            right, bottom = min(x + step, width), min(y + step, height)
            pixels = ((right - x) * samples, (bottom - y) * samples)
            crop = (x / width, y / height, right / width, bottom / height)
            data = painter.read(self._projector, pixels, background, crop, samples).tobytes()
            self._tiles.append(((x, y), Image.frombytes("RGBa", pixels, data).reduce(samples)))
            yield len(self._tiles) / len(corners)

    def assemble(self) -> Image.Image:
        """Join the painted tiles, and lay the legend, labels and caption over them."""
        image = Image.new("RGBA" if self._transparent else "RGB", self._size)
        while self._tiles:
            corner, tile = self._tiles.pop()
            image.paste(tile.convert("RGBA"), corner)
        lettering = (self._projector, self._frame.theme, self._zoom, self._type_scale)
        cards = annotation_cards(*lettering) if self._labels else []
        if self._caption:
            cards.append(caption_card(self._caption, *lettering))
        for card in [*label_cards(*lettering, cards), *cards]:
            if self._transparent:
                image.alpha_composite(card.image, (card.left, card.top))
            else:
                image.paste(card.image, (card.left, card.top), card.image)
        return image


def write_png(
    image: Image.Image, experiment: Experiment, path: Path, dpi: float | None = None
) -> None:
    """Write the image as a PNG that holds its experiment, so that Balga can open it again."""
    info = PngInfo()
    info.add_text("Software", f"Balga {balga_version()}")
    info.add_itxt(experiment_file.PNG_KEY, experiment.to_toml())
    out = io.BytesIO()
    image.save(out, "PNG", pnginfo=info, compress_level=4, dpi=dpi and (dpi, dpi))
    disk.write(path, out.getvalue())
