"""Station records and rose tables of any format, told apart by content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from resourcemap.climate import binning
from resourcemap.climate.rose import Rose
from resourcemap.climate.series import Series, join_series, selected
from resourcemap.climate.stability import SHEARS, by_stability
from resourcemap.core.diagnostics import InputError, listening, note, some, warn, warn_unused
from resourcemap.core.grid import Plane
from resourcemap.core.ranges import check_range
from resourcemap.io import netcdf
from resourcemap.io.archives import ZIP, members
from resourcemap.io.masts import records as masts
from resourcemap.io.models.formats import is_model_file
from resourcemap.io.paths import Paths, expand, listed, signature
from resourcemap.io.stations import noaa
from resourcemap.io.stations.cf_series import gridded, read_cf_series
from resourcemap.io.stations.rose_tables import read_rose_table
from resourcemap.io.stations.services import SERVICES
from resourcemap.io.stations.states import weighted_states
from resourcemap.io.stations.tab import read_tab
from resourcemap.io.stations.wasp import read_lib, read_wrg
from resourcemap.io.stations.weather_years import read_epw, read_srw
from resourcemap.io.stations.wind_columns import FASTEST, ReadOptions, screened, table_series
from resourcemap.io.stations.windio import read_windio
from resourcemap.io.tables.excel import is_workbook
from resourcemap.io.tables.table import FRAME_NAME, Table, frame_table, parse_table, text_of
from resourcemap.io.tables.units import Unit

# Each takes a path, its text and the `ReadOptions`, and gives None for another format.
# Any other file is a table.
FORMATS = {
    "NDBC": noaa.read_ndbc,
    "ISD": noaa.read_isd,
    "ISD-Lite": noaa.read_isd_lite,
    "WIS one-line": noaa.read_wis,
    "EnergyPlus weather": read_epw,
    "SAM .srw": read_srw,
    "windIO": read_windio,
    "WAsP .lib": read_lib,
    "WAsP .wrg": read_wrg,
    "WAsP .tab": read_tab,
}
MODELLED = {
    "WIS one-line",
    "SAM .srw",
    "WAsP .lib",
    "WAsP .wrg",
    "Open-Meteo",
    "netCDF series, from a model",
}
"""The formats whose wind is a model's."""
MOVED = 5000.0
"""Metres from its own place, past which a rose counts as moved."""
_ENOUGH_FOR_A_MEAN = 24
FINE_SECTORS = 360
Source: TypeAlias = Paths | pd.DataFrame | Rose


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
    files: Paths | pd.DataFrame,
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
    shear: str = "model",
    to_height: float | None = None,
    skip_bad_rows: bool = False,
) -> Rose:
    """A rose from station records, which are joined, or from one rose table.

    Parameters
    ----------
    files : paths or pandas.DataFrame
        A DataFrame is read as its CSV file would be, with times in a column or in its index.
    lon, lat, height : float, optional
        Where it is taken to hold, in degrees and metres, in place of what the file says.
    sectors : int, optional
        By default a table's own, or one a degree for a record.
    season : {"winter", "spring", "summer", "autumn"}, optional
    months : list of int, optional
    period : (str, str), optional
        The first and last date. These three choose part of a record.
    calm : float
        The speed in m/s up to which a record has no direction.
    bin_width : float, optional
        In m/s; by default 0.5.
    speed_column, direction_column, sheet : str, optional
        Where they are not found by themselves.
    unit : str, optional
        Such as "kt" or "0.1 m/s"; and after commas, those of direction and temperature.
    day_first : bool, optional
        Whether 01/02 is in February.
    weibull_k : float, optional
        For a table with only a mean speed for each sector.
    shear : {"model", "stability"}
        With the second, each record is raised by its own air and sea temperature, to whatever
        height a map or a turbine then needs.
    to_height : float, optional
        Raise it by stability now, to this many metres.
    skip_bad_rows : bool
        Go on even where over 5 % of the rows cannot be read.

    Returns
    -------
    Rose

    Examples
    --------
    >>> frame = pd.DataFrame({"speed": [4, 8, 12], "direction": [270, 270, 180]})
    >>> round(rm.read_rose(frame, height=10).mean_speed, 6)
    8.0
    """
    reading = ReadOptions(
        speed_column,
        direction_column,
        unit,
        sheet,
        day_first,
        height,
        weibull_k,
        skip_bad_rows,
        lon,
        lat,
    )
    if shear not in SHEARS or (to_height is not None and shear == "model"):
        raise InputError('shear must be "model" or "stability", and to_height needs the second.')
    how = Binning(sectors, season, months, period, calm, bin_width)
    rose = load_rose(files, reading, how, lon, lat)
    return by_stability(rose, to_height) if shear == "stability" else rose


