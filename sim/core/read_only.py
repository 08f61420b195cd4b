"""Dicts and lists that refuse to be changed, and are otherwise the ordinary ones.

Every copy of one is an ordinary dict or list, which its owner may change.
"""

from collections.abc import Callable
from typing import Any, NoReturn

from .declarations.parameters import unshared


def read_only(value: Any) -> Any:
    """The value, with a read-only copy of each dict and list in it."""
    if isinstance(value, dict):
        table = dict.__new__(_ReadOnlyDict)
        dict.update(table, zip(value, map(read_only, value.values()), strict=True))
        return table
    if isinstance(value, list):
        items = list.__new__(_ReadOnlyList)
        list.extend(items, map(read_only, value))
        return items
    return value


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError(
        "An experiment cannot be changed. Make another with its with_parameters, as in "
        "experiment.with_parameters(G=0.02)."
    )


class _ReadOnly:
    """A mixin by which a read-only dict or list is copied as an ordinary one, and is pickled."""

    copy: Callable[[], Any]

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Any:
        return unshared(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return read_only, (unshared(self),)


class _ReadOnlyDict(_ReadOnly, dict[str, Any]):
    """A dict whose changing methods raise a TypeError."""

    def __new__(cls, *items: Any) -> Any:
        return dict(*items)  # `dataclasses.asdict` copies by calling the type

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


class _ReadOnlyList(_ReadOnly, list[Any]):
    """A list whose changing methods raise a TypeError."""

    def __new__(cls, *items: Any) -> Any:
        return list(*items)

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse
