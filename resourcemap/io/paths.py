"""Files, folders and globs, as users give them."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from resourcemap.core.diagnostics import InputError
from resourcemap.io.archives import binary
from resourcemap.io.results.journal import recover
from resourcemap.io.results.staging import is_earlier_result

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

_CLUTTER = ("thumbs.db", "desktop.ini")


def listed(
    given: Any, also: Any = (), wanted: str = "files must be a path, or a list of paths"
) -> list[Any]:
    """One path or many as a list. `also` are the types that may stand for a path."""
    kinds = (str, os.PathLike, also)
    alone = isinstance(given, kinds) or hasattr(given, "columns") or hasattr(given, "dims")
    items = [given] if alone or not isinstance(given, Iterable) else list(given)
    for item in items:
        if not isinstance(item, kinds):
            raise InputError(f"{wanted}, not of type {type(item).__name__}.")
    return items


def expand(paths: Paths) -> dict[Path, bool]:
    """The files meant, each once, and whether it was named itself rather than swept up.

    A name that exists is taken literally. A folder stands for the files in and below it.
    """
    files: dict[Path, bool] = {}
    met: set[Path] = set()
    for given in listed(paths):
        path = Path(given).expanduser()
        if (home := path if os.path.isdir(path) else path.parent) not in met:  # noqa: PTH112
            met.add(home)
            recover(home)
        if _exists(path) and (is_zarr(path) or not path.is_dir()):
            files[path] = True
            continue
        found = [file for match in matches(path) for file in _files_in(match)]
        found = [file for file in found if not is_earlier_result(file)]
        if not found:
            cause = "is an empty folder" if _exists(path) else "no such file or folder"
            raise InputError(f"{given}: {cause}. Check the path and its spelling.")
        files.update((file, files.get(file, False)) for file in found)
    if not files:
        raise InputError("no file was given. Name at least one.")
    return dict({file.resolve(): (file, named) for file, named in files.items()}.values())


def one_file(path: PathLike) -> Path:
    files = list(expand(path))
    if len(files) > 1:
        raise InputError(f"{path}: stands for {len(files)} files, where one is needed. Name it.")
    return files[0]


@contextmanager
def readable(path: PathLike) -> Iterator[None]:
    """Turn the system's refusal to read a file into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror or error}). Check the path and its"
            " permissions."
        ) from None


def signature(path: Path, size: int = 16) -> bytes:
    """The first bytes of a file, by which its format is told."""
    if is_zarr(path):
        return b""
    with readable(path), binary(path) as file:
        return file.read(size)


def is_zarr(path: Path) -> bool:
    """A Zarr store is a folder that counts as one file."""
    return any(_exists(path / name) for name in (".zgroup", "zarr.json", ".zmetadata"))


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 - unlike Path.exists, it never raises


def matches(path: Path) -> list[Path]:
    """The path itself if it exists, else what it matches as a glob."""
    if _exists(path):
        return [path]
    root = next((parent for parent in path.parents if _exists(parent)), Path())
    pattern = str(path.relative_to(root))
    found = glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in sorted(found)]


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir() or is_zarr(path):
        return [path]
    shown = (
        each
        for each in sorted(path.iterdir())
        if each.name.lower() not in _CLUTTER and not each.name.startswith((".", "~$", "__MACOSX"))
    )
    followed = (
        each for each in shown if each.is_file() or (each.is_dir() and not each.is_symlink())
    )
    return [file for each in followed for file in _files_in(each)]
