"""Station records and rose tables of any format, told apart by content."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from resourcemap.climate import binning
from resourcemap.climate.rose import Rose
from resourcemap.climate.series import Series, joined, selected
from resourcemap.errors import InputError, idle, some, warn
from resourcemap.readers import masts, noaa
from resourcemap.readers.models import is_model_file
from resourcemap.readers.paths import Paths, expand
from resourcemap.readers.rose_tables import read_rose_table
from resourcemap.readers.tab import read_tab
from resourcemap.readers.table import parse_table, text_of
from resourcemap.readers.wind_columns import Reading, screened, table_series
from resourcemap.readers.windio import read_windio

# Each takes a path and its text, and gives None for another format. Any other file is a table.
FORMATS = {
    "NDBC": noaa.read_ndbc,
    "ISD": noaa.read_isd,
    "ISD-Lite": noaa.read_isd_lite,
    "WIS one-line": noaa.read_wis,
    "windIO": read_windio,
    "WAsP .tab": read_tab,
}
FINE_SECTORS = 360


@dataclass(frozen=True)
class Binning:
    """Which part of a record to take, and how to bin it."""

    sectors: int | None = None
    season: str | None = None
    months: Sequence[int] | None = None
    period: Sequence[str] | None = None
    calm: float = 0.0
    bin_width: float | None = None
    usual_sectors: int = FINE_SECTORS
    """For a record, where `sectors` is not given."""
    usual_bin_width: float = 0.5


def read_rose(
    files: Paths,
    *,
    lon: float | None = None,
    lat: float | None = None,
    height: float | None = None,
    sectors: int | None = None,
    season: str | None = None,
    months: Sequence[int] | None = None,
    period: Sequence[str] | None = None,
    calm: float = 0.0,
    bin_width: float | None = None,
    speed_column: str | None = None,
    direction_column: str | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    weibull_k: float | None = None,
) -> Rose:
    """A rose from station records, which are joined, or from one rose table.

    `lon`, `lat` and `height` (m) say where it is taken to hold, in place of what the file says.
    A table keeps its own sectors and a record gets one a degree, unless `sectors` is given.
    `season`, `months`, `period` (a first and last date), `calm` and `bin_width` (m/s) apply to
    records. The rest say what a table leaves unclear.
    """
    reading = Reading(speed_column, direction_column, unit, sheet, day_first, height, weibull_k)
    return load_rose(
        files, reading, Binning(sectors, season, months, period, calm, bin_width), lon, lat
    )


def load_rose(
    files: Paths,
    reading: Reading,
    how: Binning,
    lon: float | None = None,
    lat: float | None = None,
    settle: Callable[[Series | Rose], dict[str, Any]] | None = None,
) -> Rose:
    """`settle` may change the place and height that were read, before a season is chosen there."""
    height = reading.height
    if height is not None and not 0 < height <= 2000:
        raise InputError(f"the height {height:g} must be metres above the surface, over 0.")
    _, found = read_wind(files, reading)
    if height and found.height and abs(height - found.height) > 0.01 * height:
        warn(
            f"{found.name}: says that it is at {found.height:g} m, but is taken to be at {height:g}"
            " m as given."
        )
    place: dict[str, Any] = {
        key: value
        for key, value in {"lon": lon, "lat": lat, "height": height}.items()
        if value is not None
    }
    place |= settle(replace(found, **place)) if settle else {}
    if isinstance(found, Rose):
        if how.bin_width is not None:
            idle("the bin width (rose.bin_width)", f"{found.name} is a table with its own bins")
        if how.season or how.months or how.period or how.calm:
            raise InputError(
                f"{found.name}: is a table with no times or records, so it has no season, months, "
                "period or calm threshold. Leave those out, or give the record that it came from."
            )
        return replace(found if how.sectors is None else found.with_sectors(how.sectors), **place)
    whole = replace(found, annual=True, **place)
    series = selected(whole, how.season, how.months, *map(str, how.period or ()))
    rose = binning.binned(
        series,
        how.usual_sectors if how.sectors is None else how.sectors,
        how.usual_bin_width if how.bin_width is None else how.bin_width,
        how.calm,
    )
    binning.remark_on(series, how.calm)
    if series.time is not None:
        binning.remark_on_months(series, whole_year=not (how.season or how.months))
    return replace(rose, records=whole.records if series is whole else len(series.speed))


def read_wind(files: Paths, reading: Reading) -> tuple[str, Series | Rose]:
    """The format of some files, and the one table or the joined record that they hold."""
    paths = list(expand(files))
    name = paths[0].name if len(paths) == 1 else f"{paths[0].name} and {len(paths) - 1} more"
    found = [_read_file(path, reading) for path in paths]
    formats = ", ".join(dict.fromkeys(format for format, _ in found))
    records = [screened(each) for _, each in found if isinstance(each, Series)]
    if reading.weibull_k is not None and formats != "rose table":
        idle("the Weibull k (rose.weibull_k)", f"{name} has its own distribution of speeds")
    if reading.day_first is not None and all(
        format in FORMATS or isinstance(each, Rose) or each.time is None for format, each in found
    ):
        idle("the order of dates (rose.day_first)", f"{name} has no dates that it could change")
    if len(records) < len(found):
        if len(found) > 1:
            raise InputError(
                f"{some(paths)}: a rose table cannot be joined with other files, since it does not "
                "say how much time it covers. Give one table, or compare several with `sweep`."
            )
        return formats, replace(found[0][1], name=name)
    if not any(np.isfinite(record.speed).any() for record in records):
        raise InputError(
            f"{some(paths)}: holds no valid wind speed in its {sum(len(r.speed) for r in records)} "
            "rows. The station may have no anemometer: choose another, or another column."
        )
    return formats, joined(records, name)


def read_series(files: Paths, reading: Reading, purpose: str) -> Series:
    """A record with times, for a `purpose` that a table cannot serve."""
    _, found = read_wind(files, reading)
    if isinstance(found, Rose):
        raise InputError(f"{found.name}: is a rose table, but {purpose} needs a record with times.")
    found.times(purpose)
    return found


def _read_file(path: Path, reading: Reading) -> tuple[str, Series | Rose]:
    if is_model_file(path):
        raise InputError(
            f"{path}: is model output, not a station record. Make a record from it with "
            "`resourcemap extract FILE --lon --lat --height > series.csv`."
        )
    text = text_of(path, reading.sheet)
    for name, read in FORMATS.items():
        if (found := read(path, text)) is not None:
            if (
                reading.speed_column not in (None, "WSPD")
                or reading.direction_column not in (None, "WDIR", "WD")
                or reading.factor() not in (None, 1)
            ):
                warn(
                    f"{path}: is {name}, which fixes its columns and units, so those given are not"
                    " used."
                )
            return name, found
    table = parse_table(path, text)
    if (rose := read_rose_table(table, reading)) is not None:
        return "rose table", rose
    return masts.logger_series(table, reading) or ("table", table_series(table, reading))
