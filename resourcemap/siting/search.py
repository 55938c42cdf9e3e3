"""One layout, centred on many places at every turning: its maps, and its best placements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import shapely
from pyproj import Geod

from resourcemap.climate.rose import ratio
from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
from resourcemap.core.grid import Grid
from resourcemap.farm.energy import WakeTable
from resourcemap.farm.farm import least_distance
from resourcemap.siting.constraints import Constraints
from resourcemap.templates.local_wind import LocalWind
from resourcemap.templates.resource import WindResource

_GEOD = Geod(ellps="WGS84")
MOST_CENTRES = 60_000
"""The step is halved no further than gives this many centres."""
_FINEST = 16
"""A layout that only just fits is looked for down to this fraction of the usual step."""


class Placement(NamedTuple):
    lon: Array
    lat: Array
    angle: float
    merit: float


@dataclass(frozen=True, eq=False)
class Placements:
    """Numbered centre by centre, and within a centre by angle. Nothing here depends on the rose.

    `x` and `y` are the turbines in metres east and north of their centroid.
    """

    grid: Grid
    x: Array
    y: Array
    angles: Array
    constraints: Constraints
    occupied: shapely.Geometry | None = None
    """What other farms take up, on the grid's plane, which no outline may touch."""
    corners: Array | None = None
    """The centres, as fractional rows and columns by (2, centre); by default the grid's nodes."""
    tile: tuple[float, float] = (1.0, 1.0)
    """The rows and columns beyond each centre that it stands for."""

    @cached_property
    def _positions(self) -> Array:
        nodes = self.corners is None
        return (
            np.indices(self.grid.shape, float).reshape(2, -1) if nodes else np.asarray(self.corners)
        )

    @cached_property
    def _centres(self) -> tuple[Array, Array]:
        if self.corners is None:
            return self.grid.lon.ravel(), self.grid.lat.ravel()
        return self.grid.place(*self.corners)

    @property
    def _tile_metres(self) -> Array:
        return np.multiply(self.tile, self.grid.spacing)

    @property
    def step(self) -> float:
        """Metres between centres."""
        return float(self._tile_metres.max())

    @cached_property
    def _usual_step(self) -> float:
        """Half the layout's closest spacing, and at most 1 km."""
        return min(least_distance(self.x, self.y) / 2, 1000) if len(self.x) > 1 else 250

    @cached_property
    def _bearings(self) -> Array:
        """Of each turbine from the centre, by (angle, turbine)."""
        return np.degrees(np.arctan2(self.x, self.y)) + self.angles[:, None]

    def turbines(self, numbers: Array, which: slice = slice(None)) -> tuple[Array, Array]:
        """Exact longitudes and latitudes, by (placement, turbine)."""
        centre, angle = np.divmod(numbers, len(self.angles))
        lon, lat = (values[centre, None] for values in self._centres)
        return _travelled(lon, lat, self._bearings[angle, which], np.hypot(self.x, self.y)[which])

    @cached_property
    def _slopes(self) -> Array:
        """Rows and columns to a metre east, then to a metre north, by (4, centre)."""
        step = min(self.grid.spacing) / 4
        ends = [
            np.array(self.grid.locate(*_travelled(*self._centres, np.array(b), np.array(step))))
            for b in (90, 270, 0, 180)
        ]
        return np.concatenate([ends[0] - ends[1], ends[2] - ends[3]]) / (2 * step)

    @cached_property
    def _offsets(self) -> tuple[Array, Array]:
        """East and north of the centre, by (angle, turbine)."""
        bearing, distance = np.radians(self._bearings), np.hypot(self.x, self.y)
        return distance * np.sin(bearing), distance * np.cos(bearing)

    def summed(self, fields: Array) -> Array:
        """By (centre, angle): the sum over the turbines of `fields`, by (cell, angle or 1).

        NaN where a turbine is off the grid.
        """
        maps = np.ascontiguousarray(fields.T).reshape(-1, *self.grid.shape)
        return _sum_over_turbines(maps, self._positions, self._slopes, *self._offsets).T

    def summed_finely(self, function: Callable[[Array, Array], Array]) -> Array:
        """As `summed`, of a function of longitude and latitude that changes within a cell."""
        reach = 1.5 * np.hypot(self.x, self.y).max() / np.array(self.grid.spacing) + self.tile
        low = np.maximum(np.floor((self._positions.min(axis=1) - reach) / self.tile) * self.tile, 0)
        high = np.minimum(
            np.ceil((self._positions.max(axis=1) + reach) / self.tile) * self.tile,
            np.array(self.grid.shape) - 1,
        )
        counts = (high - low) / self.tile
        counts /= max(1, np.sqrt(counts.prod() / max(4 * MOST_CENTRES, self.grid.lon.size)))
        counts = np.maximum(counts.round(), 1).astype(int)
        axes = (np.linspace(*ends) for ends in zip(low, high, counts + 1, strict=True))
        field = function(*self.grid.place(*np.meshgrid(*axes, indexing="ij")))
        scale = (counts / (high - low))[:, None]
        positions, slopes = (
            (self._positions - low[:, None]) * scale,
            self._slopes * np.tile(scale, (2, 1)),
        )
        return _sum_over_turbines(field[None], positions, slopes, *self._offsets).T

    def allowed(self, numbers: Array, slack: float = 0.0) -> Array:
        """Those with every turbine on the grid and in the constraints, give or take `slack`."""
        margin = slack / min(self.grid.spacing)
        for turbine in np.argsort(-np.hypot(self.x, self.y)):
            if numbers.size:
                lon, lat = (v[:, 0] for v in self.turbines(numbers, slice(turbine, turbine + 1)))
                on_grid = self.grid.holds(*self.grid.locate(lon, lat), margin)
                numbers = numbers[on_grid & self.constraints.allows(lon, lat, slack)]
        return numbers

    def _hulls(self, lon: Array, lat: Array) -> Array:
        # As a line, for that is far quicker to make than a set of points, and has the same hull.
        corners = np.stack(self.grid.plane.to_xy(lon, lat), axis=-1)
        return shapely.convex_hull(
            shapely.linestrings(np.concatenate([corners, corners[:, :1]], axis=1))
        )

    def _clear_of(self, taken: Sequence[Placement], hulls: Array, gap: float) -> Array:
        free = ~shapely.intersects(self.occupied, hulls)
        for each in taken:
            free &= ~shapely.dwithin(self._hulls(each.lon[None], each.lat[None])[0], hulls, gap)
        return free

    def best(
        self, merit: Array, count: int, gap: float, taken: Sequence[Placement] = ()
    ) -> list[Placement]:
        """Add to `taken` the best allowed placement `gap` metres clear of it, and so on."""
        flat, chosen = merit.ravel(), list(taken)
        order = np.flatnonzero(np.isfinite(flat))
        order = order[np.argsort(-flat[order].astype(np.float32), kind="stable")]
        start, size = 0, 256
        while start < len(order) and len(chosen) < count:
            batch = self.allowed(order[start : start + size])
            start, size = start + size, min(2 * size, 1 + (1 << 20) // len(self.x), 32768)
            if not batch.size:
                continue
            lon, lat = self.turbines(batch)
            hulls = self._hulls(lon, lat)
            free = self._clear_of(chosen, hulls, gap)
            while free.any() and len(chosen) < count:
                i = int(free.argmax())
                angle = float(self.angles[batch[i] % len(self.angles)])
                chosen.append(Placement(lon[i].copy(), lat[i].copy(), angle, float(flat[batch[i]])))
                free &= ~shapely.dwithin(hulls[i], hulls, gap)
        return chosen

    def _halved(self, keep: Array) -> Self | None:
        """The kept centres and those halfway to the next, unless they are none or too many."""
        corners, tile = self._positions[:, keep], list(self.tile)
        for axis in np.flatnonzero(self._tile_metres > self.step / 1.5):
            tile[axis] /= 2
            corners = np.hstack([corners, corners + tile[axis] * np.eye(2)[:, axis, None]])
        corners = corners[:, self.grid.holds(*corners)]
        if not 0 < corners.shape[1] <= MOST_CENTRES:
            return None
        return replace(self, corners=np.ascontiguousarray(corners), tile=(tile[0], tile[1]))

    @property
    def _slack(self) -> float:
        """Metres from a centre to the far corner of its tile, with room for uneven cells."""
        return 1.2 * float(np.hypot(*self._tile_metres))

    def at_usual_step(self) -> Self:
        """Centres as close as the layout needs, but only where it might fit."""
        placements, nearest = self, np.hypot(self.x, self.y).min()
        while placements.step > 1.05 * self._usual_step:
            near = self.constraints.allows(*placements._centres, placements._slack + nearest)
            if (finer := placements._halved(near)) is None:
                break
            placements = finer
        return placements

    def near_misses(self, taken: Sequence[Placement], gap: float) -> Self | None:
        """Closer centres around the placements that might fit beside `taken`, if nudged."""
        if self.step < 1.05 * self._usual_step / _FINEST:
            return None
        keep, slack = np.zeros(self._positions.shape[1], bool), self._slack
        for angle in range(len(self.angles)):
            numbers = self.allowed(np.flatnonzero(~keep) * len(self.angles) + angle, slack)
            if numbers.size:
                hulls = self._hulls(*self.turbines(numbers))
                free = self._clear_of(taken, hulls, max(gap - slack, 0))
                keep[numbers[free] // len(self.angles)] = True
        return self._halved(keep)


@dataclass(frozen=True, eq=False)
class Search:
    nodes: Placements
    count: int
    """How many sites to find."""


def best_placements(
    nodes: Placements, merit: Callable[[Placements], Array], count: int, diameter: float
) -> tuple[list[Placement], float]:
    """The best that do not overlap, by `merit` of (centre, angle), and the usual step in metres.

    Two overlap if their outlines come closer than the layout's own closest turbines.
    """
    gap = least_distance(nodes.x, nodes.y) if len(nodes.x) > 1 else diameter
    lattice: Placements | None = (usual := nodes.at_usual_step())
    chosen: list[Placement] = []
    while lattice:
        chosen = lattice.best(merit(lattice), count, gap, chosen)
        lattice = lattice.near_misses(chosen, gap) if len(chosen) < count else None
    return sorted(chosen, key=lambda each: -np.float32(each.merit)), usual.step


def _travelled(lon: Array, lat: Array, bearing: Array, distance: Array) -> tuple[Array, Array]:
    arrays = np.broadcast_arrays(lon, lat, bearing, distance)
    # One more element, since pyproj takes a lone one for a scalar.
    lon, lat, bearing, distance = (np.append(array, 0.0) for array in arrays)
    moved = _GEOD.fwd(lon, lat, bearing, distance)
    return moved[0][:-1].reshape(arrays[0].shape), moved[1][:-1].reshape(arrays[0].shape)


@compiled()
def _sum_over_turbines(maps: Array, at: Array, slopes: Array, east: Array, north: Array) -> Array:
    _, rows, columns = maps.shape
    sums = np.zeros((len(east), at.shape[1]))
    for angle in range(len(east)):
        field = maps[min(angle, len(maps) - 1)]
        for first in range(0, at.shape[1], 256):  # centres in blocks that stay in the cache
            for turbine in range(east.shape[1]):
                e, n = east[angle, turbine], north[angle, turbine]
                for centre in range(first, min(first + 256, at.shape[1])):
                    y = at[0, centre] + slopes[0, centre] * e + slopes[2, centre] * n
                    x = at[1, centre] + slopes[1, centre] * e + slopes[3, centre] * n
                    if not (-0.005 <= y <= rows - 0.995 and -0.005 <= x <= columns - 0.995):
                        sums[angle, centre] = np.nan
                        continue
                    j, i = min(int(y), rows - 2), min(int(x), columns - 2)
                    below = field[j, i] + (x - i) * (field[j, i + 1] - field[j, i])
                    above = field[j + 1, i] + (x - i) * (field[j + 1, i + 1] - field[j + 1, i])
                    sums[angle, centre] += below + (y - j) * (above - below)
    return sums


@dataclass(frozen=True)
class WakeLayer:
    """The energy in GWh a year of one of a layout's turbines, at every cell."""

    net_of_one: Array
    """By (cell, angle)."""
    gross_of_one: Array

    @classmethod
    def of(cls, angles: Array, table: WakeTable, resource: WindResource, height: float) -> Self:
        """Each turbine yields what one alone would there, less the farm's loss in that wind."""

        def energies(local: LocalWind) -> Array:
            gross = table.farm.turbines[0].gross_energy(local)[:, None]
            return np.hstack([gross, gross * table.park_efficiency(local, resource.rose, angles)])

        of_one = resource.everywhere(height, energies)
        return cls(of_one[:, 1:], of_one[:, :1])

    def in_shadow(self, shadow: Array) -> Self:
        """With each turbine losing the share that one alone would lose to the neighbours."""
        kept = 1 - ratio(shadow.reshape(-1, 1), self.gross_of_one)
        return replace(self, net_of_one=self.net_of_one * kept)

    def maps(self, nodes: Placements) -> dict[str, Array]:
        """Of the layout centred on each cell, at its best turning."""
        net, gross = nodes.summed(self.net_of_one), nodes.summed(self.gross_of_one)
        best = np.nan_to_num(net, nan=-1).astype(np.float32).argmax(axis=1)[:, None]
        net, gross = (np.take_along_axis(energy, best, axis=1)[:, 0] for energy in (net, gross))
        layers = {
            "net_energy": net,
            "wake_loss": 100 * (1 - net / np.where(gross > 0, gross, np.nan)),
            "layout_angle": np.where(np.isnan(net), np.nan, nodes.angles[best[:, 0]]),
        }
        return {name: values.reshape(nodes.grid.shape) for name, values in layers.items()}
