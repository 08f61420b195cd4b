"""Draws pictures with vispy into whatever OpenGL context is current.

A `Drawing` is the data of one draw call, and a `Pass` is the program and buffers that run it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np
from vispy import gloo
from vispy.gloo.context import FakeCanvas, set_current_canvas

from ....sim.numerics.arrays import Array
from ...shapes.base import Drawing
from ..camera import WHOLE, Crop, Projector
from ..light import sun_direction
from . import shading
from .passes import Pass, Target, gl, state
from .shading import HOLLOW, SunView, shading_uniforms

_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "gdi generic", "basic render")
_PART = 12_000  # triangles painted before each yield
_MOST_ERRORS = 16  # that are cleared; a lost context gives them for ever
_BAND = 80_000  # pixels shaded before each yield

Colour = tuple[float, float, float, float]
_Call = tuple[Pass, Drawing]
_NOTHING: Colour = (0, 0, 0, 0)


def is_software() -> bool:
    """Whether the current context draws without a graphics card."""
    return any(name in str(gl.glGetParameter(gl.GL_RENDERER)).lower() for name in _SOFTWARE)


@dataclass(frozen=True)
class _PaintJob:
    """A framebuffer that is being painted, with its size and settings."""

    framebuffer: AbstractContextManager[object]
    pixels: tuple[int, int]
    background: Colour
    crop: Crop = WHOLE  # the part of the picture that it shows
    samples: int = 2  # its pixels along a side of a final one
    in_parts: bool = False


class Painter:
    """Paints pictures with OpenGL.

    It keeps programs and buffers between frames, and uploads only what has changed.
    """

    def __init__(self) -> None:
        self._canvas = FakeCanvas()  # vispy's command queue, without a window of vispy's
        self._passes: dict[tuple[str, str, int], Pass] = {}
        self._in_use: dict[bool, list[Pass]] = {}  # by the last full and the last rough picture
        self._target = Target()
        self._unshaded, self._sun_map = Target(keeps_depth=True), Target(keeps_depth=True)
        self._mapped: tuple[Projector, int] | None = None  # what the sun's map shows, and its side
        self._shader: gloo.Program | None = None
        self._can_shade = True  # until the driver refuses

    def paint(
        self,
        projector: Projector,
        pixels: tuple[int, int],
        background: Colour,
        rough: bool = False,
        framebuffer: AbstractContextManager[object] | None = None,
    ) -> None:
        """Fill a framebuffer of so many physical pixels, or the current one, with the picture.

        A `rough` picture is quick, for motion: it has simpler shapes and no shading pass.
        """
        job = _PaintJob(framebuffer or nullcontext(), pixels, background)
        if rough:
            calls, shared = self._assign_passes(projector, rough), _uniforms(projector, job)
            with self._painting_on(job):
                _clear(background)
                for draw_pass, drawing in calls:
                    draw_pass.draw(drawing, _placed(drawing, projector, shared))
        else:
            list(self._paint_in_full(projector, job))

    def paint_parts(
        self,
        projector: Projector,
        pixels: tuple[int, int],
        background: Colour,
        framebuffer: AbstractContextManager[object],
    ) -> Iterator[None]:
        """Paint in full, yielding after each part. Rough pictures may be painted in between."""
        return self._paint_in_full(
            projector, _PaintJob(framebuffer, pixels, background, in_parts=True)
        )

    def read(
        self,
        projector: Projector,
        pixels: tuple[int, int],
        background: Colour,
        crop: Crop = WHOLE,
        samples: int = 2,
    ) -> Array:
        """Paint off screen. Gives RGBA bytes, top row first, with colour multiplied by alpha.

        `crop` is the part of the picture that fills these `pixels`. The caller will merge `samples`
        of them along each side into one final pixel.
        """
        # A pixel is darkened by its neighbours, so a tile is painted with a border of them.
        shares = np.tile(np.subtract(crop[2:], crop[:2]) / pixels, 2)  # of the picture, in a pixel
        border = samples * math.ceil((HOLLOW / projector.size[1] / shares[1] + 2) / samples)
        room = np.rint(np.abs(np.subtract(crop, WHOLE)) / shares).astype(int)
        left, top, right, bottom = np.minimum(room, border).tolist()
        x0, y0, x1, y1 = (crop + shares * (-left, -top, right, bottom)).tolist()
        size = (pixels[0] + left + right, pixels[1] + top + bottom)
        framebuffer = self._target.sized(size)
        job = _PaintJob(framebuffer, size, background, (x0, y0, x1, y1), samples)
        list(self._paint_in_full(projector, job))
        with self.commands(), framebuffer:
            return framebuffer.read(alpha=True)[top : top + pixels[1], left : left + pixels[0]]

    def release(self) -> None:
        """Free the GPU's memory now, while the context is current."""
        with self.commands():
            for target in (self._target, self._unshaded, self._sun_map):
                target.delete()
            for draw_pass in self._passes.values():
                for part in draw_pass.parts():
                    part.delete()
            if self._shader is not None:
                self._shader.delete()
        self._passes, self._in_use, self._shader, self._mapped = {}, {}, None, None

    @contextmanager
    def commands(self) -> Iterator[None]:
        """Send vispy's commands to the current framebuffer, and leave that one bound.

        vispy binds framebuffer 0 when it starts and after using its own; Qt may have another.
        """
        framebuffer = int(gl.glGetParameter(gl.GL_FRAMEBUFFER_BINDING))
        set_current_canvas(self._canvas)
        self._canvas.flush()
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)
        yield
        self._canvas.flush()
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)

    @contextmanager
    def _painting_on(self, job: _PaintJob) -> Iterator[None]:
        """Bind the job's framebuffer for one batch of commands."""
        with self.commands(), job.framebuffer:
            state.set_viewport(0, 0, *job.pixels)
            yield
            if job.in_parts:
                state.finish()

    def _paint_in_full(self, projector: Projector, job: _PaintJob) -> Iterator[None]:
        """Paint in full detail, with shading if the picture wants it and the driver allows it."""
        calls, shared = self._assign_passes(projector, rough=False), _uniforms(projector, job)
        if projector.picture.shaded and self._can_shade:
            lit = [call for call in calls if call[1].role != "mark"]
            bound = int(gl.glGetParameter(gl.GL_FRAMEBUFFER_BINDING))
            try:
                yield from self._paint_shaded(lit, projector, job)
            except RuntimeError:  # the driver refuses, and the plant is still worth seeing
                self._give_up_shading(bound)
            else:
                marks = [call for call in calls if call[1].role == "mark"]
                yield from self._draw(marks, projector, job, shared, clear=False)
                return
        yield from self._draw(calls, projector, job, shared)

    def _give_up_shading(self, framebuffer: int) -> None:
        """Turn shading off for good, and clear the commands and errors that the refusal left."""
        self._can_shade = False
        for _ in range(_MOST_ERRORS):
            with suppress(RuntimeError):
                self._canvas.flush()
                if gl.glGetError() == gl.GL_NO_ERROR:
                    break
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)

    def _paint_shaded(
        self, calls: Sequence[_Call], projector: Projector, job: _PaintJob
    ) -> Iterator[None]:
        """Paint the sun's depth map and the unshaded picture, then the shaded one from those."""
        (width, height), crop = job.pixels, job.crop
        sun = SunView.of(projector, round(height / (crop[3] - crop[1])))
        if self._mapped != (projector, sun.side):  # the tiles of a picture share one map
            self._mapped, size = None, (sun.side, sun.side)
            on_map = _PaintJob(self._sun_map.sized(size), size, _NOTHING, in_parts=job.in_parts)
            casters = [call for call in calls if call[1].role == "plant"]
            yield from self._draw(casters, projector, on_map, _sun_uniforms(sun))
            self._mapped = (projector, sun.side)
        unshaded = replace(job, framebuffer=self._unshaded.sized(job.pixels))
        yield from self._draw(
            calls, projector, unshaded, {**_uniforms(projector, job), "u_shade_later": 1.0}
        )

        if self._shader is None:
            self._shader = gloo.Program(shading.VERTEX, shading.FRAGMENT)
            self._shader["a_place"] = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], np.float32)
        for name, value in {
            **shading_uniforms(projector, sun, job.pixels, crop),
            "u_colours": self._unshaded.texture,
            "u_depths": self._unshaded.depths,
            "u_sun_depths": self._sun_map.depths,
            "u_background": job.background,
            "u_samples": job.samples,
        }.items():
            self._shader[name] = value
        rows = math.ceil(_BAND / width) if job.in_parts else height
        for row in range(0, height, rows):
            with self._painting_on(job):
                state.set_state(
                    depth_test=True,
                    depth_mask=True,
                    depth_func="always",
                    blend=False,
                    cull_face=False,
                )
                self._shader["u_band"] = (row / height, (row + rows) / height)
                self._shader.draw("triangle_strip")
            yield

    def _draw(
        self,
        calls: Sequence[_Call],
        projector: Projector,
        job: _PaintJob,
        shared: Mapping[str, object],
        clear: bool = True,
    ) -> Iterator[None]:
        """Run the draw calls with the `shared` uniforms, yielding after each call or part."""
        with self._painting_on(job):
            state.set_state(depth_func="less", blend_func=("one", "one_minus_src_alpha"))
            if clear:
                _clear(job.background)
        for draw_pass, drawing in calls:
            parts, faces = [drawing], drawing.indices.reshape(-1, 3)
            if job.in_parts:
                firsts = range(0, len(faces), _PART)
                parts = [replace(drawing, indices=faces[i : i + _PART]) for i in firsts]
            for part in parts:
                with self._painting_on(job):
                    draw_pass.draw(part, _placed(drawing, projector, shared))
                yield

    def _assign_passes(self, projector: Projector, rough: bool) -> list[_Call]:
        """A pass for each draw call. Idle ones give back their buffers, but keep their programs."""
        calls: list[_Call] = []
        used: list[tuple[str, str]] = []
        for drawing in projector.picture.draw_calls(rough):
            if len(drawing.indices):
                shaders = (drawing.vertex, drawing.fragment)
                key = (*shaders, used.count(shaders))
                used.append(shaders)
                if key not in self._passes:
                    self._passes[key] = Pass(drawing)
                calls.append((self._passes[key], drawing))
        self._in_use[rough] = [draw_pass for draw_pass, _ in calls]
        for draw_pass in self._passes.values():
            if not any(draw_pass in passes for passes in self._in_use.values()):
                draw_pass.empty()
        return calls


