"""The hidden files that a write goes to first, and clearing away those that a crash left."""

import os
import platform
import re
import secrets
import shutil
import time
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

_COMPUTER = f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"
_NAME = re.compile(
    r"\.balga-((?P<computer>[0-9a-f]{8})-(?P<process>\d{1,9})-)?"
    r"((?P<file>[0-9a-f]{12}(\.[^.]*)?)|[a-z0-9_]{8})"  # or a folder that `tempfile` named
)
_ABANDONED_AFTER = 24 * 3600  # seconds, if we cannot ask whether its process still runs


def draft_prefix() -> str:
    """The start of a draft's name, which identifies this computer and process."""
    return f".balga-{_COMPUTER}-{os.getpid()}-"


def draft_beside(path: Path) -> Path:
    """A new name for a hidden temporary file in the same folder as `path`."""
    return path.with_name(f"{draft_prefix()}{secrets.token_hex(6)}{path.suffix}")


@lru_cache(100)  # a film writes thousands of files to one folder
def clear_abandoned_drafts(folder: Path) -> None:
    """Delete the drafts in a folder whose processes have ended."""
    with suppress(OSError):
        for draft in folder.glob(".balga-*"):
            with suppress(OSError):
                _clear_if_abandoned(draft)


def _clear_if_abandoned(draft: Path) -> None:
    """Delete an abandoned draft: a file, or a folder that holds only a film's "frames"."""
    name = _NAME.fullmatch(draft.name)
    if name is None or draft.is_symlink():
        return
    if name["file"]:
        if _is_abandoned(name, draft):
            draft.unlink()
    elif list(draft.iterdir()) == [draft / "frames"] and _is_abandoned(name, draft / "frames"):
        shutil.rmtree(draft)


def _is_abandoned(name: re.Match[str], written: Path) -> bool:
    """Whether a draft's process has ended or, if not known to be of this computer, it is old."""
    from psutil import pid_exists

    if name["computer"] == _COMPUTER:
        return not pid_exists(int(name["process"]))
    return time.time() - written.stat().st_mtime > _ABANDONED_AFTER
