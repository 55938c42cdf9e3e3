"""The files of `mast`."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from resourcemap.climate import weibull
from resourcemap.climate.binning import bin_series
from resourcemap.climate.rose import Rose
from resourcemap.climate.series import CORRECTION_COLUMNS, Series
from resourcemap.core.diagnostics import progress, warn
from resourcemap.io.results.exchange import tab_text
from resourcemap.io.results.staging import Folder, result_folder
from resourcemap.io.results.tables import csv_text, series_text, summary_text
from resourcemap.mast.quality import Factors, Flag
from resourcemap.report.figures import charts, roses
from resourcemap.report.pages.mast import mast_page, recovery
from resourcemap.report.results import MastStudy


def write_mast(study: MastStudy, target: Path) -> None:
    progress("Writing the tables and the report")
    with result_folder(target, "mast", study.inputs) as folder:
        for name, table in study.tables.items():
            folder.write(f"{name}.csv", csv_text(table))
        folder.write("flags.csv", csv_text(_flag_table(study), units=False))
        made = [
            _write_record(level.series(study.record), f"_{level.height:g}m", study.sectors, folder)
            for level in study.levels
        ]
        if study.correction:
            _write_record(study.correction.series, "_long_term", study.sectors, folder)
        figures = _figures(study, made[0])
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        folder.write("report.html", mast_page(study, figures))
        folder.write("summary.json", summary_text(_summary(study)))


def _write_record(series: Series, suffix: str, sectors: int, folder: Folder) -> Rose | None:
    folder.write(f"series{suffix}.csv", series_text(series))
    if not np.isfinite(series.direction[series.speed > 0]).any():
        warn(
            "missing-values", f"{series.name}: no good record has a direction, so there is no rose."
        )
        return None
    rose = bin_series(series, sectors, 1.0)
    folder.write(f"rose{suffix}.tab", tab_text(rose, series.name))
    return rose


def _summary(study: MastStudy) -> dict[str, Any]:
    tables, correction = study.tables, study.correction
    long_term = None
    if correction and correction.series.corrected:
        keys = "mean_speed correlation daily_correlation held_out_error lag sectors"
        long_term = {key: getattr(correction, key) for key in keys.split()}
        long_term |= zip(CORRECTION_COLUMNS, correction.series.corrected, strict=True)
    return {
        **study.remarks.summary(),
        "first": study.record.time[0],
        "last": study.record.time[-1],
        "step_minutes": study.record.step * 60,
        **dict(zip(("gross_recovery", "net_recovery"), recovery(study), strict=True)),
        "sensors": tables["sensors"].set_index("sensor").to_dict("index"),
        "heights": tables["heights"],
        "monthly": tables["monthly"],
        "shear": (
            study.shear
            | {
                "by_month": tables.get("shear_by_month", []),
                "by_direction": tables.get("shear_by_direction", []),
            }
        ),
        "long_term": long_term,
    } | _settings(study)


def _figures(study: MastStudy, rose: Rose | None) -> dict[str, bytes]:
    tables, top = study.tables, f"{study.levels[0].height:g} m"
    by_height = tables["monthly"].groupby("height", sort=False)
    months = {
        f"{h:g} m": (own["month"].to_numpy("datetime64[M]"), own["mean_speed"].to_numpy())
        for h, own in by_height
    }
    cycle, turbulence = tables["daily_cycle"], tables["turbulence"]
    hours = {
        f"{level.height:g} m": (cycle["hour"], cycle[f"speed_{level.height:g}m"])
        for level in study.levels
    }
    figures = {
        "monthly": charts.lines("", months, "Monthly mean speed", "", "m/s"),
        "daily_cycle": charts.lines(
            "", hours, "The daily cycle", "Hour of the logger's clock", "m/s"
        ),
    }
    if len(turbulence):
        curves = {
            name: (turbulence["speed"], turbulence[key])
            for name, key in (("mean", "turbulence"), ("90th percentile", "turbulence_90"))
        }
        figures["turbulence"] = charts.lines(
            "", curves, f"Turbulence intensity at {top}", "Speed (m/s)", ""
        )
    if rose:
        figures["time_rose"] = roses.frequency_roses("", {f"Share of time at {top}": rose})
        figures["energy_rose"] = roses.petal_rose(
            "",
            rose.directions,
            100 * rose.third / rose.third.sum(),
            f"Share of energy at {top} (%)",
        )
        figures["distribution"] = roses.distribution("", rose, weibull.fit(rose))
    for key in ("shear_by_month", "shear_by_direction"):
        if key in tables:
            figures[key] = charts.intervals(
                "", tables[key], f"{key.replace('_', ' ').capitalize()}, with 95 % limits"
            )
    if study.correction:
        pairs = study.correction.pairs
        figures["long_term_sectors"] = charts.scatter(
            "",
            pairs["reference"].to_numpy(),
            pairs["mast"].to_numpy(),
            "Concurrent means",
            "Reference (m/s)",
            f"Mast at {top} (m/s)",
        )
    return figures


def _flag_table(study: MastStudy) -> pd.DataFrame:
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


def _settings(study: MastStudy) -> dict[str, Any]:
    codes = {str(each.name).lower(): each.value for each in Flag}
    return {
        "tests": {each.name: getattr(study.factors, each.name) for each in fields(Factors)},
        "flag_codes": codes,
    }
