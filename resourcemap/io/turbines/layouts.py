"""Turbine positions: a table of longitude and latitude or of metres, or a point layer."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS, Transformer

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, note, some, warn, warn_unused
from resourcemap.core.grid import WGS84, Plane, transform
from resourcemap.io.gis.vectors import is_vector, read_features
from resourcemap.io.models.cf_grid import parse_crs
from resourcemap.io.tables import cells
from resourcemap.io.tables.filters import rows_where
from resourcemap.io.tables.table import Table, read_table

_SUFFIX = r"( (deg\w*|dd|m|km|ft|met(re|er)s?|e|n|w|s|wgs ?84|utm\w*|coord\w*|pos\w*))*"
_PREFIX = r"((utm|wgs ?84|turbine|pos\w*|coord\w*|layout|point) ?)?"
_DEGREES = ("lon|long|longitude|lng|langengrad", "lat|latitude|breitengrad")
_METRES = ("x|easting|east|rechtswert", "y|northing|north|hochwert")


@dataclass(frozen=True)
class Layout:
    """`x` and `y` are longitude and latitude if `in_degrees`, else metres east and north."""

    path: Path
    x: Array
    y: Array
    in_degrees: bool
    table: Table
    """A row for each turbine, with whatever else the file says of it."""

    def metres(self) -> tuple[Array, Array]:
        """East and true north of the centroid."""
        x, y = (
            Plane.around(self.x, self.y).to_xy(self.x, self.y)
            if self.in_degrees
            else (self.x, self.y)
        )
        return x - x.mean(), y - y.mean()

    def beside(self, other: "Layout") -> tuple[Array, Array]:
        """The turbines of `other`, in the frame of this one's `metres`."""
        if other.in_degrees != self.in_degrees:
            raise InputError(
                f"{other.path} and {self.path}: one is in degrees and one in metres. Give both"
                " alike,"
                " or give the CRS of the metres with --crs."
            )
        own, theirs = (self.x, self.y), (other.x, other.y)
        if self.in_degrees:
            own, theirs = (Plane.around(self.x, self.y).to_xy(*each) for each in (own, theirs))
        return theirs[0] - own[0].mean(), theirs[1] - own[1].mean()

    def degrees(self, centre: tuple[float, float] | None = None) -> tuple[Array, Array]:
        """Where the turbines are, or where they would be with their centroid on `centre`."""
        if centre:
            return Plane(*centre).to_lonlat(*self.metres())
        if not self.in_degrees:
            raise InputError(
                f"{self.path}: is in metres, which do not say where it lies. Give the site a centre"
                ' = [lon, lat], or its CRS, as in layout = { file = "...", crs = "EPSG:32619" }.'
            )
        return self.x, self.y


def read_layout(
    path: Path, crs: str | None = None, layer: str | None = None, where: str | None = None
) -> Layout:
    own: CRS | None
    if is_vector(path):
        geometries, own, table = read_features(path, crs, layer, where)
        if (shapely.get_dimensions(geometries) > 0).any():
            raise InputError(
                f"{path}: holds lines or areas, where a layout is a point for each turbine. Export"
                " the points alone."
            )
        places, feature = shapely.get_coordinates(geometries, return_index=True)
        (x, y), table = places.T, table.keeping(feature)
    else:
        table = read_table(path, layer).without_totals()
        table = rows_where(table, where) if where else table
        x, y, in_degrees = _columns(table, crs)
        with error_context(path):
            own = parse_crs(crs) if crs else None
        if in_degrees and not (own and own.is_geographic):
            if own:
                warn_unused(f"the CRS {crs}", f"{path} has columns of longitude and latitude")
            own = WGS84
    if own is None:
        return Layout(path, x, y, False, table)
    if own.is_geographic and (np.abs(y).max() > 90 or np.abs(x).max() > 360):
        mend = (
            "Longitude and latitude look swapped: swap them back."
            if np.abs(x).max() <= 90
            else "If they are metres, head the columns x and y."
        )
        raise InputError(f"{path}: ({x[0]:g}, {y[0]:g}) is no longitude and latitude. {mend}")
    return Layout(
        path, *transform(Transformer.from_crs(own, WGS84, always_xy=True), x, y), True, table
    )


def _columns(table: Table, crs: str | None) -> tuple[Array, Array, bool]:
    for names, in_degrees in ((_DEGREES, True), (_METRES, False)):
        found = [table.find(f"{_PREFIX}({name}){_SUFFIX}") for name in names]
        if not all(found):
            continue
        if max(map(len, found)) > 1:
            raise InputError(
                f"{table.path}: has several positions"
                f" ({some(table.names[c] for f in found for c in f)}). Keep one pair."
            )
        x, y = (
            table.strict(column[0]) * _factor(table.label(column[0]), in_degrees)
            for column in found
        )
        if (
            not in_degrees
            and not crs
            and 0 < np.hypot(np.ptp(x), np.ptp(y)) < 2
            and np.abs([x, y]).min() > 2
            and np.abs([x, y]).max() <= 180
        ):
            warn(
                "assumed-format",
                f"{table.path}: its x and y are too close together for metres, and are read as"
                " longitude and latitude.",
            )
            in_degrees = True
        elif not in_degrees and not crs and np.abs(y).min() > 1e5:
            note(f"{table.path}: has no CRS, so its y axis is taken as true north.")
        return x, y, in_degrees
    raise InputError(
        f"{table.path}: is no layout: it needs the columns lon and lat, or x and y in metres."
        f" {table}"
    )


def _factor(label: str, in_degrees: bool) -> float:
    words = cells.plain(label).split()
    if in_degrees:
        return -1 if words[-1] in ("w", "s") else 1
    return 1000 if "km" in words else 0.3048 if "ft" in words else 1
