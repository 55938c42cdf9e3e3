"""What a scenario lays on the grid: points, sites and the layout to search with."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, suggestion, warn
from resourcemap.core.grid import Grid
from resourcemap.core.reuse import reused
from resourcemap.io.paths import one_file
from resourcemap.io.turbines.layouts import Layout, read_layout
from resourcemap.scenario.climates import turbine_of
from resourcemap.scenario.layers import shapes_of
from resourcemap.scenario.schema import Layer, OffshorePoint, SearchSection, SiteSection
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.search import Placements, Search
from resourcemap.siting.sites import Site


@reused
def points_of(
    places: Mapping[str, tuple[float, float] | OffshorePoint], constraints: Constraints
) -> dict[str, tuple[float, float]]:
    return {name: _point(name, place, constraints) for name, place in places.items()}


@reused
def sites_of(
    sections: Sequence[SiteSection],
    points: dict[str, tuple[float, float]],
    constraints: Constraints,
) -> list[Site]:
    sites = [_site(section, points, constraints.grid) for section in sections]
    for site in sites:
        if breaches := "; ".join(site.breaches(constraints)):
            warn(
                "breach",
                f"the site {site.name} breaks a constraint, and is assessed all the same:"
                f" {breaches}.",
            )
    return sites


@reused
def search_of(section: SearchSection | None, constraints: Constraints) -> Search | None:
    if section is None:
        return None
    x, y = layout_of_layer(section.layout).metres()
    angles = _distinct(x, y, np.arange(0, 360 if len(x) > 1 else 1, section.angle_step))
    return Search(Placements(constraints.grid, x, y, angles, constraints), section.count)


def _distinct(x: Array, y: Array, angles: Array) -> Array:
    """Half the angles, for a layout that a half turn leaves as it was."""
    places = x + 1j * y
    symmetric = len(places) <= 500 and np.abs(places[:, None] + places).min(axis=1).max() < 1
    return angles[angles < 180] if symmetric and 180 in angles else angles


def _point(
    name: str, place: tuple[float, float] | OffshorePoint, constraints: Constraints
) -> tuple[float, float]:
    if isinstance(place, OffshorePoint):
        if constraints.coast is None:
            raise InputError(
                f"the point {name} is placed from the coast, and there is none. Give"
                " constraints.coast."
            )
        place = constraints.coast.offshore(place.bearing, place.distance, place.origin)
    constraints.grid.require(*place, f"the point {name}")
    return place


def layout_of_layer(layer: Layer) -> Layout:
    return read_layout(one_file(layer.file), layer.crs, layer.layer, layer.where)


def _site(section: SiteSection, points: dict[str, tuple[float, float]], grid: Grid) -> Site:
    with error_context(f"the site {section.name}"):
        if section.area:
            site, what = (
                Site.over(section.name, shapes_of(section.area, grid), grid),
                f"{section.area.file}: sampled place",
            )
        elif section.layout:
            site, what = (
                Site(
                    section.name, "layout", *layout_of_layer(section.layout).degrees(section.centre)
                ),
                f"{section.layout.file}: turbine",
            )
        else:
            for name in section.points or ():
                if isinstance(name, str) and name not in points:
                    raise InputError(f"[points] has no point {name!r}. {suggestion(name, points)}")
            lon, lat = np.array(
                [points[each] if isinstance(each, str) else each for each in section.points or ()]
            ).T
            site, what = Site(section.name, "points", lon, lat), "point"
        grid.require(site.lon, site.lat, what)
        return replace(site, turbine=turbine_of(section.turbine))
