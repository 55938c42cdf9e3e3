"""Input past a limit is refused, in a process whose memory is capped."""

import gzip
import subprocess
import sys
import zipfile

import pytest

from resourcemap.core.diagnostics import InputError
from resourcemap.io.tables.text import read_text

CAPPED = """
import resource, sys
import resourcemap.cli, resourcemap.io.stations.formats, resourcemap.workflows.run
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 300 * 2**20,) * 2)
resourcemap.cli.main(sys.argv[1:])
"""


def workbook(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as member,
    ):
        for _ in range(520):
            member.write(b" " * 2**20)


def aliases(path):
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]" for n in range(10)]
    path.write_text("\n".join(["a0: &a0 [1, 2]", *levels, "wind_resource: *a10"]))


PAST_LIMITS = {
    "512 MB": lambda path: path.write_bytes(gzip.compress(b"5.0,270\n" * 2**20) * 200),
    "512 MB when unpacked": workbook,
    "line longer": lambda path: path.write_bytes(gzip.compress(b"5" * 2**22)),
    "50 levels": lambda path: path.write_text("wind_resource: " + "[" * 100_000),
    "aliases": aliases,
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.parametrize("limit", PAST_LIMITS)
def test_input_past_a_limit_is_refused(tmp_path, limit):
    PAST_LIMITS[limit](tmp_path / "wind")
    arguments = [sys.executable, "-c", CAPPED, "rose", tmp_path / "wind"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert limit in done.stderr


@pytest.mark.parametrize("before", [0, 500_000, 1_000_000])
def test_the_limit_on_a_line_is_exact_wherever_the_line_lies(write, before):
    start = "x\n" * (before // 2)
    assert len(read_text(write("a.csv", start + "y" * 2**20 + "\nz"))) == before + 2**20 + 2
    with pytest.raises(InputError, match="1 MB"):
        read_text(write("a.csv", start + "y" * (2**20 + 1) + "\nz"))
