"""What a scenario lays on the grid: points, sites and the layout to search with.

None of it depends on the rose, so the cases of a sweep share it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resourcemap.compass import Array
from resourcemap.errors import InputError, blaming, suggestion, warn
from resourcemap.grid import Grid
from resourcemap.readers.layouts import Layout, read_layout
from resourcemap.readers.paths import one_file
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.costs import Costs
from resourcemap.siting.search import Placements
from resourcemap.siting.sites import Site
from resourcemap.study.idle_keys import warn_of_idle_keys
from resourcemap.study.layers import constraints_of, costs_of, shapes_of
from resourcemap.study.memo import Memo
from resourcemap.study.scenario import Layer, OffshorePoint, Scenario, SiteSection
from resourcemap.templates.templates import Templates
from resourcemap.templates.winds import Winds


@dataclass(frozen=True, eq=False)
class Places:
    constraints: Constraints
    costs: Costs | None
    points: dict[str, tuple[float, float]]
    sites: Sequence[Site]
    placements: Placements | None

    @cached_property
    def cost_map(self) -> Array | None:
        grid = self.constraints.grid
        return self.costs.at(grid.lon, grid.lat) if self.costs else None


def places_of(scenario: Scenario, model: Winds | Templates, memo: Memo) -> Places:
    warn_of_idle_keys(scenario)

    def read() -> Places:
        grid, constraints = model.grid, constraints_of(scenario, model, memo)
        points = {name: _point(name, place, constraints) for name, place in scenario.points.items()}
        sites = [_site(section, points, grid) for section in scenario.sites]
        for site in sites:
            if site.breaches(constraints):
                warn(
                    f"the site {site.name} breaks a constraint, and is assessed all the same:"
                    f" {'; '.join(site.breaches(constraints))}."
                )
        placements = None
        if scenario.search:
            x, y = _layout(scenario.search.layout).metres()
            angles = np.arange(0, 360 if len(x) > 1 else 1, scenario.search.angle_step)
            placements = Placements(grid, x, y, _distinct(x, y, angles), constraints)
        return Places(constraints, costs_of(scenario, constraints), points, sites, placements)

    parts = (scenario.constraints, scenario.costs, scenario.points, scenario.sites, scenario.search)
    return memo.once((repr(parts), model.grid), read)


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


def _layout(layer: Layer) -> Layout:
    return read_layout(one_file(layer.file), layer.crs, layer.layer, layer.where)


def _site(section: SiteSection, points: dict[str, tuple[float, float]], grid: Grid) -> Site:
    with blaming(f"the site {section.name}"):
        if section.area:
            site, what = (
                Site.over(section.name, shapes_of(section.area, grid), grid),
                f"{section.area.file}: sampled place",
            )
        elif section.layout:
            site, what = (
                Site(section.name, "layout", *_layout(section.layout).degrees(section.centre)),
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
    return site
