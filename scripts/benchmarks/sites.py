"""Memory, as the sites and the draws grow."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import ROOT, Result, command, ratio

SCENARIOS = ROOT / "scenarios"


def results(data: Path) -> Iterator[Result]:
    row = f"layout = '{SCENARIOS / 'layouts' / 'row.csv'}'\ncentre = {{}}"
    layouts = [_peak(count, row) for count in (30, 300, 2000)]
    yield ratio("Memory for 300 layout sites over 30", layouts[1], layouts[0], "MB", most=1.4)
    yield ratio("Memory for 2,000 layout sites over 30", layouts[2], layouts[0], "MB")
    points = [_peak(count, "points = [{}]") for count in (30, 2000)]
    yield ratio("Memory for 2,000 points over 30", points[1], points[0], "MB")
    most = _peak(2000, "points = [{}]", draws=200_000)
    yield ratio("  with 200,000 draws", most, points[0], "MB")


def _peak(count: int, site: str, draws: int = 4000) -> float:
    """MB for a whole `run` of so many sites, scattered south of Block Island."""
    places = np.random.default_rng(0).uniform([-71.62, 41.04], [-71.54, 41.1], (count, 2)).tolist()
    text = f"""
        model.runs = '{ROOT / "grids"}'
        rose = {{ files = '{SCENARIOS / "roses" / "44025-2025.tab"}', lon = -71.58, lat = 41.0 }}
        turbine = {{ rated_power = 3000, diameter = 100, hub_height = 80 }}
        uncertainty.draws = {draws}
    """
    text += "".join(f"\n[[sites]]\nname = '{i}'\n{site.format(p)}" for i, p in enumerate(places))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sites.toml").write_text(text)
        return command("run", Path(folder, "sites.toml"), "-o", Path(folder, "out"))[1]