def _clear(background: Colour) -> None:
    state.set_state(depth_mask=True, depth_func="less", blend_func=("one", "one_minus_src_alpha"))
    state.clear(color=background, depth=True)


def _uniforms(projector: Projector, job: _PaintJob) -> dict[str, object]:
    return {
        "u_view": projector.view.T,
        "u_projection": projector.projection(job.crop).T,
        "u_pixel": 2 / (np.subtract(job.crop[2:], job.crop[:2]) * projector.size),
        "u_dot": 2 / np.array(job.pixels),
        "u_sky": projector.axes[:, 2],
        "u_sun": sun_direction(projector.axes),
        "u_casting": 0.0,
        "u_shade_later": 0.0,
    }


def _sun_uniforms(sun: SunView) -> dict[str, object]:
    texel = np.full(2, 2 / sun.side)
    return {
        "u_view": sun.view.T,
        "u_projection": sun.projection.T,
        "u_pixel": texel,
        "u_dot": texel,
        "u_sky": sun.view[:3, 2],
        "u_casting": 1.0,
        "u_shade_later": 0.0,
    }


def _placed(
    drawing: Drawing, projector: Projector, shared: Mapping[str, object]
) -> Mapping[str, object]:
    """The shared uniforms, adjusted for one draw call.

    A signboard does not turn with the plant, and takes no shadow from it.
    """
    if not drawing.signboard:
        return shared
    return {**shared, "u_view": projector.unturned.view.T, "u_shade_later": 0.0}
