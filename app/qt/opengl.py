"""Getting an OpenGL context, with or without a screen."""

import ctypes
import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from PIL.Image import Image
from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext
from vispy.gloo.gl import gl2

from ...render.core.painting.offscreen import hidden_canvas
from ...render.core.painting.painter import Painter
from ...render.files.png import Rendering
from ...sim.core.errors import InputError
from .application import application

_QUICK = re.compile(
    "gl(Active|Bind|Blend|Buffer|Depth|Disable|Enable|GetError|Uniform|Use|Vertex|Viewport)"
)
_REMEDY = {
    "win32": "Update the graphics driver. Over Remote Desktop, start Balga at the machine itself "
    "before you connect.",
    "darwin": "Update macOS, and run Balga outside a virtual machine.",
}.get(
    sys.platform,
    "Install Mesa (on Debian or Ubuntu: sudo apt install libgl1 libegl1 libgl1-mesa-dri), or "
    "start Balga with LIBGL_ALWAYS_SOFTWARE=1.",
)
ADVICE = (
    f"Balga could not start OpenGL 2.1, which it needs to draw plants. {_REMEDY} "
    "Charts, tables and mesh exports work without it."
)


def _qt_context() -> tuple[QOpenGLContext, QOffscreenSurface] | None:
    """A new context of Qt's, made current, with its surface. None if Qt has no OpenGL 2.1."""
    if QGuiApplication.platformName() == "offscreen":
        return None
    surface, context = QOffscreenSurface(), QOpenGLContext()
    surface.create()
    if context.create() and context.makeCurrent(surface) and context.format().version() >= (2, 1):
        if library := _qt_software_renderer():
            # vispy looks each function up here at its first call, and would ask the driver's
            # library, which has no context. Its VISPY_GL_LIB is read too early to be of use.
            gl2._lib = library
        return context, surface
    return None


def _qt_software_renderer() -> ctypes.CDLL | None:
    """The library that Qt falls back on where Windows has no OpenGL driver, if it has done so."""
    if sys.platform == "win32":
        find = ctypes.WinDLL("kernel32").GetModuleHandleW
        find.restype = ctypes.c_void_p
        if handle := find("opengl32sw.dll"):
            return ctypes.WinDLL("opengl32sw.dll", handle=handle)
    return None


class _QuickCalls:
    """A wrapper of OpenGL's library that keeps the GIL during calls that return at once."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._usual, self._quick = library, ctypes.PyDLL(library._name, handle=library._handle)

    def __getattr__(self, name: str) -> object:
        return getattr(self._quick if _QUICK.match(name) else self._usual, name)


def keep_gil_in_quick_calls() -> None:
    """Make vispy keep the GIL during quick OpenGL calls.

    A picture takes hundreds of calls, and each could otherwise wait for a worker thread.
    """
    if isinstance(gl2._lib, ctypes.CDLL):
        gl2._lib = _QuickCalls(gl2._lib)


def explain_failure(error: Exception) -> str:
    return f"{ADVICE}\n\nThe driver said: {str(error).strip()[:300]}"


@contextmanager
def _advise_on_failure() -> Iterator[None]:
    """Turn an OpenGL failure into an InputError that gives advice.

    vispy reports a driver's refusal as a RuntimeError, and a crash in it may be an OSError.
    """
    try:
        yield
    except (RuntimeError, OSError) as error:
        raise InputError(explain_failure(error)) from error


def works_in_widgets() -> bool:
    """Whether Qt can make an OpenGL 2.1 context, which a viewport needs."""
    return _qt_context() is not None


class OffscreenPainter:
    """A painter with an off-screen context of its own."""

    def __init__(self) -> None:
        application()
        self._qt = _qt_context()
        self._egl = None
        if self._qt is None:
            if sys.platform in ("win32", "darwin"):
                raise InputError(ADVICE)
            with _advise_on_failure():
                self._egl = hidden_canvas()
                self._egl.set_current()
        with _advise_on_failure():
            self._painter = Painter()

    def paint_tiles(self, rendering: Rendering) -> Iterator[float]:
        """Paint a tile at a time, yielding the share done.

        Other contexts may be used in between.
        """
        with _advise_on_failure():
            self._make_current()
            for share in rendering.paint_tiles(self._painter):
                yield share
                self._make_current()

    def close(self) -> None:
        with suppress(RuntimeError, OSError):  # a context that has failed holds nothing to free
            self._make_current()
            self._painter.release()
        if self._qt is not None:
            self._qt[0].doneCurrent()

    def _make_current(self) -> None:
        if self._qt is not None:
            self._qt[0].makeCurrent(self._qt[1])
        elif self._egl is not None:
            self._egl.set_current()


def take_photograph(rendering: Rendering) -> Image:
    """Paint all the tiles at once, and give the finished picture."""
    with closing(OffscreenPainter()) as painter:
        for _ in painter.paint_tiles(rendering):
            pass
    return rendering.assemble()
