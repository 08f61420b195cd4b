"""Offers the work that a crash left in an autosave folder, to recover or to discard."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from ..widgets.banner import Banner
from .autosave import Autosave
from .opening import Opened
from .reader import FileReader


class Recovery(QObject):
    """The banner's offer to recover or discard work after a crash."""

    def __init__(
        self,
        banner: Banner,
        autosave: Autosave,
        reader: FileReader,
        show: Callable[[Opened], bool | None],
    ) -> None:
        """Connect the banner. `show` returns False if the user keeps what is open instead."""
        super().__init__(banner)
        self._banner, self._autosave, self._reader, self._show = banner, autosave, reader, show
        self._abandoned: list[Path] = []
        self._recovered = 0
        banner.pressed.connect(self._recover)
        banner.other.clicked.connect(self._discard)

    def offer(self) -> None:
        self._abandoned = self._autosave.claim_abandoned()
        text = "Balga last closed with unsaved work." if self._abandoned else ""
        self._banner.say(text, button=True)

    def _recover(self) -> None:
        self._banner.hide()
        self._recovered = 0
        # An experiment ends a lesson, so it goes before a notebook, which may resume one.
        for path in sorted(self._abandoned, key=lambda path: path.suffix != ".toml"):
            self._reader.read(path, self._on_read)

    def _on_read(self, opened: Opened) -> None:
        """Show one recovered file.

        When all have been shown, the autosave copies their work to its own folder, and only then
        deletes them.
        """
        if self._show(opened) is not False:
            self._recovered += 1
            if self._recovered == len(self._abandoned):
                self._autosave.take_over(self._abandoned)
                self.offer()  # an earlier crash may have left work too

    def _discard(self) -> None:
        self._autosave.discard(self._abandoned)
        self.offer()
