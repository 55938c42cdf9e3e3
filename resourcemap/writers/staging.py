"""Writing outputs so that none is ever half written, and no file of the user's is lost."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from resourcemap.errors import InputError, warn

_MANIFEST = ".resourcemap-files"


@contextmanager
def _scratch(folder: Path, target: Path) -> Iterator[Path]:
    """A hidden folder on the target's own disk, with the system's refusals turned into messages."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".resourcemap-partial-", dir=folder))
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror or error}). Choose another place with"
            " -o, free some space, or close the program that has it open."
        ) from None


def require_folder(target: Path) -> None:
    """Refuse a place that cannot take a result, before long work is done for it."""
    nearest = next(
        path for path in (target.absolute(), *target.absolute().parents) if os.path.lexists(path)
    )
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{nearest}: is no folder that can be written to. Choose another place with -o."
        )


def _refuse_inputs(target: Path, inputs: Iterable[str | Path]) -> None:
    if target.exists() and target.resolve() in {Path(path).resolve() for path in inputs}:
        raise InputError(
            f"{target}: is an input, and an output would replace it. Choose another place with -o."
        )


@contextmanager
def atomically(target: Path, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """A path to write to, which becomes `target` only when the block ends well."""
    _refuse_inputs(target, inputs)
    with _scratch(target.parent, target) as scratch:
        yield scratch / "part"
        (scratch / "part").replace(target)


class Folder:
    """The files of one result. They wait under temporary names until all are whole."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self.staged: dict[str, Path] = {}

    def path(self, name: str) -> Path:
        return self.staged.setdefault(name, self._scratch / f"{len(self.staged)}.part")

    def write(self, name: str, content: str | bytes) -> None:
        self.path(name).write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def result_folder(target: Path, kind: str, inputs: Iterable[str | Path] = ()) -> Iterator[Folder]:
    """Replace the earlier result of this `kind`, which a list of checksums tells from other files.

    What is left of it is removed, lest it pass for new. Any other file in the way is renamed.
    """
    inputs = {Path(path).resolve() for path in inputs}
    manifest = target / f"{_MANIFEST}-{kind}"
    with _scratch(target, target) as scratch:
        folder = Folder(scratch)
        yield folder
        for name in folder.staged:
            _refuse_inputs(target / name, inputs)
            (target / name).parent.mkdir(parents=True, exist_ok=True)
        earlier = _earlier(manifest)
        new = {name: [_checksum(path)] for name, path in folder.staged.items()}

        def record(files: dict[str, list[str]]) -> None:
            (scratch / "list").write_text(json.dumps(files, indent=0))
            (scratch / "list").replace(manifest)

        # Both versions are listed while they change places, in case that is cut short.
        record({name: earlier.get(name, []) + new.get(name, []) for name in earlier | new})
        for name, path in folder.staged.items():
            if (target / name).exists() and _checksum(target / name) not in earlier.get(
                name, []
            ) + new[name]:
                _set_aside(target / name)
            path.replace(target / name)
        for name in earlier.keys() - new.keys():
            if (target / name).resolve() in inputs:
                new[name] = earlier[name]
            elif _checksum(target / name) in earlier[name]:
                (target / name).unlink()
        record(new)


def _earlier(manifest: Path) -> dict[str, list[str]]:
    folder = manifest.parent.resolve()
    with suppress(OSError, ValueError, AttributeError, TypeError):
        files = json.loads(manifest.read_text())
        return {
            name: list(sums)
            for name, sums in files.items()
            if (folder / name).resolve().is_relative_to(folder)
        }
    return {}


def _checksum(path: Path) -> str:
    if not path.is_file():
        return "no file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _set_aside(path: Path) -> None:
    names = (path.with_name(f"{path.stem}.kept{number or ''}{path.suffix}") for number in count())
    free = next(name for name in names if not os.path.lexists(name))
    path.rename(free)
    warn(
        f"{path} was not written by this command, or was changed since. It is kept as {free.name}."
    )
