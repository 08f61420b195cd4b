"""Positions in text, as Qt counts them."""


def utf16_length(text: str) -> int:
    """The length of a text in UTF-16 code units, in which Qt counts positions."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le")) // 2
