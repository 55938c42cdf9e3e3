"""What a layout is made for: an area, a turbine, and the wind over the area."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from resourcemap.climate.rose import AIR_DENSITY, Rose, ratio
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.grid import bilinear
from resourcemap.farm.energy import DEGREES, Energy, WakeSettings, WakeTable
from resourcemap.farm.farm import Farm
from resourcemap.farm.turbine import Turbine
from resourcemap.siting.layouts.cables import per_string_for, route_cables
from resourcemap.templates.local_wind import LocalWind

_MOST_EDGES = 600
_INSET = 0.002
"""Metres by which the area is shrunk, so that rounding leaves no turbine outside it."""


@dataclass(frozen=True, eq=False)
class LayoutProblem:
    """In metres east and north. It is small, so that it can be sent to a dask worker."""

    area: shapely.Geometry
    turbine: Turbine
    spacing: float
    wakes: WakeSettings
    rose: Rose
    wind: LocalWind
    """At the nodes of `lattice_over(area, side)`, row by row."""
    neighbours: Sequence[Farm] = ()
    neighbour_ups: Array | None = None
    """Their free wind over the area's mean, by (turbine, degree or 1)."""
    penalty: Array | None = None
    """What a turbine at each node costs, as the GWh a year that would pay for it."""
    cable_penalty: float = 0.0
    """The same for a metre of array cable."""

    @property
    def side(self) -> int:
        return round(self.wind.speed_ratio.shape[1] ** 0.5)

    def at(self, by_node: Array, x: Array, y: Array) -> Array:
        """Values whose last axis is the nodes', at other places."""
        west, south, east, north = self.area.bounds
        row, column = (y - south) / (north - south), (x - west) / (east - west)
        field = by_node.reshape(*by_node.shape[:-1], self.side, self.side)
        return bilinear(field, row * (self.side - 1), column * (self.side - 1))

    def energy(self, x: Array, y: Array) -> Energy:
        """By the full solver."""
        speed, cube = (
            self.at(each, x, y) for each in (self.wind.speed_ratio, self.wind.cube_ratio)
        )
        ups = np.ones((len(x), 1))
        if np.ptp(speed, axis=1).max() > 1e-6:
            ups = ratio(speed, speed.mean(axis=1, keepdims=True), 1.0)
            ups = ups[compass.sector_of(DEGREES, len(ups))].T
        if self.neighbour_ups is not None:
            ups = np.vstack([np.broadcast_to(u, (len(u), 360)) for u in (ups, self.neighbour_ups)])
        farm = Farm.unchecked(x, y, [self.turbine] * len(x))
        table = WakeTable(farm, self.wakes, ups, by_turbine=False, upwind=self.neighbours)
        return table.energy(
            LocalWind(self.wind.rose, speed, cube, np.asarray(AIR_DENSITY)), self.rose
        )

    def score(self, places: Array) -> float:
        """Net GWh a year, less any penalties."""
        score = self.energy(*places).farm_net
        if self.penalty is not None:
            score -= self.at(self.penalty, *places).sum()
            cables = route_cables(places[0], places[1], per_string_for(self.turbine))
            score -= self.cable_penalty * cables.length
        return score

    @cached_property
    def usable(self) -> shapely.Geometry:
        """The area, drawn in until its outline is simple enough to test quickly."""
        shape, tolerance = self.area.buffer(-_INSET, join_style="mitre").simplify(_INSET / 4), 1.0
        while shapely.get_num_coordinates(shape) > _MOST_EDGES:
            shape = self.area.buffer(-1.01 * tolerance, join_style="mitre").simplify(tolerance)
            tolerance *= 2
        return shape

    @cached_property
    def edges(self) -> Array:
        """Of every ring of `usable`, as rows of x and y at the start, and at the end."""
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(self.usable)))
        edges = np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in rings)])
        return edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]

    @cached_property
    def inside(self) -> Array:
        """Places spread evenly over `usable`, by (place, 2)."""
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.usable))
        random, areas = np.random.default_rng(0), shapely.area(triangles)
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        chosen = corners[random.choice(len(areas), 4096, p=areas / areas.sum())]
        return np.einsum("pc,pcx->px", random.dirichlet(np.ones(3), 4096), chosen)


def lattice_over(area: shapely.Geometry, side: int) -> tuple[Array, Array]:
    """Square in number, over the area's bounds, row by row."""
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.linspace(west, east, side), np.linspace(south, north, side))
    return x.ravel(), y.ravel()
