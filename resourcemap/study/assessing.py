"""One case: a scenario's points and sites under one rose, and the search for better sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from resourcemap import compass
from resourcemap.climate.rose import ratio
from resourcemap.compass import Array
from resourcemap.errors import blaming, note, warn
from resourcemap.grid import bilinear
from resourcemap.siting.search import Placements, WakeLayer, best_placements
from resourcemap.siting.sites import MEASURES, Assessment, Site, merit
from resourcemap.study.inputs import heights_of, turbine_of
from resourcemap.study.memo import Memo
from resourcemap.study.places import Places, places_of
from resourcemap.study.scenario import Scenario
from resourcemap.templates.patterns import SPEED
from resourcemap.templates.resource import Resource
from resourcemap.wakes.energy import DEGREES, Farm, Wakes
from resourcemap.wakes.farm import check_layout
from resourcemap.wakes.turbine import Turbine

LEAST_COSTED = 0.9
"""The share of an area that must have a cost for it to have a TDI."""


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    resource: Resource
    memo: Memo

    @cached_property
    def heights(self) -> tuple[float, ...]:
        return heights_of(self.scenario, self.memo)

    @cached_property
    def places(self) -> Places:
        return places_of(self.scenario, self.resource.templates, self.memo)

    @cached_property
    def turbine(self) -> Turbine | None:
        """Corrected to the air density at its hub."""
        turbine = turbine_of(self.scenario, self.memo)
        if turbine is None:
            return None
        density = round(self.resource.mean_density(turbine.hub_height), 3)
        return self.memo.once((turbine, density), lambda: turbine.at_density(density))

    @cached_property
    def wakes(self) -> Wakes:
        section = self.scenario.wakes
        return Wakes(
            tuple(dict.fromkeys(section.models)),
            section.turbulence,
            section.rotor,
            section.constants,
        )

    def fields(self, site: Site, height: float) -> Array:
        """The patterns at a site's places."""
        patterns = self.resource.patterns
        return self.memo.bulky(
            (patterns, site, height),
            lambda: patterns.at(*patterns.grid.locate(site.lon, site.lat), height),
        )

    def points(self) -> list[dict[str, Any]]:
        points = self.places.points
        if not points:
            return []
        together = self.memo.once(
            (self.places, "points"),
            lambda: Site("points", "points", *np.array(list(points.values())).T),
        )
        rows = []
        for height in self.heights:
            local = self.resource.local(self.fields(together, height), height)
            for (name, (lon, lat)), speed, power in zip(
                points.items(), local.wind_speed.tolist(), local.power_density.tolist(), strict=True
            ):
                rows.append(
                    {
                        "name": name,
                        "lon": lon,
                        "lat": lat,
                        "height": height,
                        "wind_speed": speed,
                        "power_density": power,
                    }
                )
        return rows

    def sectors(self) -> list[dict[str, Any]]:
        templates = self.resource.templates
        frequency = self.resource.rose.with_sectors(templates.sectors).sector_frequency
        columns = zip(
            templates.directions,
            templates.steps,
            self.resource.sector_alpha(self.heights[0]),
            frequency,
            strict=True,
        )
        return [
            {"direction": float(d), "steps": int(n), "alpha": float(a), "frequency": float(f)}
            for d, n, a, f in columns
        ]

    def farm(self, site: Site) -> Farm:
        turbine, patterns = self.turbine, self.resource.patterns
        assert turbine is not None

        def lay_out() -> Farm:
            x, y = site.metres()
            with blaming(f"the site {site.name}"):
                check_layout(x, y, turbine.diameter)
            self.wakes.check_size(len(x))
            speeds = self.fields(site, turbine.hub_height)[SPEED]
            speed_ups = ratio(speeds, speeds.mean(axis=1, keepdims=True), 1.0)
            speed_ups = speed_ups[compass.sector_of(DEGREES, patterns.count)].T
            return Farm(x, y, turbine, self.wakes, speed_ups, by_turbine=False)

        return self.memo.bulky((patterns, site, turbine, repr(self.wakes)), lay_out)

    def assess(self, sites: Sequence[Site]) -> list[Assessment]:
        return [self._assess(site) for site in sites]

    def _assess(self, site: Site) -> Assessment:
        local = self.resource.local(self.fields(site, self.heights[0]), self.heights[0])
        capacity_factor = energy = tdi = None
        if turbine := self.turbine:
            at_hub = self.resource.local(self.fields(site, turbine.hub_height), turbine.hub_height)
            gross = turbine.gross_energy(at_hub)
            capacity_factor = float(turbine.capacity_factor(gross).mean())
            energy = (
                self.farm(site).energy(at_hub, self.resource.rose, gross)
                if site.kind == "layout"
                else None
            )
        if costs := self.places.costs:
            cost = self.memo.once((self.places, site), lambda: costs.at(site.lon, site.lat))
            index = cost / local.power_density / self._least_cost
            known = np.isfinite(index)
            if known.mean() >= (LEAST_COSTED if site.kind == "area" else 1):
                tdi = float(index[known].mean())
            if not known.all() and np.isfinite(self._least_cost):
                warn(
                    f"{100 * (1 - known.mean()):.3g} % of the site {site.name} has no cost, being"
                    " on land, too deep for costs.foundation or without a depth. "
                    + ("It has no TDI." if tdi is None else "Its TDI is that of the rest.")
                    + " Redraw the site, or extend the depths or the table."
                )
        breaches = self.memo.once(
            (self.places.constraints, site), lambda: site.breaches(self.places.constraints)
        )
        return Assessment(
            site,
            float(local.wind_speed.mean()),
            float(local.power_density.mean()),
            capacity_factor,
            energy,
            tdi,
            breaches,
        )

    @cached_property
    def power_density(self) -> Array:
        """At the first height, by cell."""
        return self.resource.everywhere(self.heights[0], lambda local: local.power_density)

    @cached_property
    def _cost_of_power(self) -> Array | None:
        cost = self.places.cost_map
        return None if cost is None else cost.ravel() / self.power_density

    @cached_property
    def _least_cost(self) -> float:
        if self._cost_of_power is None or np.isnan(self._cost_of_power).all():
            warn(
                "there is no TDI, for no cell has a depth within the foundation costs. Check the"
                " depths and costs.foundation."
            )
            return np.nan
        return float(np.nanmin(self._cost_of_power))

    @property
    def tdi(self) -> Array | None:
        """By cell; the lowest is 1."""
        return None if self._cost_of_power is None else self._cost_of_power / self._least_cost

    @cached_property
    def wake_layer(self) -> WakeLayer | None:
        placements, turbine = self.places.placements, self.turbine
        if placements is None or turbine is None:
            return None
        with blaming("search.layout"):
            check_layout(placements.x, placements.y, turbine.diameter)
        farm = self.memo.once(
            (placements, turbine, repr(self.wakes)),
            lambda: Farm(placements.x, placements.y, turbine, self.wakes, by_turbine=False),
        )

        self.wakes.check_size(len(placements.x))
        return WakeLayer.of(placements.angles, farm, self.resource, turbine.hub_height)

    def search(self) -> list[Site]:
        """The best placements by the scenario's measure: net energy, where there is a turbine."""
        placements, section = self.places.placements, self.scenario.search
        if placements is None or section is None or not section.count:
            return []
        measure = self.scenario.rank_by or "net_energy"
        layer, costs = self.wake_layer if measure == "net_energy" else None, self.places.costs
        if not layer and not (measure == "tdi" and costs):
            measure = "power_density"

        def cost_of_power(lon: Array, lat: Array) -> Array:
            assert costs is not None
            grid = placements.grid
            power = bilinear(self.power_density.reshape(grid.shape), *grid.locate(lon, lat))
            return costs.at(lon, lat) / power

        def values(lattice: Placements) -> Array:
            if measure == "tdi":
                return merit(lattice.summed_finely(cost_of_power), measure)
            return lattice.summed(layer.net_of_one if layer else self.power_density[:, None])

        found, step = best_placements(
            placements, values, section.count, self.turbine.diameter if self.turbine else 100
        )
        note(
            f"the search chose its placements by {MEASURES[measure][0]}, in steps of {step:.0f} m."
        )
        if len(found) < section.count:
            room = (
                f"only {len(found)} of the {section.count} placements" if found else "no placement"
            )
            warn(
                f"the search found room for {room}. {self.places.constraints.strictest()} Loosen"
                " it, or use a smaller layout."
            )
        taken = {site.name for site in self.places.sites}
        names = (name for n in count(1) if (name := f"Found {n}") not in taken)
        return [
            Site(name, "layout", each.lon, each.lat, angle=each.angle)
            for each, name in zip(found, names, strict=False)
        ]
