"""The lab report as a PDF, in which a step's question stays on one page with its first picture."""

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from ..prose import FAINT, INK
from .notebook import Notebook
from .report import WIDTH, made_with, sections

_PAGE_WIDTH, _GAP, _FOOT = WIDTH + 20, 8, 30  # CSS pixels


def report_pdf(book: Notebook) -> bytes:
    """Return a notebook's report as an A4 PDF, with the author and page number in each footer."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(book.title)
    writer.setCreator(made_with())
    writer.setPageSize(QPageSize.PageSizeId.A4)
    writer.setPageMargins(QMarginsF(20, 16, 20, 10), QPageLayout.Unit.Millimeter)
    scale = writer.width() / _PAGE_WIDTH
    height = writer.height() / scale - _FOOT
    pages = _paginate([_typeset(section) for section in sections(book)], height)
    with QPainter(writer) as painter:
        painter.scale(scale, scale)
        for number, pieces in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for document, top, part in pieces:
                painter.save()
                painter.translate(0, top - part * height)
                document.drawContents(painter, QRectF(0, part * height, _PAGE_WIDTH, height))
                painter.restore()
            foot = QRectF(4, height, _PAGE_WIDTH - 8, _FOOT)
            left, right = f"{book.author[:60]}", f"{made_with()}. Page {number} of {len(pages)}"
            painter.setFont(_font(10))
            painter.setPen(QColor(FAINT))
            painter.drawText(foot, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft, left)
            painter.drawText(
                foot, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight, right
            )
    return bytes(buffer.data().data())


def _font(pixels: int) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    return font


def _typeset(section: str) -> QTextDocument:
    document = QTextDocument()
    document.setDefaultFont(_font(12))
    document.setUseDesignMetrics(True)
    document.setDefaultStyleSheet("p { margin-top: 7px; margin-bottom: 7px; }")
    document.setHtml(f'<body style="color:{INK}">{section}</body>')
    document.setTextWidth(_PAGE_WIDTH)
    return document


def _paginate(
    documents: list[QTextDocument], height: float
) -> list[list[tuple[QTextDocument, float, int]]]:
    """Share the documents among pages of this height, and return the pieces on each page.

    A piece is a document, the y of its top on the page, and the number of its part, from 0. Only a
    document that is taller than a page has more than one part.
    """
    pages: list[list[tuple[QTextDocument, float, int]]] = []
    top = height
    for document in documents:
        tall = document.size().height()
        if tall > height:
            document.setPageSize(QSizeF(_PAGE_WIDTH, height))
            pages += [[(document, 0.0, part)] for part in range(document.pageCount())]
            top = height
            continue
        if top + tall > height:
            pages.append([])
            top = 0
        pages[-1].append((document, top, 0))
        top += tall + _GAP
    return pages
