"""What points and sites would yield under one wind resource."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from resourcemap.climate.rose import ratio
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import error_context, warn
from resourcemap.core.reuse import reused
from resourcemap.farm.energy import DEGREES, Energy, WakeSettings, WakeTable
from resourcemap.farm.farm import check_layout
from resourcemap.farm.turbine import Turbine
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.costs import Costs
from resourcemap.siting.search import Placements, Search, WakeLayer
from resourcemap.siting.sites import Site
from resourcemap.templates.local_wind import LocalWind
from resourcemap.templates.patterns import SPEED, Patterns
from resourcemap.templates.resource import WindResource

LEAST_COSTED = 0.9
"""The share of an area that must have a cost for it to have a TDI."""


@dataclass(frozen=True, eq=False)
class Assessment:
    """A site's means over its places. Only a layout with a turbine has an `energy`."""

    site: Site
    wind_speed: float
    power_density: float
    capacity_factor: float | None = None
    energy: Energy | None = None
    tdi: float | None = None
    breaches: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Assessor:
    """Sites are judged at the first of `heights`, and their energy at the hub."""

    resource: WindResource
    heights: tuple[float, ...]
    constraints: Constraints
    standard_turbine: Turbine | None = None
    """With its curves as its maker gives them."""
    wakes: WakeSettings = field(default_factory=WakeSettings)
    losses: Mapping[str, float] = field(default_factory=dict)
    costs: Costs | None = None
    search: Search | None = None

    @cached_property
    def turbine(self) -> Turbine | None:
        """Corrected to the air density at its hub."""
        if (turbine := self.standard_turbine) is None:
            return None
        return _at_density(turbine, round(self.resource.mean_density(turbine.hub_height), 3))

    def fields(self, site: Site, height: float) -> Array:
        return _fields(self.resource.patterns, site, height)

    def wind(self, site: Site, height: float) -> LocalWind:
        return self.resource.local(self.fields(site, height), height)

    def points(self, places: Mapping[str, tuple[float, float]]) -> list[dict[str, Any]]:
        rows = []
        for height in self.heights if places else ():
            wind = self.wind(_as_site(places), height)
            rows += [
                {"name": name, "lon": lon, "lat": lat, "height": height}
                | {"wind_speed": speed, "power_density": power}
                for (name, (lon, lat)), speed, power in zip(
                    places.items(),
                    wind.wind_speed.tolist(),
                    wind.power_density.tolist(),
                    strict=True,
                )
            ]
        return rows

    def sectors(self) -> list[dict[str, Any]]:
        templates = self.resource.templates
        frequency = self.resource.rose.with_sectors(templates.sectors).sector_frequency
        alpha = self.resource.sector_alpha(self.heights[0])
        return [
            {"direction": float(d), "steps": int(n), "alpha": float(a), "frequency": float(f)}
            for d, n, a, f in zip(
                templates.directions, templates.steps, alpha, frequency, strict=True
            )
        ]

    def assess(self, site: Site) -> Assessment:
        wind = self.wind(site, self.heights[0])
        capacity_factor = energy = None
        if turbine := self.turbine:
            at_hub = self.wind(site, turbine.hub_height)
            gross = turbine.gross_energy(at_hub)
            capacity_factor = float(turbine.capacity_factor(gross).mean())
            if site.kind == "layout":
                table = _wake_table(self.resource.patterns, site, turbine, self.wakes)
                energy = table.energy(at_hub, self.resource.rose, gross)
        return Assessment(
            site,
            float(wind.wind_speed.mean()),
            float(wind.power_density.mean()),
            capacity_factor,
            energy,
            self._tdi(site, wind),
            _breaches(site, self.constraints),
        )

    def _tdi(self, site: Site, wind: LocalWind) -> float | None:
        if self.costs is None:
            return None
        index = _cost_at(self.costs, site.lon, site.lat) / wind.power_density / self._least_cost
        known = np.isfinite(index)
        enough = known.mean() >= (LEAST_COSTED if site.kind == "area" else 1)
        if not known.all() and np.isfinite(self._least_cost):
            warn(
                "no-cost",
                f"{100 * (1 - known.mean()):.3g} % of the site {site.name} has no cost, being on"
                " land, too deep for the foundations or without a depth. "
                + ("Its TDI is that of the rest." if enough else "It has no TDI."),
                "Redraw the site, or extend the depths or costs.foundation.",
            )
        return float(index[known].mean()) if enough else None

    @cached_property
    def power_density(self) -> Array:
        """At the first height, by cell."""
        return self.resource.everywhere(self.heights[0], lambda local: local.power_density)

    @cached_property
    def _cost_of_power(self) -> Array:
        assert self.costs is not None
        grid = self.constraints.grid
        return _cost_at(self.costs, grid.lon, grid.lat).ravel() / self.power_density

    @cached_property
    def _least_cost(self) -> float:
        if np.isnan(self._cost_of_power).all():
            warn(
                "no-cost",
                "there is no TDI, for no cell has a depth within the foundation costs.",
                "Check the depths and costs.foundation.",
            )
            return np.nan
        return float(np.nanmin(self._cost_of_power))

    @property
    def tdi(self) -> Array:
        """By cell; the lowest is 1."""
        return self._cost_of_power / self._least_cost

    @cached_property
    def wake_layer(self) -> WakeLayer | None:
        if self.search is None or self.turbine is None:
            return None
        nodes, turbine = self.search.nodes, self.turbine
        table = _search_table(nodes, turbine, self.wakes)
        return WakeLayer.of(nodes.angles, table, self.resource, turbine.hub_height)


# What follows does not depend on the rose, so the cases of a sweep share it.
_at_density, _breaches, _cost_at = (
    reused(Turbine.at_density),
    reused(Site.breaches),
    reused(Costs.at),
)


@reused
def _as_site(places: Mapping[str, tuple[float, float]]) -> Site:
    return Site("points", "points", *np.array(list(places.values())).T)


@reused
def _fields(patterns: Patterns, site: Site, height: float) -> Array:
    return patterns.at(*patterns.grid.locate(site.lon, site.lat), height)


@reused
def _wake_table(patterns: Patterns, site: Site, turbine: Turbine, wakes: WakeSettings) -> WakeTable:
    x, y = site.metres()
    with error_context(f"the site {site.name}"):
        check_layout(x, y, turbine.diameter)
    wakes.check_size(len(x))
    speeds = _fields(patterns, site, turbine.hub_height)[SPEED]
    speed_ups = ratio(speeds, speeds.mean(axis=1, keepdims=True), 1.0)
    speed_ups = speed_ups[compass.sector_of(DEGREES, patterns.count)].T
    return WakeTable(x, y, turbine, wakes, speed_ups, by_turbine=False)


@reused
def _search_table(nodes: Placements, turbine: Turbine, wakes: WakeSettings) -> WakeTable:
    with error_context("search.layout"):
        check_layout(nodes.x, nodes.y, turbine.diameter)
    wakes.check_size(len(nodes.x))
    return WakeTable(nodes.x, nodes.y, turbine, wakes, by_turbine=False)
