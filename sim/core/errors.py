"""The errors that users are meant to read, and helpers that word them."""

import sys
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple


class InputError(ValueError):
    """The error for bad input. Its message names the cause and is shown without a traceback."""


class ParameterKey(NamedTuple):
    """A parameter that a message names, and perhaps its value."""

    key: str  # an entry of a list or table has its place after the key
    value: float | None = None

    def __str__(self) -> str:
        return self.key if self.value is None else f"{self.key} ({self.value:g})"


class ParameterError(InputError):
    """Bad input whose message names parameters, so that the window can give their labels.

    The message is a template for `str.format`. Its fields are `ParameterKey`s or plain values.
    """

    def __init__(self, template: str, /, **fields: object) -> None:
        self.template, self.fields = template, fields
        super().__init__(self.worded(str))

    def worded(self, name: Callable[[ParameterKey], str]) -> str:
        """The message, with each parameter as this function names it."""
        fields = {k: name(v) if isinstance(v, ParameterKey) else v for k, v in self.fields.items()}
        return self.template.format(**fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(ParameterError, self.template, **self.fields), ()


def parameter_keys(*keys: str) -> dict[str, ParameterKey]:
    """Fields for a `ParameterError`, each named after its key."""
    return {key: ParameterKey(key) for key in keys}


def quote(value: object, limit: int = 60) -> str:
    """The repr of a user's value, cut short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # thousands of digits, or of brackets
        return "a huge value"
    return text if len(text) <= limit else text[: limit - 1] + "…"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the likeliest fix."""
    names = list(known)
    by_case = {option.lower(): option for option in names}
    close = get_close_matches(str(name).lower()[:80], by_case, n=1)
    hint = f" Did you mean {by_case[close[0]]!r}?" if close else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none."
    return InputError(f"Unknown {kind} {quote(name)}.{hint} {choices}")


def missing_extra_message(extra: str, what: str) -> str:
    """The message for a missing optional extra, with the command that installs it here.

    `what` is the feature that needs the extra, and starts the sentence: "A scheduler".
    """
    from importlib.metadata import requires

    home, needs = Path(sys.prefix), f"{what} needs Balga's `{extra}` extra"
    if any(home.glob("python*._pth")):  # Python's embeddable build, which takes no packages
        return f"{needs}, which the Windows installer leaves out. Install Balga with uv to have it."
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if (home / "pipx_metadata.json").exists():
        command = "pipx inject balga"
    elif find_spec("pip"):
        command = f"{python} -m pip install"
    else:  # uv makes environments without pip
        command = f"uv pip install --python {python}"
    wanted = (line.partition(";") for line in requires("balga") or ())
    here = (need for need in wanted if "darwin" not in need[2] or sys.platform == "darwin")
    packages = [f'"{package.strip()}"' for package, _, when in here if extra in when]
    return f"{needs}. Run: {command} {' '.join(packages)}"
