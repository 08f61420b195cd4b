"""What the window asks and says about plug-ins."""

from pathlib import Path

from ...sim.core.catalogue import named_files
from ...sim.core.user_code import PluginSource
from ..documents.file_dialogs import FileDialogs
from ..state.plugins.reloader import Reloader
from .opener import Opener
from .panels.viewing_area import ViewingArea
from .side_windows import SideWindows

WARNING = (
    "{path} is a program, not a document. It can do anything that you can do on this computer, so "
    "run it only if you wrote it or trust who did.\n\nRun it now, and again each time it is saved?"
)
_WATCHING = "Balga is running the code in {file}. Change it in a text editor, and save it."


def connect_plugins(
    reloader: Reloader,
    area: ViewingArea,
    opener: Opener,
    side_windows: SideWindows,
    dialogs: FileDialogs,
) -> None:
    """Ask before running a plug-in's file, and show the reloader's messages in the banners."""

    def ask_and_run(source: PluginSource) -> None:
        if not source.text:
            area.complain(f"{source.path} is empty.")
        elif dialogs.confirm(WARNING.format(path=source.path)):
            reloader.open(Path(source.path))

    def on_opened(model: str) -> None:
        side_windows.model_chosen.emit(model)
        area.status.say(_WATCHING.format(file=f"{model}.py"), seconds=8)

    def on_reloaded(file: str) -> None:
        area.error.hide()  # the old rules may have been stopped meanwhile
        area.status.say(f"The new rules in {file} are in use.", seconds=3)

    opener.plugin_read.connect(ask_and_run)
    reloader.opened.connect(on_opened)
    reloader.reloaded.connect(on_reloaded)
    reloader.started.connect(area.error.hide)
    reloader.failed.connect(area.complain)
    reloader.busy.connect(lambda words: area.rules.say(words, button=True))
    area.rules.pressed.connect(reloader.stop)
    if files := ", ".join(Path(source.path).name for source in named_files()):
        area.status.say(_WATCHING.format(file=files), seconds=8)
