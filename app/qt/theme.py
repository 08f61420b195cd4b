"""The style sheet, palette and icons, and functions that make common widgets."""

import html
import json
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFont,
    QFontDatabase,
    QGuiApplication,
    QIcon,
    QPainter,
    QPalette,
    QPixmap,
)
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLayout, QToolButton, QWidget

from ... import resources
from ...render.core.colours import DARK, LIGHT, Theme

_TEXT_POINTS = 10  # at least
_ICON_SIDES = (32, 40)  # pixels: twice those on buttons and in the toolbar

_STYLE = """
QToolBar {{ border: none; border-bottom: 1px solid {rule}; padding: 4px 6px; spacing: 2px; }}
QToolBar::separator {{ background: {rule}; width: 1px; margin: 5px 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 5px; }}
QToolButton[role="outlined"] {{ border-color: {rule}; }}
QToolButton:hover {{ background: {rule}; }}
QToolButton:checked {{ background: {rule}; border-color: {faint}; }}
QToolButton:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QLineEdit {{ background: {field}; border: 1px solid {rule}; border-radius: 4px; padding: 1px 3px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; background: {rule}; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {accent}; border-radius: 2px; }}
QSlider::handle:horizontal {{
    width: 12px; margin: -6px 0; border-radius: 8px;
    background: {field}; border: 2px solid {accent};
}}
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus {{ background: {accent}; }}
QCheckBox::indicator, QRadioButton::indicator {{
    width: {box}px; height: {box}px;
    background: {field}; border: 1px solid {faint}; border-radius: 3px;
}}
QRadioButton::indicator {{ border-radius: {half_box}px; }}
QCheckBox::indicator:checked, QRadioButton::indicator:checked {{
    background: {accent}; border-color: {accent};
}}
QCheckBox::indicator:checked {{ image: url("{tick}"); }}
QScrollArea {{ border: none; }}
QScrollBar:vertical {{ width: 10px; background: transparent; }}
QScrollBar::handle:vertical {{
    background: {rule}; border-radius: 3px; margin: 2px; min-height: 30px;
}}
QScrollBar::handle:vertical:hover {{ background: {faint}; }}
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical {{ height: 0; }}
QScrollBar::add-page:vertical, QScrollBar::sub-page:vertical {{ background: none; }}
QHeaderView::section {{ background: {panel}; border: none; padding: 3px 6px; }}
QSplitter::handle {{ background: {rule}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {rule}; }}
QTabBar::tab {{ padding: 7px 14px; color: {faint}; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {ink}; border-color: {accent}; }}
QProgressBar {{ border: none; background: {rule}; border-radius: 2px; max-height: 5px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 2px; }}
QToolTip {{ background: {field}; color: {ink}; border: 1px solid {rule}; padding: 4px; }}
QLabel[role="faint"] {{ color: {faint}; }}
QLabel[role="unit"] {{ color: {faint}; font-size: {small:.0f}pt; }}
QLabel[role="heading"] {{ color: {faint}; font-weight: 600; }}
QLabel[role="question"] {{ font: italic {large:.0f}pt Georgia, serif; }}
QLabel[role="title"] {{ font-size: {large:.0f}pt; font-weight: 600; }}
QToolButton[role="plate"] {{ padding: 1px; border: 1px solid {rule}; background: #f1eadb; }}
QToolButton[role="plate"]:hover, QToolButton[role="plate"]:focus {{
    border: 2px solid {accent};
}}
QFrame[role="card"] {{ background: {field}; border: 1px solid {rule}; border-radius: 8px; }}
QFrame[role="banner"] {{ background: {field}; border: 1px solid {rule}; border-radius: 6px; }}
QFrame[role="warning"] {{ background: {field}; border: 2px solid {warning}; border-radius: 6px; }}
QFrame[role="footer"] {{ border-top: 1px solid {rule}; }}
"""


def system_theme() -> Theme:
    return DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT


