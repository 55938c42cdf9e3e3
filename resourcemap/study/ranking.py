"""Sites in one ranking, with the odds that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from resourcemap.climate.binning import part_of
from resourcemap.compass import Array
from resourcemap.errors import note, warn
from resourcemap.grid import Plane
from resourcemap.siting import uncertainty
from resourcemap.siting.sites import MEASURES, Assessment, Site, measure_for, merit
from resourcemap.siting.uncertainty import FACTORS, PARTS, Draws, Spreads, Yields
from resourcemap.study.assessing import Case
from resourcemap.templates.local import Local
from resourcemap.templates.resource import Resource
from resourcemap.wakes.energy import ENERGY_KEYS, delivered


@dataclass(frozen=True)
class Ranking:
    measure: str
    reason: str
    sites: list[Assessment]
    """The best first."""
    rows: list[dict[str, Any]]
    """The same, as `summary.json` has them."""
    parts: list[dict[str, Any]]
    """What each source of uncertainty adds for the best site, and what it rests on."""


def rank(case: Case, sites: Sequence[Site], explain: bool = True) -> Ranking | None:
    """Without `explain`, the parts of the uncertainty are not taken one by one."""
    assessed = case.assess(sites)
    if not assessed:
        return None
    measure, reason = measure_for(assessed, case.scenario.rank_by)
    note(f"sites are ranked by {MEASURES[measure][0]}, since {reason}.")
    if (asked := case.scenario.rank_by) and not measure.startswith(asked):
        warn(f'rank_by = "{asked}" cannot be followed, since {reason}.')
    values = np.array([getattr(each, measure) for each in assessed], float)
    order = np.argsort(-merit(values, measure), kind="stable")
    assessed, values = [assessed[i] for i in order], values[order]

    yields, spreads = _yields(case, assessed)
    draws = Draws(yields, spreads)
    # The quantities are each site's power density, then the net energy of those that have one.
    own = np.arange(len(assessed))
    farms = [i for i, each in enumerate(assessed) if each.energy]
    own[farms] = len(assessed) + np.arange(len(farms))
    ranked = own if measure.startswith("net_energy") else np.arange(len(assessed))
    plane, in_order = case.resource.templates.grid.plane, tuple(each.site for each in assessed)
    factor = uncertainty.correlation_factor(
        [np.array([1, 1j]) @ plane.to_xy(site.lon, site.lat) for site in in_order]
    )
    chances = draws.chance_best(
        ranked,
        lambda ratios: merit(values / ratios if measure == "tdi" else values * ratios, measure),
        factor,
    )
    levels = draws.exceeded(own, [50, 75, 90])

    rows = []
    for i, each in enumerate(assessed):
        quantity = "power_density" if each.energy is None else "net_energy"
        odds = dict(
            zip(
                ("p50", "p75", "p90"),
                (getattr(each, quantity) * levels[:, i]).tolist(),
                strict=True,
            )
        )
        standing = {
            "name": each.site.name,
            "rank": i + 1,
            "from_best": float(100 * (values[i] / values[0] - 1)) if values[0] else 0.0,
        }
        rows.append(
            standing
            | _row(case, each)
            | odds
            | {"p_of": quantity, "chance_best": float(chances[i])}
        )
    parts = [
        {
            "part": part,
            "spread": float(100 * next(Draws(yields, spreads, [part]).alone(own[:1])).std()),
            **_basis(part, yields, spreads),
        }
        for part in (PARTS if explain else ())
    ]
    return Ranking(measure, reason, assessed, rows, parts)


def _row(case: Case, each: Assessment) -> dict[str, Any]:
    site, middle = each.site, Plane.around(each.site.lon, each.site.lat)
    energy = each.energy.summary() if each.energy else dict.fromkeys(ENERGY_KEYS) | {"models": {}}
    losses = case.scenario.losses
    return {
        "kind": site.kind,
        "found": site.angle is not None,
        "lon": middle.lon,
        "lat": middle.lat,
        "height": case.heights[0],
        "hub_height": case.turbine and case.turbine.hub_height,
        "wind_speed": each.wind_speed,
        "power_density": each.power_density,
        "capacity_factor": each.capacity_factor,
        **energy,
        "delivered_energy": delivered(each.energy.farm_net, losses)
        if each.energy and losses
        else None,
        "tdi": each.tdi,
        "angle": site.angle,
        "breaches": list(each.breaches),
        "turbines": np.column_stack([site.lon, site.lat]).tolist() if site.kind == "layout" else [],
    }


def _yields(case: Case, assessed: Sequence[Assessment]) -> tuple[Yields, Spreads]:
    turbine, resource = case.turbine, case.resource
    farms = [i for i, each in enumerate(assessed) if each.energy]

    def quantities(resources: Sequence[Resource], factors: Array) -> Array:
        """By (resource and factor, quantity), a few hundred places at a time."""
        power, energy = [], []
        for batch in _batches([each.site for each in assessed]):
            local, starts = _together(case, resources, batch, case.heights[0])
            sums = [np.add.reduceat(each.power_density, starts) for each in local]
            power.append(np.vstack([each * factors[:, None] ** 3 for each in sums]))
        for batch in _batches([assessed[i].site for i in farms]):
            assert turbine is not None
            local, starts = _together(case, resources, batch, turbine.hub_height)
            gross = (turbine.gross_energy(each.faster(factors)) for each in local)
            energy.append(
                np.vstack([np.add.reduceat(g.reshape(len(factors), -1), starts, 1) for g in gross])
            )
        return np.hstack([*power, *energy])

    heights = [case.heights[0]] * len(assessed) + [turbine.hub_height if turbine else 0] * len(
        farms
    )
    lost = [each.energy.losses / 100 for each in assessed if each.energy]
    yields = Yields(
        quantities([resource], FACTORS),
        np.log(np.array(heights) / resource.rose_height),
        np.column_stack([np.zeros((len(case.wakes.models), len(assessed))), *lost]),
    )
    spreads, series = Spreads(**case.scenario.uncertainty.model_dump()), resource.rose.series
    if spreads.record_years is None:
        spreads = replace(spreads, record_years=uncertainty.years_covered(series))
    if spreads.year_to_year is None and (blocks := uncertainty.blocks_of(series)):
        roses = (part_of(resource.rose, rows, blocks.unit) for rows in blocks.rows)
        by_block = quantities([resource.with_rose(rose) for rose in roses], np.ones(1))
        yields = replace(yields, blocks=blocks, by_block=by_block)
    return yields, spreads


def _batches(sites: Sequence[Site]) -> Iterator[Sequence[Site]]:
    ends = np.cumsum([len(site.lon) for site in sites]) // 500
    for group in np.unique(ends):
        yield [site for site, end in zip(sites, ends, strict=True) if end == group]


def _together(
    case: Case, resources: Sequence[Resource], sites: Sequence[Site], height: float
) -> tuple[Iterator[Local], Array]:
    """The wind of each resource at all the sites' places, and where each site starts among them."""
    fields = np.concatenate([case.fields(site, height) for site in sites], axis=-1)
    starts = np.cumsum([0, *(len(site.lon) for site in sites[:-1])])
    return (resource.local(fields, height) for resource in resources), starts


def _basis(part: str, yields: Yields, spreads: Spreads) -> dict[str, Any]:
    blocks, years = yields.blocks, spreads.record_years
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
