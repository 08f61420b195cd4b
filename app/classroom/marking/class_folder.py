"""Every file in a class's folder, and in the folders and zip archives inside it."""

import io
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from ....sim.core.errors import InputError
from ....sim.core.storage import disk
from ..reports import notebook

MAX_FILES = 20_000
MAX_UNPACKED = 2_000_000_000  # bytes, from all archives together
MAX_DEPTH = 3  # of archives within archives
_HEAD = 1000  # bytes that tell a file's kind
_ZIP = (b"PK\3\4", b"PK\5\6")
_IN_DOCUMENTS = {"[Content_Types].xml", "mimetype"}  # Word's and LibreOffice's files are zips


@dataclass(frozen=True)
class ClassFile:
    """One file that was found in a class's folder or in an archive there."""

    name: str  # from the class's folder, as in week1.zip/Ana/bark.notebook
    saved: float = 0.0  # seconds since 1970
    head: bytes = b""
    read: Callable[[], bytes] = bytes  # the whole content, until the next file is asked for
    problem: str = ""  # why it cannot be read


def class_files(source: Path) -> Iterator[ClassFile]:
    """The files of a folder or a zip archive. They are unpacked in memory, one at a time."""
    if source.is_dir():
        return _Search(source).files_at(_paths_in(source))
    if source.is_file() and zipfile.is_zipfile(source):
        return _Search(source.parent).files_at([source])
    raise InputError(f"There is no folder or zip archive {source}.")


def _paths_in(folder: Path) -> list[Path]:
    """List the files in a folder, and the links and forbidden folders that are not searched."""
    paths: list[Path] = []
    errors: list[OSError] = []
    count = 0
    for parent, folders, files in os.walk(folder, onerror=errors.append):
        paths += [Path(parent, name) for name in files]
        paths += [Path(parent, name) for name in folders if Path(parent, name).is_symlink()]
        if (count := count + len(files) + len(folders)) > MAX_FILES:
            raise InputError(f"{folder} holds more than {MAX_FILES:,} files. Choose a smaller one.")
    return sorted([*paths, *(Path(error.filename) for error in errors)])


class _Search:
    """One search for files. It counts what is unpacked, so the limits hold over all archives."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files_left, self._bytes_left = MAX_FILES, MAX_UNPACKED

    def files_at(self, paths: list[Path]) -> Iterator[ClassFile]:
        for path in paths:
            name = path.relative_to(self._folder).as_posix().encode(errors="replace").decode()
            try:
                if path.is_dir():
                    raise InputError("This folder is a link, or Balga is not allowed to read it.")
                with disk.open_binary(path) as file:
                    yield from self._files_in(name, file, path.stat().st_mtime, 0)
            except InputError as error:
                yield ClassFile(name, problem=str(error).encode(errors="replace").decode())
            except OSError as error:
                yield ClassFile(name, problem=f"{error.strerror}.")

    def _files_in(
        self, name: str, file: IO[bytes], saved: float, depth: int
    ) -> Iterator[ClassFile]:
        """The file itself or, if it is an archive, those that it holds."""
        head = file.read(_HEAD)
        if head.startswith(_ZIP):
            with _open_archive(file) as archive:
                if _IN_DOCUMENTS.isdisjoint(archive.namelist()):
                    yield from self._members(name, archive, depth + 1)
                    return
        yield ClassFile(name, saved, head, lambda: _read_whole(file))

    def _members(self, name: str, archive: zipfile.ZipFile, depth: int) -> Iterator[ClassFile]:
        """Yield the files in a zip archive. One that cannot be read comes with its problem."""
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if not members:
            raise InputError("The archive is empty.")
        if depth > MAX_DEPTH:
            raise InputError(f"It is inside {MAX_DEPTH} other archives. Unpack it first.")
        if len(members) > self._files_left:
            raise InputError(f"The archives together hold more than {MAX_FILES:,} files.")
        self._files_left -= len(members)
        for member in members:
            inner = f"{name}/{_name_of(member)}"
            try:
                content = io.BytesIO(self._unpack(archive, member))
                yield from self._files_in(inner, content, _time_of(member), depth)
            except InputError as error:
                yield ClassFile(inner, problem=str(error))

    def _unpack(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        """Return a member's bytes, within the limits. No more is unpacked than it declares."""
        _require_size(member.file_size)
        if member.file_size > self._bytes_left:
            raise InputError(
                f"The archives together hold more than {MAX_UNPACKED / 1e9:g} GB. Unpack it first."
            )
        if member.flag_bits & 1:
            raise InputError("It has a password. Unpack it first.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("It is compressed in an unusual way. Unpack it first.")
        self._bytes_left -= member.file_size
        try:
            with archive.open(member) as file:
                return file.read(member.file_size)
        except Exception:  # a flipped bit can surface as nearly any error of zipfile's
            raise InputError("It is damaged.") from None


def _open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except Exception:
        raise InputError("It is damaged, or was not downloaded whole.") from None


def _read_whole(file: IO[bytes]) -> bytes:
    _require_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    return file.read()


def _require_size(size: int) -> None:
    if size > notebook.MAX_BYTES:
        raise InputError(f"It is larger than the limit of {notebook.MAX_BYTES / 1e6:g} MB.")


def _name_of(member: zipfile.ZipInfo) -> str:
    """Return a member's name, mending unflagged UTF-8, which zipfile takes for code page 437."""
    with suppress(UnicodeError):
        return member.filename.encode("cp437").decode()
    return member.filename


def _time_of(member: zipfile.ZipInfo) -> float:
    with suppress(ValueError, OverflowError, OSError):
        return datetime(*member.date_time).timestamp()
    return 0.0