def load_rose(
    files: Source,
    reading: ReadOptions,
    how: Binning,
    lon: float | None = None,
    lat: float | None = None,
    settle: Callable[[Series | Rose], dict[str, Any]] | None = None,
) -> Rose:
    """`settle` may change the place and height that were read, before a season is chosen there."""
    height = reading.height
    if height is not None:
        check_range("height", height, "the height of the rose above the surface")
    kind, found = ("", files.as_given) if isinstance(files, Rose) else read_wind(files, reading)
    traits: dict[str, Any] = {
        "modelled": kind in MODELLED or getattr(found, "modelled", False),
        "shear": getattr(found, "shear", "model"),
        "moved": getattr(found, "moved", None),
    }
    if isinstance(found, Rose) and found.series and (how.season or how.months or how.period):
        found = found.series
    if height and found.height and abs(height - found.height) > 0.01 * height:
        warn(
            "overridden",
            f"{found.name}: says that it is at {found.height:g} m, but is taken to be at {height:g}"
            " m as given.",
        )
    place: dict[str, Any] = {
        key: value
        for key, value in {"lon": lon, "lat": lat, "height": height}.items()
        if value is not None
    }
    place |= settle(replace(found, **place)) if settle else {}
    if found.lon is not None and found.lat is not None and ("lon" in place or kind):
        there = place.get("lon") or found.lon, place.get("lat") or found.lat
        apart = np.hypot(*Plane(found.lon, found.lat).to_xy(*there))
        traits["moved"] = traits["moved"] or not apart < MOVED
    if isinstance(found, Rose):
        if how.bin_width is not None:
            warn_unused(
                "the bin width (rose.bin_width)", f"{found.name} is a table with its own bins"
            )
        if how.season or how.months or how.period or how.calm:
            raise InputError(
                f"{found.name}: is a table with no times or records, so it has no season, months, "
                "period or calm threshold. Leave those out, or give the record that it came from."
            )
        if found.series:
            place["series"] = replace(found.series, **place)
        return replace(
            found if how.sectors is None else found.with_sectors(how.sectors),
            **place,
            **traits,
        )
    whole = replace(found, annual=True, **place)
    series = selected(whole, how.season, how.months, *map(str, how.period or ()))
    rose = binning.bin_series(
        series,
        how.usual_sectors if how.sectors is None else how.sectors,
        how.usual_bin_width if how.bin_width is None else how.bin_width,
        how.calm,
    )
    binning.remark_on(series, how.calm)
    if series.time is not None:
        binning.remark_on_months(series, whole_year=not (how.season or how.months))
    return replace(rose, records=whole.records if series is whole else len(series.speed), **traits)


