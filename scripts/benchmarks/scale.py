"""Templates from a hindcast of over 5 GB."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

import resourcemap as rm
from benchmarks.measuring import LAT, LON, Result, in_turns, process, ratio

FILES, STEPS, SIDE, LEVELS = 10, 420, 200, (10, 50, 100, 150)


def results(data: Path) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        files = [_write(Path(folder, f"{number}.nc"), number) for number in range(FILES)]
        size = sum(file.stat().st_size for file in files) / 1e9

        def bare(masks: bool) -> None:
            total = np.zeros((len(LEVELS), SIDE, SIDE))
            for file in files:
                with netCDF4.Dataset(file) as dataset:
                    dataset.set_auto_mask(masks)
                    for start in range(0, STEPS, 12):
                        for name in "uv":
                            total += dataset[name][start : start + 12].sum(axis=0)

        ours, unmasked, masked = in_turns(
            lambda: rm.build_templates(rm.open_model(files), lon=LON, lat=LAT, scaling="moments"),
            lambda: bare(False),
            lambda: bare(True),
            rounds=2,
        )
        title = f"Templates from {size:.1f} GB over a bare netCDF4 loop"
        yield ratio(f"{title} that ignores missing values", ours, unmasked, most=1.5)
        yield ratio(f"{title} with the library's defaults", ours, masked, most=1.5)

        def memory(count: int) -> float:
            names = [str(file) for file in files[:count]]
            return process(
                f"import resourcemap as rm; rm.build_templates(rm.open_model({names}), lon={LON},"
                f" lat={LAT}, scaling='moments')"
            )[1]

        yield ratio(
            "Memory for ten times the time steps",
            memory(FILES),
            memory(FILES // 10),
            "MB",
            most=1.3,
        )


def _write(path: Path, number: int) -> Path:
    random = np.random.default_rng(number)
    field = random.uniform(0.9, 1.1, (len(LEVELS), SIDE, SIDE)).astype("f4")
    axes = {
        "time": (number * STEPS + np.arange(STEPS), "hours since 2000-01-01"),
        "height": (LEVELS, "m"),
        "lat": (LAT + np.linspace(-0.5, 0.5, SIDE), "degrees_north"),
        "lon": (LON + np.linspace(-0.5, 0.5, SIDE), "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as dataset:
        for name, (values, units) in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", name).units = units
            dataset[name][:] = values
        for name in "uv":
            variable = dataset.createVariable(name, "f4", tuple(axes))
            for step, wind in enumerate(random.normal(0, 7, STEPS).astype("f4")):
                variable[step] = wind * field
    return path
