"""A year of weather for a simulator: SAM's .srw, and EnergyPlus's .epw."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from resourcemap.climate.series import Series
from resourcemap.core.diagnostics import InputError, note
from resourcemap.io.stations.options import ReadOptions
from resourcemap.io.stations.wind_columns import table_series
from resourcemap.io.tables import cells
from resourcemap.io.tables.structure import split
from resourcemap.io.tables.table import Table, parse_table

_ANY_YEAR = 2001


def _floats(words: list[str]) -> list[float]:
    return cells.numbers(words, "the header").tolist()


def _body(path: Path, lines: list[str], above: int, names: list[str], mark: str) -> Table:
    """The rows under a header of our own, with their own line numbers."""
    return parse_table(path, "\n".join([*[""] * (above - 1), mark.join(names), *lines[above:]]))


def read_srw(path: Path, text: str, reading: ReadOptions) -> Series | None:
    """A place; a description; then each column's quantity, unit and height. It has no times."""
    lines = text.split("\n", 5)
    mark = max(",;\t", key=lines[2].count) if len(lines) == 6 else ","
    rows = [split(line.rstrip(mark + " "), mark) for line in lines[:5]]
    kinds = [word.lower()[:3] for word in rows[2]] if len(lines) == 6 else []
    if not {"spe", "dir"} <= set(kinds) <= {"tem", "pre", "spe", "dir"} or cells.is_number(
        rows[3][0]
    ):
        return None
    heights = _floats(rows[4])
    if not len(kinds) == len(rows[3]) == len(heights) or np.isnan(heights).any():
        return None
    cups, vanes = ([c for c, kind in enumerate(kinds) if kind == k] for k in ("spe", "dir"))
    height = reading.picked(path, (heights[c] for c in cups))
    cup, vane = (min(each, key=lambda c: abs(heights[c] - height)) for each in (cups, vanes))
    names = [f"column {c + 1}" for c in range(len(kinds))]
    names[cup], names[vane] = f"speed ({rows[3][cup]})", f"direction ({rows[3][vane]})"
    table = _body(path, text.split("\n"), 5, names, mark)
    series = table_series(
        table, ReadOptions(unit=reading.unit, skip_bad_rows=reading.skip_bad_rows)
    )
    year, lat, lon = [*_floats(rows[0][4:7]), *[np.nan] * 3][:3]
    count, time = len(series.speed), None
    if days := next((days for days in (365, 366) if count % (24 * days) == 0), None):
        year = (
            year
            if 1900 < year < 2200 and (year % 4 == 0 or days == 365)
            else _ANY_YEAR - (days > 365)
        )
        time = np.datetime64(f"{year:.0f}", "s") + np.arange(count) * (86400 * days // count)
    series = replace(series, time=time, height=height)
    return replace(series, lon=lon, lat=lat) if np.isfinite(lon + lat) else series


def read_epw(path: Path, text: str, reading: ReadOptions) -> Series | None:
    """Eight lines of header, then a row for each hour of local standard time, which ends it."""
    if not (start := re.match(r'"?LOCATION"?([,;\t])', text)):
        return None
    lines, mark = text.split("\n"), start[1]
    above = next((n for n, line in enumerate(lines[:40], 1) if "DATA PERIODS" in line), 0)
    if not above or len(lines) <= above or len(first := split(lines[above], mark)) < 22:
        raise InputError(
            f"{path}: is an EnergyPlus weather file that is cut off. Download it again."
        )
    known = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "air temperature (C)", 8: "humidity"}
    known |= {20: "direction", 21: "speed (m/s)"}
    table = _body(
        path, lines, above, [known.get(c, f"field {c + 1}") for c in range(len(first))], mark
    )
    years = table.numbers(0)[0]
    hours = len(years) // max(table.frame[4].nunique(), 1)
    if hours <= 8784 and np.nanmax(years) > np.nanmin(years):
        note(f"{path}: is a typical year, made of months from several, and counts as one year.")
        table.frame[0] = pd.Series(np.full(len(years), _ANY_YEAR - (hours == 8784)))
    if table.frame[4].nunique() > 1:  # several rows an hour, each at the minute that ends it
        minutes = 60 * (table.numbers(3)[0] - 1) + table.numbers(4)[0]
        table.frame[3], table.frame[4] = np.divmod(minutes, 60)
        table.names[4] = "minute"
    series = table_series(table, ReadOptions(skip_bad_rows=reading.skip_bad_rows))
    lat, lon, zone = [*_floats(split(lines[0], mark)[6:9]), *[np.nan] * 3][:3]
    time = series.times("its format") - np.timedelta64(round(3600 * np.nan_to_num(zone)), "s")
    series = replace(series, time=time, height=10.0)
    return replace(series, lon=lon, lat=lat) if np.isfinite(lon + lat) else series
