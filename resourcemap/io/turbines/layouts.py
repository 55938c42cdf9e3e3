"""Turbine positions: a table, a windIO farm, or a point layer."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from scipy.cluster.hierarchy import fcluster, linkage

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, note, some, warn, warn_unused
from resourcemap.core.grid import WGS84, Plane, transform
from resourcemap.core.ranges import check_range
from resourcemap.farm.farm import MOST_TURBINES
from resourcemap.io.gis.vectors import is_vector, read_features
from resourcemap.io.models.cf_grid import parse_crs
from resourcemap.io.tables import cells, units
from resourcemap.io.tables.filters import rows_where
from resourcemap.io.tables.table import Table, parse_table, text_of
from resourcemap.io.tables.text import MOST_DOCUMENT_BYTES
from resourcemap.io.tables.yaml_files import parse_yaml

_SUFFIX = (
    r"( (deg\w*|dd|dms|m|km|ft|feet|us|in|east|west|north|south|met(re|er)s?|[enws]|wgs ?84|utm\w*"
    r"|coord\w*|pos\w*))*"
)
_NO_TURBINE = re.compile(r"sub.?station|umspann|^\W*os[sp](?![a-z])|met.?mast|transformer", re.I)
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

    def check_gaps(self) -> None:
        """Warn of, or refuse, a part of one farm that lies far from the rest."""
        places = np.column_stack(
            Plane(np.median(self.x), np.median(self.y)).to_xy(self.x, self.y)
            if self.in_degrees
            else (self.x, self.y)
        )
        if 1 < len(places) <= MOST_TURBINES and np.isfinite(places).all():
            links = linkage(places, "single")
            groups = fcluster(links, 2, "maxclust")
            odd = groups != np.bincount(groups).argmax()
            where = (
                f"{self.path}, line {some(self.table.lines[odd])}: the gap to the other turbines"
            )
            check_range("gap to the nearest turbine", links[-1, 2] / 1000, where)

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
                " alike, or give the CRS of the metres with --crs."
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
    path: Path,
    crs: str | None = None,
    layer: str | None = None,
    where: str | None = None,
    unit: str | None = None,
) -> Layout:
    own: CRS | None
    if is_vector(path):
        geometries, own, table = read_features(path, crs, layer, where)
        geometries = np.array([_points_of(each) for each in geometries], object)
        points = shapely.get_dimensions(geometries) == 0
        if points.any() and not points.all() and path.suffix.lower() in (".kml", ".kmz"):
            note(
                f"{path}: its {np.count_nonzero(~points)} lines and areas are no turbines, and"
                " are left out."
            )
            geometries, table = geometries[points], table.keeping(points)
        elif not points.all():
            raise InputError(
                f"{path}: holds lines or areas, where a layout is a point for each turbine. Export"
                " the points alone."
            )
        places, feature = shapely.get_coordinates(geometries, return_index=True)
        table = table.keeping(feature)
        turbines = _turbines_alone(table)
        (x, y), table = places[turbines].T, table.keeping(turbines)
    else:
        text = text_of(path, layer)
        table, stated = _windio(path, text) or (parse_table(path, text).without_totals(), None)
        table, crs = rows_where(table, where) if where else table, crs or stated
        table = table.keeping(_turbines_alone(table))
        with error_context(path):
            own = parse_crs(crs) if crs else None
        x, y, in_degrees = _columns(table, own, unit)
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


def _points_of(shape: shapely.Geometry) -> shapely.Geometry:
    """A placemark may hold a turbine's point beside a drawing of its tower."""
    parts = shapely.get_parts(shape)
    points = parts[shapely.get_dimensions(parts) == 0]
    return shapely.geometrycollections(points) if 0 < len(points) < len(parts) else shape


def _turbines_alone(table: Table) -> Array:
    """Which rows are turbines, and not a substation or a mast."""
    other = np.zeros(len(table.lines), bool)
    for column in (
        table.find(r"(asset |structure |point )?(type|kind|typ|category|name|id|label)|turbine")
        or [0][: len(table.names)]
    ):
        other |= table.text(column).str.contains(_NO_TURBINE).to_numpy(bool)
    if other.any() and not other.all():
        note(
            f"{table.path}, line {some(table.lines[other])}: is a substation or a mast, and is"
            " left out."
        )
    return ~other | other.all()


def _windio(path: Path, text: str) -> tuple[Table, str | None] | None:
    """A windIO farm's positions, and the CRS that it states."""
    if not re.search(
        r"(?m)^ *(layouts|wind_farm|coordinates)['\"]? *:", text[:MOST_DOCUMENT_BYTES]
    ):
        return None
    node = parse_yaml(path, text)
    try:
        node = node.get("wind_farm", node)
        node = node.get("layouts", node)
        if isinstance(node, list) or "coordinates" not in node:
            choices = node if isinstance(node, list) else list(node.values())
            if len(choices) > 1:
                warn(
                    "assumed-format",
                    f"{path}: holds {len(choices)} layouts, and the first is read.",
                )
            node = choices[0]
        x, y = (np.array(node["coordinates"][axis], float) for axis in "xy")
        frame = pd.DataFrame({0: x, 1: y})
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: is not a whole windIO farm ({error!r}). It needs layouts, with coordinates x"
            " and y of one length."
        ) from None
    table = Table(path, ["x", "y"], frame, np.arange(len(x)) + 1, units=["", ""])
    return table, node["coordinates"].get("crs")


