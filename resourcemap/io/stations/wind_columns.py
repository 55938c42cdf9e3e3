"""A series from any table with speed and direction, or u and v."""

import re
from dataclasses import dataclass

import numpy as np

from resourcemap.climate.series import CORRECTION_COLUMNS, FASTEST, Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, some, warn
from resourcemap.io.stations.weather import table_weather
from resourcemap.io.tables import cells
from resourcemap.io.tables.table import Table, report_skipped
from resourcemap.io.tables.times import read_times, time_columns
from resourcemap.io.tables.units import SPEED_UNITS, speed_factor
from resourcemap.mast.longterm import UNTESTED_ERROR

_AROUND = r"(.* )?({})(\d\w*)?( .*)?"
SPEED_NAMES = _AROUND.format(
    r"\w*speed|w?spd|ws|wsp|wvel|sknt|sped|ff|vel\w*|anem\w*?|\w*geschw\w*|vitesse|v(?=\d)"
)
DIRECTION_NAMES = _AROUND.format(
    r"\w*direction|w?dir|wd|winddir|drct|dd|vane|\w*richtung|direccion|bearing"
)
NOT_MEAN = (
    r".*(gust|gst|peak|max|min(?!ute|"
    r" ?(avg|mean))|std|sd(\d|\b)|sigma|deviation|turbul|wave|swell|current|vert"
    r"|\bti\b|flag|quality|qc|\bbin\b|rotor|boe).*"
)
_COMPONENT = r"(wind )?(?:{0}|{1}|{2})(wi?nd|grd| wind| component\w*)?( ?\d\w*)?( .*)?"
_STATION = (
    r"station( id| name| no| number| code)?|stn|stid|stations? id|site( id| name)?|buoy("
    r" id)?|usaf|wmo( id)?"
)
_CODES = (99.0, 99.9, 999.0, 999.9, 9999.0, 9999.9)


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about station files that they do not say themselves."""

    speed_column: str | None = None
    direction_column: str | None = None
    unit: str | None = None
    sheet: str | None = None
    day_first: bool | None = None
    height: float | None = None
    weibull_k: float | None = None

    def factor(self) -> float | None:
        if self.unit and not speed_factor(self.unit):
            raise InputError(f"the unit {self.unit!r} is not known. Give {SPEED_UNITS}.")
        return speed_factor(self.unit) if self.unit else None


def measuring(table: Table, pattern: str) -> list[int]:
    """The columns that match `pattern` and are means, not gusts, spreads or parts of the time."""
    others = {*table.find(NOT_MEAN), *time_columns(table)}
    return [column for column in table.find(pattern) if column not in others]


def height_in(name: str) -> float | None:
    """The height in a name such as `Spd80mN` or `speed (66 ft)`."""
    found = re.search(
        r"(?<![\d.])(\d+(?:\.\d+)?) ?(m(?!ph|in|ax|ean|/|[ _]?s ?-1)|ft(?!/))", name, re.I
    )
    if not found or not float(found[1]):
        return None
    return float(found[1]) * (0.3048 if found[2].lower() == "ft" else 1)


def table_series(
    table: Table, reading: ReadOptions, month_first: bool = False, factor: float | None = None
) -> Series:
    """`month_first` and `factor` are what the file's own format says of dates and speeds."""
    speed_column, direction_column, as_components = _choose(table, reading)
    speed, strange = table.numbers(speed_column)
    direction, odd = table.numbers(direction_column, points=True)
    if table.frame[speed_column].dtype.kind not in "iuf":
        speed[(table.text(speed_column).str.lower() == "calm").to_numpy()] = 0
    if as_components:
        speed, direction = (np.where(np.abs(w) >= 99, np.nan, w) for w in (speed, direction))
        speed, direction = np.hypot(speed, direction), compass.direction_from(speed, direction)
    else:
        # 99 km/h is a real gale, so it marks a gap only where the record shows nothing near it.
        codes = [code for code in _CODES if code > 500 or not ((speed > 85) & (speed < 98.9)).any()]
        speed[np.isin(speed, codes)] = np.nan
        direction = _in_degrees(table, direction_column, direction)
    speed = speed * _factor(table, speed_column, reading.factor(), factor)
    time = read_times(table, reading.day_first, False if month_first else None)
    untimed = np.zeros(len(speed), bool) if time is None else np.isnat(time)
    report_skipped(table.path, table.skipped, "not having the header's columns")
    report_skipped(table.path, table.lines[untimed].tolist(), "a time that cannot be read")
    report_skipped(
        table.path, table.lines[strange & ~untimed].tolist(), "a speed that is no number"
    )
    if odd.any():
        warn(
            "missing-values",
            f"{table.path}, line {some(table.lines[odd])}: {odd.sum()} directions cannot be read.",
        )
    stations = {
        name for column in table.find(_STATION) for name in [_stations(table, column)] if name
    }
    series = Series(
        time, speed, direction, str(table.path), height_in(table.names[speed_column]),
        station=min(stations, default=None), corrected=_correction(table),
        weather=table_weather(table, reading.unit),
    )  # fmt: skip
    return series.rows(~untimed)


def _correction(table: Table) -> tuple[float, float] | None:
    """What `mast` says of a record that it corrected. An earlier release's says it by its name."""
    found = [table.find(cells.plain(name)) for name in CORRECTION_COLUMNS]
    if all(found):
        years, error = (float(np.nanmedian(table.numbers(column[0])[0])) for column in found)
        if years > 0 and error >= 0:
            return years, error
    return (1.0, UNTESTED_ERROR) if table.path.name.startswith("series_long_term") else None


