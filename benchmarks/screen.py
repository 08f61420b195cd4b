"""A release's real window on an X server of its own, watched from outside through its pixels.

It relies only on the command line and on Qt's class names, so it can drive any release.
"""

import json
import mmap
import os
import subprocess
import tempfile
import time
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import psutil

WIDTH, HEIGHT = 1366, 768
_TRUNK_ROW = 430  # crosses the first plant, and misses the pointer

# Runs the window, and answers each line of standard input with where its widgets are.
_REMOTE = """
import json, os, sys
from importlib.metadata import entry_points
from PySide6 import QtCore as C, QtGui as G, QtWidgets as W

def box(widget):
    corner = widget.mapToGlobal(C.QPoint())
    return [corner.x(), corner.y(), widget.width(), widget.height()]

def obey():
    order, value = json.loads(sys.stdin.readline() or os._exit(0))
    shown = [widget for widget in W.QApplication.allWidgets() if widget.isVisible()]
    window = next(widget for widget in shown if isinstance(widget, W.QMainWindow))
    sliders = sorted((s for s in shown if isinstance(s, W.QSlider)), key=lambda s: box(s)[1])
    view = next(v for v in shown if v.inherits("QOpenGLWidget") or v.inherits("QWindowContainer"))
    named = {slider.accessibleName(): slider for slider in sliders}
    wanted = value if order == "find" else ""  # a name, which a symbol may follow
    first = next(slider for slider in sliders if slider.accessibleName().startswith(wanted))
    timeline = named["Timeline"]
    actions = {action.text(): action for action in window.actions()}
    answer = {
        "slider": box(first),
        "share": (first.value() - first.minimum()) / (first.maximum() - first.minimum()),
        "view": box(view),
    }
    if order == "open":
        data = C.QMimeData()
        data.setUrls([C.QUrl.fromLocalFile(value)])
        keys = (C.Qt.LeftButton, C.Qt.NoModifier)
        window.dropEvent(G.QDropEvent(C.QPointF(), C.Qt.CopyAction, data, *keys))
    elif order == "rewind":
        for choice in window.findChildren(W.QCheckBox):
            if choice.text() == "Slow for cracks":  # a notch is then a step, as in every release
                choice.setChecked(False)
        timeline.setValue(max(timeline.maximum() - value, 0))
    elif order == "trigger" and value in actions:
        actions[value].trigger()
    print(json.dumps(answer), flush=True)

run = W.QApplication.exec
def listen_and_run(*_):
    orders = C.QSocketNotifier(0, C.QSocketNotifier.Read)
    orders.activated.connect(obey)
    return run()
W.QApplication.exec = listen_and_run
sys.argv = ["balga"]
next(iter(entry_points(group="console_scripts", name="balga"))).load()()
"""


class Screen:
    """An Xvfb server with one release's window, which it drives and watches."""

    def __init__(self, venv: Path, folder: Path) -> None:
        folder.mkdir()
        self.venv, self._folder = venv, folder
        read, write = os.pipe()
        size = f"{WIDTH}x{HEIGHT}x24"
        options = f"-displayfd {write} -screen 0 {size} -nolisten tcp -noreset -fbdir".split()
        self._server = subprocess.Popen(
            ["Xvfb", *options, folder], pass_fds=[write], stderr=subprocess.DEVNULL
        )
        os.close(write)
        with os.fdopen(read) as pipe:
            display = ":" + pipe.readline().strip()
        homes = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(folder))
        self._environment = {**os.environ, **homes, "DISPLAY": display}
        if self._environment.pop("PYTHONDONTWRITEBYTECODE", ""):  # a warm start has its bytecode
            self._environment["PYTHONPYCACHEPREFIX"] = f"{tempfile.gettempdir()}/balga-bytecode"
        with (folder / "Xvfb_screen0").open("rb") as file:
            self._pixels = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        self._window: psutil.Popen | None = None

    def start(self) -> float:
        """Open a new window, and give the seconds until its first plant is on the screen."""
        self._end_window()
        while any(self._row(_TRUNK_ROW, 0, WIDTH)):
            time.sleep(0.01)
        began = time.perf_counter()
        self._window = psutil.Popen(
            [self.venv / "bin" / "python", "-P", "-c", _REMOTE],
            env=self._environment,
            cwd=self._folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        # The trunk is neither the black of a bare screen nor the pale of the paper.
        while sum(20 < green < 170 for green in self._row(_TRUNK_ROW, 420, 330)[1::4]) < 20:
            if self._window.poll() is not None:
                raise RuntimeError(f"The window of {self.venv} did not open.")
            time.sleep(0.01)
        return time.perf_counter() - began

    def ask(self, order: str = "", value: object = None) -> dict[str, Any]:
        """Send the window an order, and return where its slider and viewport are."""
        assert self._window
        print(json.dumps([order, value]), file=self._window.stdin, flush=True)
        return json.loads(self._window.stdout.readline())

    def wait_until_idle(self) -> None:
        before = -1.0
        while (now := self._cpu_seconds()) - before > 0.025:
            before = now
            time.sleep(0.45)

    def drag_pointer(self, points: Sequence[tuple[int, int]], each: float) -> Callable[[], bool]:
        """Start dragging through the points, and return a test of whether the drag goes on."""
        moves = [f"mousemove {x} {y} sleep {each}" for x, y in points]
        words = " ".join([moves[0], "mousedown 1", *moves[1:], "mouseup 1"]).split()
        xdotool = subprocess.Popen(["xdotool", *words], env=self._environment)
        return lambda: xdotool.poll() is None

    def count_pictures(self, view: list[int], going: Callable[[], bool]) -> tuple[float, float]:
        """New pictures a second, and the window's CPU seconds for each."""
        began, spent, last, count = time.perf_counter(), self._cpu_seconds(), self._digest(view), 0
        while going():
            time.sleep(0.006)
            if self._digest(view) != last:
                time.sleep(0.004)  # the server may be half way through copying it
                last, count = self._digest(view), count + 1
        return count / (time.perf_counter() - began), (self._cpu_seconds() - spent) / max(count, 1)

    def peak_megabytes(self) -> float:
        assert self._window
        lines = Path(f"/proc/{self._window.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024

    def close(self) -> None:
        self._end_window()
        self._server.terminate()
        self._server.wait()

    def _end_window(self) -> None:
        if self._window:
            self._window.kill()
            self._window.communicate()
        self._window = None

    def _cpu_seconds(self) -> float:
        return sum(self._window.cpu_times()[:2]) if self._window else 0.0

    def _row(self, y: int, x: int, width: int) -> bytes:
        start = len(self._pixels) - 4 * (WIDTH * (HEIGHT - y) - x)
        return self._pixels[start : start + 4 * width]

    def _digest(self, view: list[int]) -> int:
        """A checksum of the viewport's middle, clear of banners and most legends."""
        x, y, width, height = view
        rows = range(y + height // 4, y + height * 4 // 5, 5)
        return zlib.crc32(b"".join(self._row(row, x + width // 4, width // 2) for row in rows))
