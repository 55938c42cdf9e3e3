"""The model's horizontal grid: where its nodes are, and values between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from scipy.spatial import KDTree

from resourcemap.core.compass import Array, difference
from resourcemap.core.diagnostics import InputError

WGS84 = CRS.from_epsg(4326)
Window = tuple[slice, slice]

# In cells. Coordinates stored in single precision, or typed to five decimals, miss a node by this.
_EDGE = 0.005


@dataclass(frozen=True)
class Plane:
    """Metres east and north of a place, with true north along y at that place."""

    lon: float
    lat: float

    @cached_property
    def crs(self) -> CRS:
        return CRS(proj="aeqd", lon_0=self.lon, lat_0=self.lat, datum="WGS84")

    @property
    def utm(self) -> CRS:
        return CRS.from_epsg((32601 if self.lat >= 0 else 32701) + int((self.lon + 180) % 360 // 6))

    @cached_property
    def _transformer(self) -> Transformer:
        """Spelt out, since looking it up from `crs` takes fifty times as long."""
        return Transformer.from_pipeline(
            "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad "
            f"+step +proj=aeqd +lon_0={float(self.lon)!r} +lat_0={float(self.lat)!r} +ellps=WGS84"
        )

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> Self:
        """The plane at the middle of some places, which may straddle the date line."""
        first = float(np.ravel(lon)[0])
        middle = difference(first + difference(lon, first).mean(), 0)
        return cls(float(middle), float(np.asarray(lat).mean()))

    def to_xy(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        return transform(self._transformer, lon, lat)

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        return transform(self._transformer, x, y, "INVERSE")


def transform(
    transformer: Transformer, x: ArrayLike, y: ArrayLike, direction: str = "FORWARD"
) -> tuple[Array, Array]:
    """Transformed coordinates, as arrays of the shape given."""
    xs, ys = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if xs.size == 1:  # pyproj takes a one-element array for a scalar, which numpy deprecates
        moved = transformer.transform(xs.item(), ys.item(), direction=direction)
        return np.full(xs.shape, moved[0]), np.full(xs.shape, moved[1])
    new_x, new_y = transformer.transform(xs, ys, direction=direction)
    return np.asarray(new_x), np.asarray(new_y)


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes at (`y`, `x`), both ascending, in `crs`.

    A curvilinear grid has no `crs`: its axes only count, and `lon` and `lat` place it.
    """

    x: Array
    y: Array
    crs: CRS | None
    lon: Array
    lat: Array

    @classmethod
    def from_axes(cls, x: ArrayLike, y: ArrayLike, crs: CRS) -> Self:
        x, y = np.asarray(x, float), np.asarray(y, float)
        to_degrees = Transformer.from_crs(crs, WGS84, always_xy=True)
        lon, lat = transform(to_degrees, *np.meshgrid(x, y))
        if not (np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            raise InputError("the grid's x and y lie outside its CRS. Check model.crs.")
        return cls(x, y, crs, difference(lon, 0), lat)

    @classmethod
    def from_lonlat(cls, lon: ArrayLike, lat: ArrayLike, crs: CRS | None = None) -> Self:
        """A grid of 2-D coordinates: regular in `crs` or in degrees if they fit, else curved."""
        lon, lat = np.asarray(lon, float), np.asarray(lat, float)
        for candidate in filter(None, (crs, WGS84)):
            x, y = transform(Transformer.from_crs(WGS84, candidate, always_xy=True), lon, lat)
            if candidate.is_geographic:
                x = np.unwrap(x, period=360, axis=1)
            axes = _even(x.mean(axis=0)), _even(y.mean(axis=1))
            cell = min(np.diff(axis).min() for axis in axes)
            if max(np.abs(x - axes[0]).max(), np.abs(y - axes[1][:, None]).max()) < 0.02 * cell:
                return cls.from_axes(*axes, candidate)
        rows, columns = (np.arange(size, dtype=float) for size in lon.shape)
        return cls(columns, rows, None, difference(lon, 0), lat)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @cached_property
    def plane(self) -> Plane:
        middle = self.shape[0] // 2, self.shape[1] // 2
        return Plane(float(self.lon[middle]), float(self.lat[middle]))

    @cached_property
    def metres(self) -> tuple[Array, Array]:
        """The nodes on `plane`."""
        return self.plane.to_xy(self.lon, self.lat)

    @cached_property
    def spacing(self) -> tuple[float, float]:
        """The typical distance in metres between rows, and between columns."""
        x, y = self.metres
        steps = [np.hypot(np.diff(x, axis=axis), np.diff(y, axis=axis)) for axis in (0, 1)]
        return float(np.median(steps[0])), float(np.median(steps[1]))

    @cached_property
    def rotation(self) -> Array:
        """Degrees that the x axis lies anticlockwise from true east, at each node."""
        east = np.gradient(np.unwrap(self.lon, period=360, axis=1), axis=1)
        north = np.gradient(self.lat, axis=1)
        return np.degrees(np.arctan2(north, east * np.cos(np.radians(self.lat))))

    @cached_property
    def _from_degrees(self) -> Transformer:
        return Transformer.from_crs(WGS84, self.crs, always_xy=True)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(np.column_stack([axis.ravel() for axis in self.metres]))

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        """The fractional (row, column) of places, which may lie outside the grid."""
        if self.crs is None:
            return self._locate_curved(*self.plane.to_xy(lon, lat))
        x, y = transform(self._from_degrees, lon, lat)
        x, y = (np.nan_to_num(axis, nan=1e30, posinf=1e30, neginf=1e30) for axis in (x, y))
        if self.crs.is_geographic:
            middle = (self.x[0] + self.x[-1]) / 2
            x = middle + difference(x, middle)
        return position_on(self.y, y), position_on(self.x, x)

    def _locate_curved(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Newton's method on the bilinear map, from the nearest node."""
        x, y = (np.nan_to_num(axis, nan=1e9, posinf=1e9, neginf=1e9) for axis in (x, y))
        nearest = self._tree.query(np.stack([x, y], axis=-1))[1]
        row, column = (np.asarray(index, float) for index in np.divmod(nearest, self.shape[1]))
        nodes = np.stack(self.metres)
        for _ in range(4):
            row, column = row.clip(0, self.shape[0] - 1), column.clip(0, self.shape[1] - 1)
            here = bilinear(nodes, row, column)
            up = bilinear(nodes, row + 0.5, column, True) - bilinear(nodes, row - 0.5, column, True)
            on = bilinear(nodes, row, column + 0.5, True) - bilinear(nodes, row, column - 0.5, True)
            area = on[0] * up[1] - on[1] * up[0]
            row = row + (on[0] * (y - here[1]) - on[1] * (x - here[0])) / area
            column = column + (up[1] * (x - here[0]) - up[0] * (y - here[1])) / area
        return row, column

    def place(self, row: Array, column: Array) -> tuple[Array, Array]:
        """The longitude and latitude of fractional positions."""
        if self.crs is None:
            return self.plane.to_lonlat(*bilinear(np.stack(self.metres), row, column))
        x, y = (
            np.interp(at, np.arange(len(axis)), axis)
            for at, axis in ((column, self.x), (row, self.y))
        )
        lon, lat = transform(self._from_degrees, x, y, "INVERSE")
        return difference(lon, 0), lat

    def holds(self, row: Array, column: Array, margin: float = 0.0) -> Array:
        """Whether each fractional position is on the grid, or within `margin` cells of it."""
        (rows, columns), edge = self.shape, _EDGE + margin
        inside = (row >= -edge) & (row <= rows - 1 + edge)
        return inside & (column >= -edge) & (column <= columns - 1 + edge)

    def require(self, lon: ArrayLike, lat: ArrayLike, what: str) -> tuple[Array, Array]:
        """Like `locate`, but refuse places off the grid, naming them as `what`."""
        row, column = self.locate(lon, lat)
        off = np.flatnonzero(~self.holds(row, column))
        if off.size:
            swapped = self.holds(*self.locate(lat, lon)).all()
            mend = "Longitude and latitude look swapped: longitude comes first."
            which = f" {off[0] + 1} of {np.size(lon)}" if np.size(lon) > 1 else ""
            raise InputError(
                f"{what}{which} at longitude {np.ravel(lon)[off[0]]:g}, latitude "
                f"{np.ravel(lat)[off[0]]:g} is outside the model grid, which covers {self.extent}. "
                + (mend if swapped else "Move it onto the grid; west and south are negative.")
            )
        return row, column

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north. Across the date line, east or west is beyond 180."""
        lon = self.plane.lon + difference(self.lon, self.plane.lon)
        return float(lon.min()), float(self.lat.min()), float(lon.max()), float(self.lat.max())

    @property
    def extent(self) -> str:
        west, south, east, north = self.bounds
        return f"longitude {west:.4f} to {east:.4f} and latitude {south:.4f} to {north:.4f}"

    def cropped(self, window: Window) -> "Grid":
        rows, columns = window
        return Grid(self.x[columns], self.y[rows], self.crs, self.lon[window], self.lat[window])

    def window(self, box: tuple[float, float, float, float]) -> Window:
        """The fewest rows and columns that cover a box of west, south, east and north."""
        west, south, east, north = box
        span = (east - west) % 360 or 360
        lon, lat = np.meshgrid(west + np.linspace(0, span, 65), np.linspace(south, north, 65))
        row, column = self.locate(lon, lat)
        on = self.holds(row, column)
        inside = ((self.lon - west) % 360 <= span) & (self.lat >= south) & (self.lat <= north)
        rows, columns = np.nonzero(inside)
        if south >= north or not (on.any() or rows.size):
            raise InputError(
                f"the box {list(box)} holds none of the grid, which covers {self.extent}. "
                "Give it as [west, south, east, north]."
            )
        return (
            covering(np.append(row[on], rows), self.shape[0]),
            covering(np.append(column[on], columns), self.shape[1]),
        )

    def matches(self, other: "Grid") -> bool:
        """Whether two grids have the same nodes, to about 10 m."""
        if self.shape != other.shape:
            return False
        apart = max(
            np.abs(difference(self.lon, other.lon)).max(), np.abs(self.lat - other.lat).max()
        )
        return bool(apart < 1e-4)

    def __str__(self) -> str:
        cell = np.mean(self.spacing)
        return f"{self.shape[1]} x {self.shape[0]} cells of {cell:.0f} m, {self.extent}"


def covering(positions: Array, size: int) -> slice:
    """The indices, two at least, between which some fractional positions lie."""
    start = int(np.clip(np.floor(positions.min() + 1e-6), 0, size - 2))
    return slice(start, int(np.clip(np.ceil(positions.max() - 1e-6) + 1, start + 2, size)))


def bilinear(field: Array, row: ArrayLike, column: ArrayLike, extend: bool = False) -> Array:
    """`field`, whose last axes are (y, x), at fractional positions.

    Beyond an edge the edge's value holds, or with `extend` its slope.
    """
    corners = []
    for position, size in zip((row, column), field.shape[-2:], strict=True):
        position = np.asarray(position) if extend else np.clip(position, 0, size - 1)
        low = np.clip(np.floor(position), 0, size - 2).astype(np.intp)
        corners.append((low, position - low))
    (j, up), (i, on) = corners
    below = field[..., j, i] * (1 - on) + field[..., j, i + 1] * on
    above = field[..., j + 1, i] * (1 - on) + field[..., j + 1, i + 1] * on
    return below * (1 - up) + above * up


def is_even(axis: Array) -> bool:
    """Whether an axis is evenly spaced, to a hundredth of a step."""
    line = np.linspace(axis[0], axis[-1], len(axis))
    return bool(np.abs(axis - line).max() <= 0.01 * abs(line[1] - line[0]))


def _even(axis: Array) -> Array:
    return np.linspace(axis[0], axis[-1], len(axis)) if is_even(axis) else axis


def position_on(axis: Array, values: Array) -> Array:
    """Fractional indices along an ascending axis, running on beyond its ends."""
    low = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    return low + (values - axis[low]) / (axis[low + 1] - axis[low])
