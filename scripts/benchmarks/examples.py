"""The two examples as whole commands, beside the first release. It needs the clone's history."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import ROOT, Result, process, ratio

FIRST_RELEASE = "d5f46ad"


def _run(source: Path, name: str, out: Path) -> float:
    arguments = ["run", str(source / "scenarios" / f"{name}.toml"), "-o", str(out)]
    code = (
        f"import sys; sys.path.insert(0, {str(source)!r}); import resourcemap.cli as cli\n"
        f"assert cli.__file__.startswith({str(source)!r}); cli.main({arguments})"
    )
    return process(code)[0]


def results(data: Path) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old")
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        runs = ((old, "block-island"), (ROOT, "block-island"), (ROOT, "new-york-bight"))
        turns = [
            [_run(*run, Path(folder, str(number))) for number, run in enumerate(runs)]
            for _ in range(4)
        ]
    then, island, regional = np.min(turns, axis=0)
    yield ratio("Block Island, over its time at the first release", island, then, most=2 / 3)
    yield ratio("New York Bight, over Block Island", regional, island, most=6)
