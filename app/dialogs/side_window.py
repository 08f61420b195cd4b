"""What the windows beside the main one share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...sim.batch.pool import Pool
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ..documents.file_dialogs import FileDialogs
from ..export.queue import ExportQueue
from ..qt.theme import button, label, set_icon, tooltip
from ..state.background import BackgroundTask
from ..state.lab import Lab
from ..widgets.banner import Banner
from ..widgets.charts.menu import ChartRequest
from .exporting.chart_export import ChartExport


@dataclass(frozen=True)
class WindowContext:
    """The main window, and the parts of it that its menus and side windows use."""

    window: QWidget
    lab: Lab
    export_queue: ExportQueue
    file_dialogs: FileDialogs


class SideWindow(QWidget):
    """The base of windows beside the main one, with an error banner and their own shortcuts."""

    closed = Signal()

    def __init__(
        self, context: WindowContext, title: str, size: tuple[int, int] = (1120, 680)
    ) -> None:
        super().__init__(context.window, Qt.WindowType.Window)
        self.context = context
        self.asks_on_closing = True  # about unsaved work
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.error, self.body = Banner("warning", "Dismiss"), QHBoxLayout()
        self.error.pressed.connect(self.error.hide)
        column = QVBoxLayout(self)
        column.addWidget(self.error)
        column.addLayout(self.body, 1)
        self.resize(QSize(*size).boundedTo(self.screen().availableSize()))
        QShortcut(QKeySequence.StandardKey.Close, self, self.close)
        context.export_queue.failed.connect(self._on_failure_elsewhere)
        context.file_dialogs.failed.connect(self._on_failure_elsewhere)

    def complain(self, message: str) -> None:
        """Show a message in the error banner."""
        self.error.say(message, button=True)

    def export_chart(self, request: ChartRequest, experiment: Experiment | None = None) -> None:
        """Copy or export a chart of this window, as its own menu asks."""
        context = self.context
        stem = experiment.model if experiment else "measured"
        if (export := ChartExport(request, context.file_dialogs, stem)).wanted:
            job = export.job(request.chart, context.lab.theme, experiment)
            export.enqueue(context.export_queue, job)

    def event(self, event: QEvent) -> bool:
        """Claim the main window's shortcut keys, which its menu bar would take on macOS.

        A key that is claimed here arrives as a key press, and no shortcut sees it.
        """
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = _keys_of(event)
            in_menus = any(keys in action.shortcuts() for action in self.context.window.actions())
            if in_menus and keys != QKeySequence("Ctrl+Q"):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        for shortcut in self.findChildren(QShortcut):
            if _keys_of(event) in shortcut.keys():  # noqa: SIM118
                shortcut.activated.emit()
                return
        super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()
        super().closeEvent(event)

    def _on_failure_elsewhere(self, message: str) -> None:
        if self.isActiveWindow():
            self.complain(message)


def _keys_of(event: QKeyEvent) -> QKeySequence:
    return QKeySequence(event.keyCombination())


class LongTaskWindow(SideWindow):
    """A form on the left with Start, Cancel and Resume; subclasses add their results to `body`."""

    def __init__(self, context: WindowContext, title: str, form: QWidget) -> None:
        super().__init__(context, title)
        self.task = BackgroundTask(self)
        self.go = button("Start", "mdi6.play")
        self.status, self._bar = label(wrap=True), QProgressBar(textVisible=False)
        self.scheduler = QLineEdit(placeholderText="Dask scheduler (optional)")
        self.scheduler.setAccessibleName("Dask scheduler")
        self.scheduler.setToolTip(tooltip("Left empty, the work uses this computer's cores."))
        scroll, side = QScrollArea(widgetResizable=True), QWidget()
        scroll.setWidget(form)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(max(form.minimumSizeHint().width() + 24, 270))
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 8, 0)
        column.addWidget(scroll, 1)
        for widget in (self.scheduler, self.go, self._bar, self.status):
            column.addWidget(widget)
        self.body.addWidget(side)
        self.go.clicked.connect(self._start_or_cancel)
        self.task.progressed.connect(self.on_progress)
        self.task.finished.connect(self._on_finished)
        self.task.failed.connect(self._on_failed)

    def prepare(self) -> Callable[[Callable[[], bool]], None] | None:
        """Read the form, and return the work to run on a thread, or None to start nothing.

        The work is given a function that says whether it is cancelled. A bad form raises
        InputError.
        """
        raise NotImplementedError

    def on_progress(self, news: Any) -> None:
        """Show a value that the work has emitted through `task.progressed`."""
        raise NotImplementedError

    def on_ended(self) -> bool:
        """Show the outcome, and say whether the work is complete."""
        raise NotImplementedError

    def pool(self) -> Pool:
        return Pool(self.scheduler.text().strip() or None)

    def start(self) -> None:
        self.task.close()
        self.error.hide()
        try:
            work = self.prepare()
        except InputError as error:
            self.complain(str(error))
            work = None
        if work:
            self.task.start(work)
        self._label("Cancel" if work else "Start")

    def report(self, text: str, share: float) -> None:
        """Set the status line and the progress bar."""
        self.status.setText(text)
        self._bar.setValue(round(100 * share))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.task.close()
        super().closeEvent(event)

    def _label(self, text: str) -> None:
        self.go.setText(text)
        self.go.setAccessibleName(text)
        set_icon(self.go, "mdi6.stop" if text == "Cancel" else "mdi6.play")

    def _start_or_cancel(self) -> None:
        if self.task.running:
            self.task.cancel()
        else:
            self.start()

    def _on_finished(self) -> None:
        self._label("Start" if self.on_ended() else "Resume")

    def _on_failed(self, message: str) -> None:
        self.complain(message)
        self._on_finished()
