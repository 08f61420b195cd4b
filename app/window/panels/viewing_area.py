"""The middle of the window: view options, the viewport, and messages over it."""

from dataclasses import replace

from PIL.Image import Image
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ....render.core.frame import Frame, Still
from ....sim.core.experiment import Camera
from ...qt.theme import button, clear
from ...state.comparison import Comparison
from ...state.lab import Lab
from ...widgets.banner import Banner, BannerStack
from ...widgets.figures import write_figure
from ...widgets.flow_layout import FlowLayout
from ...widgets.form import Form
from ...widgets.pane import Pane
from ...widgets.viewport import Viewport
from ...widgets.writing_view import WritingView

LOADING = "Loading the model…"
COMPILING = "Compiling the model for this computer. This happens only once…"
HELD = "Same scale as before. Reset the camera to fill the view."
_BANNER_WIDTH = 520
_SMALL = 0.5  # of its freshly framed size; a plant shown smaller gets the remark HELD


class ViewingArea(QWidget):
    """The view options, the viewport (two in a comparison), and the banners over them."""

    stop_wanted = Signal(int)  # the step that a slow regrowth has reached

    def __init__(self, lab: Lab, comparison: Comparison, live: bool = True) -> None:
        """Build the area. If not `live`, it has no viewport, and so needs no OpenGL."""
        super().__init__()
        self._lab, self._comparison, self._reached = lab, comparison, 0
        self._type_scale = 1.0
        self._pace_remark = ""
        self._options, row = FlowLayout(spacing=12), QHBoxLayout()
        tip = "Frame the plant again. Drag to orbit, right-drag to pan, scroll to zoom."
        self.reframe = button("Reset the camera", "mdi6.image-filter-center-focus", tip, False)
        self.reframe.clicked.connect(self._reset_camera)
        row.setContentsMargins(10, 4, 6, 4)
        row.addLayout(self._options, 1)
        row.addWidget(self.reframe, 0, Qt.AlignmentFlag.AlignTop)
        self.pane = Pane(lab.theme, live)
        self.viewport = self.pane.viewport
        self._beside: Pane | None = None  # the compared run's
        self._panes = QHBoxLayout()
        self._panes.setSpacing(2)
        self._panes.addWidget(self.pane, 1)
        self.bar = QWidget()
        self.bar.setLayout(row)
        self.bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.bar)
        column.addLayout(self._panes, 1)
        self.writing = WritingView()
        self.writing.chosen.connect(lab.select)
        column.addWidget(self.writing)
        self.setMinimumWidth(320)
        if self.viewport:
            self.viewport.camera_moved.connect(lab.set_camera)
            self.viewport.clicked.connect(lab.click)
            self.viewport.painted.connect(lab.worker.first_painted.set)
            self.viewport.resized.connect(self._on_resized)

        self.error, self.progress = Banner("warning", "Dismiss"), Banner(action="Stop here")
        self.status, self.notice = Banner(action="Cancel"), Banner()
        self.recovery = Banner(action="Recover", other="Discard")
        self.rules = Banner(action="Stop")  # while a plug-in's code is busy
        banners = (self.error, self.recovery, self.rules, self.progress, self.status, self.notice)
        self._banners = BannerStack(self, *banners)
        self._banners.pictured.connect(self._show_banners)
        self._banners.installEventFilter(self)
        self.installEventFilter(self)
        self.error.pressed.connect(self.error.hide)
        self.progress.pressed.connect(self._on_stop)

        lab.model_changed.connect(self._build)
        lab.changed.connect(self._sync)
        lab.refused.connect(self.complain)
        lab.edited.connect(self.error.hide)
        lab.frame_shown.connect(self._on_frame)
        lab.time_lock_changed.connect(self._show_notice)
        lab.camera_changed.connect(self._show_pictures)
        comparison.changed.connect(self._show_pictures)
        comparison.changed.connect(self.progress.hide)
        lab.worker.pictured.connect(self._on_first_picture)
        lab.worker.compiling.connect(self._on_compiling)
        lab.worker.progressed.connect(self._on_progress)
        self._build()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == (QEvent.Type.Resize if watched is self else QEvent.Type.LayoutRequest):
            self._place_banners()
        return False

    def _place_banners(self) -> None:
        width = min(self.width() - 20, _BANNER_WIDTH)
        top = self.bar.heightForWidth(self.width()) * self.bar.isVisible() + 8
        if self.viewport and self.viewport.remark:
            top += round(36 * self._type_scale)
        height = max(self._banners.heightForWidth(width), 0)
        self._banners.setGeometry((self.width() - width) // 2, top, width, height)

    def _show_banners(self, overlay: tuple[Image, QPoint] | None) -> None:
        for viewport in self.viewports:
            viewport.set_overlay(overlay)

    def _on_resized(self) -> None:
        if self.viewport:
            self._lab.hold.aspect = max(self.viewport.width(), 1) / max(self.viewport.height(), 1)
        self._place_banners()
        self._banners.update()

    def _build(self) -> None:
        self.progress.say(LOADING)
        self._build_options()

    def _build_options(self) -> None:
        lab = self._lab
        clear(self._options)
        self.views = Form(lab.set_view, lab.refused.emit)
        self.views.add(
            (option for option in lab.experiment.declaration.views if option.main), self._options
        )
        self._sync()

    def _sync(self) -> None:
        lab = self._lab
        self.views.present(lab.experiment.view, context=lab.experiment.settings)
        for key, field in self.views.fields.items():
            field.setVisible(lab.offers(key))
        if self.viewport:
            lab.rough = self.viewport.gl.slow
            cursor = Qt.CursorShape.CrossCursor if lab.tool else Qt.CursorShape.ArrowCursor
            if cursor != self.viewport.cursor().shape():
                self.viewport.setCursor(cursor)
        for viewport in self.viewports:
            viewport.gl.expect_more()

    def _reset_camera(self) -> None:
        self._lab.set_camera(Camera())

    def _on_first_picture(self, still: Still) -> None:
        if self._lab.frame is None:
            self.pane.present(still, moving=True)

    def _on_frame(self, frame: Frame) -> None:
        self.progress.hide()
        self._show_notice()
        self.writing.present(frame.plant.writing(frame.experiment.view), frame.theme)
        self._show_pictures()
        if self.viewport and not (frame.preview or frame.borrowed):
            self.viewport.describe(_describe(frame))

    def _show_notice(self) -> None:
        """Show the frame's notice, except during a prediction, whose answer it may give.

        A notice about controls that a lesson does not offer is left out too.
        """
        lab, frame = self._lab, self._lab.frame
        about = frame.plant.notice_controls(frame.notice) if frame else ()
        wanted = not lab.time_locked and (not about or any(map(lab.offers, about)))
        self.notice.say(frame.notice if frame and wanted else "")

    def set_type_scale(self, scale: float) -> None:
        self._type_scale = scale
        self._build_options()
        self.writing.set_type_scale(scale)
        self._show_pictures()

    def set_pace_remark(self, words: str) -> None:
        """Say over the picture how play differs from even time."""
        self._pace_remark = words
        self._show_pictures()

    def complain(self, message: str) -> None:
        """Show an error message in the banner."""
        self.progress.hide()
        self.error.say(message, button=True)

    def _on_compiling(self) -> None:
        if self._lab.busy:
            self.progress.say(COMPILING)
            self._hide_last_steps_plant()

    def _on_progress(self, done: int, total: int) -> None:
        if self._lab.busy:  # otherwise the finished frame has already arrived
            self._reached = done
            self.progress.say("Growing…", done / total, button=True)
            self._hide_last_steps_plant()

    def _hide_last_steps_plant(self) -> None:
        """Empty the view while a lesson's step grows, since its words are about the new plant."""
        if self._lab.limited_to is not None and not self._lab.shows_this_document:
            self.pane.present(None)

    def _on_stop(self) -> None:
        self.stop_wanted.emit(self._reached)

    def _show_pictures(self) -> None:
        """Show the plant and any compared one, framed alike and seen through one camera."""
        frame, compared = self._lab.frame_as_seen(), self._comparison.frame
        if compared and self._beside is None:
            self._beside = Pane(self._lab.theme)
            self._panes.insertWidget(0, self._beside, 1)
            self._banners.raise_()
            if self._beside.viewport:
                self._beside.viewport.camera_moved.connect(self._lab.set_camera)
                self._beside.viewport.setAccessibleName("The plant of run A")
        if self._beside:
            self._beside.setVisible(compared is not None)
            if compared is None:
                self._beside.present(None)
        if frame is None:
            return
        for viewport in self.viewports:
            viewport.set_type_scale(self._type_scale)
        theirs, ours = self._comparison.captions()
        self.pane.set_caption(ours, theirs)
        picture = frame.picture
        if compared and self._beside:
            self._beside.set_caption(theirs, ours)
            beside = Still(compared.picture.framed_with(picture), frame.camera, compared.theme)
            # A legend and scale bar that serve both runs are shown once, which leaves them room.
            shared = (compared.picture.legend, compared.picture.unit) == (
                picture.legend,
                picture.unit,
            )
            if shared:
                beside = replace(beside, picture=beside.picture.with_settings(unit=""))
            self._beside.present(beside, frame.moving)
            if self._beside.viewport and not compared.borrowed:
                self._beside.viewport.describe(_describe(compared))
            picture = picture.framed_with(compared.picture)
            picture = picture.with_settings(legend=None) if shared else picture
        remark = HELD if self._lab.hold.share < _SMALL and not frame.moving else ""
        remark = f"Preview: {frame.preview}" if frame.preview else self._pace_remark or remark
        before = self.viewport.remark if self.viewport else remark
        self.pane.present(Still(picture, frame.camera, frame.theme), frame.moving, remark)
        if remark != before:
            self._place_banners()

    @property
    def viewports(self) -> list[Viewport]:
        return [pane.viewport for pane in (self.pane, self._beside) if pane and pane.viewport]


def _describe(frame: Frame) -> str:
    """The picture in words: what it is, its main figures, and what its colours mean."""
    model, legend = frame.experiment.declaration, frame.picture.legend
    sentences = [f"{model.title}, {frame.caption}"]
    sentences += [
        f"{measure.name}: {write_figure(measure, frame)}"
        for measure in model.measures
        if measure.main
    ]
    if legend and (meanings := [legend.title, *(words for _, words in legend.swatches)]):
        sentences.append("The colours show: " + ", ".join(filter(None, meanings)))
    sentences += [frame.description, frame.notice]
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences if sentence)
