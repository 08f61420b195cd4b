"""Films as GIF, MP4, numbered PNGs or a web page.

A shot is one frame of the film, with that of any compared run A. A recording is an export job: a
generator that yields the share done, and returns the function that finishes the file.
"""

import tempfile
import threading
from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from PIL import Image

from ....render.core.frame import Frame
from ....render.files.png import write_png
from ....sim.core.errors import InputError, missing_extra_message
from ....sim.core.experiment import Experiment
from ....sim.core.run import Interrupted
from ....sim.core.storage import disk
from ....sim.core.storage.drafts import draft_prefix
from ..pictures import LabelledStill, SideBySide, stills_of, without
from .film import Film
from .shots import Shot, ShotMaker

DEFAULT_SIZE = (960, 720)
SEQUENCE = ".frames.png"  # stands for a folder of that name, less ".png", of numbered pictures
SUFFIXES = {".gif": "GIF", ".mp4": "MP4", SEQUENCE: "Numbered PNGs"}
PAGE = ".html"
PAGE_FPS = 10  # unless another rate is asked for: each picture takes its share of the page
_MOST_POSITIONS = 200  # of a page's slider
_PHONE_TYPE = 2.0  # times the usual size, since a phone shows the picture small
_GIF_PIXELS = 500_000_000  # in all its frames, which Pillow holds in memory at a byte each
_BT_709, _SRGB_CURVE, _LIMITED_RANGE = 1, 13, 1  # FFmpeg's codes

T = TypeVar("T")
Sink = Callable[[Image.Image, Experiment], None]
_Staged = tuple[SideBySide, Callable[[Image.Image], None]]  # a picture, and what stores its image


def require_possible(
    suffix: str, film: Film, size: tuple[int, int], path: Path | None = None
) -> None:
    """Refuse a film that its format cannot hold or that cannot be written."""
    if suffix == ".mp4" and find_spec("av") is None:
        raise InputError(missing_extra_message("video", "MP4"))
    if suffix == ".gif" and film.frames * size[0] * size[1] > _GIF_PIXELS:
        raise InputError(
            f"A GIF holds at most {_GIF_PIXELS:,} pixels in all its frames. Make it smaller or "
            "shorter, or record MP4."
        )
    if suffix == ".gif" and film.fps > 50:
        raise InputError("A GIF plays at most 50 frames a second.")
    if suffix == SEQUENCE and path and path.with_suffix("").exists():
        raise InputError(
            f"{path.with_suffix('')} exists. Choose a new name for the folder of frames."
        )


