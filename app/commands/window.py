"""The default command, `balga [FILE]`, which opens the window."""

import gc
import os
import sys
from itertools import count
from pathlib import Path

from ...sim import load
from ...sim.core.catalogue import NAMES
from ...sim.core.errors import InputError
from ...sim.core.experiment import Experiment
from ..qt.screen import LIBRARY_ADVICE, has_screen, missing_x_library, x_server_answers


def window(file: str | None = None, /) -> int:
    """Open the window.

    Parameters
    ----------
    file
        An experiment, lesson, notebook, table or photograph to open, or a model's name.
    """
    source = file or NAMES[0]
    if has_screen():
        gc.disable()  # loading makes many objects and no garbage; the window then collects
        try:
            return _open_window(source)
        except Exception as error:
            if _has_console():
                raise
            return _show_error(error)
        finally:
            gc.enable()
    if sys.platform == "linux" and x_server_answers() and missing_x_library():
        raise InputError(f"The window cannot open. {missing_x_library()}. {LIBRARY_ADVICE}")

    experiment = load(source)
    from .run import run

    name = f"balga-{experiment.model}" if file else "balga-trunk"
    stems = (f"{name}-{n}" if n > 1 else name for n in count(1))
    choices = ([Path(stem + suffix) for suffix in (".png", ".glb")] for stem in stems)
    paths = next(pair for pair in choices if not any(path.exists() for path in pair))
    print(
        "There is no screen (no X11 or Wayland display answers), so the window cannot open.\n"
        f"Writing {paths[0]} and {paths[1]} instead.",
        file=sys.stderr,
    )
    run(source, output=paths)
    return 0


def _open_window(source: str) -> int:
    from ..state.opening_plant import opening_experiment
    from ..window.launch import launch

    if not Path(source).suffix:
        return launch(opening_experiment(source), True, None)
    from ..documents.opening import read

    opened = read(Path(source))
    start = opened.content if isinstance(opened.content, Experiment) else load(NAMES[0])
    return launch(start, False, opened)


def _show_error(error: Exception) -> int:
    """Show an error of starting. After a bad file, the window still opens."""
    from ..window.launch import launch, show_fatal_error

    if isinstance(error, InputError):
        return launch(load(NAMES[0]), False, None, complaint=str(error))
    show_fatal_error(error)
    return 1


def _has_console() -> bool:
    """Whether anyone could read an error. From a shortcut or a file manager, nobody can."""
    if sys.__stderr__ is None:
        return False
    if sys.platform == "win32":
        return True
    return not os.path.samestat(os.fstat(sys.__stderr__.fileno()), Path(os.devnull).stat())
