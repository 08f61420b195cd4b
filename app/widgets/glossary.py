"""The glossary: links to its terms, a pop-up for one term, and a page of them all."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import NamedTuple

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QCursor, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QLabel, QTextEdit, QVBoxLayout, QWidget

from ... import resources
from ..qt.theme import label

SCHEME = "term:"
# Tags, and the elements in which no link may be made.
_MARKUP = re.compile(
    r"(<(?:a|code|pre|style|title)\b.*?</(?:a|code|pre|style|title)>|<[^>]*>)", re.S
)
_POPUP_LETTERS = 48  # its width


class Term(NamedTuple):
    """An entry of the glossary."""

    name: str
    meaning: str
    also: tuple[str, ...] = ()  # other words for it, and plurals that do not just add an s
    models: tuple[str, ...] = ()  # in which the word has this meaning; all, if empty


@cache
def terms() -> dict[str, Term]:
    entries = tomllib.loads((resources.ROOT / "glossary.toml").read_text("utf-8"))
    return {key: Term(**entry) for key, entry in entries.items()}


@cache
def _keys_by_word(model: str | None) -> dict[str, str]:
    """The key of each word's term, longest word first. A word with two meanings is left out."""
    keys: dict[str, list[str]] = {}
    for key, term in terms().items():
        if model is None or not term.models or model in term.models:
            for word in (term.name, *term.also):
                keys.setdefault(word.lower(), []).append(key)
    words = sorted((word for word in keys if len(keys[word]) == 1), key=len, reverse=True)
    return {word: keys[word][0] for word in words}


def _pattern(words: list[str]) -> re.Pattern[str]:
    """A pattern with a group for each word."""
    groups = (
        "(" + re.escape(word).replace(r"\ ", r"\s+").replace("'", "(?:['’]|&#x27;)") + "s?)"
        for word in words
    )
    return re.compile(rf"(?<![\w-])(?:{'|'.join(groups)})(?!\w)", re.IGNORECASE)


def first_uses(text: str, model: str | None, seen: set[str]) -> Iterator[tuple[int, int, str]]:
    """The start, end and link of each term that is not in `seen`, to which it is then added.

    With no model, every term counts, unless its word has two meanings.
    """
    keys, lower = _keys_by_word(model), text.lower()
    # A pattern of all the words is slow to compile, and would delay the first picture.
    words = [word for word in keys if word.partition(" ")[0].partition("'")[0] in lower]
    for match in _pattern(words).finditer(text) if words else ():
        assert match.lastindex
        if (key := keys[words[match.lastindex - 1]]) not in seen:
            seen.add(key)
            yield match.start(), match.end(), SCHEME + key


def link_terms(html: str, model: str) -> str:
    """The HTML, with a link to "term:KEY" on the first use of each term."""
    parts, seen = _MARKUP.split(html), set[str]()
    for place in range(0, len(parts), 2):
        text = parts[place]
        for start, end, link in reversed(list(first_uses(text, model, seen))):
            text = f'{text[:start]}<a href="{link}">{text[start:end]}</a>{text[end:]}'
        parts[place] = text
    return "".join(parts)


def glossary_html() -> str:
    """Every term with its meaning."""
    ordered = sorted(terms().values(), key=lambda term: term.name.lower())
    return "".join(
        f"<p><b>{escape(term.name)}</b><br>{escape(term.meaning)}</p>" for term in ordered
    )


def show_term(link: str, beside: QWidget) -> None:
    """Explain a term in a pop-up, which a key or a click closes. Other links are ignored."""
    if not (link.startswith(SCHEME) and (term := terms().get(link.removeprefix(SCHEME)))):
        return
    popup, line = TermPopup(term, beside), beside.fontMetrics().height()
    place = beside.mapFromGlobal(QCursor.pos())
    if isinstance(beside, QTextEdit) and beside.textCursor().hasSelection():  # the link in focus
        place = beside.viewport().mapTo(beside, beside.cursorRect().center())
    elif not beside.rect().contains(place):
        place = beside.visibleRegion().boundingRect().center()
    place, screen = beside.mapToGlobal(place), beside.screen().availableGeometry()
    x = max(min(place.x() - 2 * line, screen.right() - popup.width()), screen.left())
    fits_below = place.y() + line + popup.height() <= screen.bottom()
    popup.move(QPoint(x, place.y() + line if fits_below else place.y() - line - popup.height()))
    popup.show()
    popup.setFocus()


class TermPopup(QFrame):
    """A pop-up with a term and its meaning, which any key or click closes."""

    def __init__(self, term: Term, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setStyleSheet(
            "TermPopup { background: palette(base); border: 2px solid palette(link); }"
        )
        self.setAccessibleName(f"{term.name}: {term.meaning}")
        column = QVBoxLayout(self)
        column.addWidget(label(term.name, "title"))
        column.addWidget(label(term.meaning, wrap=True))
        self.ensurePolished()
        width = _POPUP_LETTERS * self.fontMetrics().averageCharWidth()
        self.setFixedSize(width, self.heightForWidth(width))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():  # of the key that opened it
            self.close()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.close()


class NameLabel(QLabel):
    """The name of a slider or figure. A term in it is underlined, and a click explains it.

    It keeps the colour of text and takes no focus, so that a panel of names stays calm.
    """

    def __init__(self, name: str, html_after: str = "", wrap: bool = False) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=wrap)
        self.name, self._link, text = name, "", escape(name)
        for start, end, link in first_uses(text, None, set()):
            self._link, text = link, f"{text[:start]}<u>{text[start:end]}</u>{text[end:]}"
            self.setCursor(Qt.CursorShape.WhatsThisCursor)
            break
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setText(text + html_after)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._link and event.button() == Qt.MouseButton.LeftButton:
            show_term(self._link, self)
        else:
            event.ignore()
