"""How sure a ranking is: each site's levels of exceedance, and its chance of being best."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from resourcemap.climate.binning import part_of
from resourcemap.core.compass import Array
from resourcemap.siting.assessment import Assessment, Assessor
from resourcemap.siting.measures import Measure
from resourcemap.siting.sites import Site
from resourcemap.siting.uncertainty import (
    ASSUMED_YEAR_TO_YEAR,
    FACTORS,
    PARTS,
    WIND_PARTS,
    Draws,
    Sensitivities,
    Uncertainties,
    blocks_of,
    correlation_factor,
    years_covered,
)
from resourcemap.templates.local_wind import LocalWind
from resourcemap.templates.resource import WindResource

HORIZONS, LEVELS = (1, 10, 20), (50, 75, 90, 99)
"""Years, and the chances in per cent with which a level is exceeded."""


class Odds:
    """The quantities that are drawn are each site's power density, then the sites' energies."""

    def __init__(
        self, assessor: Assessor, sites: Sequence[Assessment], given: Uncertainties
    ) -> None:
        self.assessor, self.sites, self.given = assessor, sites, given
        self.spreads = given.for_rose(assessor.resource.rose)
        self.farms = [i for i, each in enumerate(sites) if each.energy or each.lcoe]
        self.power = np.arange(len(sites))
        self.energy = self.power.copy()
        """Each site's energy among the quantities, or for lack of one its power density."""
        self.energy[self.farms] = len(sites) + np.arange(len(self.farms))
        self.sensitivities = self._sensitivities()

    def draws(self, parts: Iterable[str] = PARTS, years: int | None = None) -> Draws:
        return Draws(
            self.sensitivities, replace(self.spreads, years=years or self.spreads.years), parts
        )

    def rows(self, measure: Measure, values: Array) -> list[dict[str, Any]]:
        """By site, as `summary.json` has them."""
        has_energy = np.array([each.energy is not None for each in self.sites])
        net = self.draws(WIND_PARTS).exceeded(
            np.where(has_energy, self.energy, self.power), LEVELS[:3]
        )
        lifetime, plane = self.draws(years=HORIZONS[-1]), self.assessor.constraints.grid.plane
        delivered = {
            n: self.draws(years=n).exceeded(self.energy, LEVELS)
            for n in HORIZONS
            if has_energy.any()
        }
        ranges = lifetime.cost_range(self.energy) if self.assessor.economics else None
        places = [
            np.array([1, 1j]) @ plane.to_xy(each.site.lon, each.site.lat) for each in self.sites
        ]
        chances, ahead = (lifetime if measure.of_cost else self.draws()).chance_best(
            self.energy if measure.of_energy else self.power,
            lambda ratios, costs: measure.merit(
                values * np.maximum(ratios, 1e-9) ** measure.exponent * costs**measure.of_cost
            ),
            correlation_factor(places),
        )
        rows = []
        for i, each in enumerate(self.sites):
            central = each.energy.farm_net if each.energy else each.power_density
            low, high = (
                ranges[:, i] * each.lcoe if each.lcoe and ranges is not None else (None, None)
            )
            exceedance = [
                {"years": years} | _levels(levels[:, i] * each.delivered)
                for years, levels in delivered.items()
                if each.delivered is not None
            ]
            rows.append(
                _levels(net[:, i] * central)
                | {"p_of": "net_energy" if each.energy else "power_density"}
                | {"chance_best": float(chances[i]), "exceedance": exceedance}
                | {"chance_over_best": float(ahead[i]) if i else None}
                | {"lcoe_low": low, "lcoe_high": high}
            )
        return rows

    def parts(self) -> list[dict[str, Any]]:
        """What each source adds alone to the first site's spread, and what it rests on."""
        s, given, blocks = self.spreads, self.given, self.sensitivities.blocks
        rose = self.assessor.resource.rose
        stated = ASSUMED_YEAR_TO_YEAR if s.year_to_year is None else s.year_to_year
        climate = (
            f"{len(blocks.rows)} whole {blocks.unit} of the record"
            if blocks
            else f"{stated:g} % of mean speed"
        )
        corrected = bool(rose.series and rose.series.corrected)
        length = f"the same, over the record's {s.record_years:.3g} years"
        if given.record_years is None and corrected:
            length = (
                f"the same, over the {s.record_years:.3g} years that it is worth once corrected"
            )
        elif given.record_years is None and years_covered(rose.series) is None:
            length = "the same again, since a table is taken to rest on one year"
        source = "model" if rose.modelled else "station"
        basis = {
            "year_to_year": f"{climate}, over {s.years} year{'s' * (s.years > 1)}",
            "record_length": length if s.record_years else "left out",
            "alpha": f"{100 * s.alpha:g} % of speed, for raising by stability"
            if rose.profile
            else f"{s.alpha:g} in the shear exponent",
            "template": f"{s.template:g} % of speed, alike at sites within about 20 km",
            "wake": f"one of the wake models, and {s.wake:g} % of its loss",
            "long_term": s.long_term
            and f"{s.long_term:.2g} % of speed, for the long-term correction",
            "bias": f"{s.bias:g} % of speed, for the {source}'s own error",
            "power_curve": 0 in self.farms and f"{s.power_curve:g} % of energy",
            "losses": 0 in self.farms and f"{s.losses:g} % of energy",
        }
        measured = {
            "year_to_year": blocks,
            "record_length": blocks,
            "long_term": given.long_term is None,
        }
        rows = [
            {
                "part": part,
                "spread": float(100 * next(self.draws([part]).alone(self.energy[:1])).std()),
                "basis": words,
                "assumed": not measured.get(part),
            }
            for part, words in basis.items()
            if words
        ]
        for part, whose in (
            ("cost", "all sites' costs together"),
            ("site_cost", "each site's own cost"),
        ):
            if self.sites[0].lcoe:
                spread = getattr(s, part)
                rows.append(
                    {
                        "part": part,
                        "spread": spread,
                        "basis": f"{spread:g} % of {whose}",
                        "assumed": True,
                    }
                )
        return rows

    def _sensitivities(self) -> Sensitivities:
        assessor, sites, resource = self.assessor, self.sites, self.assessor.resource
        farms = [sites[i] for i in self.farms]
        turbines = [each.turbine for each in farms if each.turbine]
        heights = [assessor.heights[0]] * len(sites) + [each.hub_height for each in turbines]
        kinds, lost = (
            [each.name for each in turbines],
            np.zeros((len(assessor.wakes.models), len(heights))),
        )
        for column, each in enumerate(farms, len(sites)):
            lost[:, column] = each.energy.losses / 100 if each.energy else 0
        found = Sensitivities(
            self._quantities([resource], FACTORS),
            # By stability, the spread of alpha is taken as one of speed, at any height.
            np.ones(len(heights))
            if resource.rose.profile
            else np.log(np.array(heights) / resource.rose_height),
            lost,
            np.array([-1] * len(sites) + [sorted(set(kinds)).index(kind) for kind in kinds]),
        )
        if self.spreads.year_to_year is None and (blocks := blocks_of(resource.rose.series)):
            roses = (part_of(resource.rose, rows, blocks.unit) for rows in blocks.rows)
            by_block = self._quantities([resource.with_rose(rose) for rose in roses], np.ones(1))
            found = replace(found, blocks=blocks, by_block=by_block)
        return found

    def _quantities(self, resources: Sequence[WindResource], factors: Array) -> Array:
        """By (resource and factor, quantity), a few hundred places at a time."""
        assessor, columns = self.assessor, []
        for batch in _batches([each.site for each in self.sites]):
            local, starts = _together(assessor, resources, batch, assessor.heights[0])
            sums = [np.add.reduceat(each.power_density, starts) for each in local]
            columns.append(np.vstack([each * factors[:, None] ** 3 for each in sums]))
        for turbine, alike in groupby(
            (self.sites[i] for i in self.farms), lambda each: each.turbine
        ):
            assert turbine is not None
            for batch in _batches([each.site for each in alike]):
                local, starts = _together(assessor, resources, batch, turbine.hub_height)
                gross = (turbine.gross_energy(each.faster(factors)) for each in local)
                columns.append(
                    np.vstack(
                        [np.add.reduceat(g.reshape(len(factors), -1), starts, 1) for g in gross]
                    )
                )
        return np.hstack(columns)


def _levels(values: Array) -> dict[str, float]:
    return {f"p{level}": value for level, value in zip(LEVELS, values.tolist(), strict=False)}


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
