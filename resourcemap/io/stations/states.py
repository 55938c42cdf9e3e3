"""Weighted states: rows of speed and direction, each with its share of the time."""

from dataclasses import replace

import numpy as np

from resourcemap.climate.series import SECONDS_A_YEAR, Series
from resourcemap.core.diagnostics import InputError
from resourcemap.io.stations.headings import DIRECTION_NAMES, SPEED_NAMES, measuring
from resourcemap.io.stations.options import ReadOptions
from resourcemap.io.stations.rose_tables import FREQUENCY
from resourcemap.io.stations.wind_columns import table_series
from resourcemap.io.tables import cells
from resourcemap.io.tables.table import Table
from resourcemap.io.tables.times import from_parts, time_columns


def weighted_states(table: Table, reading: ReadOptions) -> Series | None:
    """Unlike a rose's cells, they have free directions, or a month or temperatures of their own."""
    weights, months = table.find(FREQUENCY), table.find("month")
    directions, speeds = (measuring(table, names) for names in (DIRECTION_NAMES, SPEED_NAMES))
    if len(weights) != 1 or not (directions and speeds) or time_columns(table):
        return None
    table = table.without_totals()
    steps = np.diff(np.unique(table.numbers(directions[0])[0]))
    free = len(steps) > 36 and np.nanmax(steps) - np.nanmin(steps) > 0.5 * np.nanmin(steps)
    if not (months or table.find(".*temp.*") or (free and np.nanmin(steps) < 2)):
        return None
    weight, series = table.strict(weights[0]), table_series(table, reading)
    if (weight < 0).any() or not weight.any():
        raise InputError(f"{table.path}: its weights are negative or all zero. Correct them.")
    in_hours = "hours" in cells.plain(table.names[weights[0]])
    time = (
        from_parts(np.array(2001), table.strict(months[0]), np.array(15), 0.0) if months else None
    )
    if time is not None and np.isnat(time).any():
        raise InputError(
            f"{table.path}, line {table.lines[np.isnat(time)][0]}: its month is not from 1 to 12."
            " Correct it."
        )
    seconds = weight * (3600 if in_hours else SECONDS_A_YEAR / weight.sum())
    return replace(series, time=time, weight=seconds, tallied=True)
