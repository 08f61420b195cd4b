"""Painting from a script, in an OpenGL context that vispy makes and that has no window."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from PIL.Image import Image

from ....sim.core.errors import InputError
from ...files.png import Rendering
from .painter import Painter

# Windows and macOS have no EGL, but always a desktop, on which Qt can hide a context.
BACKEND = "pyside6" if sys.platform in ("win32", "darwin") else "egl"
_REMEDY = {
    "egl": "Install Mesa (on Debian or Ubuntu: sudo apt install libgl1 libegl1 libgl1-mesa-dri).",
    "pyside6": "Update the graphics driver, or export a .png, which can do without it on Windows.",
}


def paint(rendering: Rendering) -> Image:
    """Paint all the tiles, and give the finished picture."""
    try:
        with _current_context():
            painter = Painter()
            try:
                for _ in rendering.paint_tiles(painter):
                    pass
            finally:
                painter.release()
    except (RuntimeError, OSError) as error:  # how vispy reports a driver's refusal
        raise InputError(
            f"Balga could not start OpenGL 2.1, which it needs to draw plants. {_REMEDY[BACKEND]} "
            f"The driver said: {str(error).strip()[:300]}"
        ) from error
    return rendering.assemble()


@cache
def hidden_canvas() -> Any:
    """The canvas whose context serves all pictures, since vispy never frees an EGL context."""
    from vispy.app import Application, Canvas

    if BACKEND == "egl":
        os.environ["EGL_PLATFORM"] = "surfaceless"
    canvas: Any = Canvas(size=(16, 16), app=Application(BACKEND))
    if BACKEND != "egl":
        canvas.native.grabFramebuffer()  # a widget that is never shown has no context until then
    return canvas


@contextmanager
def _current_context() -> Iterator[None]:
    canvas = hidden_canvas()
    canvas.set_current()
    try:
        yield
    finally:
        if BACKEND == "egl":  # release it, or Qt could not make its own contexts current
            from vispy.ext import egl

            none = egl.EGL_NO_SURFACE
            egl.eglMakeCurrent(egl.eglGetDisplay(), none, none, egl.EGL_NO_CONTEXT)
