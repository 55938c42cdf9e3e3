"""Other farms around the sites, in the wind of the templates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from resourcemap.climate.rose import Rose, ratio
from resourcemap.climate.shear import Alpha
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.grid import Plane, bilinear, position_on
from resourcemap.core.reuse import reused
from resourcemap.farm.annual import ASSUMED_ALPHA
from resourcemap.farm.energy import DEGREES, WakeSettings
from resourcemap.farm.farm import Farm
from resourcemap.farm.neighbourhood import Exchange, Neighbourhood
from resourcemap.farm.spacing import check_spacing, warn_of_overlap
from resourcemap.farm.turbine import Turbine
from resourcemap.siting.sites import Site
from resourcemap.templates.resource import WindResource
from resourcemap.templates.templates import Templates

REACH = 60_000.0
"""Metres from the grid within which a turbine counts. Wakes have been measured 55 km downwind."""
_TILE = 150_000.0
"""Sites share a plane, and one solution of their neighbours, within squares of this side."""
_NEAR_PROBES = 12
_PROBES = 1500, 12_000
"""The least and the most cells at which the shadow is worked out: fewer, the more turbines."""


@dataclass(frozen=True, eq=False)
class PlacedFarm:
    name: str
    lon: Array
    lat: Array
    turbines: tuple[Turbine, ...]

    _on: dict[Plane, Farm] = field(default_factory=dict, init=False)

    def on(self, plane: Plane) -> Farm:
        if plane not in self._on:
            self._on[plane] = Farm.unchecked(*plane.to_xy(self.lon, self.lat), self.turbines)
        return self._on[plane]


@reused
def check_overlap(
    site: Site, own: PlacedFarm | None, others: Sequence[PlacedFarm], plane: Plane
) -> None:
    farms = {other.name: other.on(plane) for other in others if other is not own}
    if own:
        return check_spacing(f"the site {site.name}", own.on(plane), farms)
    shape = (
        site.area.areas
        if site.area
        else shapely.multipoints(np.transpose(plane.to_xy(site.lon, site.lat)))
    )
    for name, farm in farms.items():
        if farm.footprint.intersects(shape):
            warn_of_overlap(f"the site {site.name}", name)
    return None


@reused
def wind_frame(
    templates: Templates,
    lon: float | None,
    lat: float | None,
    height: float | None,
    alpha: Alpha | None,
) -> WindResource:
    """A resource that gives speed-ups alone, and so serves every rose of that place and height."""
    rose = Rose.from_table([[1]], [0, 1], lon=lon, lat=lat, height=height)
    return WindResource(templates, rose, alpha)


def speed_ups(frame: WindResource, lon: Array, lat: Array, hubs: Array, height: float) -> Array:
    """The wind at each hub over that at the reference point and `height`, by (place, degree).

    A place off the grid takes the nearest wind. Between stored heights it follows a power law.
    """
    heights, at = frame.templates.heights, frame.templates.grid.locate(lon, lat)

    @cache
    def on(level: int) -> Array:
        return frame.local(frame.patterns.at(*at, heights[level]), heights[level]).speed_ratio

    speeds = np.empty((frame.patterns.count, len(hubs)))
    for hub in np.unique(hubs):
        low = int(np.clip(np.searchsorted(heights, hub + 1e-6) - 1, 0, max(len(heights) - 2, 0)))
        alpha: Any = ASSUMED_ALPHA if frame.alpha is None else np.mean(frame.alpha)
        if len(heights) > 1 and not np.isclose(hub, heights[low]):
            alpha = np.log(ratio(on(low + 1), on(low), 1.0)) / np.log(
                heights[low + 1] / heights[low]
            )
        speeds[:, hubs == hub] = (on(low) * (hub / heights[low]) ** alpha)[:, hubs == hub]
    ups = ratio(speeds, frame.at_reference(height).speed_ratio, 1.0)
    return ups[compass.sector_of(DEGREES, frame.patterns.count)].T


@dataclass(frozen=True, eq=False)
class Surroundings:
    """`neighbours`, and under build-out the `sites` too. None of it depends on the rose."""

    frame: WindResource
    height: float
    wakes: WakeSettings
    neighbours: Sequence[PlacedFarm]
    sites: Sequence[PlacedFarm] = ()
    solved: dict[Plane, Neighbourhood | None] = field(default_factory=dict, init=False)
    """Large, so whoever has done with it clears it."""

    def _speed_ups(self, farm: PlacedFarm) -> Array:
        hubs = np.array([each.hub_height for each in farm.turbines])
        return speed_ups(self.frame, farm.lon, farm.lat, hubs, self.height)

    def _tiles(self, lon: Array, lat: Array) -> Array:
        """The middle of the tile of each place, on the grid's plane, as x + iy."""
        x, y = self.frame.templates.grid.plane.to_xy(lon, lat)
        return (np.round(x / _TILE) + 1j * np.round(y / _TILE)) * _TILE

    def _around(self, tile: complex) -> tuple[Plane, Neighbourhood | None]:
        plane = Plane(*map(float, self.frame.templates.grid.plane.to_lonlat(tile.real, tile.imag)))
        if plane not in self.solved:
            near = [
                each
                for each in (*self.neighbours, *self.sites)
                if np.abs(plane.to_xy(each.lon, each.lat)).max(axis=0).min()
                < _TILE / 2 + 1.5 * REACH
            ]
            self.solved.clear()
            self.solved[plane] = None
            if near:
                farms, ups = (
                    {f.name: f.on(plane) for f in near},
                    np.vstack([*map(self._speed_ups, near)]),
                )
                sites = {each.name for each in self.sites} & farms.keys()
                self.solved[plane] = Neighbourhood(farms, ups, self.wakes, sites)
        return plane, self.solved[plane]

    def tile_of(self, lon: Array, lat: Array) -> tuple[float, float]:
        tile = self._tiles(lon[:1], lat[:1])[0]
        return tile.real, tile.imag

    def exchange(self, site: PlacedFarm) -> Exchange | None:
        plane, around = self._around(complex(*self.tile_of(site.lon, site.lat)))
        return around.exchange(site.name, site.on(plane), self._speed_ups(site)) if around else None

    def shadow(self, turbine: Turbine, shares: Array) -> Array:
        """GWh a year that one turbine would lose at each cell, by (y, x)."""
        grid = self.frame.templates.grid
        count = sum(len(each.lon) for each in (*self.neighbours, *self.sites))
        stride = max(1, np.sqrt(grid.lon.size / np.clip(1e6 / count, *_PROBES)))
        rows, columns = (
            np.linspace(0, size - 1, max(2, round(size / stride))).round().astype(int)
            for size in grid.shape
        )
        lon, lat = (degrees[np.ix_(rows, columns)] for degrees in (grid.lon, grid.lat))
        lost, tiles = np.zeros(lon.shape), self._tiles(lon, lat)
        # Far from every turbine the shadow is smooth, and every third probe each way serves.
        every = [np.unique(np.r_[:size:3, size - 1]) for size in lon.shape]
        turbines = np.hstack(
            [grid.plane.to_xy(f.lon, f.lat) for f in (*self.neighbours, *self.sites)]
        )
        apart = KDTree(turbines.T).query(np.stack(grid.plane.to_xy(lon, lat), axis=-1))[0]
        solved = apart < _NEAR_PROBES * stride * max(grid.spacing)
        solved[np.ix_(*every)] = True
        for tile in np.unique(tiles):
            plane, around = self._around(tile)
            if around and (own := (tiles == tile) & solved).any():
                probes = PlacedFarm("", lon[own], lat[own], (turbine,) * int(own.sum()))
                lost[own] = around.shadow(probes.on(plane), self._speed_ups(probes), shares)
        lost = np.where(solved, lost, _filled_in(lost[np.ix_(*every)], *every))
        return _filled_in(lost, rows, columns)


def _filled_in(values: Array, rows: Array, columns: Array) -> Array:
    """From those at some rows and columns, the values at all."""
    row, column = (position_on(axis, np.arange(axis[-1] + 1)) for axis in (rows, columns))
    return bilinear(values, row[:, None], column)
