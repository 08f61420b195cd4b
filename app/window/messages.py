"""The banners that tell of files being opened, saved and exported."""

from ..dialogs.side_window import WindowContext
from ..documents.autosave import Autosave
from ..documents.saving import ExperimentDocument
from .opener import Opener
from .panels.viewing_area import ViewingArea


def connect_messages(
    area: ViewingArea,
    context: WindowContext,
    opener: Opener,
    document: ExperimentDocument,
    autosave: Autosave,
) -> None:
    """Show the progress and errors of opening, saving and exporting in the banners."""
    banner, exports, dialogs = area.status, context.export_queue, context.file_dialogs
    opener.reader.started.connect(lambda path: banner.say(f"Opening {path.name}…"))
    opener.reader.ended.connect(lambda: opener.reader.pending or banner.hide())
    banner.pressed.connect(exports.cancel)
    exports.progressed.connect(lambda text, share: banner.say(text, share, share < 1))
    exports.idle.connect(banner.hide)
    for saved in (exports.finished, dialogs.saved):
        saved.connect(lambda path: banner.say(f"Saved {path}", seconds=4))
    note = "The unsaved experiment is kept under File > Set aside."
    document.was_set_aside.connect(lambda: banner.say(note, seconds=4))
    for source in (exports, dialogs, autosave, opener):
        source.failed.connect(area.complain)
