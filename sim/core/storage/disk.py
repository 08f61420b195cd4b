"""Reading users' text in any common encoding, and writing files so that nothing is lost."""

import codecs
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from .drafts import clear_abandoned_drafts, draft_beside

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000  # bytes
_PAUSES = (0.02, 0.05, 0.15)  # seconds between tries to replace a file


class FileInUse(InputError):
    """The error for a file that cannot be replaced, as when a Windows program has it open."""


class SettingsMismatch(InputError):
    """The error for a file to be resumed that was begun with other settings."""


def open_binary(path: Path) -> BinaryIO:
    """Open a file for reading. A pipe or a device, which could block for ever, is refused."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot read {path}: it is not a file.")
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content; one of more than `limit` bytes is refused unread."""
    with open_binary(path) as file:
        if os.fstat(file.fileno()).st_size > limit:
            raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB.")
        return file.read()


def read_text(path: Path, limit: int) -> str:
    """The file's text, with every kind of line end made a newline."""
    return text_of(read_bytes(path, limit), str(path))


def text_of(data: bytes, name: str) -> str:
    """Decode a file's bytes, with every kind of line end made a newline. `name` is for errors."""
    try:
        text = _decode(data)
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{name} is not a text file, or its encoding is damaged.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")


@contextmanager
def name_file_in_errors(path: Path) -> Iterator[None]:
    """Put the file's name before any refusal of its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot open {path}. {error}") from None


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    if head.count(0) > len(head) / 4:  # mostly-Latin UTF-16 without a mark
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        lenient = data[:_SAMPLE].decode("utf-8", "replace")
        if 2 * lenient.count("\ufffd") < sum(not letter.isascii() for letter in lenient):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"it is UTF-8 with a damaged character on line {line}") from None
        return _decode_code_page(data)


def _decode_code_page(data: bytes) -> str:
    """Decode text that is not Unicode by its likeliest Windows code page; refuse it on a tie."""
    from charset_normalizer import from_bytes

    pages = [f"cp{page}" for page in range(1250, 1259)] + ["cp932", "gbk", "cp949", "cp950"]
    guesses = list(from_bytes(data, cp_isolation=pages))
    western = next((guess for guess in guesses if "cp1252" in guess.could_be_from_charset), None)
    # A few accents fit many code pages equally well; the Western one is then the likeliest.
    if not guesses or (western is not None and western.chaos <= guesses[0].chaos):
        return data.decode("cp1252")
    best, *others = guesses
    for rival in others:
        both_eastern = best.multi_byte_usage and rival.multi_byte_usage
        if rival.chaos == best.chaos and (both_eastern or rival.coherence == best.coherence):
            raise InputError(
                f"its encoding may be {best.encoding} or {rival.encoding}; save it as UTF-8"
            )
    return str(best)


def require_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before any work is spent on its content."""
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: it is read-only or not a plain file.")
        clear_abandoned_drafts(path.resolve().parent)
        probe = draft_beside(path)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


@contextmanager
def atomic_draft(path: Path) -> Iterator[Path]:
    """Yield a draft path that takes the place of `path` only if the block succeeds."""
    require_writable(path)
    target = path.resolve()
    draft = draft_beside(target)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        _replace(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, content: bytes | str) -> None:
    """Write a whole file atomically; text goes as UTF-8."""
    with atomic_draft(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def _replace(draft: Path, target: Path) -> None:
    """Rename the draft over the target, with a few retries.

    A virus scanner or an indexer locks a new file for a moment.
    """
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            draft.replace(target)
            return
        except PermissionError:
            if pause == _PAUSES[-1]:
                raise FileInUse(
                    f"Cannot write {target}: it seems to be open in another program. Close it "
                    "there, or choose another name."
                ) from None
