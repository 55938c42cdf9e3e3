"""Zips of several files. A member goes by the path that it would have, were the zip a folder."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from resourcemap.core.diagnostics import InputError

ZIP = b"PK\x03\x04"
MOST_BYTES = 512 * 2**20
MOST_MEMBERS = 2000
DAMAGED = (EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError)


def members(path: Path, most: int = MOST_BYTES) -> list[Path]:
    """The files in a zip, whose size unpacked is within `most`. None is unpacked to find that."""
    try:
        with zipfile.ZipFile(path) as archive:
            found = [each for each in archive.infolist() if _is_file(each)]
    except (*DAMAGED, OSError) as error:
        raise InputError(f"{path}: is cut off or damaged ({error}). Download it again.") from None
    if sum(each.file_size for each in found) > most or len(found) > MOST_MEMBERS:
        raise InputError(
            f"{path}: holds more than the limit of {most // 2**20} MB when unpacked, or of"
            f" {MOST_MEMBERS:,} files. Check that it is the right file, or unpack it."
        )
    return sorted({path / _name(each) for each in found})


def _name(member: zipfile.ZipInfo) -> str:
    parts = PurePosixPath(member.filename.replace("\\", "/")).parts
    return "/".join(part for part in parts if part not in ("/", ".."))


def _is_file(member: zipfile.ZipInfo) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in _name(member).split("/"))
    return not (member.is_dir() or hidden)


def archive_of(path: Path) -> Path | None:
    """The zip that `path` is a member of."""
    if path.exists():
        return None
    holder = next((each for each in path.parents if each.exists()), None)
    return holder if holder and holder.is_file() and zipfile.is_zipfile(holder) else None


@contextmanager
def binary(path: Path) -> Iterator[IO[bytes]]:
    """A file or a member, open for reading."""
    if (holder := archive_of(path)) is None:
        with path.open("rb") as file:
            yield file
        return
    try:
        with zipfile.ZipFile(holder) as archive:
            found = [each for each in archive.infolist() if holder / _name(each) == path]
            if not found:
                raise FileNotFoundError(2, "the zip holds no such file")
            with archive.open(found[0]) as member:
                yield member
    except DAMAGED as error:
        raise InputError(f"{holder}: is cut off or damaged ({error}). Download it again.") from None
