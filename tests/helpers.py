"""Commands run in this process, and small made-up inputs."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from resourcemap.cli import main
from resourcemap.climate.rose import Rose
from resourcemap.core.grid import Grid, Plane
from resourcemap.templates.templates import Templates

ROOT = Path(__file__).resolve().parent.parent
SCENARIOS = ROOT / "scenarios"
EXAMPLE, PAPER = SCENARIOS / "block-island.toml", SCENARIOS / "block-island-paper.toml"
REGIONAL = SCENARIOS / "new-york-bight.toml"
TAB = SCENARIOS / "roses" / "44025-2025.tab"
PLACE = {"lon": -71.58, "lat": 41.0}
TURBINE = {"rated_power": 3000, "diameter": 100, "hub_height": 80}
AWKWARD_NAMES = ("<b>A</b>", "=1+1", "$x_1", "$x_1$ \\frac", "</script><script>x=1</script>")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return Result(end.value.code, out.getvalue(), err.getvalue())


def succeeds(*arguments):
    result = command(*arguments)
    assert result.status == 0, result.err
    return result


def refused(*arguments):
    """The message of a command that must end with status 2."""
    result = command(*arguments)
    assert result.status == 2, result.out + result.err
    return result.err.partition("error: ")[2]


def settings(**keys):
    """`--set` options, with `__` for each dot."""
    pairs = (f"{key.replace('__', '.')}={value}" for key, value in keys.items())
    return [word for pair in pairs for word in ("--set", pair)]


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text())


def series_csv(records, start="2020-01-01", step="h"):
    times = pd.date_range(start, periods=len(records), freq=step)
    rows = (
        f"{time},{speed},{whence}\n" for time, (speed, whence) in zip(times, records, strict=True)
    )
    return "time,speed (m/s),direction\n" + "".join(rows)


def steady_tab(speed, direction=0, height=10):
    """A .tab whose wind has one speed, to 0.001 m/s, and comes from one degree."""
    only = " ".join("100" if degree == direction else "0" for degree in range(360))
    bins = f"{speed - 0.001}{' 0' * 360}\n{speed + 0.001} {only.replace('100', '1000')}"
    return f"steady\n41.0 -71.58 {height}\n360 1 0\n{only}\n{bins}\n"


def generic_gwh(speed, rated=3000, density=1.225):
    """A year of the generic turbine with a 100 m rotor at a steady speed, by hand."""
    speed = np.asarray(speed, float)
    power = np.minimum(0.45 * density / 2 * np.pi * 50**2 * speed**3 / 1000, rated)
    return np.where((speed >= 3) & (speed <= 25), power, 0) * 8760 / 1e6


def said(remarks, *phrases):
    """Whether one of some warnings or notes holds all the phrases."""
    return any(all(phrase in remark for phrase in phrases) for remark in remarks)


def model(directions=range(0, 360, 45), speeds=8.0, repeats=3, alpha=0.1, pattern=None):
    """CF winds on 5 x 6 nodes. At 10 m they are `speeds` times `pattern`, and rise by `alpha`."""
    whence, speed, alpha = (
        np.repeat(values, repeats)[:, None, None, None]
        for values in np.broadcast_arrays(np.array(directions, float), speeds, alpha)
    )
    heights = np.array([10.0, 40, 80, 120])
    field = speed * (heights[:, None, None] / 10) ** alpha
    field = field * (np.ones((5, 6)) if pattern is None else pattern)
    axes, unit = ("time", "height", "lat", "lon"), {"units": "m s-1"}
    return xr.Dataset(
        {
            "u": (axes, -field * np.sin(np.radians(whence)), unit),
            "v": (axes, -field * np.cos(np.radians(whence)), unit),
        },
        {
            "time": pd.date_range("2020-01-01", periods=len(whence), freq="h"),
            "height": ("height", heights, {"units": "m"}),
            "lat": ("lat", 41.0 + 0.02 * np.arange(5), {"units": "degrees_north"}),
            "lon": ("lon", -71.58 + 0.02 * np.arange(6), {"units": "degrees_east"}),
        },
    )


def small_scenario(folder, winds=None, top="", rest=""):
    """A scenario on `model`, with the rose at its south-west node."""
    (model() if winds is None else winds).to_netcdf(folder / "winds.nc")
    path = folder / "small.toml"
    path.write_text(
        f'{top}\n[model]\nruns = "winds.nc"\n[rose]\nfiles = "{TAB.as_posix()}"\n'
        f"lon = -71.58\nlat = 41.0\nheight = 10\n{rest}"
    )
    return path


def flat_grid(rows, columns, cell=500.0):
    """With `PLACE` on its first node."""
    return Grid.from_axes(np.arange(columns) * cell, np.arange(rows) * cell, Plane(**PLACE).crs)


def templates_from(speed, cell=500.0, **rest):
    """Templates of steady runs, from speeds by (sector, 10 and 80 m, y, x)."""
    count = len(speed)
    fields = {
        "grid": flat_grid(*speed.shape[2:], cell),
        "heights": np.array([10.0, 80.0]),
        "map_heights": (80.0,),
        "speed": speed,
        "cube": speed**3,
        "steps": np.full(count, 50),
        "mean_direction": np.arange(count) * 360 / count,
        "nearest": ("",) * count,
        "tolerance": 15,
    }
    return Templates(**(fields | PLACE | rest))


def random_templates(seed, rows=6, columns=7, cell=500.0):
    """Eight sectors, with the reference point in no lee."""
    speed = np.random.default_rng(seed).uniform(0.9, 1.0, (8, 2, rows, columns))
    speed[..., 0, 0] = 1
    return templates_from(speed * np.array([8, 10])[:, None, None], cell)


def random_rose(seed, sectors=8, bins=30):
    table = np.random.default_rng(seed).uniform(size=(sectors, bins))
    return Rose.from_table(table, np.arange(bins + 1.0), height=10, **PLACE)
