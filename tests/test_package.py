"""The package as it is installed, and what it has promised."""

import os
import shutil
import site
import subprocess
import sys
import venv

import pytest
import xarray as xr

import resourcemap as rm
from tests.helpers import ROOT, read_summary, succeeds

NO_NETWORK = """
import sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit(f"the network was used: {arguments}")

sys.addaudithook(refuse)
"""


def call(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(
    os.name == "nt" or not shutil.which("git"), reason="needs git and a POSIX layout"
)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_elsewhere_the_example_runs_with_no_network(tmp_path, summary, source):
    copy, home = tmp_path / "copy", tmp_path / "venv"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "out", "__pycache__"))
    venv.create(home, symlinks=True)
    # It borrows the libraries of this environment, but not its resourcemap.
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    pip, offline = (
        [home / "bin" / "python", "-m", "pip"],
        ["--no-index", "--no-deps", "--no-build-isolation"],
    )
    if source == "wheel":
        call(*pip, "wheel", *offline, "--wheel-dir", tmp_path, copy)
        (what,) = tmp_path.glob("*.whl")
        assert what.stat().st_size < 6e6
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email= commit -m test"):
            call("git", *words.split(), cwd=copy)
        what = f"git+{copy.as_uri()}"
    call(*pip, "install", *offline, "--ignore-installed", what)
    shutil.rmtree(copy)
    (packages / "no_network.py").write_text(NO_NETWORK)
    (packages / "no_network.pth").write_text("import no_network")
    options = {"cwd": tmp_path, "env": {"HOME": str(tmp_path)}}
    assert str(home) in call(
        home / "bin" / "python", "-c", "import resourcemap; print(resourcemap)", **options
    )
    call(home / "bin" / "resourcemap", "example", "study", **options)
    call(
        home / "bin" / "resourcemap",
        "run",
        "study/scenarios/block-island.toml",
        "-o",
        "out",
        **options,
    )
    assert read_summary(tmp_path / "out")["points"][0] == pytest.approx(summary["points"][0])


def test_help_loads_no_numerical_library():
    timings = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "resourcemap", "--help"],
        capture_output=True,
        text=True,
    )
    assert "Commands:" in timings.stdout
    assert "numpy" not in timings.stderr


def test_the_public_names():
    promised = (
        "InputError ResourceMapWarning annual_maps build_templates farm_power load_scenario"
        " open_model open_templates read_rose read_turbine run write_example write_templates"
    )
    assert [getattr(rm, name).__name__ for name in rm.__all__] == promised.split()


def test_what_format_version_1_stored_still_opens(tmp_path):
    stored = ROOT / "tests" / "stored" / "1"
    succeeds("run", stored / "scenario.toml", "-o", tmp_path / "out")
    then, now = read_summary(stored), read_summary(tmp_path / "out")
    assert then.keys() <= now.keys()
    for key in ("sectors", "points"):
        for old, new in zip(then[key], now[key], strict=True):
            numbers = {name: value for name, value in old.items() if name != "name"}
            assert {name: new[name] for name in numbers} == pytest.approx(numbers, rel=1e-5)
    assert then["sites"][0].keys() <= now["sites"][0].keys()
    with (
        xr.open_dataset(stored / "maps.nc") as old,
        xr.open_dataset(tmp_path / "out" / "maps.nc") as new,
    ):
        xr.testing.assert_allclose(new[list(old)], old, rtol=1e-4)
    succeeds("export", stored, "--format", "tab", "--point", "A", "-o", tmp_path / "a.tab")
    assert rm.read_rose(tmp_path / "a.tab").mean_speed == pytest.approx(
        then["points"][0]["wind_speed"], 0.005
    )


def test_a_later_format_is_refused(write):
    with pytest.raises(rm.InputError, match="Upgrade resourcemap"):
        rm.load_scenario(write("later.toml", "format_version = 3"))
