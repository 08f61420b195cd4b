"""Opening the main window and running the event loop."""

import ctypes
import gc
import signal
import sys
import threading
import traceback
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from ...sim.core.experiment import Experiment
from ..precompile import BackgroundCompiler
from ..qt.application import application

if TYPE_CHECKING:
    from ..documents.opening import Opened
    from ..state.lab import Lab

_REST = 1500  # ms without a change, after which other models may compile


def keep_gui_thread_responsive(app: QApplication) -> None:
    """Make threads hand over the GIL quickly, and collect garbage only on the GUI thread.

    Otherwise the worker would hold up that thread, or finalise its Qt objects.
    """
    from ..qt.opengl import keep_gil_in_quick_calls

    keep_gil_in_quick_calls()
    # Any other call to Qt or OpenGL may wait this long to get the interpreter back.
    sys.setswitchinterval(0.0003)
    gc.disable()

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 5000:
            gc.collect(2 if old > 10 else 1 if middle > 5 else 0)

    timer = QTimer(app, interval=500)
    timer.timeout.connect(collect)
    timer.start()


def give_back_memory(app: QApplication) -> None:
    """Return freed memory to the system every 10 s.

    glibc would keep all that the largest plant ever needed.
    """
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        timer = QTimer(app, interval=10_000)
        timer.timeout.connect(lambda: threading.Thread(target=libc.malloc_trim, args=(0,)).start())
        timer.start()


def compile_while_at_rest(lab: "Lab") -> BackgroundCompiler:
    """Run the background compiler whenever the lab is idle, and return it."""
    compiler, rest = BackgroundCompiler(), QTimer(lab, singleShot=True, interval=_REST)

    def on_change(*_: object) -> None:
        compiler.set_paused(True)
        rest.start()

    def on_rest() -> None:
        if not lab.waiting:  # otherwise its frame starts the wait again
            compiler.start(lab.experiment.model)
            compiler.set_paused(False)

    for change in (lab.changed, lab.camera_changed, lab.frame_shown):
        change.connect(on_change)
    rest.timeout.connect(on_rest)
    return compiler


def show_fatal_error(error: Exception) -> None:
    application()
    box = QMessageBox(QMessageBox.Icon.Critical, "Balga", f"Balga could not start. {error}")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText("".join(traceback.format_exception(error)))
    box.exec()


def launch(experiment: Experiment, play: bool, opened: "Opened | None", complaint: str = "") -> int:
    """Show the main window until it closes, and return the exit status.

    `opened` is a file to show in it, and `complaint` an error message.
    """
    app = application()
    give_back_memory(app)
    from ..state.frames.worker import message_of
    from .main_window import MainWindow

    window = MainWindow(experiment, play)
    keep_gui_thread_responsive(app)
    # What the libraries and the first model leave behind stays for good, so no pass need scan it.
    gc.freeze()
    window.lab.frame_shown.connect(lambda _: gc.freeze(), Qt.ConnectionType.SingleShotConnection)
    for interruption in (signal.SIGINT, signal.SIGTERM):
        # A handler may run in the middle of painting, so it only asks the event loop.
        signal.signal(interruption, lambda *_: QTimer.singleShot(0, window.close_without_asking))
    sys.excepthook = lambda _, error, __: window.viewing_area.complain(message_of(error))
    window.restore_session()
    window.show()
    if opened:
        window.opener.show_opened(opened)
    if complaint:
        window.viewing_area.complain(complaint)
    compiler = compile_while_at_rest(window.lab)
    status = app.exec()
    compiler.stop()
    sys.excepthook = sys.__excepthook__
    window.deleteLater()  # now and in Qt's order, not in Python's while it shuts down
    app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return status
