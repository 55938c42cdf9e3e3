"""Scratch folders, and moves out of them that happen all together or not at all.

The moves are listed in a journal before the first is made, and the journal is removed after the
last. A scratch folder is locked while its command lives. So one that is found unlocked is a killed
command's, and a journal in it says what to put back.
"""

import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import locket

from resourcemap.core.diagnostics import InputError, warn

_PREFIX, _JOURNAL, _LOCK = ".resourcemap-partial-", "journal", "lock"
_WAIT_SECONDS = 30

Move = tuple[Path, Path]


@contextmanager
def scratch_in(folder: Path, target: Path) -> Iterator[Path]:
    """A hidden folder on the target's own disk, with the system's refusals turned into messages."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        recover(folder)
        scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder))
        try:
            with locket.lock_file(str(scratch / _LOCK)):
                yield scratch
        finally:
            if not (scratch / _JOURNAL).exists():  # else it still holds the earlier result
                shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror or error}). Choose another place with"
            " -o, free some space, or close the program that has it open."
        ) from None


def swap(scratch: Path, moves: Sequence[Move]) -> None:
    """Rename each first path to its second, all within the folder that holds `scratch`."""
    folder = scratch.parent
    journal = [
        [str(old.relative_to(folder)), str(new.relative_to(folder)), checksum(old)]
        for old, new in moves
    ]
    (scratch / "draft").write_text(json.dumps(journal))
    try:
        (scratch / "draft").replace(scratch / _JOURNAL)
        for old, new in moves:
            old.replace(new)
        (scratch / _JOURNAL).unlink()
    except BaseException:
        with _uninterrupted():
            _undo(scratch)
        raise


def recover(folder: Path) -> None:
    """Undo what a killed command left half moved in `folder`, and clear its scratch folders."""
    found: list[Path] = []
    with suppress(OSError, ValueError):  # what cannot be listed is reported by whoever reads it
        found = list(folder.glob(f"{_PREFIX}*"))
    for scratch in found:
        if scratch.is_symlink() or not scratch.is_dir():
            continue
        moving = os.path.lexists(scratch / _JOURNAL)
        if (
            not moving
            and scratch.lstat().st_mtime > time.time() - 2
            and not os.path.lexists(scratch / _LOCK)
        ):
            continue  # only just made, and about to be locked
        try:
            with locket.lock_file(str(scratch / _LOCK), timeout=_WAIT_SECONDS * moving):
                if _undo(scratch):
                    warn(
                        "output-folder",
                        f"{folder}: a command was killed while it replaced the result here. The"
                        " earlier result is put back; run that command again.",
                    )
            shutil.rmtree(scratch, ignore_errors=True)
        except (locket.LockError, OSError, ValueError, TypeError) as error:
            if os.path.lexists(scratch / _JOURNAL):
                raise InputError(
                    f"{folder}: holds half of one result and half of another, and the earlier"
                    f" cannot be put back from {scratch.name} ({error}). Make the folder writable"
                    " and try again, or use another folder."
                ) from None


def _undo(scratch: Path) -> bool:
    """Whether there was a journal. It may be cut short and begun again."""
    folder, journal = scratch.parent, scratch / _JOURNAL
    if not journal.exists():
        return False
    for *names, digest in reversed(json.loads(journal.read_text())):
        if any(Path(name).is_absolute() or ".." in Path(name).parts for name in names):
            raise ValueError("its journal points outside the folder")
        old, new = (folder / name for name in names)
        if old.parent == scratch:  # a new file, which goes back unless the user has changed it
            if not old.exists() and checksum(new) == digest:
                new.replace(old)
        elif os.path.lexists(new):
            if os.path.lexists(old):
                old.rename(name_aside(old))
            new.replace(old)
    journal.unlink()
    return True


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


def checksum(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return "no file"


def name_aside(path: Path) -> Path:
    """A free name under which to keep a file that is in the way."""
    names = (path.with_name(f"{path.stem}.kept{number or ''}{path.suffix}") for number in count())
    return next(name for name in names if not os.path.lexists(name))
