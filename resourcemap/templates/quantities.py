"""The names, units and CF metadata of maps."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from resourcemap.core import compass
from resourcemap.core.grid import WGS84, Grid


class Quantity(NamedTuple):
    title: str
    unit: str
    """As people read it."""
    cf_unit: str
    digits: int

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


QUANTITIES = {
    "wind_speed": Quantity("Mean wind speed", "m/s", "m s-1", 2),
    "power_density": Quantity("Power density", "W/m²", "W m-2", 0),
    "shear_exponent": Quantity("Shear exponent", "", "1", 3),
    "weibull_a": Quantity("Weibull A", "m/s", "m s-1", 2),
    "weibull_k": Quantity("Weibull k", "", "1", 2),
    "sector_weibull_a": Quantity("Weibull A by sector", "m/s", "m s-1", 2),
    "sector_weibull_k": Quantity("Weibull k by sector", "", "1", 2),
    "sector_frequency": Quantity("Share of time by sector", "", "1", 3),
    "gross_energy": Quantity("Gross energy of one turbine", "GWh a year", "GW h year-1", 2),
    "capacity_factor": Quantity("Gross capacity factor", "%", "percent", 1),
    "wake_shadow": Quantity("One turbine's loss to the neighbours", "GWh a year", "GW h year-1", 2),
    "wake_loss": Quantity("Wake loss of the layout", "%", "percent", 2),
    "net_energy": Quantity("Energy of the layout, after wakes", "GWh a year", "GW h year-1", 2),
    "layout_angle": Quantity("Best clockwise turning of the layout", "degrees", "degree", 0),
    "suitable": Quantity("Suitable, or why not", "", "1", 0),
    "lcoe": Quantity("LCOE of the reference plant", "for each MWh", "MW-1 h-1", 1),
    "tdi": Quantity("Technology Development Index", "", "1", 2),
    "depth": Quantity("Water depth", "m", "m", 1),
    "land_fraction": Quantity("Land fraction", "", "1", 2),
    "terrain": Quantity("Ground height", "m", "m", 0),
}


def described(name: str, dimensions: Sequence[str], values: Any, **attributes: Any) -> xr.Variable:
    """A variable with the metadata of the quantity `name`; `attributes` add to it or replace it."""
    known = QUANTITIES.get(name)
    attrs = {"long_name": known.title, "units": known.cf_unit} if known else {}
    if name == "wind_speed":
        attrs["standard_name"] = "wind_speed"
    if "x" in dimensions:
        attrs["grid_mapping"] = "crs"
    return xr.Variable(dimensions, values, attrs | attributes)


def on_grid(grid: Grid, heights: Sequence[float] = (), sectors: int = 0) -> xr.Dataset:
    """An empty dataset with the grid's coordinates and its grid mapping."""
    lon = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
    lat = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
    x, y = _axis(grid, "x", "longitude"), _axis(grid, "y", "latitude")
    if x.get("standard_name") == "longitude":  # CF lets only one variable have that name
        del lon["standard_name"], lat["standard_name"]
    coordinates: dict[str, Any] = {
        "x": ("x", grid.x, x),
        "y": ("y", grid.y, y),
        "lon": (("y", "x"), grid.lon, lon),
        "lat": (("y", "x"), grid.lat, lat),
        "crs": ((), np.int32(0), _mapping(grid)),
    }
    if len(heights):
        up = {"standard_name": "height", "long_name": "height above the surface", "positive": "up"}
        coordinates["height"] = (
            "height",
            np.array(heights, float),
            up | {"units": "m", "axis": "Z"},
        )
    if sectors:
        whence = {"long_name": "centre of the sector that the wind comes from", "units": "degree"}
        coordinates["sector"] = ("sector", compass.centres(sectors), whence)
    return xr.Dataset(coords=coordinates)


def _axis(grid: Grid, name: str, angle: str) -> dict[str, str]:
    if grid.crs is None:
        return {"long_name": f"number of the cell along {name}", "units": "1", "axis": name.upper()}
    if grid.crs.is_projected:
        factor = grid.crs.axis_info[0].unit_conversion_factor
        standard, units = f"projection_{name}_coordinate", "m" if factor == 1 else f"{factor} m"
    elif grid.crs.is_derived:
        standard, units = f"grid_{angle}", "degrees"
    else:
        standard, units = angle, "degrees_east" if name == "x" else "degrees_north"
    return {
        "standard_name": standard,
        "long_name": standard.replace("_", " "),
        "units": units,
        "axis": name.upper(),
    }


def _mapping(grid: Grid) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        mapping = (grid.crs or WGS84).to_cf()
    if mapping.get("grid_mapping_name") == "lambert_conformal_conic":
        mapping.setdefault(
            "latitude_of_projection_origin", np.ravel(mapping["standard_parallel"])[0]
        )
    if mapping.get("grid_mapping_name") == "polar_stereographic":
        mapping.setdefault("latitude_of_projection_origin", 90.0 if grid.plane.lat > 0 else -90.0)
    if mapping.get("grid_mapping_name") == "mercator" and "standard_parallel" in mapping:
        mapping.pop("scale_factor_at_projection_origin", None)
    # CF wants the names of a datum's parts all or not at all, and the WKT holds them anyway.
    kept = {k: v for k, v in mapping.items() if k == "grid_mapping_name" or not k.endswith("_name")}
    return kept | {"long_name": "coordinate reference system"}
