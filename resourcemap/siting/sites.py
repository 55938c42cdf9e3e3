"""Candidate sites, what each would yield, and their ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import shapely
from shapely import Geometry

from resourcemap.compass import Array
from resourcemap.errors import InputError
from resourcemap.grid import Grid, Plane
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.layers import Shapes
from resourcemap.wakes.energy import Energy

_PLACES = {"points": "points", "area": "sampled places", "layout": "turbines"}
MEASURES = {
    "net_energy": ("net energy", "GWh a year"),
    "net_energy_per_turbine": ("net energy per turbine", "GWh a year"),
    "power_density": ("power density", "W/m²"),
    "tdi": ("Technology Development Index", ""),
}


@dataclass(frozen=True, eq=False)
class Site:
    """A group of points, an even sample of an area, or a layout's turbines."""

    name: str
    kind: Literal["points", "area", "layout"]
    lon: Array
    lat: Array
    area: Shapes | None = None
    angle: float | None = None
    """For a site that the search found, how far its layout was turned clockwise."""

    @classmethod
    def over(cls, name: str, shapes: Shapes, grid: Grid) -> Self:
        if shapes.areas is None:
            raise InputError(
                f"{shapes.name}: holds no polygon near the grid, so it is no area. Check its CRS."
            )
        step = max(
            min(*grid.spacing, np.sqrt(shapes.areas.area / 200)), np.sqrt(shapes.areas.area / 2000)
        )
        places = [_lattice(part, step) for part in shapely.get_parts(shapes.areas)]
        return cls(
            name, "area", *shapes.plane.to_lonlat(*np.concatenate(places, axis=1)), area=shapes
        )

    def metres(self) -> tuple[Array, Array]:
        """East and true north of its middle."""
        return Plane.around(self.lon, self.lat).to_xy(self.lon, self.lat)

    def breaches(self, constraints: Constraints) -> list[str]:
        counts = (
            (rule, int((~rule.allows(self.lon, self.lat, 0)).sum())) for rule in constraints.rules
        )
        return [
            f"{n} of {len(self.lon)} {_PLACES[self.kind]} {rule.name}" for rule, n in counts if n
        ]


def _lattice(polygon: Geometry, step: float) -> Array:
    west, south, east, north = polygon.bounds
    step = max(step, np.sqrt((east - west) * (north - south) / 1e6))
    x, y = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    )
    inside = shapely.intersects_xy(polygon, x, y)
    return (
        np.array([x[inside], y[inside]])
        if inside.any()
        else shapely.get_coordinates(polygon.point_on_surface()).T
    )


@dataclass(frozen=True, eq=False)
class Assessment:
    """A site's means over its places. Only a layout with a turbine has an `energy`."""

    site: Site
    wind_speed: float
    power_density: float
    capacity_factor: float | None = None
    energy: Energy | None = None
    tdi: float | None = None
    breaches: Sequence[str] = ()

    @property
    def net_energy(self) -> float | None:
        return None if self.energy is None else self.energy.farm_net

    @property
    def net_energy_per_turbine(self) -> float | None:
        return None if self.energy is None else self.energy.farm_net / len(self.site.lon)


def measure_for(sites: Sequence[Assessment], asked: str | None) -> tuple[str, str]:
    """The measure that every site has and that is fair to all, and why it is that one."""
    if asked == "tdi" and all(each.tdi is None for each in sites):
        return "power_density", "no site has a TDI"
    if asked in ("tdi", "power_density"):
        return str(asked), "the scenario asks for it"
    if not any(each.energy for each in sites):
        return "power_density", "no site has both a layout and a turbine"
    if not all(each.energy for each in sites):
        return "power_density", "some sites have no layout, and so no net energy"
    if len({len(each.site.lon) for each in sites}) > 1:
        return "net_energy_per_turbine", "the layouts differ in size"
    return "net_energy", "every site is a layout of the same size"


def merit(values: Array, measure: str) -> Array:
    """Values turned so that more is better, and none is the worst."""
    return np.nan_to_num(-values if measure == "tdi" else values, nan=-np.inf, neginf=-np.inf)