def screened(series: Series) -> Series:
    """The series with impossible values made missing, and counted."""
    wild = (series.speed < 0) | (series.speed > FASTEST)
    if wild.any():
        warn(
            "missing-values",
            f"{series.name}: {wild.sum()} speeds outside 0 to {FASTEST:g} m/s, such as "
            f"{series.speed[wild][0]:g}, are taken as missing.",
        )
    series.speed[wild] = np.nan
    series.direction[(series.direction < 0) | (series.direction > 360)] = np.nan
    return series


def _in_degrees(table: Table, column: int, direction: Array) -> Array:
    label = cells.plain(table.label(column))
    if re.search(r"\brad(ians?)?\b", label):
        return np.degrees(direction) % 360
    known = direction[np.abs(direction) <= 360]
    if (known < -1).mean() > 0.02 and len(np.unique(known[known < 0])) > 3 if known.size else False:
        note(f"{table.path}: its directions run from -180 to 180.")
        return np.where(np.abs(direction) <= 180, direction % 360, np.nan)
    if len(np.unique(known)) >= 12 and known.max() <= 36 and len(known) > 100:
        warn(
            "assumed-format",
            f"{table.path}: no direction exceeds {known.max():g}. They are read as degrees; if they"
            " are in radians, tens of degrees or sector numbers, convert them.",
        )
    if re.search(r"\b(to|towards?)\b", label):
        note(f"{table.path}: {table.names[column]} is where the wind goes, and is turned round.")
        return np.where(np.abs(direction) <= 360, (direction + 180) % 360, np.nan)
    return direction


def _stations(table: Table, column: int) -> str | None:
    names = (
        [name for name in table.text(column).unique() if name]
        if table.frame[column].nunique()
        else []
    )
    if len(names) > 1:
        raise InputError(
            f"{table.path}: holds several stations ({some(names)}) in its column "
            f"{table.names[column]}. A rose is made from one: keep that station's rows alone."
        )
    return names[0] if names else None


def _factor(table: Table, column: int, given: float | None, stated: float | None) -> float:
    own = {"sknt": speed_factor("kt"), "sped": speed_factor("mph")}.get(
        cells.plain(table.names[column])
    )
    titles = [line for line in table.preamble if re.search(r"speed|unit|wind", line, re.I)]
    in_titles = {speed_factor(line) for line in titles} - {None}
    stated = own or speed_factor(table.label(column)) or stated
    if stated is None and len(in_titles) == 1:
        stated = in_titles.pop()
        note(f"{table.path}: the unit of speed is taken from the lines above the table.")
    if given and stated and not np.isclose(given, stated):
        warn(
            "overridden",
            f"{table.path}: names another unit for {table.label(column)} than the one given, which"
            " is used.",
        )
    if not given and not stated:
        note(
            f"the column {table.names[column]} names no unit, and is read as m/s. If it is not,"
            " give --unit or rose.unit."
        )
    return given or stated or 1.0


def _choose(table: Table, reading: ReadOptions) -> tuple[int, int, bool]:
    """The columns of speed and direction, or of u and v, and which of the two they are."""
    directions = measuring(table, DIRECTION_NAMES)
    speeds = [column for column in measuring(table, SPEED_NAMES) if column not in directions]
    if not speeds:
        united = [
            c
            for c in measuring(table, ".*")
            if speed_factor(table.label(c)) and c not in directions
        ]
        speeds = united if directions else []
    east, north = (
        measuring(table, _COMPONENT.format(*w))
        for w in (("u", "eastward", "zonal"), ("v", "northward", "meridional"))
    )
    if reading.speed_column:
        speeds = [table.named(reading.speed_column)]
    if reading.direction_column:
        directions = [table.named(reading.direction_column)]
    if (
        east
        and north
        and (not (speeds and directions) or (speeds[0] in east and directions[0] in north))
    ):
        if speeds and speeds[0] in east:
            east, north = speeds, directions or north
        return _one(table, east, "u", "speed"), _one(table, north, "v", "direction"), True
    if not speeds or not directions:
        lacking = " or ".join(
            n for n, found in (("speed", speeds), ("direction", directions)) if not found
        )
        raise InputError(
            f"{table.path}: is no wind table, or its names are not known: it has no column of wind "
            f"{lacking}. {table} Name them with --speed-column and --direction-column, or "
            "rose.speed_column and rose.direction_column."
        )
    if reading.height:
        speeds = [c for c in speeds if height_in(table.names[c]) == reading.height] or speeds
    speed = _one(table, speeds, "speed", "speed")
    height = height_in(table.names[speed])
    if height and len(directions) > 1 and all(height_in(table.names[c]) for c in directions):
        apart = {c: abs((height_in(table.names[c]) or 0) - height) for c in directions}
        directions = [column for column in directions if apart[column] == min(apart.values())]
        note(f"{table.path}: the vane nearest in height is {table.names[directions[0]]}.")
    return speed, _one(table, directions, "direction", "direction"), False


def _one(table: Table, columns: list[int], what: str, option: str) -> int:
    if len(columns) > 1:
        raise InputError(
            f"{table.path}: several columns could be the wind's {what}: "
            f"{some((table.names[c] for c in columns), 30)}. "
            f"Choose one with --{option}-column, or rose.{option}_column."
        )
    return columns[0]
