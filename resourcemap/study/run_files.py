"""The files of a run."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import shapely
import xarray as xr

from resourcemap import __version__
from resourcemap.errors import progress
from resourcemap.siting.sites import Site
from resourcemap.study.inputs import input_files
from resourcemap.study.outcome import Outcome, point_table, site_table
from resourcemap.study.run_figures import figures_of, scene_of
from resourcemap.study.run_page import run_page
from resourcemap.writers.geotiff import write_geotiffs
from resourcemap.writers.netcdf import store_rose, store_templates, write_dataset
from resourcemap.writers.staging import result_folder
from resourcemap.writers.tables import csv_text, json_text, summary_text

_LIBRARIES = (
    "numpy",
    "scipy",
    "xarray",
    "netCDF4",
    "dask",
    "numba",
    "pyproj",
    "shapely",
    "rasterio",
)


def write_run(outcome: Outcome, target: Path) -> None:
    case, ranking = outcome.case, outcome.ranking
    scenario, templates = case.scenario, case.resource.templates
    inputs = input_files(scenario)
    summary = _summary(outcome, inputs)
    with result_folder(target, "run", inputs) as folder:
        progress("Writing the maps")
        write_dataset(outcome.maps, folder.path("maps.nc"), scenario.name, "maps")
        if (
            not scenario.model.templates
            or Path(scenario.model.templates).resolve() != (target / "templates.nc").resolve()
        ):
            store_templates(templates, folder.path("templates.nc"))
        store_rose(case.resource.rose, folder.path("rose.nc"))
        folder.write("points.csv", csv_text(point_table(outcome.points)))
        folder.write("sites.csv", csv_text(site_table(ranking)))
        folder.write("sites.geojson", json_text(_geojson(outcome)))
        # From the file, one layer at a time, so that nothing is computed twice or held whole.
        with xr.open_dataset(folder.path("maps.nc"), engine="netcdf4", cache=False) as maps:
            write_geotiffs(maps, templates.grid, folder)
            progress("Drawing the figures and the report")
            scene = scene_of(outcome)
            figures = figures_of(outcome, scene, maps)
            folder.write("report.html", run_page(outcome, scene, maps, figures, summary))
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        folder.write("summary.json", summary_text(summary))


def _summary(outcome: Outcome, inputs: list[Path]) -> dict[str, Any]:
    case, ranking, rose = outcome.case, outcome.ranking, outcome.case.resource.rose
    return {
        "name": case.scenario.name,
        "warnings": outcome.remarks.warnings,
        "notes": outcome.remarks.notes,
        "rose": {key: getattr(rose, key) for key in ("name", "lon", "lat", "height", "mean_speed")}
        | {"alpha": case.resource.alpha},
        "heights": case.heights,
        "sectors": case.sectors(),
        "points": outcome.points,
        "ranked_by": ranking and ranking.measure,
        "sites": ranking.rows if ranking else [],
        "uncertainty": ranking.parts if ranking else [],
        "turbine": case.turbine
        and {
            key: getattr(case.turbine, key)
            for key in ("name", "diameter", "hub_height", "rated_power", "air_density")
        },
        "method": {
            key: getattr(case.resource.templates, key)
            for key in ("sectors", "tolerance", "scaling", "turning")
        },
        "scenario": case.scenario.model_dump(),
        "versions": {"resourcemap": __version__} | {name: version(name) for name in _LIBRARIES},
        "inputs": [{"path": str(path), "bytes": path.stat().st_size} for path in inputs],
    }


def _geojson(outcome: Outcome) -> dict[str, Any]:
    ranking = outcome.ranking
    features = [
        {
            "type": "Feature",
            "properties": {
                key: value for key, value in row.items() if key not in ("turbines", "models")
            }
            | {"breaches": "; ".join(row["breaches"])},
            "geometry": shapely.geometry.mapping(_geometry(each.site)),
        }
        for each, row in (zip(ranking.sites, ranking.rows, strict=True) if ranking else ())
    ]
    return {"type": "FeatureCollection", "features": features}


def _geometry(site: Site) -> shapely.Geometry:
    if site.area is None:
        return shapely.multipoints(shapely.points(site.lon, site.lat))
    return shapely.orient_polygons(
        shapely.transform(site.area.areas, site.area.plane.to_lonlat, interleaved=False)
    )