def apply_theme(theme: Theme, type_scale: float = 1.0) -> None:
    """Set the application's colours, style sheet and size of text.

    `type_scale` multiplies the normal size of text.
    """
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if app.property("look") == f"{theme.name} {type_scale}":
        return
    if app.property("look") is None:
        app.setStyle("Fusion")
        app.setProperty("points", max(app.font().pointSizeF(), _TEXT_POINTS))
    app.setProperty("look", f"{theme.name} {type_scale}")
    font, points = app.font(), app.property("points") * type_scale
    font.setPointSizeF(points)
    app.setFont(font)
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    for colour, roles in (
        (theme.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.field, (role.Base, role.HighlightedText, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.accent, (role.Highlight, role.Accent, role.Link)),
        (theme.faint, (role.PlaceholderText,)),
    ):
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for colour_role in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, colour_role, QColor(theme.faint))
    app.setPalette(palette)
    half_box = round(7 * type_scale)
    sizes = {"small": 0.85 * points, "large": 1.1 * points, "box": 2 * half_box - 1}
    tick = (resources.ROOT / "ticks" / f"{theme.name}.svg").as_posix()
    app.setStyleSheet(_STYLE.format(**vars(theme), **sizes, half_box=half_box, tick=tick))


@cache
def _icon_font() -> tuple[str, dict[str, str]]:
    """The family and code points of qtawesome's Material Design font.

    Importing qtawesome would load all of its twelve fonts, and much of Qt, before the first frame.
    """
    package = find_spec("qtawesome")
    assert package and package.origin
    fonts = Path(package.origin).with_name("fonts")
    font, names = (next(fonts.glob(f"materialdesignicons6-*.{kind}")) for kind in ("ttf", "json"))
    loaded = QFontDatabase.addApplicationFontFromData(font.read_bytes())
    return QFontDatabase.applicationFontFamilies(loaded)[0], json.loads(names.read_bytes())


@cache
def _icon(name: str, ink: str) -> QIcon:
    """Draw a glyph of the icon font in the colour `ink`, at each size, enabled and disabled."""
    (family, codes), icon = _icon_font(), QIcon()
    font, glyph = QFont(family), chr(int(codes[name.removeprefix("mdi6.")], 16))
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    for side in _ICON_SIDES:
        font.setPixelSize(round(0.9 * side))
        for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.28)):
            picture = QPixmap(side, side)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as painter:
                painter.setFont(font)
                painter.setPen(QColor(ink))
                painter.setOpacity(opacity)
                painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, glyph)
            icon.addPixmap(picture, mode)
    return icon


def set_icon(target: QAction | QAbstractButton, name: str) -> None:
    """Set an icon in the colour of text, and store its name for `recolour_icons`."""
    target.setProperty("glyph", name)
    target.setIcon(_icon(name, QApplication.palette().text().color().name()))


def recolour_icons(window: QWidget) -> None:
    """Draw a window's icons again in the present colour of text."""
    for target in (*window.findChildren(QAction), *window.findChildren(QAbstractButton)):
        if name := target.property("glyph"):
            set_icon(target, name)


def tooltip(*paragraphs: str) -> str:
    """Plain paragraphs as a tooltip that wraps."""
    return "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs if text)


def button(text: str, icon: str = "", tip: str = "", with_text: bool = True) -> QToolButton:
    """Make a tool button. Without `with_text`, it shows only its icon.

    `icon` is a name in qtawesome's Material Design set, such as "mdi6.close". The tooltip is `tip`,
    or else the text.
    """
    tool_button = QToolButton()
    tool_button.setText(text.replace("&", "&&"))
    tool_button.setAccessibleName(text)
    tool_button.setToolTip(tooltip(tip or text))
    tool_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        set_icon(tool_button, icon)
    if with_text:
        tool_button.setProperty("role", "outlined")
        if icon:
            tool_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return tool_button


def fold_button(text: str) -> QToolButton:
    """A button that is checked while the section below it is open."""
    handle = button(text, "mdi6.chevron-right")
    handle.setCheckable(True)
    handle.setProperty("role", "")
    handle.toggled.connect(partial(_turn_chevron, handle))
    return handle


def _turn_chevron(handle: QToolButton, opened: bool) -> None:
    set_icon(handle, "mdi6.chevron-down" if opened else "mdi6.chevron-right")


def clear(layout: QLayout) -> None:
    """Remove and delete all that a layout holds."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Make a label whose text is never taken for markup. `role` picks a rule of the style sheet."""
    text_label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    text_label.setProperty("role", role)
    return text_label
