"""Sites in one ranking, with the odds that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import Any

import numpy as np
import shapely

from resourcemap.climate.binning import part_of
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import note, warn
from resourcemap.core.grid import Plane
from resourcemap.farm.energy import ENERGY_KEYS, NEIGHBOUR_KEYS
from resourcemap.farm.losses import delivered
from resourcemap.farm.spacing import LEAST_SPACING
from resourcemap.siting import uncertainty
from resourcemap.siting.assessment import Assessment, Assessor
from resourcemap.siting.measures import NET_ENERGY, POWER_DENSITY, Measure
from resourcemap.siting.search import best_placements
from resourcemap.siting.sites import Site
from resourcemap.siting.uncertainty import FACTORS, PARTS, Draws, Sensitivities, Uncertainties
from resourcemap.templates.local_wind import LocalWind
from resourcemap.templates.resource import WindResource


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
    assessed = assessor.assess(sites)
    if not assessed:
        return None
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

    sensitivities, spreads = _sensitivities(assessor, assessed, spreads)
    draws = Draws(sensitivities, spreads)
    # The quantities are each site's power density, then the net energy of those that have one.
    own = np.arange(len(assessed))
    farms = [i for i, each in enumerate(assessed) if each.energy]
    own[farms] = len(assessed) + np.arange(len(farms))
    ranked = own if measure.of_energy else np.arange(len(assessed))
    plane, in_order = assessor.resource.templates.grid.plane, tuple(each.site for each in assessed)
    factor = uncertainty.correlation_factor(
        [np.array([1, 1j]) @ plane.to_xy(site.lon, site.lat) for site in in_order]
    )
    chances = draws.chance_best(
        ranked,
        lambda ratios: measure.merit(values * ratios**measure.exponent),
        factor,
    )
    levels = draws.exceeded(own, [50, 75, 90])

    rows = []
    for i, each in enumerate(assessed):
        quantity = POWER_DENSITY if each.energy is None else NET_ENERGY
        odds = dict(
            zip(("p50", "p75", "p90"), (levels[:, i] * quantity.of(each)).tolist(), strict=True)
        )
        standing = {
            "name": each.site.name,
            "rank": i + 1,
            "from_best": float(100 * (values[i] / values[0] - 1)) if values[0] else 0.0,
        }
        rows.append(
            standing
            | _row(assessor, each)
            | odds
            | {"p_of": quantity.key, "chance_best": float(chances[i])}
        )
    parts = [
        {
            "part": part,
            "spread": float(100 * next(Draws(sensitivities, spreads, [part]).alone(own[:1])).std()),
            **_basis(part, sensitivities, spreads),
        }
        for part in (PARTS if explain else ())
    ]
    return Ranking(measure, reason, assessed, values, rows, parts)


def _row(assessor: Assessor, each: Assessment) -> dict[str, Any]:
    site, middle = each.site, Plane.around(each.site.lon, each.site.lat)
    energy = (
        each.energy.summary()
        if each.energy
        else dict.fromkeys((*ENERGY_KEYS, *NEIGHBOUR_KEYS)) | {"taken_from": {}, "models": {}}
    )
    losses = assessor.losses
    return {
        "kind": site.kind,
        "found": site.angle is not None,
        "lon": middle.lon,
        "lat": middle.lat,
        "height": assessor.heights[0],
        "turbine": each.turbine and each.turbine.name,
        "hub_height": each.turbine and each.turbine.hub_height,
        "capacity": each.capacity,
        "wind_speed": each.wind_speed,
        "power_density": each.power_density,
        "capacity_factor": each.capacity_factor,
        **energy,
        "delivered_energy": delivered(each.energy.farm_net, losses)
        if each.energy and losses
        else None,
        "tdi": each.tdi,
        "laid_out": site.plan is not None,
        "cable_length": each.cables and each.cables.length,
        "capacity_curve": list(site.curve),
        "angle": site.angle,
        "breaches": list(each.breaches),
        "turbines": np.column_stack([site.lon, site.lat]).tolist() if site.kind == "layout" else [],
    }


def _sensitivities(
    assessor: Assessor, assessed: Sequence[Assessment], spreads: Uncertainties
) -> tuple[Sensitivities, Uncertainties]:
    resource = assessor.resource
    farms = [(each.site, each.turbine) for each in assessed if each.energy and each.turbine]

    batches = [
        (turbine, batch)
        for turbine, alike in groupby(farms, lambda farm: farm[1])
        for batch in _batches([site for site, _ in alike])
    ]

    def quantities(resources: Sequence[WindResource], factors: Array) -> Array:
        """By (resource and factor, quantity), a few hundred places at a time."""
        power, energy = [], []
        for batch in _batches([each.site for each in assessed]):
            local, starts = _together(assessor, resources, batch, assessor.heights[0])
            sums = [np.add.reduceat(each.power_density, starts) for each in local]
            power.append(np.vstack([each * factors[:, None] ** 3 for each in sums]))
        for turbine, batch in batches:
            local, starts = _together(assessor, resources, batch, turbine.hub_height)
            gross = (turbine.gross_energy(each.faster(factors)) for each in local)
            energy.append(
                np.vstack([np.add.reduceat(g.reshape(len(factors), -1), starts, 1) for g in gross])
            )
        return np.hstack([*power, *energy])

    heights = [assessor.heights[0]] * len(assessed) + [turbine.hub_height for _, turbine in farms]
    lost = [each.energy.losses / 100 for each in assessed if each.energy]
    sensitivities = Sensitivities(
        quantities([resource], FACTORS),
        np.log(np.array(heights) / resource.rose_height),
        np.column_stack([np.zeros((len(assessor.wakes.models), len(assessed))), *lost]),
    )
    series = resource.rose.series
    if spreads.record_years is None:
        spreads = replace(spreads, record_years=uncertainty.years_covered(series))
    if spreads.year_to_year is None and (blocks := uncertainty.blocks_of(series)):
        roses = (part_of(resource.rose, rows, blocks.unit) for rows in blocks.rows)
        by_block = quantities([resource.with_rose(rose) for rose in roses], np.ones(1))
        sensitivities = replace(sensitivities, blocks=blocks, by_block=by_block)
    return sensitivities, spreads


def _batches(sites: Sequence[Site]) -> Iterator[Sequence[Site]]:
    ends = np.cumsum([len(site.lon) for site in sites]) // 500
    for group in np.unique(ends):
        yield [site for site, end in zip(sites, ends, strict=True) if end == group]


def _together(
    assessor: Assessor, resources: Sequence[WindResource], sites: Sequence[Site], height: float
) -> tuple[Iterator[LocalWind], Array]:
    """The wind of each resource at all the sites' places, and where each site starts among them."""
    fields = np.concatenate([assessor.fields(site, height) for site in sites], axis=-1)
    starts = np.cumsum([0, *(len(site.lon) for site in sites[:-1])])
    return (resource.local(fields, height) for resource in resources), starts


def _basis(part: str, sensitivities: Sensitivities, spreads: Uncertainties) -> dict[str, Any]:
    blocks, years = sensitivities.blocks, spreads.record_years
    stated = (
        uncertainty.ASSUMED_YEAR_TO_YEAR if spreads.year_to_year is None else spreads.year_to_year
    )
    climate = (
        f"{len(blocks.rows)} whole {blocks.unit} of the record"
        if blocks
        else f"{stated:g} % of mean speed"
    )
    basis = {
        "year_to_year": f"{climate}, over {spreads.years} year{'s' * (spreads.years > 1)}",
        "record_length": f"the same, over the record's {years:.3g} years"
        if years
        else "left out: give uncertainty.record_years",
        "alpha": f"{spreads.alpha:g} in the shear exponent",
        "template": f"{spreads.template:g} % of speed, alike at sites within about 20 km",
        "wake": f"one of the wake models, and {spreads.wake:g} % of its loss",
    }
    return {
        "basis": basis[part],
        "assumed": not (blocks and part in ("year_to_year", "record_length")),
    }
