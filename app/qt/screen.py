"""Whether there is a screen, and how Qt can reach it. Qt aborts the process if it cannot."""

import ctypes
import os
import socket
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_NO_SCREEN = ("offscreen", "minimal")
LIBRARY_ADVICE = "Install that system library; docs/installing.md lists those that Balga needs."


def has_screen() -> bool:
    return qt_platform() not in _NO_SCREEN


def qt_platform() -> str:
    """The platform plug-in to use: the user's choice if that can work. Empty for Qt's own."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform in ("win32", "darwin") or not (
        chosen == "" or chosen.startswith(("xcb", "wayland"))
    ):
        return chosen
    wayland, x = _wayland_answers(), x_server_answers() and not missing_x_library()
    # X comes first: native Wayland tends to hand out OpenGL ES, which vispy's calls cannot use.
    if wayland and (chosen.startswith("wayland") or not x):
        return "wayland"
    return "xcb" if x else "offscreen"


@cache
def x_server_answers() -> bool:
    if not os.environ.get("DISPLAY"):
        return False
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # It is left open: a bare server resets when its last client goes, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(connection)


@cache
def missing_x_library() -> str:
    """Why Qt's plug-in for X cannot be loaded, in the loader's words; empty if it can."""
    package = find_spec("PySide6")
    assert package and package.origin
    plugin = Path(package.origin).with_name("Qt") / "plugins" / "platforms" / "libqxcb.so"
    try:
        if plugin.exists():  # a distribution's PySide6 keeps it elsewhere, with all that it needs
            ctypes.CDLL(str(plugin))
    except OSError as error:
        return str(error)
    return ""


def _wayland_answers() -> bool:
    """Whether a Wayland server accepts a connection.

    WAYLAND_DISPLAY may be stale in a terminal multiplexer or a container.
    """
    if not (name := os.environ.get("WAYLAND_DISPLAY")):
        return False
    with socket.socket(socket.AF_UNIX) as probe:
        try:
            probe.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
        except OSError:
            return False
    return True