def _columns(table: Table, crs: CRS | None, unit: str | None) -> tuple[Array, Array, bool]:
    """The positions, in degrees or in the unit of `crs`, and whether they are in degrees."""
    table = _headed_by_sides(table)
    for names in (_DEGREES, _METRES):
        found = [table.find(f"{_PREFIX}({name}){_SUFFIX}") for name in names]
        if all(found):
            break
    else:
        names, found = _METRES, _unnamed(table)
    if max(map(len, found)) > 1:
        raise InputError(
            f"{table.path}: has several positions"
            f" ({some(table.names[c] for f in found for c in f)}). Keep one pair."
        )
    if names is _DEGREES or (crs and crs.is_geographic):
        return _degrees(table, found[0][0], "EW"), _degrees(table, found[1][0], "NS"), True
    mend = 'correct its heading, or give the layer a unit, as in { file = "...", unit = "ft" }'
    given = units.require(unit, "length", f"{table.path}: it", mend) if unit else None
    (x, stated), (y, _) = (table.converted(own[0], "length", given, mend) for own in found)
    if crs:
        own = crs.axis_info[0].unit_conversion_factor
        if stated and 0 < abs(stated.scale / own - 1) < 1e-5:  # "ft" is said of the survey foot too
            own = stated.scale
        return (x / own, y / own, False) if stated else (x, y, False)
    size = np.abs([x, y])
    if not stated and 0 < np.hypot(np.ptp(x), np.ptp(y)) < 2 < size.min() and size.max() <= 180:
        warn(
            "assumed-format",
            f"{table.path}: its x and y are too close together for metres, and are read as"
            " longitude and latitude.",
        )
        return x, y, True
    if np.abs(y).min() > 1e5:
        note(f"{table.path}: has no CRS, so its y axis is taken as true north.")
    return x, y, False


def _headed_by_sides(table: Table) -> Table:
    """With no header, a column of degrees that names its side is known by that."""
    if any(table.names) or table.frame.empty:
        return table
    firsts = (str(cell) for cell in table.frame.iloc[0])
    sides = [(cells.degrees(w) or (0, ""))[1] if cells.is_value(w, False) else "" for w in firsts]
    names = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}
    return replace(table, names=[names.get(side, "") for side in sides])


def _unnamed(table: Table) -> list[list[int]]:
    """With no header, the first two columns of numbers that do not merely count the rows."""
    numeric = (
        [] if any(table.names) else [c for c in range(len(table.names)) if table.is_numeric(c)]
    )
    if len(numeric) > 2 and (np.diff(table.numbers(numeric[0])[0]) % 1 == 0).all():
        first, *rest = (np.sort(table.numbers(column)[0]) for column in numeric[:3])
        counts = np.median(np.diff(first)) == 1 if len(first) > 1 else first[0] <= 1
        numeric = numeric[int(counts or first[-1] < 1e4 < np.min(rest)) :]
    if len(numeric) < 2:
        raise InputError(
            f"{table.path}: is no layout: it needs the columns lon and lat, or x and y in metres."
            f" {table}"
        )
    warn(
        "assumed-format",
        f"{table.path}: has no header, so columns {numeric[0] + 1} and {numeric[1] + 1} are read as"
        " east and north, in that order.",
        "Head them x and y, or lon and lat.",
    )
    return [numeric[:1], numeric[1:2]]


def _degrees(table: Table, column: int, sides: str) -> Array:
    """Decimal, or with minutes and seconds; signed, or with one of two `sides`."""
    values, strange = table.numbers(column)
    label = table.label(column)
    if re.search(r"\brad", cells.plain(label)):
        values = np.degrees(values)
    after = column + 1
    for part, share in (("min(utes?)?", 60), ("sec(onds?)?", 3600)):
        if after in table.find(rf"(.* )?{part}"):
            values, after = values + np.copysign(table.strict(after) / share, values), after + 1
    backward = np.full(len(values), bool(re.search(r"\b(w|s|west|south)$", cells.plain(label))))
    if after < len(table.names) and (own := table.text(after).str.upper()).isin([*sides]).all():
        backward = (own == sides[1]).to_numpy()
    if (backward & (values < 0)).any():
        warn(
            "assumed-format",
            f"{table.path}: the column {label} is marked {sides[1]} and is negative too. The two"
            " are taken to say the same.",
        )
    values = np.where(backward, -np.abs(values), values)
    for row, word in zip(np.flatnonzero(strange), table.text(column)[strange], strict=True):
        if found := cells.degrees(word):
            if found[1] not in sides:
                raise InputError(
                    f"{table.path}, line {table.lines[row]}: {word!r} is in the column {label},"
                    f" whose side must be {' or '.join(sides)}. Correct it: O is east in German,"
                    " and west in French."
                )
            values[row] = found[0]
    return table.whole(column, values, strange)