def record(
    suffix: str,
    first: Shot,
    path: Path,
    film: Film,
    size: tuple[int, int],
    transparent: bool = False,
    omitted: Collection[str] = (),
) -> Generator[float, None, Callable[[], None]]:
    """Return the export job that records a film of the `first` shot's experiment.

    `suffix` picks the format, and `omitted` names the parts to leave out, such as "legend".
    """
    experiment = first.frame.experiment
    require_possible(suffix, film, size, path)
    require_turnable(film, first.frame)
    if suffix == PAGE:
        return (yield from _record_page(first, path, film, size, omitted))
    if suffix == ".mp4":
        size = (size[0] // 2 * 2, size[1] // 2 * 2)  # H.264 needs even sides
    transparent = transparent and suffix == SEQUENCE

    def stage(shot: Shot, shots: list[Experiment], number: int) -> _Staged:
        words = partial(film.caption, shots, number)
        stills = captioned_stills(shot, omitted, words, film.sweeps(experiment))
        return SideBySide(stills, size, transparent), lambda image: sink(
            image, shot.frame.experiment
        )

    opening = {".gif": _gif, ".mp4": _mp4, SEQUENCE: _sequence}[suffix]
    with ExitStack() as output:
        sink = output.enter_context(opening(path, film, size, experiment))
        yield from _paint_shots(first, film, size, stage)
        return output.pop_all().close


def require_turnable(film: Film, frame: Frame) -> None:
    if film.subject == "turntable" and frame.picture.flat:
        raise InputError("A flat picture cannot turn. Choose a 3-D view for a turntable.")


def captioned_stills(
    shot: Shot, omitted: Collection[str], caption: Callable[[str], str], sweeps: bool = False
) -> list[LabelledStill]:
    """Return a shot's stills with the film's caption in their labels.

    `caption` turns a plant's words for its stage into the caption. If the film `sweeps` a
    parameter, run A does not change, and gets no caption.
    """
    stills = stills_of(*shot, omitted)
    frames = [*([shot.held] if shot.held else []), shot.frame]
    for place, ((still, label), frame) in enumerate(zip(stills, frames, strict=True)):
        wanted = "caption" not in omitted and (frame is shot.frame or not sweeps)
        if wanted and (words := caption(frame.caption)) not in label:
            stills[place] = LabelledStill(still, f"{label}\n{words}".strip())
    return stills


def _record_page(
    first: Shot, path: Path, film: Film, size: tuple[int, int], omitted: Collection[str]
) -> Generator[float, None, Callable[[], None]]:
    """Paint a film as a web page. Yield the share done, and return the function that writes it."""
    from .page import WebPage

    film = replace(film, positions=min(film.frames, _MOST_POSITIONS))
    page = WebPage(first.frame, film)

    def stage(shot: Shot, shots: list[Experiment], number: int) -> _Staged:
        # The page writes their labels and legends as text. Its slider names only run B's stage.
        staged = shot.held and film.plays(first.frame.experiment)
        stills = captioned_stills(shot, set(omitted) - {"caption"}, str if staged else lambda _: "")
        bare = [LabelledStill(without(still, ["legend"])) for still, _ in stills]
        value = film.slider_value(shots, number, shot.frame.caption)
        return SideBySide(bare, size, type_scale=_PHONE_TYPE), partial(
            page.add, shot, stills, value
        )

    yield from _paint_shots(first, film, size, stage, measured=True)
    return (yield from page.export(path))


def _paint_shots(
    first: Shot,
    film: Film,
    size: tuple[int, int],
    stage: Callable[[Shot, list[Experiment], int], _Staged],
    measured: bool = False,
) -> Iterator[float]:
    """Paint every shot, and yield the share done. Another thread grows and encodes meanwhile.

    `stage` gets a shot, the experiments of all shots and this one's number. It returns the picture
    to paint and the function that stores its image. If `measured`, each shot has its own measures
    and charts.
    """
    from ...qt.opengl import OffscreenPainter

    cancelled = threading.Event()

    def stop_if_cancelled(done: int, total: int) -> None:
        if cancelled.is_set():
            raise Interrupted

    shot_maker = ShotMaker(first, film, size[0] / size[1], measured, stop_if_cancelled)

    def prepare(shots: list[Experiment], number: int) -> _Staged:
        return stage(shot_maker.take(shots[number]), shots, number)

    def encode(picture: SideBySide, keep: Callable[[Image.Image], None]) -> None:
        keep(picture.assemble())

    with ThreadPoolExecutor(1, "film") as thread, closing(OffscreenPainter()) as painter:
        try:
            planned = thread.submit(film.shots, first.frame.experiment, stop_if_cancelled)
            shots = yield from _wait_for(planned, 0)
            coming, encoding = thread.submit(prepare, shots, 0), thread.submit(lambda: None)
            for number in range(len(shots)):
                share = number / len(shots)
                picture, keep = yield from _wait_for(coming, share)
                if number + 1 < len(shots):
                    coming = thread.submit(prepare, shots, number + 1)
                for part in picture.parts:
                    for _ in painter.paint_tiles(part):
                        yield share
                yield from _wait_for(encoding, share)
                encoding = thread.submit(encode, picture, keep)
            yield from _wait_for(encoding, 0.99)
        finally:
            cancelled.set()


def _wait_for(future: Future[T], share: float) -> Generator[float, None, T]:
    """Yield `share` until a future is done, and return its result."""
    while not wait([future], 0.01).done:
        yield share
    return future.result()


@contextmanager
def _gif(path: Path, film: Film, size: tuple[int, int], experiment: Experiment) -> Iterator[Sink]:
    """Give a function that adds a frame, and write the GIF when the block ends."""
    frames: list[Image.Image] = []
    yield lambda image, _: frames.append(image.quantize(method=Image.Quantize.FASTOCTREE))
    # Delays are whole hundredths of a second; rounding their running sum keeps the rate true.
    ends = [round(100 * n / film.fps) for n in range(len(frames) + 1)]
    delays = [10 * (end - start) for start, end in pairwise(ends)]
    comment = experiment.to_toml().encode()
    with disk.atomic_draft(path) as draft:
        options = {"duration": delays, "loop": 0, "comment": comment}
        frames[0].save(draft, "GIF", save_all=True, append_images=frames[1:], **options)


@contextmanager
def _mp4(path: Path, film: Film, size: tuple[int, int], experiment: Experiment) -> Iterator[Sink]:
    """Give a function that encodes a frame, and finish the MP4 when the block ends."""
    import av

    with disk.atomic_draft(path) as draft, av.open(str(draft), "w", "mp4") as container:
        container.metadata["comment"] = experiment.to_toml()
        stream: Any = container.add_stream("h264", film.fps, {"crf": "20", "preset": "veryfast"})
        stream.width, stream.height, stream.pix_fmt = *size, "yuv420p"
        # Untagged, a player guesses the matrix from the size, and the colours shift.
        codec = stream.codec_context
        codec.colorspace = codec.color_primaries = _BT_709
        codec.color_trc, codec.color_range = _SRGB_CURVE, _LIMITED_RANGE

        def add(image: Image.Image, shot: Experiment) -> None:
            frame = av.VideoFrame.from_image(image).reformat(
                format="yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG"
            )
            container.mux(stream.encode(frame))

        yield add
        container.mux(stream.encode())


@contextmanager
def _sequence(
    path: Path, film: Film, size: tuple[int, int], experiment: Experiment
) -> Iterator[Sink]:
    """Give a function that writes a numbered PNG, and name their folder when the block ends."""
    numbers = iter(range(1, film.frames + 1))
    with tempfile.TemporaryDirectory(prefix=draft_prefix(), dir=path.parent) as holder:
        draft = Path(holder, "frames")
        draft.mkdir()
        yield lambda image, shot: write_png(image, shot, draft / f"{next(numbers):04}.png")
        draft.rename(path.with_suffix(""))
