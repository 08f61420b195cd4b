"""The names of keyboard shortcuts on the user's system."""

from PySide6.QtGui import QKeySequence


def native_keys(keys: str) -> str:
    """A shortcut such as Ctrl+G as this system writes it: ⌘G on a Mac."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)
