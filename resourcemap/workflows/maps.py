"""All the maps of one case, as one dataset."""

import numpy as np
import xarray as xr

from resourcemap.siting.assessment import Assessor
from resourcemap.siting.constraints import SUITABLE
from resourcemap.siting.costing import lcoe_map
from resourcemap.templates.maps import mapped, weibull_maps, weigh
from resourcemap.templates.quantities import described

_YX = ("y", "x")


def maps_of(assessor: Assessor) -> xr.Dataset:
    """Lazy, but for those that the search and the ranking have needed already."""
    resource, turbine = assessor.resource, assessor.turbine
    grid = resource.templates.grid
    maps = weigh([resource], assessor.heights).isel(rose=0, drop=True)
    if turbine:
        maps = maps.assign(weibull_maps(resource, assessor.heights).data_vars)
        gross = mapped(resource, turbine.hub_height, 1, turbine.gross_energy)[0]
        about = {"turbine": turbine.name, "hub_height": turbine.hub_height}
        maps["gross_energy"] = described("gross_energy", _YX, gross, **about)
        maps["capacity_factor"] = described(
            "capacity_factor", _YX, turbine.capacity_factor(gross), **about
        )
    probe = turbine or next(filter(None, map(assessor.turbine_at, assessor.sites)), None)
    if probe and (shadow := assessor.shadow_on(probe)) is not None:
        maps["wake_shadow"] = described("wake_shadow", _YX, shadow, turbine=probe.name)
    if probe and (economics := assessor.economics):
        plant = f"a plant of {economics.reference_capacity:g} MW of {probe.name}, 7 diameters apart"
        about = {"long_name": f"LCOE in {economics.currency} for each MWh", "comment": plant}
        maps["lcoe"] = described(
            "lcoe", _YX, lcoe_map(assessor, probe), currency=economics.currency, **about
        )
    if assessor.search and assessor.wake_layer:
        for name, values in assessor.wake_layer.maps(assessor.search.nodes).items():
            maps[name] = described(name, _YX, values)
    if assessor.constraints.rules or assessor.search:
        rules = assessor.constraints.rules
        maps["suitable"] = described(
            "suitable",
            _YX,
            assessor.constraints.suitable,
            flag_values=np.array([SUITABLE, *(rule.code for rule in rules)], np.int16),
            flag_meanings=" ".join(["suitable", *(rule.reason for rule in rules)]),
            comment="; ".join(
                f"{code}: {text}" for code, text in assessor.constraints.reasons.items()
            ),
        )
    if assessor.costs:
        costs = "illustrative costs" if assessor.costs.illustrative else "the user's costs"
        maps["tdi"] = described(
            "tdi", _YX, assessor.tdi.reshape(grid.shape), comment=f"from {costs}; 1 is best"
        )
    if assessor.constraints.depth:
        maps["depth"] = described(
            "depth", _YX, assessor.constraints.depth.sample(grid.lon, grid.lat)
        )
    return maps
