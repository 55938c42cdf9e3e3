"""The files of `validate`."""

from pathlib import Path

import numpy as np
import pandas as pd

from resourcemap import compass
from resourcemap.report import charts
from resourcemap.report.columns import shown
from resourcemap.report.maps import Scene, sheet
from resourcemap.report.page import Code, Image, Part, Section, page
from resourcemap.study.inputs import input_files
from resourcemap.study.loading import as_toml
from resourcemap.study.validating import Validation
from resourcemap.templates.dataset import described, on_grid
from resourcemap.writers.netcdf import write_dataset
from resourcemap.writers.staging import result_folder
from resourcemap.writers.tables import csv_text, summary_text

_MOST_ROWS_SHOWN = 40
# For each table: its title, and what it shows.
TABLES = {
    "hindcast": (
        "Against the hindcast",
        "The map from the hindcast's own rose, less the hindcast's direct mean, over open water.",
    ),
    "left_out": (
        "One direction left out",
        (
            "Each sector's pattern of speed from its neighbours alone. They are twice as far apart"
            " as in use, so this overstates the error."
        ),
    ),
    "scaling": (
        "Linear scaling",
        "How far the pattern of a run or event departs from its sector's mean, over the whole map.",
    ),
    "scaling_events": (
        "Linear scaling, by event",
        (
            "Each event's mean field over that of all. Were scaling linear, its two factors would"
            " be equal."
        ),
    ),
    "stations": ("Against stations", "The model less the record, at the times that they share."),
}


def answer(result: Validation) -> list[str]:
    tables, sentences = result.tables, []
    scaling_used = result.templates.scaling
    power = [row for row in tables.get("hindcast", ()) if row["quantity"] == "power_density"]
    for row in sorted(power, key=lambda row: row["scaling"] != scaling_used):
        whose = ", which this scenario uses" if row["scaling"] == scaling_used else " instead"
        sentences.append(
            f"With {row['scaling']} scaling{whose}, power density is within {row['worst']:.1f} %"
            f" of the hindcast, with a bias of {row['bias']:+.1f} %."
        )
    for row in tables.get("stations", ()):
        sentences.append(
            f"At {row['station']}, the model's speed has a bias of {row['speed_bias']:+.2f} m/s and"
            f" an RMS error of {row['rms_error']:.2f} m/s."
        )
    errors = {row["method"]: row["rms"] for row in tables["left_out"] if row["sector"] == "all"}
    if errors:
        used = "turned" if result.templates.turning and "turned" in errors else "blended"
        sentences.append(
            f"A direction that is left out is {used} from its neighbours to"
            f" {errors.pop(used):.2f} % RMS in speed."
        )
        sentences += [
            f"Were it {method}, that would be {rms:.2f} %." for method, rms in errors.items()
        ]
    if scaling := tables.get("scaling"):
        sentences.append(
            "From one event to another, a sector's pattern moves by"
            f" {np.mean([row['rms'] for row in scaling]):.2f} % RMS."
        )
    return sentences or [
        "These runs allow no test. Give a hindcast, a station's record, or more runs."
    ]


def write_validation(result: Validation, target: Path, other_inputs: list[Path]) -> None:
    templates, figures = result.templates, _figures(result)
    maps = on_grid(templates.grid)
    errors = {
        f"{quantity}_error_{scaling}": values
        for (scaling, quantity), values in result.hindcast_errors.items()
    }
    errors |= {
        f"wind_speed_error_without_{compass.name(d).replace('.', '_')}": values
        for d, values in result.left_out_errors.items()
    }
    for name, values in errors.items():
        maps[name] = described(
            name, ("y", "x"), values, long_name=name.replace("_", " "), units="percent"
        )
    sections = []
    for key, (title, meaning) in TABLES.items():
        rows = result.tables.get(key, [])
        parts: list[Part] = [meaning, shown(pd.DataFrame(rows[:_MOST_ROWS_SHOWN]))] if rows else []
        parts += [f"{key}.csv has all {len(rows)} rows."] * (len(rows) > _MOST_ROWS_SHOWN)
        own = (png for name, png in figures.items() if name.rstrip("_0123456789") == key)
        sections.append(Section(title, parts + [Image(png, title) for png in own]))
    for key, title in (("directions", "The direction filter"), ("profiles", "Shear profiles")):
        sections.append(Section(title, [Image(figures[key], title)] if key in figures else []))
    sections.append(Section("The scenario", [Code(as_toml(result.scenario))]))
    with result_folder(
        target, "validate", [*input_files(result.scenario), *other_inputs]
    ) as folder:
        if errors:
            write_dataset(maps, folder.path("errors.nc"), result.scenario.name, "errors")
        for key, rows in result.tables.items():
            if rows:
                folder.write(f"{key}.csv", csv_text(pd.DataFrame(rows)))
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        folder.write(
            "report.html",
            page(
                f"{result.scenario.name}: validation",
                answer(result),
                result.remarks.warnings,
                sections,
            ),
        )
        summary = {
            "warnings": result.remarks.warnings,
            "notes": result.remarks.notes,
            "height": templates.map_heights[0],
        }
        folder.write(
            "summary.json",
            summary_text(summary | {key: result.tables.get(key, []) for key in TABLES}),
        )


def _figures(result: Validation) -> dict[str, bytes]:
    templates, caveat = result.templates, result.templates.caveat
    scene, figures = Scene(templates.grid, templates.water, result.coast), {}
    if result.hindcast_errors:
        panels = {
            f"{quantity.replace('_', ' ').capitalize()}, {scaling}": v
            for (scaling, quantity), v in result.hindcast_errors.items()
        }
        figures["hindcast"] = sheet(
            caveat, scene, panels, "error", "Error against the hindcast", "%"
        )
    if result.left_out_errors:
        panels = {
            f"Without {compass.name(direction)}": v
            for direction, v in list(result.left_out_errors.items())[:36]
        }
        figures["left_out"] = sheet(
            caveat, scene, panels, "error", "Error in speed with one direction left out", "%"
        )
    for number, pair in enumerate(result.stations, 1):
        figures[f"stations_{number}"] = charts.against_station(caveat, *pair)
    if result.steps:
        figures["directions"] = charts.directions_through_time(caveat, result.steps)
    if result.profiles:
        figures["profiles"] = charts.profiles(caveat, *result.profiles)
    return figures
