"""The files of `mast`."""

from pathlib import Path
from typing import Any

import numpy as np

from resourcemap.climate import weibull
from resourcemap.climate.binning import binned
from resourcemap.climate.rose import Rose
from resourcemap.climate.series import Series
from resourcemap.errors import progress, warn
from resourcemap.report import charts, roses
from resourcemap.report.columns import shown
from resourcemap.report.page import Code, Image, Part, Section, page, sentence
from resourcemap.study.masts import MastStudy, flag_table, settings
from resourcemap.writers.exchange import tab_text
from resourcemap.writers.staging import Folder, result_folder
from resourcemap.writers.tables import csv_text, series_text, summary_text

_CSV_ONLY = ("kind", "percent_recovered")  # so that the table of sensors fits the page


def recovery(study: MastStudy) -> tuple[float, float]:
    """Gross and net, in per cent of what all the sensors should have given."""
    sensors = study.tables["sensors"]
    return float(sensors["percent_recovered"].mean()), float(sensors["percent_good"].mean())


def answer(study: MastStudy) -> list[str]:
    top, time = study.tables["heights"].iloc[0], study.record.time
    first, last = (str(each)[:10] for each in (time[0], time[-1]))
    sentences = [
        f"From {first} to {last}, the mean wind speed at {top['height']:g} m was"
        f" {top['mean_speed']:.2f} m/s."
    ]
    if study.correction:
        error = study.correction.held_out_error
        tested = (
            f", and it predicts a held-out month to {error:.1f} % RMS" if error is not None else ""
        )
        sentences.append(
            f"Corrected to the long term it is {study.correction.mean_speed:.2f} m/s. The"
            f" reference's correlation is {study.correction.correlation:.2f}{tested}."
        )
    if top["calendar_months"] > 1:
        sentences.append(
            f"With its {top['calendar_months']} calendar months weighted equally, the measured mean"
            f" is {top['annual_mean']:.2f} m/s."
        )
    sentences.append(
        "Of the expected records, {:.1f} % were recovered and {:.1f} % are good.".format(
            *recovery(study)
        )
    )
    if study.shear:
        over = (
            f", and {study.shear['alpha']:.3f} from records over {study.shear['threshold']:g} m/s"
            if "alpha" in study.shear
            else ""
        )
        sentences.append(
            f"The shear exponent is {study.shear['from_means']:.3f} from the means{over}."
        )
    return sentences


def write_mast(study: MastStudy, target: Path, inputs: list[Path]) -> None:
    progress("Writing the tables and the report")
    with result_folder(target, "mast", inputs) as folder:
        for name, table in study.tables.items():
            folder.write(f"{name}.csv", csv_text(table))
        folder.write("flags.csv", csv_text(flag_table(study), units=False))
        made = [
            _write_record(level.series(study.record), f"_{level.height:g}m", study.sectors, folder)
            for level in study.levels
        ]
        if study.correction:
            _write_record(study.correction.series, "_long_term", study.sectors, folder)
        figures = _figures(study, made[0])
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        folder.write(
            "report.html",
            page(
                f"Wind data report: {study.record.name}",
                answer(study),
                study.remarks.warnings,
                _sections(study, figures),
            ),
        )
        folder.write("summary.json", summary_text(_summary(study)))


def _write_record(series: Series, suffix: str, sectors: int, folder: Folder) -> Rose | None:
    folder.write(f"series{suffix}.csv", series_text(series))
    if not np.isfinite(series.direction[series.speed > 0]).any():
        warn(f"{series.name}: no good record has a direction, so there is no rose.")
        return None
    rose = binned(series, sectors, 1.0)
    folder.write(f"rose{suffix}.tab", tab_text(rose, series.name))
    return rose


def _summary(study: MastStudy) -> dict[str, Any]:
    tables, correction = study.tables, study.correction
    long_term = correction and {
        key: getattr(correction, key)
        for key in (
            "mean_speed",
            "correlation",
            "daily_correlation",
            "held_out_error",
            "lag",
            "sectors",
        )
    }
    return {
        "warnings": study.remarks.warnings,
        "notes": study.remarks.notes,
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
    } | settings(study)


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


def _sections(study: MastStudy, figures: dict[str, bytes]) -> list[Section]:
    def parts(*names: str, about: str = "") -> list[Part]:
        found: list[Part] = [
            Image(figures[name], name.replace("_", " ")) for name in names if name in figures
        ]
        tables = (study.tables[name] for name in names if len(study.tables.get(name, ())))
        found += [shown(table, [key for key in table if key not in _CSV_ONLY]) for table in tables]
        return [about, *found] if found and about else found

    height = study.levels[0].height
    record = "long_term" if study.correction else f"{height:g}m"
    keys = [f'files = ["series_{record}.csv"]', f"height = {height:g}"]
    keys += ['alpha = "alpha.csv"'] if "alpha" in study.tables else []
    tests = "\n".join(
        f"{key} = {list(value) if isinstance(value, tuple) else value}"
        for key, value in settings(study)["tests"].items()
        if value
    )
    return [
        Section(
            "By height",
            parts(
                "heights",
                about="Each record comes from the good cup that is least in the tower's shadow.",
            ),
        ),
        Section("Roses and distribution", parts("time_rose", "energy_rose", "distribution")),
        Section(
            "Long-term correction",
            parts(
                "long_term_sectors",
                "long_term_held_out",
                about="A fit for each sector, then each month as the other months predict it.",
            ),
        ),
        Section(
            "Sensors",
            parts(
                "sensors",
                about="A record with several flags counts once, under the leftmost of its causes.",
            ),
        ),
        Section(
            "By month",
            parts(
                "monthly",
                about=(
                    "A month with under 90 % of its records is marked, and one with under 50 % is"
                    " left out of the annual mean."
                ),
            ),
        ),
        Section(
            "Shear",
            parts(
                "shear_by_month",
                "shear_by_direction",
                about="From the records with every height over the speed threshold.",
            ),
        ),
        Section("Turbulence and the daily cycle", parts("turbulence", "daily_cycle")),
        Section(
            "Using it in a scenario",
            [
                "Add lon and lat, the place on the grid where it is taken to hold.",
                Code("\n".join(["[rose]", *keys])),
            ],
        ),
        Section(
            "Notes, and the tests' factors",
            [*map(sentence, study.remarks.notes), Code(f"[tests]\n{tests}")],
        ),
    ]
