"""Checks of what is passed to the public functions. A refusal says what to write."""

from os import PathLike, fspath

from ..core.declarations.parameters import Number
from ..core.errors import InputError, quote
from ..core.experiment import Experiment

_UNTIL = Number(key="The time `until`", name="Until", meaning="", default=0.0, limits=(0, 1e30))


def describe_argument(value: object) -> str:
    """Describe a wrong argument for a message: a simple value by its repr, any other by type."""
    if value is None or isinstance(value, str | int | float | list | tuple):
        return quote(value)
    name = type(value).__name__
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"


def loading_code(value: object) -> str:
    """The call of `load` that was probably meant by a model's or a file's name."""
    return f"load({quote(fspath(value) if isinstance(value, str | PathLike) else 'bark', 200)})"


def require_experiment(value: object, function: str, rest: str = "") -> None:
    """Refuse a value that is no Experiment, and show how to call `function` with one.

    `rest` is the text of that call's other arguments, such as ", values".
    """
    if not isinstance(value, Experiment):
        raise InputError(
            f"{function} takes an Experiment, not {describe_argument(value)}. "
            f"Write {function}({loading_code(value)}{rest})."
        )


def require_time(until: object) -> None:
    if until is not None:
        _UNTIL.check(until)


def require_text(value: object, name: str, example: str) -> None:
    """Refuse an argument that is neither text nor None."""
    if not (value is None or isinstance(value, str)):
        raise InputError(
            f"{name} must be text, not {describe_argument(value)}. Write {name}={example!r}."
        )
