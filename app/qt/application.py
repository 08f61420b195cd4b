"""Starting Qt, with or without a screen."""

import builtins
import ctypes
import os
import sys

from PySide6.QtCore import QMessageLogContext, Qt, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon, QSurfaceFormat
from PySide6.QtWidgets import QApplication

from ... import resources
from .screen import has_screen, qt_platform

# PySide6 would look at every later import for its `__feature__`, and numpy imports in some calls.
builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def application() -> QApplication:
    """Return the QApplication, made at the first call. With no screen, it draws in memory."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        qInstallMessageHandler(_print_unless_about_platform)
    elif platform := qt_platform():
        os.environ["QT_QPA_PLATFORM"] = platform
    os.environ.setdefault("QT_QPA_UPDATE_IDLE_TIME", "0")  # Qt would wait 5 ms before each picture
    surface = QSurfaceFormat()
    surface.setDepthBufferSize(24)
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    QSurfaceFormat.setDefaultFormat(surface)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    app = QApplication(["balga"])
    app.setApplicationName("Balga")
    app.setWindowIcon(QIcon(str(resources.ROOT / "icon.png")))
    if sys.platform == "win32" and sys.executable.lower().endswith("python.exe"):
        # The taskbar would show Python's icon. The installer's shortcut brings its own.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Balga")
    return app


def _print_unless_about_platform(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    if not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)
