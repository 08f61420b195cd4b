"""Plain text as HTML. Whatever a user wrote stays text."""

import html
import re
from collections.abc import Iterable

INK, FAINT = "#2b2620", "#6b6256"  # of pages, which are white
_STYLE = (
    f"body {{ font-family: sans-serif; color: {INK}; background: white; line-height: 1.35; "
    "max-width: 660px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; } "
    "h2 { margin-top: 1.4em; } section { break-inside: avoid; } th { text-align: left; }"
)


def paragraphs(text: str) -> str:
    """Return text as HTML paragraphs, split at blank lines. A leading dash makes a bullet."""
    blocks = [block.strip() for block in re.split(r"\n\s*\n", text) if block.strip()]
    lines = (re.sub(r"\n\s*[-•] ", "<br>• ", "\n" + html.escape(block)) for block in blocks)
    return "".join(f"<p>{block.removeprefix('<br>').strip()}</p>" for block in lines)


def verbatim(text: str) -> str:
    """A student's words as a paragraph, with every line break that they typed."""
    return "<p>" + html.escape(text.strip()).replace("\n", "<br>") + "</p>" if text.strip() else ""


def headed(heading: str, body: str, colour: str) -> str:
    """Paragraphs under a small heading; nothing if there are none."""
    start = f'<p><b style="color:{colour}">{html.escape(heading)}</b><br>'
    return start + body.removeprefix("<p>") if body else ""


def table(rows: Iterable[Iterable[str]], header: Iterable[str] = ()) -> str:
    """Return an HTML table. The cells are HTML already."""
    top = "".join(f'<th align="left" valign="bottom">{cell}&nbsp;&nbsp;</th>' for cell in header)
    lines = ("".join(f'<td valign="top">{cell}&nbsp;&nbsp;</td>' for cell in row) for row in rows)
    body = "".join(f"<tr>{line}</tr>" for line in (top, *lines) if line)
    return f'<table cellspacing="0" cellpadding="2">{body}</table>' if body else ""


def small(text: str) -> str:
    return f'<p style="color:{FAINT}"><small>{html.escape(text)}</small></p>' if text else ""


def page(title: str, body: str, meta: tuple[str, str]) -> str:
    """A whole file of HTML. `meta` is a name and content by which Balga knows it again."""
    name, content = map(html.escape, meta)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="{name}" content="{content}"><title>{html.escape(title)}</title>'
        f"<style>{_STYLE}</style></head><body>{body}</body></html>\n"
    ).replace("\0", "")  # with which it would not be read as text


def unwrap(text: str) -> str:
    """A lesson's words without the line breaks that only kept its file narrow."""
    return re.sub(r"(?<!\n)\n(?!\s*[-•] |\n)", " ", text.strip())
