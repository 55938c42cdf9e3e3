"""The tables of a wind data report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from resourcemap.climate.series import calendar_month
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.mast.levels import Level
from resourcemap.mast.quality import Flag, Flags, first_known
from resourcemap.mast.record import Record

TRUSTED_RECOVERY = 90.0
"""Per cent of a month below which its figures are marked, as UMass does."""
USABLE_RECOVERY = 50.0
"""Per cent of a month below which it is left out of the annual mean, as DNV does."""

# A record with several flags counts once, under the first of these.
_CAUSES = {
    "hours_logged": Flag.LOG,
    "hours_out_of_range": Flag.RANGE | Flag.SPREAD,
    "hours_icing": Flag.ICING,
    "hours_fault": Flag.COMPARE | Flag.STUCK | Flag.VANES,
    "hours_shadow": Flag.SHADOW,
}


def sensor_table(record: Record, flags: Flags) -> pd.DataFrame:
    rows = []
    for sensor in record.sensors:
        own = flags[sensor.column]
        left = own & Flag.MISSING == 0
        row = {
            "sensor": sensor.column,
            "kind": sensor.kind,
            "height": sensor.height,
            "boom": sensor.boom,
            "expected": len(own),
            "actual": int(left.sum()),
            "percent_recovered": 100 * left.mean(),
        }
        for name, cause in _CAUSES.items():
            row[name] = np.count_nonzero(left & (own & cause > 0)) * record.step
            left &= own & cause == 0
        good = record.columns[sensor.column][left]
        mean = good.mean() if good.size and sensor.kind != "direction" else np.nan
        rows.append(row | {"percent_good": 100 * left.mean(), "mean": mean})
    return pd.DataFrame(rows)


def monthly_table(record: Record, flags: Flags, levels: Sequence[Level]) -> pd.DataFrame:
    """By height and month. Recovery is of the whole calendar month."""
    thermometers = record.of_kind("temperature")
    temperature = first_known(
        [np.where(flags[s.column] == 0, record.columns[s.column], np.nan) for s in thermometers],
        len(record.time),
    )
    tables = []
    for level in levels:
        frame = pd.DataFrame({"speed": level.speed, "gust": level.gust, "temperature": temperature})
        frame["direction"] = np.where(np.isnan(level.speed), np.nan, level.direction)
        frame["turbulence"] = np.where(
            (level.speed >= 10) & (level.speed < 11), level.sd / np.maximum(level.speed, 1), np.nan
        )
        table = frame.groupby(pd.DatetimeIndex(record.time).to_period("M")).agg(
            recovery=("speed", "count"),
            mean_speed=("speed", "mean"),
            max_speed=("speed", "max"),
            max_gust=("gust", "max"),
            prevailing_direction=("direction", prevailing),
            turbulence_at_10=("turbulence", "mean"),
            mean_temperature=("temperature", "mean"),
            min_temperature=("temperature", "min"),
            max_temperature=("temperature", "max"),
        )
        table["recovery"] = 100 * table["recovery"] * record.step / (24 * table.index.days_in_month)
        table["low_recovery"] = table["recovery"] < TRUSTED_RECOVERY
        table.insert(0, "height", level.height)
        table.insert(0, "month", table.index.astype(str))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def prevailing(directions: pd.Series) -> str:
    """The most frequent of the 16 compass points."""
    known = directions.dropna().to_numpy()
    return compass.POINTS[np.bincount(compass.sector_of(known, 16)).argmax()] if known.size else ""


def annual_mean(months: Sequence[str], means: Array) -> float | None:
    """The mean of the calendar months, each first averaged over the years that have it."""
    known = np.isfinite(means)
    calendar = calendar_month(np.array(months, "datetime64[M]"))
    by_month = pd.Series(means[known]).groupby(calendar[known]).mean()
    return float(by_month.mean()) if known.any() else None


def turbulence_table(level: Level) -> pd.DataFrame:
    """Turbulence intensity in speed bins 1 m/s wide, centred on whole numbers."""
    known = (level.speed >= 0.5) & np.isfinite(level.sd)
    intensity = pd.Series(level.sd[known] / level.speed[known]).groupby(
        np.floor(level.speed[known] + 0.5)
    )
    table = pd.DataFrame(
        {
            "records": intensity.size(),
            "turbulence": intensity.mean(),
            "turbulence_90": intensity.quantile(0.9),
        }
    )
    return table.rename_axis("speed").reset_index()


def daily_cycle(record: Record, levels: Sequence[Level]) -> pd.DataFrame:
    """Mean speed by the hour of the logger's clock."""
    hours = pd.DatetimeIndex(record.time).hour
    frame = pd.DataFrame({f"speed_{level.height:g}m": level.speed for level in levels})
    return frame.groupby(hours).mean().rename_axis("hour").reset_index()