def read_wind(files: Paths | pd.DataFrame, reading: ReadOptions) -> tuple[str, Series | Rose]:
    """The format of some files, and the one table or the joined record that they hold."""
    given = listed(files, pd.DataFrame, "wind records must be paths or pandas DataFrames")
    frames = [each for each in given if isinstance(each, pd.DataFrame)]
    named = [each for each in given if not isinstance(each, pd.DataFrame)]
    paths = list(expand(named)) if named or not frames else []
    found = [each for path in paths for each in _read_all(path, reading)]
    found += [_read_table(frame_table(frame), reading) for frame in frames]
    paths += [FRAME_NAME] * len(frames)
    name = paths[0].name if len(paths) == 1 else f"{paths[0].name} and {len(paths) - 1} more"
    formats = ", ".join(dict.fromkeys(format for format, _ in found))
    records = [each for _, each in found if isinstance(each, Series)]
    for record in records:
        _check_mean(record)
    records = list(map(screened, records))
    if reading.weibull_k is not None and formats != "rose table":
        warn_unused("the Weibull k (rose.weibull_k)", f"{name} has its own distribution of speeds")
    if reading.day_first is not None and all(
        format in FORMATS or isinstance(each, Rose) or each.time is None for format, each in found
    ):
        warn_unused(
            "the order of dates (rose.day_first)", f"{name} has no dates that it could change"
        )
    if len(records) < len(found):
        if len(found) > 1:
            raise InputError(
                f"{some(paths)}: a rose table cannot be joined with other files, since it does not "
                "say how much time it covers. Give one table, or compare several with `sweep`."
            )
        table = found[0][1]
        assert isinstance(table, Rose)
        check_range("mean wind speed", table.mean_speed, f"{paths[0]}: the mean speed")
        return formats, replace(table, name=name)
    if not any(np.isfinite(record.speed).any() for record in records):
        raise InputError(
            f"{some(paths)}: holds no valid wind speed in its {sum(len(r.speed) for r in records)} "
            "rows. The station may have no anemometer: choose another, or another column."
        )
    return formats, join_series(records, name)


def read_series(files: Paths | pd.DataFrame, reading: ReadOptions, purpose: str) -> Series:
    """A record with times, for a `purpose` that a table cannot serve."""
    _, found = read_wind(files, reading)
    if isinstance(found, Rose):
        raise InputError(f"{found.name}: is a rose table, but {purpose} needs a record with times.")
    found.times(purpose)
    return found


def _check_mean(record: Series) -> None:
    """Before the wildest speeds are dropped, which would hide a wrong unit."""
    speeds = record.speed[(record.speed >= 0) & (record.speed < 900)]
    if len(speeds) >= _ENOUGH_FOR_A_MEAN:
        mean = speeds[speeds <= max(FASTEST, 3 * np.median(speeds))].mean()
        check_range("mean wind speed", mean, f"{record.name}: the mean speed")


def _read_all(path: Path, reading: ReadOptions) -> list[tuple[str, Series | Rose]]:
    """A zip may hold notes beside its records. One that is named like a record must be read."""
    is_archive = signature(path).startswith(ZIP) and not is_workbook(path)
    inside = members(path) if is_archive else [path]
    found, failed = {}, {}
    for member in inside:
        try:
            with listening(quiet=True) as remarks:
                found[member] = _read_file(member, reading)
        except InputError as error:
            failed[member] = error
        if member in found or len(inside) == 1:
            remarks.release()
    kinds = {re.sub(r"\d", "", member.name) for member in found}
    for member, failure in failed.items():
        notes = re.search(
            "is no wind table|has no column|holds no table|binary file|web page|is empty",
            str(failure),
        )
        if not notes or re.sub(r"\d", "", member.name) in kinds or len(inside) == 1:
            raise failure
    if not found:
        raise InputError(f"{path}: holds no wind record. {some(failed.values(), 2)}")
    if failed:
        note(f"{path}: {some(member.name for member in failed)} holds no wind, and is passed over.")
    return list(found.values())


def _read_file(path: Path, reading: ReadOptions) -> tuple[str, Series | Rose]:
    if signature(path).startswith(netcdf.SIGNATURES):
        return read_cf_series(path, reading)
    if is_model_file(path):
        raise gridded(path)
    text = text_of(path, reading.sheet)
    for name, read in FORMATS.items():
        if (found := read(path, text, reading)) is not None:
            if (
                reading.speed_column not in (None, "WSPD")
                or reading.direction_column not in (None, "WDIR", "WD")
                or (reading.unit_of("speed") not in (None, Unit()) and read is not read_srw)
            ):
                warn(
                    "unused-key",
                    f"{path}: is {name}, which fixes its columns and units, so those given are not"
                    " used.",
                )
            return name, found
    return _read_table(parse_table(path, text), reading)


def _read_table(table: Table, reading: ReadOptions) -> tuple[str, Series | Rose]:
    for name, read in (*SERVICES.items(), ("weighted states", weighted_states)):
        if (series := read(table, reading)) is not None:
            return name, series
    if (rose := read_rose_table(table, reading)) is not None:
        return "rose table", rose
    return masts.logger_series(table, reading) or ("table", table_series(table, reading))
