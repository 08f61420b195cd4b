"""Works the real window with mouse and keyboard, for tests, benchmarks and screenshots."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from shiboken6 import isValid

from balga.app.export.formats import Options, format_for
from balga.app.qt.application import application
from balga.app.qt.images import from_qt
from balga.app.window.main_window import MainWindow
from balga.render.core.colours import LIGHT

LEFT = Qt.MouseButton.LeftButton


def spin(milliseconds):
    """Run the event loop. Unlike QTest.qWait, this lets other threads have the interpreter."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        spin(5)


def chart_pixel(view, x, y):
    """Where a pair of data values lies in a chart's widget."""
    return QPointF(*map(float, view.projection.to_pixels(x, y))).toPoint()


class Driver:
    def __init__(self, experiment, play=False, size=(1280, 720), theme=LIGHT):
        application()
        self.window = MainWindow(experiment, play, theme)
        self.lab, self.viewport = self.window.lab, self.window.viewing_area.viewport
        self.window.resize(*size)
        self.window.show()
        self.window.activateWindow()

    def close(self):
        if not isValid(self.window):
            return
        self.window.side_windows.close()
        self.window.autosave.works.clear()  # so that it asks nothing
        self.window.export_queue.cancel()
        self.window.file_dialogs.confirm = lambda question: True  # to quit while a frame is owed
        self.window.close()
        self.window.deleteLater()
        application().sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait(self):
        """Until the worker has answered all that was asked; while playing, until any frame."""
        wait_until(lambda: self.lab.frame if self.window.player.playing else not self.lab.busy)
        spin(5)
        return self

    @property
    def measures(self):
        return self.wait().lab.frame.measures

    @property
    def error(self):
        banner = self.window.viewing_area.error
        return banner.text.text() if banner.isVisible() else ""

    def field(self, key):
        """The control of a parameter or view option."""
        controls = self.window.controls
        fields = {**self.window.viewing_area.views.fields, **controls.views.fields}
        field = {**fields, **controls.parameters.fields}[key]
        if not field.isVisible():
            (controls.more_views if key in controls.views.fields else controls.more).setChecked(
                True
            )
            spin(5)
        return field

    def drag(self, key, value):
        """Drag a slider's handle to the pixel nearest a value."""
        field = self.field(key)
        self.drag_slider(field.slider, field.notch_of(value))

    def drag_slider(self, slider, notch):
        def at(position):
            share = (position - slider.minimum()) / (slider.maximum() - slider.minimum())
            return QPoint(round(8 + share * (slider.width() - 16)), slider.height() // 2)

        start = slider.value()
        QTest.mousePress(slider, LEFT, pos=at(start))
        for position in np.linspace(start, notch, 4)[1:]:
            QTest.mouseMove(slider, at(position))
            spin(1)
        QTest.mouseRelease(slider, LEFT, pos=at(notch))
        self.wait()

    def type(self, key, text):
        self.type_into(self.field(key).box, text)

    def type_into(self, box, text):
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.wait()

    def choose(self, key, value):
        """Set a choice or a switch."""
        box = self.field(key).box
        if isinstance(value, bool):
            box.setChecked(value)
        else:
            assert box.findData(value) >= 0
            box.setCurrentIndex(box.findData(value))
        self.wait()

    def command(self, key):
        self.window.commands[key].trigger()
        self.wait()

    def press_tool(self, key):
        QTest.mouseClick(self.window.controls.tools[key], LEFT)
        self.wait()

    def click(self, point):
        """Click the viewport where a point of the picture's space is seen."""
        projector = self.viewport.projector
        x, y, _, w = projector.projection() @ projector.view @ np.append(point, 1)
        pixel = QPoint(
            round((1 + x / w) / 2 * projector.size[0]), round((1 - y / w) / 2 * projector.size[1])
        )
        answers = []
        link = self.lab.worker.clicked.connect(lambda *answer: answers.append(answer))
        QTest.mouseClick(self.viewport, LEFT, pos=pixel)
        wait_until(lambda: answers)
        self.lab.worker.clicked.disconnect(link)
        spin(5)
        self.wait()

    def reveal_chart(self, key):
        grid = self.window.measures.grid
        grid.widget().layout().activate()
        grid.ensureWidgetVisible(grid.views[key], 0, 0)
        grid.redraw()
        return grid.views[key]

    def click_chart(self, key, x, y):
        view = self.reveal_chart(key)
        QTest.mouseClick(view, LEFT, pos=chart_pixel(view, x, y))
        wait_until(lambda: not view.pending_click.isActive())
        self.wait()

    def open(self, path):
        self.window.opener.open_file(path)
        wait_until(lambda: not self.window.opener.reader.pending)
        self.wait()

    def export(self, path, options=None):
        """Export as the menu does, in the format of the path's suffix."""
        export_queue, outcomes = self.window.export_queue, []
        signals = (export_queue.finished, export_queue.failed)
        links = [signal.connect(outcomes.append) for signal in signals]
        self.window.export_menu.export(format_for(self.lab.frame, path), path, options or Options())
        wait_until(lambda: outcomes)
        for signal, link in zip(signals, links, strict=True):
            signal.disconnect(link)
        spin(5)
        return path

    def settle(self):
        """Until a lesson has seen the plant at rest, and has recorded a task that is done."""
        self.wait()
        wait_until(lambda: not self.window.lessons._settling.isActive())
        return self

    def wait_for_exports(self):
        wait_until(lambda: not self.window.export_queue.unfinished)
        self.window.export_queue.drain()

    def pixels(self):
        """What the viewport shows, as an RGB array."""
        return np.asarray(from_qt(self.wait().viewport.grabFramebuffer()))

    def screen(self):
        """What the X server shows of the window, native viewport included, as an RGB array."""
        spin(50)
        box = self.window.geometry()
        shot = self.window.screen().grabWindow(0, box.x(), box.y(), box.width(), box.height())
        return np.asarray(from_qt(shot.toImage()))

    def screenshot(self, path):
        self.wait()
        spin(50)
        self.window.screenshot().save(str(path))
