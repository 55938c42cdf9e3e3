"""All the maps of one case, as one dataset."""

import numpy as np
import xarray as xr

from resourcemap.siting.constraints import SUITABLE, Constraints
from resourcemap.study.assessing import Case
from resourcemap.templates.dataset import described
from resourcemap.templates.weighing import mapped, weibull_maps, weigh

_YX = ("y", "x")


def maps_of(case: Case) -> xr.Dataset:
    """Lazy, but for those that the search and the ranking have needed already."""
    resource, turbine, places = case.resource, case.turbine, case.places
    grid = resource.templates.grid
    maps = weigh([resource], case.heights).isel(rose=0, drop=True)
    if turbine:
        maps = maps.assign(weibull_maps(resource, case.heights).data_vars)
        gross = mapped(resource, turbine.hub_height, 1, turbine.gross_energy)[0]
        about = {"turbine": turbine.name, "hub_height": turbine.hub_height}
        maps["gross_energy"] = described("gross_energy", _YX, gross, **about)
        maps["capacity_factor"] = described(
            "capacity_factor", _YX, turbine.capacity_factor(gross), **about
        )
    for name, values in (
        case.wake_layer.maps(places.placements).items()
        if case.wake_layer and places.placements
        else ()
    ):
        maps[name] = described(name, _YX, values)
    if places.constraints.rules or places.placements:
        rules = places.constraints.rules
        maps["suitable"] = described(
            "suitable",
            _YX,
            places.constraints.suitable,
            flag_values=np.array([SUITABLE, *(rule.code for rule in rules)], np.int16),
            flag_meanings=" ".join(["suitable", *(rule.reason for rule in rules)]),
            comment="; ".join(
                f"{code}: {text}" for code, text in reasons_of(places.constraints).items()
            ),
        )
    if places.costs and case.tdi is not None:
        costs = "illustrative costs" if places.costs.illustrative else "the user's costs"
        maps["tdi"] = described(
            "tdi", _YX, case.tdi.reshape(grid.shape), comment=f"from {costs}; 1 is best"
        )
    if places.constraints.depth:
        maps["depth"] = described("depth", _YX, places.constraints.depth.sample(grid.lon, grid.lat))
    return maps


def reasons_of(constraints: Constraints) -> dict[int, str]:
    """What each code of the `suitable` map means."""
    return {SUITABLE: "suitable"} | {rule.code: rule.name for rule in constraints.rules}
