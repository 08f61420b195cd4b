"""The About tab: a model's picture, rules, equations, things to try, limits and source."""

import re
from functools import cache

from PySide6.QtCore import QByteArray, Qt, QUrl, Signal
from PySide6.QtGui import (
    QImage,
    QPainter,
    QShowEvent,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextImageFormat,
    QTextLength,
)
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QTextBrowser

from .... import resources
from ....sim.core.catalogue import ModelEntry, entry_of, rules_as_code
from ...qt.theme import tooltip
from ...state.background import BackgroundTask
from ...state.lab import Lab
from ...widgets.glossary import first_uses, show_term

_EQUATION = re.compile(r"^\$\$(.+)\$\$[ \t]*$", re.MULTILINE)
_PICTURE = re.compile(r"\A!\[(?P<words>.+)\]\((?P<file>\w+\.png)\)\n")
_MARK, _PICTURE_MARK = "⟦equation⟧", "⟦picture⟧"
_CODE = "#code"


def page_of(model: str) -> tuple[str, list[str]]:
    """The Markdown with a mark for each equation, and the equations' LaTeX."""
    text = entry_of(model).about()
    return _EQUATION.sub(f"\n{_MARK}\n", text), _EQUATION.findall(text)


@cache
def typeset(latex: str, colour: str, size: int) -> str:
    """Render LaTeX as SVG text."""
    from ziamath.config import config
    from ziamath.zmath import Latex

    config.svg2 = False  # Qt cannot read SVG 2's glyph references
    return Latex(latex, size=size, color=colour).svg()


class AboutPanel(QTextBrowser):
    """The About tab, which shows a model's Markdown page and typesets its equations on a thread."""

    code_wanted = Signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__(openLinks=False)
        self._lab = lab
        self._on_show: tuple[ModelEntry, str, int] | None = None  # model, ink and type size
        self._picture: re.Match[str] | None = None
        self.typesetting = BackgroundTask(self)
        self.typesetting.finished.connect(self._show)
        self.typesetting.failed.connect(lab.refused)
        self.setAccessibleName("About this model")
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.document().setIndentWidth(22)
        self.anchorClicked.connect(self._on_link)
        lab.model_changed.connect(self._write)
        lab.theme_changed.connect(self._write)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._write()

    def _on_link(self, address: QUrl) -> None:
        if address == QUrl(_CODE):
            self.code_wanted.emit()
        else:
            show_term(address.toString(), self)

    def _write(self) -> None:
        model, ink = self._lab.experiment.declaration, self._lab.theme.ink
        size = round(1.05 * self.fontMetrics().height())
        if not self.isVisible() or self._on_show == (entry_of(model.name), ink, size):
            return
        self._on_show = (entry_of(model.name), ink, size)
        text, equations = page_of(model.name)
        link = f"[**The rules as code →**]({_CODE})\n\n" if rules_as_code(model.name) else ""
        question = f"*{model.question}*\n\n" if model.question else ""
        self._picture = _PICTURE.match(text)
        picture = f"{_PICTURE_MARK}\n\n" if self._picture else ""
        text = f"## {model.title}\n\n{question}{picture}{link}{_PICTURE.sub('', text)}"
        text = text.replace("\n## ", "\n### ")
        self._show((text.replace(_MARK, "…"), []))
        self.typesetting.start(lambda _: (text, [typeset(latex, ink, size) for latex in equations]))

    def _show(self, page: tuple[str, list[str]]) -> None:
        """Show a page, given as Markdown and an SVG for each of its equation marks."""
        text, equations = page
        document = self.document()
        document.setMarkdown(text)
        document.setDocumentMargin(14)
        self._link_terms()
        self.setAccessibleDescription(self._picture["words"] if self._picture else "")
        if self._picture:
            self._insert(_PICTURE_MARK, self._load(self._picture["file"]), self._picture["words"])
        for svg in equations:
            self._insert(_MARK, self._draw(svg))
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def _insert(self, mark: str, image: QImage, words: str = "") -> None:
        """Put an image in place of the first such mark, in the middle of its line."""
        cursor = self.document().find(mark)
        name, size = f"image{cursor.position()}", image.deviceIndependentSize()
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        inline, block = QTextImageFormat(), cursor.blockFormat()
        inline.setName(name)
        inline.setWidth(size.width())
        inline.setMaximumWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
        inline.setToolTip(tooltip(words))
        block.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        cursor.setBlockFormat(block)
        cursor.insertImage(inline)

    def _load(self, file: str) -> QImage:
        image, ratio = QImage(str(resources.ROOT / "about" / file)), self.devicePixelRatioF()
        width = round(ratio * min(self.viewport().width() - 40, image.width()))
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _link_terms(self) -> None:
        """Link the first use of each term of the glossary, below the title and the question."""
        model, seen = self._lab.experiment.model, set[str]()
        block = self.document().findBlockByNumber(1)
        while (block := block.next()).isValid():
            form, cursor = block.blockFormat(), QTextCursor(block)
            if form.headingLevel() or form.hasProperty(QTextFormat.Property.BlockCodeFence):
                continue
            for start, end, link in first_uses(block.text(), model, seen):
                cursor.setPosition(block.position() + start)
                cursor.setPosition(block.position() + end, QTextCursor.MoveMode.KeepAnchor)
                anchor = QTextCharFormat()
                anchor.setAnchor(True)
                anchor.setAnchorHref(link)
                anchor.setForeground(self.palette().link())
                anchor.setFontUnderline(True)
                cursor.mergeCharFormat(anchor)

    def _draw(self, svg: str) -> QImage:
        renderer, ratio = QSvgRenderer(QByteArray(svg.encode())), self.devicePixelRatioF()
        size = renderer.defaultSize()
        size *= min(1.0, (self.viewport().width() - 44) / size.width())
        image = QImage(size * ratio, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            renderer.render(painter)
        image.setDevicePixelRatio(ratio)
        return image
