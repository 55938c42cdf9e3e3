"""Sites in one ranking, with the odds that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from resourcemap.climate.binning import part_of
from resourcemap.compass import Array
from resourcemap.errors import note
from resourcemap.grid import Plane
from resourcemap.siting import uncertainty
from resourcemap.siting.sites import MEASURES, Assessment, Site, measure_for, merit
from resourcemap.siting.uncertainty import FACTORS, PARTS, Spreads, Yields
from resourcemap.study.assessing import Case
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
    values = np.array([getattr(each, measure) for each in assessed])
    order = np.argsort(-merit(values, measure), kind="stable")
    assessed, values = [assessed[i] for i in order], values[order]

    yields, spreads = _yields(case, assessed)
    ratios = uncertainty.draw(yields, spreads)
    # The quantities are each site's power density, then the net energy of those that have one.
    own = np.arange(len(assessed))
    own[yields.site[len(assessed) :]] = np.arange(len(assessed), len(yields.site))
    ranked = own if measure.startswith("net_energy") else np.arange(len(assessed))
    drawn = values / ratios[:, ranked] if measure == "tdi" else values * ratios[:, ranked]
    chances = uncertainty.chance_best(merit(drawn, measure))
    levels = np.percentile(ratios[:, own], [50, 25, 10], axis=0)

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
            "spread": float(100 * uncertainty.draw(yields, spreads, [part])[:, own[0]].std()),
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
    fields = [case.fields(each.site) for each in assessed]

    def summed(values: Array, which: Sequence[int]) -> Array:
        starts = np.cumsum([0, *(fields[i].shape[-1] for i in which)])
        return np.add.reduceat(values.reshape(-1, starts[-1]), starts[:-1], axis=1)

    def quantities(resource: Resource, factors: Array) -> Array:
        power = summed(
            resource.local(np.concatenate(fields, axis=-1), case.heights[0]).power_density,
            range(len(fields)),
        )
        result = power * factors[:, None] ** 3
        if turbine and farms:
            at_hub = resource.local(
                np.concatenate([fields[i] for i in farms], axis=-1), turbine.hub_height
            )
            result = np.hstack(
                [result, summed(turbine.gross_energy(at_hub.faster(factors)), farms)]
            )
        return result

    heights = [case.heights[0]] * len(assessed) + [turbine.hub_height if turbine else 0] * len(
        farms
    )
    lost = [each.energy.losses / 100 for each in assessed if each.energy]
    yields = Yields(
        np.array([*range(len(assessed)), *farms]),
        quantities(resource, FACTORS),
        np.log(np.array(heights) / resource.rose_height),
        np.column_stack([np.zeros((len(case.wakes.models), len(assessed))), *lost]),
    )
    spreads, series = Spreads(**case.scenario.uncertainty.model_dump()), resource.rose.series
    if spreads.record_years is None:
        spreads = replace(spreads, record_years=uncertainty.years_covered(series))
    if spreads.year_to_year is None and (blocks := uncertainty.blocks_of(series)):
        roses = (part_of(resource.rose, rows, blocks.unit) for rows in blocks.rows)
        by_block = np.vstack([quantities(resource.with_rose(rose), np.ones(1)) for rose in roses])
        yields = replace(yields, blocks=blocks, by_block=by_block)
    return yields, spreads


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
        "template": f"{spreads.template:g} % of speed, drawn for each site",
        "wake": f"one of the wake models, and {spreads.wake:g} % of its loss",
    }
    return {
        "basis": basis[part],
        "assumed": not (blocks and part in ("year_to_year", "record_length")),
    }
