"""A finished run, as files for other wind tools."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS, Transformer

from resourcemap.climate.rose import check_sectors
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, note, some, suggestion, warn
from resourcemap.core.grid import WGS84, Grid, bilinear, transform
from resourcemap.io.results import exchange
from resourcemap.io.results.exchange import Climates
from resourcemap.io.results.journal import recover
from resourcemap.io.results.staging import atomically
from resourcemap.io.results.stored import open_power, open_rose, open_summary, open_templates
from resourcemap.io.results.tables import csv_text
from resourcemap.templates.resource import WindResource

FORMATS = ("wrg", "rsf", "tab", "windio", "series")
MOST_NODES = 4_000_000
_NODES_AT_ONCE = 20_000
_RUN_FILES = ("summary.json", "templates.nc", "rose.nc", "maps.nc", "power.nc")


@dataclass(frozen=True)
class ExportRequest:
    """What to export. Each format uses the fields that apply to it."""

    format: str
    height: float | None = None
    sectors: int = 12
    cell: int | None = None
    site: str | None = None
    point: str | None = None
    lon: float | None = None
    lat: float | None = None


def export(folder: Path, wanted: ExportRequest, target: Path) -> list[Path]:
    """Write `target`, and for .wrg and .rsf a .prj beside it. Returns the files written."""
    _check(wanted)
    summary, resource = _reopened(folder)
    with error_context(folder):
        site = _layout_site(summary, wanted.site) if wanted.format in ("rsf", "series") else {}
        hub = site and (site.get("hub_height") or (summary["turbine"] or {}).get("hub_height"))
        height = wanted.height or hub or summary["heights"][0]
        resource.templates.level(height)
        grid, crs = resource.templates.grid, resource.templates.grid.plane.utm
        if wanted.format == "wrg":
            x, y, lon, lat = _square_grid(grid, crs, wanted.cell)
            text = exchange.wrg_text(
                x,
                y,
                _ground(resource, lon, lat),
                _climates(resource, lon, lat, height, wanted.sectors),
            )
        elif wanted.format == "series":
            text = _series(folder, site)
        elif wanted.format == "rsf":
            lon, lat = np.array(site["turbines"]).T
            x, y = transform(Transformer.from_crs(WGS84, crs, always_xy=True), lon, lat)
            names = [f"T{number}" for number in range(1, len(lon) + 1)]
            text = exchange.rsf_text(
                names,
                x,
                y,
                _ground(resource, lon, lat),
                _climates(resource, lon, lat, height, wanted.sectors),
            )
        else:
            text = _at_point(summary, resource, wanted, height)
    if resource.templates.caveat:
        warn("caveat", resource.templates.caveat)
    files = {target: text}
    if wanted.format in ("wrg", "rsf"):
        files[target.with_suffix(".prj")] = crs.to_wkt("WKT1_ESRI")
        note(
            f"x and y are in {crs.name} (EPSG:{crs.to_epsg()}), and the sectors are from true"
            " north."
        )
        _require_free(target.with_suffix(".prj"), target, files[target.with_suffix(".prj")])
    for path, content in files.items():
        with atomically(path, [folder / name for name in _RUN_FILES]) as part:
            part.write_text(content, "utf-8")
    return list(files)


def _check(wanted: ExportRequest) -> None:
    if wanted.format not in FORMATS:
        raise InputError(
            f"there is no format {wanted.format!r}. {suggestion(wanted.format, FORMATS)}"
        )
    check_sectors(wanted.sectors)
    takes = {"wrg": {"cell"}, "rsf": {"site"}, "series": {"site"}}.get(
        wanted.format, {"point", "lon", "lat"}
    )
    if extra := [
        f"--{key}"
        for key in ("cell", "site", "point", "lon", "lat")
        if getattr(wanted, key) is not None and key not in takes
    ]:
        raise InputError(
            f"{some(extra)} does not apply to the format {wanted.format}. Leave it out."
        )
    if wanted.format == "series" and (wanted.height or wanted.sectors != ExportRequest.sectors):
        raise InputError(
            "--height and --sectors do not apply to the format series. Leave them out."
        )
    if (wanted.lon is None) != (wanted.lat is None) or (wanted.point and wanted.lon is not None):
        raise InputError("give either --point, or both --lon and --lat.")


def _require_free(prj: Path, target: Path, content: str) -> None:
    """A .prj of that name may be a shapefile's."""
    if prj == target or (
        prj.exists() and not target.exists() and prj.read_bytes() != content.encode()
    ):
        raise InputError(
            f"{prj}: belongs to another file, and the export's own would replace it. Choose another"
            " name with -o."
        )


def _reopened(folder: Path) -> tuple[dict[str, Any], WindResource]:
    recover(folder)
    summary = open_summary(folder / "summary.json")
    method = summary["method"]
    stored = open_templates(folder / "templates.nc")
    templates = replace(
        stored,
        scaling=method["scaling"],
        turning=method["turning"],
        map_heights=tuple(summary["heights"]),
    )
    return summary, WindResource(
        templates,
        open_rose(folder / "rose.nc"),
        summary["rose"]["alpha"],
        summary["scenario"]["air_density"],
    )


