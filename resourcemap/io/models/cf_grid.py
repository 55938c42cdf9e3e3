"""The horizontal grid of a variable in a CF or near-CF netCDF file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from resourcemap.core.compass import Array, difference
from resourcemap.core.diagnostics import InputError, error_context, warn_unused
from resourcemap.core.grid import WGS84, Grid, Window
from resourcemap.io import netcdf
from resourcemap.io.netcdf import Dataset, Variable, attribute, components, values
from resourcemap.io.tables import units

_NAMES = {
    "longitude": (r"x?lon(g|gitude)?(_\d)?|nav_lon|glon", r"degrees?_?e(ast)?"),
    "latitude": (r"x?lat(itude)?(_\d)?|nav_lat|glat", r"degrees?_?n(orth)?"),
}
_AXES = {
    "x": r"(utm_?)?x\d?|easting|west_east|rlon|projection_x_coordinate|grid_longitude",
    "y": r"(utm_?)?y\d?|northing|south_north|rlat|projection_y_coordinate|grid_latitude",
}


def parse_crs(text: object) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(
            f"{text!r} is no CRS. Give one such as EPSG:32619, or a PROJ string."
        ) from None


@dataclass(frozen=True)
class Layout:
    """Where a file's cells lie, and how they are put in ascending order."""

    dimensions: tuple[str, str]
    """Of y and x."""
    order: tuple[Array, Array]
    """The file's index of each row, and of each column."""
    x: Array
    y: Array
    """Axes in `crs`, or 2-D longitude and latitude."""
    crs: CRS | None

    def grid(self) -> Grid:
        if self.x.ndim == 2:
            return Grid.from_lonlat(self.x, self.y, self.crs)
        return Grid.from_axes(self.x, self.y, self.crs or WGS84)

    def read(
        self,
        variable: Variable,
        leading: Mapping[str, object],
        window: Window | None = None,
        component: bool = False,
    ) -> Array:
        """Values as (the `leading` dimensions, y, x). One that the variable lacks has length 1."""
        rows, columns = window or (slice(None), slice(None))
        wanted = self.order[0][rows], self.order[1][columns]
        index = dict(leading)
        for dimension, cells in zip(self.dimensions, wanted, strict=True):
            index[dimension] = slice(int(cells.min()), int(cells.max()) + 1)
        # ERA5 puts final and provisional data side by side, each missing where the other is.
        rest = {"expver": slice(None)}
        get = components if component and "expver" not in variable.dimensions else values
        data = get(variable, tuple((index | rest).get(d, 0) for d in variable.dimensions))
        present = [d for d in variable.dimensions if d in index | rest]
        if "expver" in present:
            data = np.fmax.reduce(data, axis=present.index("expver"))
        present = [d for d in present if d in index]
        data = data.transpose([present.index(d) for d in index if d in present])
        data = np.expand_dims(data, [axis for axis, d in enumerate(index) if d not in present])
        for axis, cells in zip((-2, -1), wanted, strict=True):
            if not (np.diff(cells) == 1).all():
                data = data.take(cells - cells.min(), axis=axis)
        return data


def layout_of(path: Path, dataset: Dataset, variable: Variable, crs_text: str | None) -> Layout:
    """Where the cells of `variable` lie. `crs_text` replaces the file's grid mapping."""
    with error_context(path):
        crs = parse_crs(crs_text) if crs_text else _mapping(dataset, variable)
    lon, lat = (_degrees(dataset, variable, name) for name in _NAMES)
    x, y = (_axis(dataset, variable, name) for name in _AXES)
    if lon is not None and lat is not None and lon.ndim == lat.ndim == 1:
        if lon.dimensions != lat.dimensions:
            if crs_text and crs and not crs.equals(WGS84, ignore_axis_order=True):
                warn_unused(
                    f"the CRS {crs_text}",
                    f"the grid in {path.parent} is one of longitude and latitude",
                )
            return _from_axes(path, lon, lat, WGS84)
    elif crs and x is not None and y is not None and (crs_text or lon is None or lat is None):
        return _from_axes(path, x, y, crs)
    elif lon is not None and lat is not None and lon.ndim == lat.ndim >= 2:
        return _from_places(path, lon, lat, crs, x)
    elif x is not None and y is not None:
        raise InputError(
            f"{path}: has {x.name} and {y.name}, but no longitude, latitude or grid mapping to"
            ' place them. Give their CRS as model.crs or --crs, such as "EPSG:32632".'
        )
    raise InputError(
        f"{path}: {variable.name} lies on no grid of longitude and latitude, or of x and y. "
        "Export the winds as a grid with its coordinates."
    )


