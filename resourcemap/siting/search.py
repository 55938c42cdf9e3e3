"""One layout, centred on every cell at every turning: its maps, and its best placements."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numba
import numpy as np
import shapely
from pyproj import Geod

from resourcemap.compass import Array
from resourcemap.grid import Grid
from resourcemap.siting.constraints import Constraints
from resourcemap.templates.local import Local
from resourcemap.templates.resource import Resource
from resourcemap.wakes.energy import Farm
from resourcemap.wakes.farm import closest_pair

_GEOD = Geod(ellps="WGS84")
_UNTESTED, _ALLOWED, _REFUSED = range(3)


@dataclass(frozen=True, eq=False)
class Placements:
    """Numbered cell by cell, and within a cell by angle. Nothing here depends on the rose.

    `x` and `y` are the turbines in metres east and north of their centroid.
    """

    grid: Grid
    x: Array
    y: Array
    angles: Array
    constraints: Constraints

    @cached_property
    def _bearings(self) -> Array:
        """Of each turbine from the centre, by (angle, turbine)."""
        return np.degrees(np.arctan2(self.x, self.y)) + self.angles[:, None]

    def turbines(self, numbers: Array, which: slice = slice(None)) -> tuple[Array, Array]:
        """Exact longitudes and latitudes, by (placement, turbine)."""
        cell, angle = np.divmod(numbers, len(self.angles))
        lon, lat = self.grid.lon.ravel()[cell, None], self.grid.lat.ravel()[cell, None]
        return _travelled(lon, lat, self._bearings[angle, which], np.hypot(self.x, self.y)[which])

    @cached_property
    def _slopes(self) -> Array:
        """Rows and columns to a metre east, then to a metre north, by (4, cell)."""
        lon, lat, step = self.grid.lon.ravel(), self.grid.lat.ravel(), min(self.grid.spacing) / 4
        ends = [
            np.array(self.grid.locate(*_travelled(lon, lat, np.array(b), np.array(step))))
            for b in (90, 270, 0, 180)
        ]
        return np.concatenate([ends[0] - ends[1], ends[2] - ends[3]]) / (2 * step)

    def summed(self, fields: Array) -> Array:
        """By (cell, angle): the sum over the turbines of `fields`, which are by (cell, angle or 1).

        NaN where a turbine is off the grid.
        """
        bearing, distance = np.radians(self._bearings), np.hypot(self.x, self.y)
        maps = np.ascontiguousarray(fields.T).reshape(-1, *self.grid.shape)
        return _sum_over_turbines(
            maps, self._slopes, distance * np.sin(bearing), distance * np.cos(bearing)
        ).T

    @cached_property
    def _verdicts(self) -> Array:
        return np.full(self.grid.lon.size * len(self.angles), _UNTESTED, np.int8)

    def allowed(self, numbers: Array) -> Array:
        """Which placements keep every turbine on the grid and within the constraints."""
        alive = numbers[self._verdicts[numbers] == _UNTESTED]
        self._verdicts[alive] = _REFUSED
        for turbine in np.argsort(-np.hypot(self.x, self.y)):
            if alive.size:
                lon, lat = (
                    values[:, 0] for values in self.turbines(alive, slice(turbine, turbine + 1))
                )
                alive = alive[
                    self.grid.holds(*self.grid.locate(lon, lat)) & self.constraints.allows(lon, lat)
                ]
        self._verdicts[alive] = _ALLOWED
        return self._verdicts[numbers] == _ALLOWED

    def hulls(self, numbers: Array) -> Array:
        x, y = self.grid.plane.to_xy(*self.turbines(numbers))
        # As a line, for that is far quicker to make than a set of points, and has the same hull.
        corners = np.stack([x, y], axis=-1)
        return shapely.convex_hull(
            shapely.linestrings(np.concatenate([corners, corners[:, :1]], axis=1))
        )

    def best(self, merit: Array, count: int, diameter: float) -> list[int]:
        """The best allowed placement, then the best that does not overlap it, and so on.

        Two overlap if their outlines come closer than the layout's own closest turbines.
        """
        gap = closest_pair(self.x, self.y)[0] if len(self.x) > 1 else diameter
        flat = merit.ravel()
        order = np.flatnonzero(np.isfinite(flat) & (self._verdicts != _REFUSED))
        order = order[np.argsort(-flat[order].astype(np.float32), kind="stable")]
        chosen: list[int] = []
        start, size = 0, 256
        while start < len(order) and len(chosen) < count:
            batch = order[start : start + size]
            start, size = start + size, min(2 * size, 32768)
            batch = batch[self.allowed(batch)]
            if not batch.size:
                continue
            hulls = self.hulls(batch)
            free = np.ones(len(batch), bool)
            for taken in self.hulls(np.array(chosen)) if chosen else ():
                free &= ~shapely.dwithin(taken, hulls, gap)
            while free.any() and len(chosen) < count:
                chosen.append(int(batch[free.argmax()]))
                free &= ~shapely.dwithin(hulls[free.argmax()], hulls, gap)
        return chosen


def _travelled(lon: Array, lat: Array, bearing: Array, distance: Array) -> tuple[Array, Array]:
    arrays = np.broadcast_arrays(lon, lat, bearing, distance)
    # One more element, since pyproj takes a lone one for a scalar.
    lon, lat, bearing, distance = (np.append(array, 0.0) for array in arrays)
    moved = _GEOD.fwd(lon, lat, bearing, distance)
    return moved[0][:-1].reshape(arrays[0].shape), moved[1][:-1].reshape(arrays[0].shape)


@numba.njit(cache=True, nogil=True)
def _sum_over_turbines(maps: Array, slopes: Array, east: Array, north: Array) -> Array:
    _, rows, columns = maps.shape
    sums = np.zeros((len(east), rows * columns))
    for angle in range(len(east)):
        field = maps[min(angle, len(maps) - 1)]
        for row in range(rows):
            for turbine in range(east.shape[1]):
                e, n = east[angle, turbine], north[angle, turbine]
                for column in range(columns):
                    cell = row * columns + column
                    y = row + slopes[0, cell] * e + slopes[2, cell] * n
                    x = column + slopes[1, cell] * e + slopes[3, cell] * n
                    if not (-0.005 <= y <= rows - 0.995 and -0.005 <= x <= columns - 0.995):
                        sums[angle, cell] = np.nan
                        continue
                    j, i = min(int(y), rows - 2), min(int(x), columns - 2)
                    below = field[j, i] + (x - i) * (field[j, i + 1] - field[j, i])
                    above = field[j + 1, i] + (x - i) * (field[j + 1, i + 1] - field[j + 1, i])
                    sums[angle, cell] += below + (y - j) * (above - below)
    return sums


@dataclass(frozen=True)
class WakeLayer:
    """A layout's energy in GWh a year, by (cell, angle)."""

    placements: Placements
    net: Array
    gross_of_one: Array
    """Of one turbine, by cell."""

    @classmethod
    def of(cls, placements: Placements, farm: Farm, resource: Resource, height: float) -> Self:
        """Each turbine yields what one alone would there, less the farm's loss in that wind."""

        def energies(local: Local) -> Array:
            gross = farm.turbine.gross_energy(local)[:, None]
            return np.hstack(
                [gross, gross * farm.kept_shares(local, resource.rose, placements.angles)]
            )

        of_one = resource.everywhere(height, energies)
        return cls(placements, placements.summed(of_one[:, 1:]), of_one[:, 0])

    def maps(self) -> dict[str, Array]:
        """At each cell's best turning."""
        best = np.nan_to_num(self.net, nan=-1).astype(np.float32).argmax(axis=1)[:, None]
        gross = self.placements.summed(self.gross_of_one[:, None])
        net, gross = (
            np.take_along_axis(energy, best, axis=1)[:, 0] for energy in (self.net, gross)
        )
        angle = np.where(np.isnan(net), np.nan, self.placements.angles[best[:, 0]])
        layers = {
            "net_energy": net,
            "wake_loss": 100 * (1 - net / np.where(gross > 0, gross, np.nan)),
            "layout_angle": angle,
        }
        return {name: values.reshape(self.placements.grid.shape) for name, values in layers.items()}
