"""Full and read-only disks end in a message, never in a traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import PAPER, TAB

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux")
# As root, no folder is read-only, so numba is told that each of its places has refused.
NO_CACHE = """
from numba.core import caching
def refuse(self):
    raise PermissionError(30, "Read-only file system")
caching._CacheLocator.ensure_cache_path = refuse
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
"""


def after(setup, *arguments, stdout=subprocess.PIPE):
    code = f"{setup}\nfrom resourcemap.cli import main\nmain()"
    command = [sys.executable, "-B", "-c", code, *map(os.fspath, arguments)]
    done = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False)
    assert "Traceback" not in done.stderr
    return done


def test_with_nowhere_to_keep_compiled_code(write):
    turbine = ("--rated-power", "3000", "--diameter", "100", "--hub-height", "80")
    layout = write("l.csv", "x,y\n0,0\n0,500\n")
    done = after(
        NO_CACHE, "wakes", "--layout", layout, "--rose", TAB, "--model", "jensen", *turbine
    )
    assert (done.returncode, "jensen" in done.stdout) == (0, True)


def test_a_full_disk_while_writing_netcdf(tmp_path):
    done = after(FULL_DISK, "templates", PAPER, "-o", tmp_path / "t.nc")
    assert (done.returncode, "free some space" in done.stderr.lower()) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_a_full_standard_output():
    with Path("/dev/full").open("w") as full:
        done = after("", "rose", TAB, stdout=full)
    assert (done.returncode, "No space left" in done.stderr) == (2, True)
