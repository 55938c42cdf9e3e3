"""The cost of energy at assessed sites, and of a reference plant anywhere."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import some, warn
from resourcemap.core.grid import bilinear
from resourcemap.core.reuse import reused
from resourcemap.farm.energy import WakeSettings, WakeTable
from resourcemap.farm.farm import Farm
from resourcemap.farm.losses import delivered
from resourcemap.farm.turbine import Turbine
from resourcemap.siting.assessment import Assessment, Assessor
from resourcemap.siting.economics import Economics, lcoe

_of_plant = reused(Economics.of_plant)


def costed(assessor: Assessor, found: Assessment) -> Assessment:
    site, turbine = found.site, found.turbine
    if assessor.economics is None or turbine is None:
        return found
    capacity, gwh = found.capacity or assessor.economics.reference_capacity, found.delivered
    if gwh is None:
        gross = turbine.gross_energy(assessor.wind(site, turbine.hub_height))
        gwh = float(
            _reference_gwh(
                assessor, turbine, gross, assessor.constraints.grid.locate(site.lon, site.lat)
            ).mean()
        )
    cable = found.cables.length if found.cables else None
    cost = _of_plant(assessor.economics, site.lon, site.lat, capacity, cable, site.substation)
    if dry := np.count_nonzero(~(assessor.economics.depth.sample(site.lon, site.lat) > 0)):
        warn(
            "no-cost",
            f"{100 * dry / len(site.lon):.3g} % of the site {site.name} is on land or has no"
            " depth. " + ("It is costed as the rest is." if cost else "It has no LCOE."),
        )
    return replace(found, cost=cost, lcoe=float(lcoe(cost.yearly, gwh, capacity)) if cost else None)


def _reference_gwh(
    assessor: Assessor, turbine: Turbine, gross: Array, at: tuple[Array, Array]
) -> Array:
    """Delivered by the reference plant, were it all where one turbine makes `gross`."""
    assert assessor.economics is not None
    mw = assessor.economics.reference_capacity
    table = _reference_table(turbine, mw, assessor.wakes)
    here = assessor.resource.at_reference(turbine.hub_height)
    kept = float(table.park_efficiency(here, assessor.resource.rose, np.zeros(1))[0, 0])
    shadow = assessor.shadow_on(turbine)
    alone = gross if shadow is None else gross - bilinear(shadow, *at)
    return alone * delivered(kept, assessor.losses) * 1000 * mw / turbine.rated_power


def lcoe_map(assessor: Assessor, turbine: Turbine) -> Array:
    """Of the reference plant, by (y, x), at sea."""
    assert assessor.economics is not None
    grid, mw = assessor.constraints.grid, assessor.economics.reference_capacity
    gross = assessor.resource.everywhere(turbine.hub_height, turbine.gross_energy).reshape(
        grid.shape
    )
    rows, columns = np.indices(grid.shape)
    gwh = _reference_gwh(assessor, turbine, gross, (rows, columns))
    costs = lcoe(assessor.economics.yearly_at(grid.lon, grid.lat, mw), gwh, mw)
    return np.where(assessor.resource.templates.water, costs, np.nan)


@reused
def _reference_table(turbine: Turbine, capacity: float, wakes: WakeSettings) -> WakeTable:
    """A square grid, 7 diameters apart, as the default costs have it."""
    count = int(np.clip(round(1000 * capacity / turbine.rated_power), 1, 400))
    y, x = np.divmod(np.arange(count), np.ceil(np.sqrt(count)))
    gap = 7 * turbine.diameter
    return WakeTable(Farm(gap * x, gap * y, turbine), wakes, by_turbine=False)


def check_ranges(sites: Sequence[Assessment]) -> None:
    """One warning for each way in which sites lie outside the default costs' range."""
    outside: dict[str, list[str]] = {}
    for each in sites:
        for words in each.cost.beyond if each.cost else ():
            outside.setdefault(words, []).append(each.site.name)
    for words, names in outside.items():
        warn("cost-range", f"at {some(names, 8)}, the default costs are extrapolated to {words}.")
    if sum(each.cost is not None and "whole" in each.cost.parts for each in sites) > 1:
        warn(
            "flat-costs",
            "every site has the same CapEx for each kW, so depth and distance add nothing to it.",
            "To keep them, scale the defaults with economics.factors in place of economics.capex.",
        )
    if len({each.energy is None for each in sites if each.lcoe}) > 1:
        warn(
            "other-measure",
            "the LCOE of a site with no layout is the reference plant's, which may be of another"
            " size than the layouts.",
        )
