"""Start-up, and reading records."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import resourcemap as rm
from benchmarks.measuring import Result, ratio, seconds


def results(data: Path) -> Iterator[Result]:
    def python(*arguments: str) -> float:
        return seconds(
            lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        )

    yield ratio(
        "--help over importing xarray",
        python("-m", "resourcemap", "--help"),
        python("-c", "import xarray"),
        most=1,
    )

    files = sorted((data / "stations" / "ndbc-44013").iterdir())
    ours = seconds(lambda: rm.read_rose(files))
    bare = seconds(
        lambda: [
            pd.read_csv(f, sep=r"\s+", skiprows=2, header=None, names=range(18)) for f in files
        ]
    )
    yield ratio("26 years of buoy 44013 to a rose, over pandas reading them", ours, bare, most=2)

    with tempfile.TemporaryDirectory() as folder:
        short, long = (_record(Path(folder) / f"{rows}.csv", rows) for rows in (100_000, 1_000_000))
        yield ratio(
            "Ten times the rows",
            seconds(lambda: rm.read_rose(long), 3),
            seconds(lambda: rm.read_rose(short), 3),
            most=12,
        )

    import brightwind

    mast = data / "masts" / "brightwind" / "demo_data.csv"

    def theirs() -> None:
        record = brightwind.load_csv(str(mast))
        brightwind.freq_table(record["Spd80mN"], record["Dir78mS"], return_data=True)

    ours = seconds(
        lambda: rm.read_rose(
            mast, speed_column="Spd80mN", direction_column="Dir78mS", sectors=12, bin_width=1
        )
    )
    yield ratio("A mast to a frequency table: brightwind over ours", seconds(theirs), ours, least=1)


def _record(path: Path, rows: int) -> Path:
    random = np.random.default_rng(0)
    time = pd.date_range("2000-01-01", periods=rows, freq="10min")
    speed, direction = (9 * random.weibull(2, rows)).round(2), random.uniform(0, 360, rows).round(1)
    pd.DataFrame({"time": time, "speed": speed, "direction": direction}).to_csv(path, index=False)
    return path