def _square_grid(grid: Grid, crs: CRS, cell: int | None) -> tuple[Array, Array, Array, Array]:
    """The axes of a square grid that lies wholly on the model's, and its nodes in degrees."""
    to_utm = Transformer.from_crs(WGS84, crs, always_xy=True)
    east, north = transform(to_utm, grid.lon, grid.lat)
    step = cell or max(
        1, round(float(f"{min(*grid.spacing, min(np.ptp(east), np.ptp(north)) / 8):.2g}"))
    )
    if not np.isfinite(east + north).all() or np.ptp(east) > 1.5e6:
        raise InputError(
            "the grid is too wide for one metric projection. Run it again with model.box."
        )
    if np.ptp(east) * np.ptp(north) / step**2 > MOST_NODES:
        raise InputError(
            f"a cell of {step} m makes more than the limit of {MOST_NODES:,} nodes. Give a larger"
            " --cell."
        )
    x, y = (
        np.arange(np.ceil(axis.min() / step), axis.max() // step + 1) * step
        for axis in (east, north)
    )
    lon, lat = transform(to_utm, x, y[:, None], "INVERSE")
    off = ~grid.holds(*grid.locate(lon, lat))
    while off.any() and min(off.shape) >= 2:
        edge = int(np.argmax([off[0].mean(), off[-1].mean(), off[:, 0].mean(), off[:, -1].mean()]))
        rows, columns = (
            slice(int(edge == 0), len(y) - (edge == 1)),
            slice(int(edge == 2), len(x) - (edge == 3)),
        )
        x, y, lon, lat, off = (
            x[columns],
            y[rows],
            lon[rows, columns],
            lat[rows, columns],
            off[rows, columns],
        )
    if min(off.shape) < 2:
        raise InputError(
            f"a cell of {step} m leaves fewer than 2 x 2 nodes on the grid. Give a smaller --cell."
        )
    return x, y, lon.ravel(), lat.ravel()


def _ground(resource: WindResource, lon: Array, lat: Array) -> Array:
    terrain = resource.templates.terrain
    return (
        np.zeros(len(lon))
        if terrain is None
        else bilinear(terrain, *resource.templates.grid.locate(lon, lat))
    )


def _climates(
    resource: WindResource, lon: Array, lat: Array, height: float, sectors: int
) -> Climates:
    parts = []
    for start in range(0, len(lon), _NODES_AT_ONCE):
        local = resource.at(
            lon[start : start + _NODES_AT_ONCE], lat[start : start + _NODES_AT_ONCE], height
        )
        frequency, mean, mean_cube = local.by_sector(sectors, resource.rose)
        parts.append((mean, mean_cube, local.power_density))
    return Climates(
        height, frequency, *(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True))
    )


def _layout_site(summary: dict[str, Any], name: str | None) -> dict[str, Any]:
    layouts = {site["name"]: site for site in summary["sites"] if site["turbines"]}
    if not layouts:
        raise InputError(
            "the run has no site with a layout, so no turbines to export. Add one, or export a"
            " .wrg."
        )
    if name is None:
        name = next(iter(layouts))
        note(f"the best site with a layout, {name}, is exported. --site chooses another.")
    if name not in layouts:
        raise InputError(f"the run has no layout site {name!r}. {suggestion(name, layouts)}")
    return layouts[name]


def _series(folder: Path, site: dict[str, Any]) -> str:
    if not site.get("net_energy") or not (folder / "power.nc").exists():
        raise InputError(
            "a series needs a turbine, and a rose that is a record with times. Run the scenario"
            " again with those."
        )
    record, table = open_power(folder / "power.nc", site["name"])
    power, share = record.power(table), record.series.share
    columns = {"time": record.series.time, "power": power.round(1)}
    note(f"the power is that of {site['name']} after wakes, and before the other losses.")
    if abs(power.mean() - power @ share) > 0.002 * power.mean():
        columns["share_of_year"] = share
        warn(
            "part-year",
            f"the record covers the year unevenly, so the plain mean of the series is"
            f" {100 * (power.mean() / (power @ share) - 1):+.1f} % from the annual one. Weighted by"
            " its column share_of_year, it gives that.",
        )
    return csv_text(pd.DataFrame(columns))


def _at_point(
    summary: dict[str, Any], resource: WindResource, wanted: ExportRequest, height: float
) -> str:
    points = {point["name"]: (point["lon"], point["lat"]) for point in summary["points"]}
    if wanted.point is not None:
        if wanted.point not in points:
            raise InputError(
                f"the run has no point {wanted.point!r}. {suggestion(wanted.point, points)}"
            )
        lon, lat = points[wanted.point]
    elif wanted.lon is not None:
        lon, lat = wanted.lon, wanted.lat
    else:
        lon, lat = resource.rose.lon, resource.rose.lat
        note(
            "the wind at the reference point is exported. --point, or --lon and --lat, choose"
            " another."
        )
    title = f"{summary['name']} at {lon:.5f}, {lat:.5f} and {height:g} m."
    title = f"{title} {resource.templates.caveat}".strip()
    if wanted.format == "windio":
        climates = _climates(resource, np.array([lon]), np.array([lat]), height, wanted.sectors)
        return exchange.windio_text(title, climates, summary["scenario"]["wakes"]["turbulence"])
    rose = resource.at(lon, lat, height).rose_at(0, wanted.sectors, 1.0, resource.rose)
    return exchange.tab_text(replace(rose, lon=lon, lat=lat, height=height), title)
