"""Sites in one ranking, with the odds that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import shapely

from resourcemap.climate.rose import ratio
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import note, warn
from resourcemap.core.grid import Plane
from resourcemap.core.reuse import reused
from resourcemap.farm.energy import ENERGY_KEYS, NEIGHBOUR_KEYS
from resourcemap.farm.losses import chain
from resourcemap.farm.spacing import LEAST_SPACING
from resourcemap.farm.turbine import GWH_PER_KW
from resourcemap.siting.assessment import Assessment, Assessor
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.costing import check_ranges, costed
from resourcemap.siting.measures import NET_ENERGY, POWER_DENSITY, Measure
from resourcemap.siting.odds import Odds
from resourcemap.siting.search import best_placements
from resourcemap.siting.sites import Site
from resourcemap.siting.tornado import tornado
from resourcemap.siting.uncertainty import Uncertainties


@dataclass(frozen=True)
class Ranking:
    measure: Measure
    reason: str
    sites: list[Assessment]
    """The best first."""
    values: Array
    """Of the measure, in that order."""
    rows: list[dict[str, Any]]
    """The same, as `summary.json` has them."""
    parts: list[dict[str, Any]]
    """What each source of uncertainty adds for the best site, and what it rests on."""
    tornado: list[dict[str, Any]]
    unit: str


def find_sites(assessor: Assessor, asked: Measure | None) -> list[Site]:
    """The search's best placements, clear of other farms and named apart from its sites."""
    if assessor.search is None or not (wanted := assessor.search.count):
        return []
    nodes, taken = assessor.search.nodes, {site.name for site in assessor.sites}
    if around := assessor.surroundings(assessor.sites):
        farms = [*around.neighbours, *around.sites]
        gap = LEAST_SPACING * max(
            t.diameter for f in farms for t in (*f.turbines, assessor.turbine) if t
        )
        occupied = shapely.union_all(
            [farm.on(nodes.grid.plane).footprint for farm in farms]
        ).buffer(gap)
        shapely.prepare(occupied)
        nodes = replace(nodes, occupied=occupied)
    measure = next(m for m in (asked or NET_ENERGY, POWER_DENSITY) if m.can_search(assessor))
    found, step = best_placements(
        nodes,
        lambda placements: measure.merit(measure.of_placements(assessor, placements)),
        wanted,
        assessor.turbine.diameter if assessor.turbine else 100,
    )
    note(f"the search chose its placements by {measure.title}, in steps of {step:.0f} m.")
    if len(found) < wanted:
        room = f"only {len(found)} of the {wanted} placements" if found else "no placement"
        warn(
            "no-room",
            f"the search found room for {room}. {assessor.constraints.strictest()}",
            "Loosen it, or use a smaller layout.",
        )
    names = (name for n in count(1) if (name := f"Found {n}") not in taken)
    return [
        Site(name, "layout", each.lon, each.lat, angle=each.angle)
        for each, name in zip(found, names, strict=False)
    ]


def rank(
    assessor: Assessor,
    sites: Sequence[Site],
    asked: Measure | None,
    spreads: Uncertainties,
    explain: bool = True,
) -> Ranking | None:
    """Without `explain`, the parts of the uncertainty are not taken one by one."""
    assessed = [costed(assessor, each) for each in assessor.assess(sites)]
    if not assessed:
        return None
    check_ranges(assessed)
    measure, reason = (asked or NET_ENERGY).fair_to(assessed)
    note(f"sites are ranked by {measure.title}, since {reason}.")
    if asked and not measure.key.startswith(asked.key):
        warn("other-measure", f'rank_by = "{asked.key}" cannot be followed, since {reason}.')
    if assessor.neighbours and not measure.of_energy:
        warn(
            "other-measure",
            f"the ranking is by {measure.title}, which the neighbours do not change.",
        )
    values = np.array([measure.of(each) for each in assessed], float)
    order = np.argsort(-measure.merit(values), kind="stable")
    assessed, values = [assessed[i] for i in order], values[order]

    odds = Odds(assessor, assessed, spreads)
    behind = 100 * (ratio(values, values[0], 1.0) - 1)
    rows = [
        {"name": each.site.name, "rank": i + 1, "from_best": float(behind[i])}
        | _row(assessor, each)
        | own
        for i, (each, own) in enumerate(zip(assessed, odds.rows(measure, values), strict=True))
    ]
    parts, swings = (odds.parts(), tornado(odds, measure, values)) if explain else ([], [])
    unit = measure.unit_in(assessor.economics.currency if assessor.economics else "")
    return Ranking(measure, reason, assessed, values, rows, parts, swings, unit)


def _row(assessor: Assessor, each: Assessment) -> dict[str, Any]:
    site, cost, middle = each.site, each.cost, Plane.around(each.site.lon, each.site.lat)
    no_energy: dict[str, Any] = dict.fromkeys((*ENERGY_KEYS, *NEIGHBOUR_KEYS))
    no_energy |= {"taken_from": {}, "models": {}}
    full = each.capacity and 1000 * each.capacity * GWH_PER_KW
    return {
        "kind": site.kind,
        "found": site.angle is not None,
        "laid_out": site.plan is not None,
        "lon": middle.lon,
        "lat": middle.lat,
        **_setting(site, assessor.constraints),
        "height": assessor.heights[0],
        "turbine": each.turbine and each.turbine.name,
        "hub_height": each.turbine and each.turbine.hub_height,
        "capacity": each.capacity,
        "wind_speed": each.wind_speed,
        "power_density": each.power_density,
        "capacity_factor": each.capacity_factor,
        **(each.energy.summary() if each.energy else no_energy),
        "delivered_energy": each.delivered,
        "delivered_capacity_factor": full and 100 * (each.delivered or 0) / full,
        "energy_chain": chain(each.energy, assessor.losses) if each.energy else [],
        "monthly_energy": None if each.monthly is None else each.monthly.tolist(),
        "capex": cost and cost.capex,
        "capex_by_part": dict(cost.parts) if cost else {},
        "opex": cost and cost.opex,
        "lcoe": each.lcoe,
        "landfall_distance": cost and cost.landfall,
        "port_distance": cost and cost.port,
        "floating": cost and 100 * cost.floating,
        "tdi": each.tdi,
        "cable_length": each.cables and each.cables.length,
        "capacity_curve": list(site.curve),
        "angle": site.angle,
        "breaches": list(each.breaches),
        "turbines": np.column_stack([site.lon, site.lat]).tolist() if site.kind == "layout" else [],
    }


@reused
def _setting(site: Site, constraints: Constraints) -> dict[str, float | None]:
    """Its mean depth, and the distance from shore of its nearest place."""
    depths = constraints.depth.sample(site.lon, site.lat) if constraints.depth else np.zeros(1)
    coast, places = constraints.coast, constraints.grid.plane.to_xy(site.lon, site.lat)
    return {
        "depth": float(depths[depths > 0].mean()) if (depths > 0).any() else None,
        "shore_distance": float(coast.distance(*places).min()) if coast else None,
    }
