"""The files of `validate`."""

from pathlib import Path

import pandas as pd

from resourcemap.core import compass
from resourcemap.io.results.netcdf import write_dataset
from resourcemap.io.results.staging import result_folder
from resourcemap.io.results.tables import csv_text, summary_text
from resourcemap.report.figures import charts
from resourcemap.report.figures.maps import sheet
from resourcemap.report.figures.scene import Scene
from resourcemap.report.pages.validation import TABLES, validation_page
from resourcemap.report.results import Validation
from resourcemap.templates.quantities import described, on_grid


def write_validation(result: Validation, target: Path) -> None:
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
    with result_folder(target, "validate", result.source.files) as folder:
        if errors:
            write_dataset(maps, folder.path("errors.nc"), result.source.name, "errors")
        for key, rows in result.rows.items():
            if rows:
                folder.write(f"{key}.csv", csv_text(pd.DataFrame(rows)))
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        folder.write("report.html", validation_page(result, figures))
        summary = result.remarks.summary() | {"height": templates.map_heights[0]}
        folder.write(
            "summary.json",
            summary_text(summary | {key: result.rows.get(key, []) for key in TABLES}),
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
