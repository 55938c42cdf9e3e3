"""What sites can be ranked by. A new measure is one subclass, and one entry in `MEASURES`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from resourcemap.climate.rose import ratio
from resourcemap.core.compass import Array
from resourcemap.core.grid import bilinear
from resourcemap.siting.assessment import Assessment, Assessor
from resourcemap.siting.search import Placements


class Measure:
    """Power density, which every site has. Each other measure replaces what differs.

    A new one needs its names and `of`. It should then say how it goes with the wind, in `of_energy`
    and `exponent`, and what the search is to seek, in `of_placements`.
    """

    key, title, unit = "power_density", "power density", "W/m²"
    """`key` is its name in a scenario and in `summary.json`."""
    of_energy = False
    """Whether its uncertainty is that of net energy, or else of power density."""
    of_cost = False
    """Whether it also goes with the uncertain costs."""
    exponent: float = 1
    """It goes as that quantity to this power: -1 for a cost, of which less is better."""

    def of(self, site: Assessment) -> float | None:
        """A site's value, or None if it has none."""
        return site.power_density

    def fair_to(self, sites: Sequence[Assessment]) -> tuple["Measure", str]:
        """This measure, or the nearest that suits all these sites, and why it is that one."""
        return self, "the scenario asks for it"

    def can_search(self, assessor: Assessor) -> bool:
        """If not, the search goes by power density, and says so."""
        return type(self) is Measure

    def of_placements(self, assessor: Assessor, placements: Placements) -> Array:
        """For the search: its value, or any that goes with it, by (centre, angle)."""
        return placements.summed(assessor.power_density[:, None])

    def unit_in(self, currency: str) -> str:
        return self.unit.format(currency=currency)

    def merit(self, values: Array) -> Array:
        """Values turned so that more is better, and none is the worst."""
        return np.nan_to_num(self.exponent * values, nan=-np.inf, neginf=-np.inf)


class NetEnergy(Measure):
    """Shown as delivered: the other losses are alike at all sites, so the order is the same."""

    key, title, unit = "net_energy", "delivered energy", "GWh a year"
    of_energy = True

    def of(self, site: Assessment) -> float | None:
        return site.delivered

    def fair_to(self, sites: Sequence[Assessment]) -> tuple[Measure, str]:
        if not any(each.energy for each in sites):
            return POWER_DENSITY, "no site has both a layout and a turbine"
        if not all(each.energy for each in sites):
            return POWER_DENSITY, "some sites have no layout, and so no net energy"
        if len({each.turbine and round(each.turbine.rated_power) for each in sites}) > 1:
            return NetEnergyPerMW(), "the sites have turbines of different sizes"
        if len({len(each.site.lon) for each in sites}) > 1:
            return NetEnergyPerTurbine(), "the layouts differ in size"
        return self, "every site is a layout of the same size"

    def can_search(self, assessor: Assessor) -> bool:
        return assessor.wake_layer is not None

    def of_placements(self, assessor: Assessor, placements: Placements) -> Array:
        assert assessor.wake_layer is not None
        return placements.summed(assessor.wake_layer.net_of_one)


class NetEnergyPerTurbine(NetEnergy):
    key, title = "net_energy_per_turbine", "delivered energy per turbine"

    def of(self, site: Assessment) -> float | None:
        return site.delivered and site.delivered / len(site.site.lon)


class NetEnergyPerMW(NetEnergyPerTurbine):
    key, title = "net_energy_per_mw", "delivered energy per MW"

    def of(self, site: Assessment) -> float | None:
        return (
            site.delivered / site.capacity if site.delivered is not None and site.capacity else None
        )


class TechnologyDevelopmentIndex(Measure):
    key, title, unit = "tdi", "Technology Development Index", ""
    exponent = -1

    def of(self, site: Assessment) -> float | None:
        return site.tdi

    def fair_to(self, sites: Sequence[Assessment]) -> tuple[Measure, str]:
        if all(each.tdi is None for each in sites):
            return POWER_DENSITY, "no site has a TDI"
        return super().fair_to(sites)

    def can_search(self, assessor: Assessor) -> bool:
        return assessor.costs is not None

    def of_placements(self, assessor: Assessor, placements: Placements) -> Array:
        costs, grid = assessor.costs, placements.grid
        assert costs is not None
        power = assessor.power_density.reshape(grid.shape)
        return placements.summed_finely(
            lambda lon, lat: costs.at(lon, lat) / bilinear(power, *grid.locate(lon, lat))
        )


class CostOfEnergy(NetEnergy):
    key, title, unit = "lcoe", "cost of energy (LCOE)", "{currency}/MWh"
    of_cost, exponent = True, -1

    def of(self, site: Assessment) -> float | None:
        return site.lcoe

    def fair_to(self, sites: Sequence[Assessment]) -> tuple[Measure, str]:
        if any(each.lcoe for each in sites):
            return self, "the scenario has costs"
        return NET_ENERGY.fair_to(sites)[0], "no site has a cost"

    def of_placements(self, assessor: Assessor, placements: Placements) -> Array:
        economics, turbine = assessor.economics, assessor.turbine
        assert economics and turbine
        mw = len(placements.x) * turbine.rated_power / 1000
        costs = placements.summed_finely(partial(economics.yearly_at, capacity=mw))
        return ratio(costs, super().of_placements(assessor, placements), np.nan)


POWER_DENSITY, NET_ENERGY = Measure(), NetEnergy()
MEASURES = {
    each.key: each
    for each in (CostOfEnergy(), NET_ENERGY, POWER_DENSITY, TechnologyDevelopmentIndex())
}
"""Those that `rank_by` can ask for."""
