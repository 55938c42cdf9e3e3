"""From raw mast records to flags, statistics and a long-term record."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from resourcemap.climate.binning import remark_on_months
from resourcemap.climate.rose import check_sectors
from resourcemap.errors import InputError, Remarks, idle, listening, note, progress, warn
from resourcemap.mast import longterm, shear, statistics
from resourcemap.mast.levels import Level, levels_of
from resourcemap.mast.quality import Factors, Flag, Flags, flag
from resourcemap.mast.record import Kind, Record
from resourcemap.readers.mast_notes import Declared, read_log, read_task43
from resourcemap.readers.masts import read_record
from resourcemap.readers.paths import one_file
from resourcemap.readers.roses import read_series
from resourcemap.readers.text import read_text, read_toml
from resourcemap.readers.wind_columns import Reading
from resourcemap.study.loading import validated
from resourcemap.study.scenario import Listed, NotNegative, Number, Positive, Section

_Pair = tuple[Number, Number]
_Four = tuple[Number, Number, Number, Number]
_Test = Literal["range", "icing", "compare", "spread", "shadow", "stuck", "vanes"]


class _SensorKeys(Section):
    kind: Kind | None = None
    height: Positive | None = None
    boom: Number | None = None
    sd: str | None = None
    gust: str | None = None
    offset: NotNegative | None = None
    unit: str | None = None


class _TestKeys(Section):
    """The fields of `Factors`, whose defaults hold for those left out."""

    speed: _Pair | None = None
    speed_sd: _Pair | None = None
    direction: _Pair | None = None
    temperature: _Pair | None = None
    direction_sd: _Four | None = None
    icing: _Four | None = None
    compare: tuple[Number, Number, Number] | None = None
    sd_cutoff: _Pair | None = None
    shadow_width: Annotated[NotNegative, Field(le=180)] | None = None
    stuck_hours: Positive | None = None
    stopped: NotNegative | None = None
    vanes_apart: Positive | None = None
    off: Annotated[tuple[_Test, ...], Listed] | None = None


class _MastFile(Section):
    sensors: dict[str, _SensorKeys] = Field(default_factory=dict)
    tests: _TestKeys = _TestKeys()


@dataclass(frozen=True, eq=False)
class MastStudy:
    record: Record
    factors: Factors
    flags: Flags
    levels: list[Level]
    tables: dict[str, pd.DataFrame]
    shear: dict[str, Any]
    correction: longterm.Correction | None
    sectors: int
    remarks: Remarks


def _described(files: Sequence[str]) -> tuple[Declared, Factors, dict[str, Any]]:
    """The sensors, the tests and the mast's place. A later file corrects an earlier one."""
    place: dict[str, Any] = {}
    declared: Declared = {}
    tests: dict[str, Any] = {}
    for path in map(one_file, files):
        if _is_json(path):
            sensors, stated = read_task43(path)
            place |= stated
        else:
            own = validated(_MastFile, path, read_toml(path)).model_dump(exclude_none=True)
            sensors, tests = own["sensors"], tests | own["tests"]
        for column, said in sensors.items():
            declared[column] = declared.get(column, {}) | said
    return declared, Factors(**tests), place


def _is_json(path: Path) -> bool:
    return read_text(path, long_lines=True).lstrip().startswith("{")


