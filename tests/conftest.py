import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.helpers import EXAMPLE, ROOT, succeeds

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    """The real sample files, which are too large, and not ours, to ship."""
    folder = Path(os.environ.get("RESOURCEMAP_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real sample files are absent; RESOURCEMAP_DATA names their folder")
    return folder


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The folder that `run` writes for the example. Do not change it."""
    folder = tmp_path_factory.mktemp("example")
    succeeds("run", EXAMPLE, "-o", folder)
    return folder


@pytest.fixture(scope="session")
def summary(example):
    return json.loads((example / "summary.json").read_text())


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
