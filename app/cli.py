"""The `balga` command."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from ..sim.core.catalogue import load_plugin
from ..sim.core.errors import InputError
from . import commands
from .qt.screen import LIBRARY_ADVICE
from .qt.threads import enlarge_stacks

BAD_INPUT, INTERRUPTED = 2, 130


def _split_plugins(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Split the arguments into the ordinary ones and the files given by --plugin."""
    others, files, waiting = [], [], iter(arguments)
    for argument in waiting:
        option, _, file = argument.partition("=")
        if option != "--plugin":
            others.append(argument)
        elif file := file or next(waiting, ""):
            files.append(file)
        else:
            raise InputError("--plugin needs a file, as in: --plugin vine.py")
    return others, files


def _run_command(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, and return its exit status.

    The window opens without the parser and the other commands, which are slow to load.
    """
    names = [module.name for module in iter_modules(commands.__path__)]
    arguments, plugins = _split_plugins(arguments)
    with redirect_stdout(sys.stderr):  # a plug-in's `print` must not spoil JSON
        own_models = [load_plugin(path) for path in plugins]
    arguments = arguments or own_models[-1:]
    first = arguments[0] if arguments else ""
    if len(arguments) <= 1 and first not in names and not first.startswith("-"):
        from .commands.window import window

        return window(*arguments)

    from importlib.metadata import version

    from cyclopts import App, CycloptsError, Parameter

    app = App(
        name="balga",
        help="A laboratory for how plants get their form. With no command, it opens the window.\n\n"
        "With any command, `--plugin FILE` runs a model of your own, such as `balga new` writes.",
        version=lambda: version("balga"),
        default_parameter=Parameter(negative=(), show_default=False),
        result_action="return_value",
    )
    for name in names:
        if function := getattr(import_module(f"{commands.__name__}.{name}"), name, None):
            (app.default if name == "window" else app.command)(function)
    try:
        return app(arguments, exit_on_error=False, print_error=False) or 0
    except CycloptsError as error:
        raise InputError(str(error)) from None


def _prepare_streams() -> None:
    """Make sure that stdout and stderr exist and can print any character.

    Started without a console, Python has no streams; and a pipe on Windows has no Greek.
    """
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            in_console = stream.isatty() and sys.platform != "win32"
            stream.reconfigure(encoding=None if in_console else "utf-8", errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `balga` and return its exit status. Bad input is reported in one message."""
    _prepare_streams()
    enlarge_stacks()
    terminating = signal.signal(signal.SIGTERM, signal.default_int_handler)  # ends as Ctrl+C does
    try:
        return _run_command(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        print(f"balga: {error}", file=sys.stderr)
        return BAD_INPUT
    except ImportError as error:
        if error.path is None or error.path.endswith(".py"):
            raise
        # A compiled module was found, but not a system library that it needs, such as OpenGL's.
        print(f"balga: {error}. {LIBRARY_ADVICE}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has closed the pipe
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        signal.signal(signal.SIGTERM, terminating)
