"""What goes wrong on students' own computers, brought about on this one."""

import ctypes
import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import psutil
import pytest
from driver import spin, wait_until
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog
from vispy.gloo.gl import gl2

from balga.app import precompile
from balga.app.cli import main
from balga.app.qt import opengl, screen
from balga.app.qt.application import application
from balga.app.qt.threads import STACK_BYTES
from balga.app.window import launch
from balga.render.files.png import Rendering
from balga.sim import InputError, load
from balga.sim.batch import pool
from balga.sim.core import errors
from balga.sim.measured.photographs import digitised

SMALL = load("bark").with_parameters(bases=300)
RUN = ["run", "bark", "--set", "bases=300", "--size", "64x48"]
BALGA = [sys.executable, "-P", "-m", "balga.app"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's own means")


@linux
def test_every_thread_that_grows_a_plant_has_room_to_compile(open_window, monkeypatch):
    libc, stacks, kind = ctypes.CDLL(None), {}, type(SMALL)
    libc.pthread_self.restype = ctypes.c_void_p

    def note_stack():
        attributes, size = ctypes.create_string_buffer(256), ctypes.c_size_t()
        libc.pthread_getattr_np(ctypes.c_void_p(libc.pthread_self()), attributes)
        libc.pthread_attr_getstacksize(attributes, ctypes.byref(size))
        stacks[threading.get_ident()] = size.value

    former = kind.declaration.fget
    monkeypatch.setattr(
        kind, "declaration", property(lambda instance: note_stack() or former(instance))
    )
    threading.stack_size(0)
    open_window(SMALL)
    (other := threading.Thread(target=note_stack)).start()  # as for a film or a measured tree
    other.join()
    del stacks[threading.main_thread().ident]
    assert len(stacks) >= 3 and min(stacks.values()) >= STACK_BYTES


def test_vispy_follows_qt_to_its_software_renderer(monkeypatch):
    application()
    fallback = SimpleNamespace(glFinish=SimpleNamespace())
    monkeypatch.setattr(gl2, "_lib", gl2._lib)
    monkeypatch.setattr(opengl, "_qt_software_renderer", lambda: fallback)
    assert opengl.works_in_widgets()
    assert gl2._get_gl_func("glFinish", None, ()) is fallback.glFinish


@linux
def test_a_sweep_runs_with_no_standard_streams(tmp_path):
    line = ["sweep", "bark", "--set", "bases=300", "--vary", "G=0.01:0.02:2", "--jobs", "1"]
    closing = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh"]
    subprocess.run([*closing, *BALGA, *line, "-o", tmp_path / "a.csv"], check=True, timeout=200)
    header, *rows = (tmp_path / "a.csv").read_text().splitlines()
    assert len(rows) == 2 and "error" not in header


def test_workers_that_cannot_start_are_not_taken_for_a_lack_of_memory(monkeypatch):
    def die(jobs, waiting, processes, cancelled, lost):
        lost.append(waiting.popleft())
        yield from ()

    monkeypatch.setattr(pool, "_run_until_crash", die)
    with pytest.raises(InputError, match="cannot start the processes"):
        list(pool.Pool().outcomes({"job": int}))


def test_with_no_console_a_bad_file_is_told_of_in_the_window(monkeypatch):
    opened = []
    monkeypatch.setattr(sys, "__stderr__", None)
    monkeypatch.setattr(launch, "launch", lambda *_, complaint: opened.append(complaint) or 0)
    assert main(["absent.notebook"]) == 0
    assert "Cannot read absent.notebook" in opened[0]


@linux
def test_a_stale_wayland_display_still_gives_a_picture(tmp_path):
    stale = {k: v for k, v in os.environ.items() if k != "DISPLAY"}
    stale |= {"WAYLAND_DISPLAY": "gone-0", "QT_QPA_PLATFORM": "", "XDG_RUNTIME_DIR": str(tmp_path)}
    subprocess.run([*BALGA, *RUN, "-o", tmp_path / "a.png"], env=stale, check=True)
    assert Image.open(tmp_path / "a.png").size == (64, 48)


@linux
@pytest.mark.parametrize(
    ("chosen", "wayland", "x", "library", "platform"),
    [
        ("", True, True, "", "xcb"),
        ("wayland", True, True, "", "wayland"),
        ("wayland", False, True, "", "xcb"),
        ("xcb", True, False, "", "wayland"),
        ("", False, True, "libxcb-cursor.so.0: cannot open", "offscreen"),
        ("vnc", False, False, "", "vnc"),
    ],
)
def test_qt_is_given_only_a_screen_that_answers(chosen, wayland, x, library, platform, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", chosen)
    monkeypatch.setattr(screen, "_wayland_answers", lambda: wayland)
    monkeypatch.setattr(screen, "x_server_answers", lambda: x)
    monkeypatch.setattr(screen, "missing_x_library", lambda: library)
    assert screen.qt_platform() == platform


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (RuntimeError("Shader compilation error"), "could not start OpenGL"),
        (OSError("exception: access violation"), "could not start OpenGL"),
        (ImportError("libEGL.so.1: cannot open", path="QtGui.abi3.so"), "libEGL.so.1"),
    ],
)
def test_a_failure_of_opengl_is_a_message(error, words, tmp_path, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr(Rendering, "paint_tiles", fail)
    assert main([*RUN, "-o", str(tmp_path / "a.png")]) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_piped_output_is_utf_8_whatever_the_code_page():
    western = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([*BALGA, "models", "bark"], env=western).decode()
    assert "√" in printed and "\\u" not in printed


@pytest.mark.parametrize(
    ("file", "has_pip", "advice"),
    [
        ("pyvenv.cfg", True, '-m pip install "av>='),
        ("uv-receipt.toml", False, "uv pip install --python "),
        ("pipx_metadata.json", False, 'pipx inject balga "av>='),
        ("python311._pth", False, "installer leaves out"),
    ],
)
def test_the_advice_for_an_extra_suits_the_installation(
    file, has_pip, advice, tmp_path, monkeypatch
):
    (tmp_path / file).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(errors, "find_spec", lambda name: has_pip)
    message = errors.missing_extra_message("video", "MP4")
    assert advice in message and "distributed" not in message


def test_the_digitiser_keeps_its_keys_from_a_menu_bar_that_all_windows_share(
    open_window, tmp_path, monkeypatch
):
    Image.new("RGB", (400, 300), "#775533").save(tmp_path / "trunk.png")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "trunk"), ""))
    driver = open_window(SMALL)
    driver.lab.set_parameters({"G": 0.02})
    for action in driver.window.commands.values():  # as on macOS
        action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
    driver.open(tmp_path / "trunk.png")
    (digitiser,) = driver.window.side_windows.windows
    digitiser.tools["bases"].click()
    digitiser.activateWindow()
    digitiser.view.setFocus()
    wait_until(digitiser.view.hasFocus, 20)

    def press(*keys):
        for key in keys:
            QTest.keySequence(digitiser.view, QKeySequence(key))
        spin(5)
        return len(digitiser.work.marks)

    assert press("Return", "Return", "Return", "Ctrl+Z") == 2
    assert press("Backspace", "Ctrl+S", "Ctrl+E", "[") == 1
    driver.wait_for_exports()
    assert len(digitised.read(tmp_path / "trunk.digitised").marks) == 1
    assert (tmp_path / "trunk.csv").exists() and driver.window.side_windows.windows == [digitiser]
    assert (driver.lab.experiment.parameters["G"], driver.lab.experiment.step) == (0.02, None)


def test_the_application_has_an_icon():
    assert not application().windowIcon().pixmap(32).isNull()


@linux
def test_the_other_models_compile_in_idle_time_and_only_once(open_window, monkeypatch):
    monkeypatch.delenv("BALGA_PRECOMPILE")
    monkeypatch.setattr(launch, "_REST", 400)
    lab, told = open_window(SMALL).lab, []
    compiler = launch.compile_while_at_rest(lab)
    try:
        lab.set_parameters({"G": 0.02})
        wait_until(lambda: compiler.process)
        assert os.sched_getscheduler(compiler.process.pid) == os.SCHED_IDLE
        monkeypatch.setattr(psutil.Process, "suspend", lambda process: told.append("pause"))
        monkeypatch.setattr(psutil.Process, "resume", lambda process: told.append("resume"))
        lab.set_parameters({"G": 0.01})
        assert told == ["pause"]
        wait_until(lambda: told[-1] == "resume", 60)
    finally:
        compiler.stop()
    assert not precompile._stamp().exists()

    monkeypatch.setattr(precompile, "NAMES", ("bark",))
    precompile.main()
    later = precompile.BackgroundCompiler()
    later.start("bark")
    assert later.process is None