def _degrees(dataset: Dataset, variable: Variable, which: str) -> Variable | None:
    names, spelling = _NAMES[which]
    for other in dataset.variables.values():
        standard = attribute(other, "standard_name")
        if re.match("grid_l|projection_", standard):  # whatever it is called
            continue
        named = re.fullmatch(names, other.name, re.I) or standard == which
        fits = other.ndim and set(other.dimensions) <= set(variable.dimensions)
        if fits and (named or re.fullmatch(spelling, attribute(other, "units"), re.I)):
            return other
    return None


def _axis(dataset: Dataset, variable: Variable, which: str) -> Variable | None:
    for other in (dataset[d] for d in variable.dimensions if d in dataset.variables):
        words = (other.name, attribute(other, "standard_name"), attribute(other, "axis"))
        if any(re.fullmatch(_AXES[which], word, re.I) for word in words):
            return other
    return None


def _mapping(dataset: Dataset, variable: Variable) -> CRS | None:
    name = attribute(variable, "grid_mapping").split(":")[0] or "crs"
    if name not in dataset.variables:
        return None
    attributes = {key: dataset[name].getncattr(key) for key in dataset[name].ncattrs()}
    try:
        return CRS.from_cf(attributes)
    except (CRSError, KeyError, ValueError):
        texts = [
            value for key, value in attributes.items() if key.lower().startswith(("proj", "epsg"))
        ]
        return parse_crs(texts[0]) if texts else None


def _from_axes(path: Path, x: Variable, y: Variable, crs: CRS) -> Layout:
    if max(x.size, y.size) > netcdf.MOST_CELLS or min(x.size, y.size) < 2:
        netcdf.check_size(path, (y.size, x.size))
    axes = [values(axis, dtype=float) for axis in (x, y)]
    if crs.is_projected:
        unit = crs.axis_info[0].unit_conversion_factor
        factors = [
            units.require(stated, "length", f"{path}: {a.name}", "correct its units").scale / unit
            if (stated := attribute(a, "units"))
            else 1
            for a in (x, y)
        ]
        axes = [axis * factor for axis, factor in zip(axes, factors, strict=True)]
    else:
        axes[0] = _unbroken(axes[0])
    if not all(np.isfinite(axis).all() for axis in axes):
        raise InputError(f"{path}: {x.name} or {y.name} has missing values. Write the file again.")
    (xs, columns), (ys, rows) = (np.unique(axis, return_index=True) for axis in axes)
    return Layout((y.dimensions[0], x.dimensions[0]), (rows, columns), xs, ys, crs)


def _unbroken(lon: Array) -> Array:
    """Longitudes from -180 to 180, or running on past 180 where they cross the date line."""
    lon = np.where((lon >= -180) & (lon < 180), lon, difference(lon, 0))
    ordered = np.unique(lon)
    gaps = np.diff(ordered)
    if gaps.size and gaps.max() > 1.5 * (ordered[0] + 360 - ordered[-1]):
        return np.where(lon <= ordered[gaps.argmax()], lon + 360, lon)
    return lon


def _from_places(
    path: Path, lon: Variable, lat: Variable, crs: CRS | None, x: Variable | None
) -> Layout:
    netcdf.check_size(path, lon.shape[-2:])
    first = (0,) * (lon.ndim - 2) + (...,)
    east, north = values(lon, first, float), values(lat, first, float)
    if not (np.isfinite(east).all() and (np.abs(north) <= 90).all()):
        raise InputError(
            f"{path}: {lon.name} or {lat.name} has missing values. Write the file again."
        )
    dimensions = lon.dimensions[-2:]
    eastward = np.abs(difference([east[1, 0], east[0, 1]], east[0, 0]))
    x_comes_first = eastward[0] > eastward[1] if x is None else dimensions[0] == x.name
    if x_comes_first:
        east, north, dimensions = east.T, north.T, dimensions[::-1]
    rows, columns = (np.arange(size) for size in east.shape)
    if (difference(east[0, 1], east[0, 0]) if x is None else x[-1] - x[0]) < 0:
        columns = columns[::-1]
    # Rows must run to the left of the columns' direction, as y does of x.
    corner = np.ix_(rows[:2], columns[:2])
    de, dn = difference(east[corner], east[corner][0, 0]), north[corner] - north[corner][0, 0]
    if de[0, 1] * dn[1, 0] - dn[0, 1] * de[1, 0] < 0:
        rows = rows[::-1]
    ordered = np.ix_(rows, columns)
    return Layout(dimensions, (rows, columns), east[ordered], north[ordered], crs)
