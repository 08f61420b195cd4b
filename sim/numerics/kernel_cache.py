"""numba's cache of compiled kernels, made safe: whatever goes wrong, the kernel is compiled again.

This extends classes that numba does not make public, so pyproject.toml caps its version.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.serialize import dumps


def cache_for(function: Callable[..., Any]) -> object:
    """The kernel's cache, or one that keeps nothing if no folder can be written to."""
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):
        return NullCache()


class _KernelCache(FunctionCache):
    """A kernel's cache on disk, which any edit in its model's folder or this one makes stale."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        folders = (_home_of(Path(function.__code__.co_filename)), Path(__file__).parent)
        sources = (self._impl.locator.get_source_stamp(), *map(_digest, folders))
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, sources)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # the disk is full, or the folder is read-only
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    """A cache's index and files of machine code, with checksums.

    Damage counts as a miss. A damaged pickle can raise nearly any error.
    """

    def __init__(self, folder: str, name: str, sources: tuple[object, ...]) -> None:
        super().__init__(folder, name, None)
        # numba's own stamp would miss an edit of a kernel that this one calls. The version is
        # compared first, before a stale index can name a type that no longer exists.
        self._version = (self._version, *sources)

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        super().save(key, ((self._version, key, zlib.crc32(code)), code))

    def load(self, key: Any) -> Any:
        """Return the cached code, or None if it is damaged or a failed write left an older file."""
        with suppress(Exception):
            label, code = super().load(key) or (None, b"")
            if label == (self._version, key, zlib.crc32(code)):
                return pickle.loads(code)
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


def _home_of(source: Path) -> Path:
    """The folder whose kernels those of this file may call: its model's, or else its own."""
    models = (folder for folder in source.parents if folder.parent.parts[-2:] == ("sim", "plants"))
    return next(models, source.parent)


@cache
def _digest(folder: Path) -> str:
    texts = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(texts)).hexdigest()