def study_mast(
    files: Sequence[str],
    sensors: Sequence[str],
    log: str | None,
    reference: Sequence[str],
    reading: Reading,
    sectors: int,
    least_speed: float,
) -> MastStudy:
    """`reading` says how to read the reference, and the order of day and month everywhere."""
    check_sectors(sectors)
    with listening() as remarks:
        declared, factors, place = _described(sensors)
        progress("Reading the record")
        record = replace(read_record(files, declared, reading.day_first), **place)
        progress(f"Testing {len(record.time):,} records of {len(record.sensors)} sensors")
        flags = flag(
            record, factors, read_log(one_file(log), record, reading.day_first) if log else ()
        )
        levels = levels_of(record, flags)
        monthly = statistics.monthly_table(record, flags, levels)
        tables = {
            "sensors": statistics.sensor_table(record, flags),
            "heights": _heights(record, levels, monthly),
            "monthly": monthly,
            "turbulence": statistics.turbulence_table(levels[0]),
            "daily_cycle": statistics.daily_cycle(record, levels),
        }
        measured = _shear(record, levels, sectors, least_speed, tables)
        top, correction = levels[0].series(record), None
        if reference:
            progress("Correcting to the long term")
            correction = longterm.correct(
                top, read_series(reference, reading, "long-term correction"), sectors
            )
            tables |= {
                "long_term_sectors": correction.sectors,
                "long_term_held_out": correction.held_out,
            }
        else:
            remark_on_months(top)
            if reading.speed_column or reading.direction_column:
                idle("naming the reference's columns", "there is no --reference")
        if (recovery := 100 * len(top.speed) / len(record.time)) < statistics.TRUSTED_RECOVERY:
            warn(
                f"only {recovery:.1f} % of the records at {top.height:g} m are good, so its mean"
                " and its rose may be biased."
            )
    return MastStudy(record, factors, flags, levels, tables, measured, correction, sectors, remarks)


def _heights(record: Record, levels: list[Level], monthly: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for level in levels:
        usable = monthly[
            (monthly["height"] == level.height)
            & (monthly["recovery"] >= statistics.USABLE_RECOVERY)
        ]
        rows.append(
            {
                "height": level.height,
                "sensors": [cup.column for cup in level.cups],
                "recovery": 100 * np.isfinite(level.speed).mean(),
                "mean_speed": np.nanmean(level.speed),
                "annual_mean": statistics.annual_mean(
                    usable["month"].tolist(), usable["mean_speed"].to_numpy()
                ),
                "calendar_months": usable["month"].str[-2:].nunique(),
                "max_speed": np.nanmax(level.speed),
                "max_gust": np.fmax.reduce(level.gust),
                "prevailing_direction": statistics.prevailing(
                    pd.Series(level.series(record).direction)
                ),
            }
        )
    return pd.DataFrame(rows)


def _shear(
    record: Record,
    levels: list[Level],
    sectors: int,
    least_speed: float,
    tables: dict[str, pd.DataFrame],
) -> dict[str, Any]:
    """The overall figures. The tables by month and by direction are added to `tables`."""
    if len(levels) < 2:
        note("there is one height, so no shear.")
        return {}
    heights, speeds = (
        [level.height for level in levels],
        np.array([level.speed for level in levels]),
    )
    together = np.isfinite(speeds).all(axis=0)
    means = speeds[:, together].mean(axis=1) if together.any() else np.nanmean(speeds, axis=1)
    result = {
        "heights": heights,
        "from_means": float(shear.fitted_exponent(heights, np.maximum(means, 1e-3))),
        "threshold": least_speed,
    }
    try:
        passing = shear.concurrent(record.time, levels, least_speed)
    except InputError as error:
        warn(str(error))
        return result
    overall = shear.with_limits(passing)
    by_direction = shear.by_direction(
        passing, pd.Series(levels[0].direction, pd.DatetimeIndex(record.time)), sectors
    )
    few = by_direction["records"] < 30
    if few.any():
        note(
            f"{few.sum()} sectors have under 30 records for shear, and take the overall exponent in"
            " alpha.csv."
        )
    alpha = by_direction[["direction"]].assign(
        alpha=by_direction["alpha"].mask(few, overall["alpha"])
    )
    tables |= {
        "shear_by_month": shear.by_month(passing),
        "shear_by_direction": by_direction,
        "alpha": alpha,
    }
    return result | overall


def flag_table(study: MastStudy) -> pd.DataFrame:
    """Each sensor's raw values, with its flags beside them."""
    columns = {"time": study.record.time}
    for sensor in study.record.sensors:
        columns |= {
            name: study.record.columns[name]
            for name in (sensor.column, sensor.sd, sensor.gust)
            if name
        }
        columns[f"{sensor.column}_flag"] = study.flags[sensor.column]
    return pd.DataFrame(columns)


def settings(study: MastStudy) -> dict[str, Any]:
    codes = {str(each.name).lower(): each.value for each in Flag}
    return {
        "tests": {each.name: getattr(study.factors, each.name) for each in fields(Factors)},
        "flag_codes": codes,
    }
