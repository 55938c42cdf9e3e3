"""How sure each site's yield is, and how often it comes first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack

from resourcemap.climate.rose import Rose
from resourcemap.climate.series import SECONDS_A_YEAR, Series
from resourcemap.core.compass import Array

FACTORS = np.array([0.7, 0.9, 1.0, 1.1, 1.3])
"""The multiples of the wind speed at which a site's response is worked out."""
ASSUMED_YEAR_TO_YEAR = 5.0
ASSUMED_BIAS, ASSUMED_MODEL_BIAS = 2.0, 6.0
WIND_PARTS = ("year_to_year", "record_length", "alpha", "template", "wake", "long_term")
"""Those of a site's `p50`, `p75` and `p90`."""
PARTS = (*WIND_PARTS, "bias", "power_curve", "losses", "cost", "site_cost")
CORRELATION_LENGTH = 20_000.0
"""Metres over which the templates' errors fall to a correlation of 1 / e."""
TIE = 1e-9
"""Sites whose measures differ by less than this share are level."""
_LEAST_YEARS = 5
_SLAB, _MOST_PLACES = 1 << 19, 4000


@dataclass(frozen=True)
class Uncertainties:
    """Standard deviations: of speed and of wake loss in per cent, and of the exponent itself."""

    year_to_year: float | None = None
    record_years: float | None = None
    alpha: float = 0.02
    template: float = 1.0
    wake: float = 20.0
    long_term: float | None = None
    bias: float | None = None
    power_curve: float = 2.0
    losses: float = 2.0
    """Both of energy."""
    cost: float = 15.0
    site_cost: float = 3.0
    """Of the cost of all sites together, and of each by itself."""
    years: int = 1
    """How many years the yield is averaged over."""
    draws: int = 4000
    seed: int = 0

    def for_rose(self, rose: Rose) -> "Uncertainties":
        """With what was not given taken from the rose, or else assumed."""
        years, error = (rose.series and rose.series.corrected) or (years_covered(rose.series), 0.0)
        usual: dict[str, Any] = {
            "record_years": years or 1.0,
            "long_term": error,
            "bias": ASSUMED_MODEL_BIAS if rose.modelled else ASSUMED_BIAS,
        }
        return replace(self, **{key: v for key, v in usual.items() if getattr(self, key) is None})


@dataclass(frozen=True)
class Blocks:
    """A record cut into pieces that are drawn whole: one piece from each group makes a year."""

    unit: str
    rows: list[Array]
    groups: list[list[int]]
    shares: Array
    """Of a year, by group."""


def blocks_of(series: Series | None) -> Blocks | None:
    """Whole years where there are five or more, else whole months where each has two or more."""
    if series is None or series.time is None:
        return None
    years = _whole(series.years, series.weight)
    if len(years) >= _LEAST_YEARS:
        return Blocks("years", list(years.values()), [list(range(len(years)))], np.ones(1))
    months = _whole(series.years * 12 + series.months - 1, series.weight)
    groups = [
        [i for i, key in enumerate(months) if key % 12 == month - 1]
        for month in np.unique(series.months[series.weight > 0])
    ]
    if min(map(len, groups)) < 2:
        return None
    return Blocks("months", list(months.values()), groups, np.full(len(groups), 1 / len(groups)))


def _whole(keys: Array, weight: Array) -> dict[int, Array]:
    covered = np.bincount(keys - keys.min(), weight)
    return {
        int(key): keys == key for key in np.flatnonzero(covered >= 0.8 * covered.max()) + keys.min()
    }


def years_covered(series: Series | None) -> float | None:
    """How many years a record samples: 3 for three winters, as for three whole years."""
    if series is None or series.time is None:
        return None
    return float(series.weight.sum() / SECONDS_A_YEAR * 12 / np.count_nonzero(series.days_by_month))


@dataclass(frozen=True)
class Sensitivities:
    """Quantities whose spread is wanted, such as each site's power density and net energy."""

    response: Array
    """By (factor, quantity), for `FACTORS`."""
    log_height_ratio: Array
    """ln of its height over the rose's."""
    losses: Array
    """The share that wakes take, by (model, quantity)."""
    turbine: Array
    """The number of the kind of turbine that makes it, or -1 if it is no energy."""
    blocks: Blocks | None = None
    by_block: Array | None = None
    """By (block, quantity)."""


class Draws:
    """Seeded draws of what all sites share: the climate, the shear and the wake model.

    Each part has its own stream, so leaving one out does not move the others. Only these few
    columns are kept, and the sites' own figures are worked out a slab at a time.
    """

    def __init__(
        self, sensitivities: Sensitivities, spreads: Uncertainties, parts: Iterable[str] = PARTS
    ) -> None:
        self.sensitivities, self.spreads, self.parts = sensitivities, spreads, set(parts)
        self.log_speed = np.zeros(spreads.draws)
        self.picks: list[Array] = []
        spread = ASSUMED_YEAR_TO_YEAR if spreads.year_to_year is None else spreads.year_to_year
        spans = {"year_to_year": spreads.years, "record_length": spreads.record_years}
        for part, years in spans.items():
            if years and part in self.parts and sensitivities.blocks:
                self.picks.append(self._picked(sensitivities.blocks, max(1, round(years)), part))
            elif years:
                self.log_speed += self._normal(part, spread / 100 / np.sqrt(years))
        for part in ("long_term", "bias"):
            self.log_speed += self._normal(part, (getattr(spreads, part) or 0) / 100)
        shape = sensitivities.turbine.max() + 1, spreads.draws
        by_kind = self._normal("power_curve", spreads.power_curve / 100, shape)
        by_kind += self._normal("losses", spreads.losses / 100)
        self.log_energy = np.vstack([by_kind, np.zeros(spreads.draws)]).T
        self.alpha = self._normal("alpha", spreads.alpha)
        random = self._stream("wake")
        self.model = random.integers(len(sensitivities.losses), size=spreads.draws)
        self.wake = np.maximum(1 + spreads.wake / 100 * random.standard_normal(spreads.draws), 0)
        response = np.log(np.maximum(sensitivities.response, 1e-12))
        # A parabola in logs is exact for power density, and follows energy as it levels off.
        powers = np.log(FACTORS)[:, None] ** [1, 2]
        self.slope, self.bend = np.linalg.lstsq(powers, response - response[FACTORS == 1], None)[0]

    def _stream(self, part: str) -> np.random.Generator:
        return np.random.default_rng([self.spreads.seed, PARTS.index(part)])

    def _normal(self, part: str, spread: float, shape: tuple[int, int] | None = None) -> Array:
        normal = self._stream(part).standard_normal(shape or self.spreads.draws)
        return spread * (part in self.parts) * normal

    def _picked(self, blocks: Blocks, years: int, part: str) -> Array:
        """How often each draw takes each block."""
        random = self._stream(part)
        picks = np.zeros((self.spreads.draws, len(blocks.rows)), np.min_scalar_type(years))
        for group in blocks.groups:
            picks[:, group] = random.multinomial(years, [1 / len(group)] * len(group), len(picks))
        return picks

    @cached_property
    def _departures(self) -> Array:
        """What each block adds to a year that it fills, over the mean, by (block, quantity)."""
        blocks, values = self.sensitivities.blocks, self.sensitivities.by_block
        assert blocks is not None and values is not None
        departures, centre = np.zeros(values.shape), np.zeros(values.shape[1])
        for share, group in zip(blocks.shares, blocks.groups, strict=True):
            mean = values[group].mean(axis=0)
            centre += share * mean
            # A sample's own spread understates the climate's by this much.
            departures[group] = (
                share * np.sqrt(len(group) / (len(group) - 1)) * (values[group] - mean)
            )
        return departures / np.maximum(centre, 1e-12)

    def _ratios(self, draws: slice, quantities: Array, template_error: Array) -> Array:
        """Each quantity over its central value, by (draw, quantity)."""
        log_speed = self.log_speed[draws, None] + template_error
        log_speed = (
            log_speed + self.alpha[draws, None] * self.sensitivities.log_height_ratio[quantities]
        )
        logs = log_speed * (self.slope[quantities] + self.bend[quantities] * log_speed)
        ratios = np.exp(logs + self.log_energy[draws][:, self.sensitivities.turbine[quantities]])
        for picks in self.picks:
            years = (
                picks[0, self.sensitivities.blocks.groups[0]].sum()
                if self.sensitivities.blocks
                else 1
            )
            ratios *= np.maximum(1 + picks[draws] @ self._departures[:, quantities] / years, 0)
        if self.spreads.wake and "wake" in self.parts:
            losses = self.sensitivities.losses[:, quantities]
            drawn = np.minimum(losses[self.model[draws]] * self.wake[draws, None], 1)
            ratios *= (1 - drawn) / (1 - losses.mean(axis=0))
        return ratios

    def alone(self, quantities: Array) -> Iterator[Array]:
        """The ratios of a few quantities at a time, each right for itself but not as a set."""
        error = self._normal("template", self.spreads.template / 100)[:, None]
        size = max(1, _SLAB // self.spreads.draws)
        for start in range(0, len(quantities), size):
            yield self._ratios(slice(None), quantities[start : start + size], error)

    def exceeded(self, quantities: Array, chances: Sequence[float]) -> Array:
        """The ratios exceeded with these chances in per cent, by (chance, quantity)."""
        below = 100 - np.array(chances)
        return np.hstack([np.percentile(slab, below, axis=0) for slab in self.alone(quantities)])

    def cost_range(self, quantities: Array) -> Array:
        """The 10th and 90th percentiles of cost over each quantity, as ratios, by (2, quantity)."""
        spreads = (self._normal(p, getattr(self.spreads, p) / 100) for p in ("cost", "site_cost"))
        costs = np.exp(np.sum(list(spreads), axis=0))[:, None]
        slabs = (costs / np.maximum(slab, 1e-9) for slab in self.alone(quantities))
        return np.hstack([np.percentile(slab, [10, 90], axis=0) for slab in slabs])

    def chance_best(
        self, quantities: Array, merit: Callable[[Array, Array], Array], factor: Array
    ) -> tuple[Array, Array]:
        """How often each comes first, and how often ahead of the first of `quantities`.

        They go by the `merit` of their ratios and their costs', and a tie is shared. `factor` is
        the `correlation_factor` of their sites.
        """
        of_costs = self._stream("site_cost")
        random, (wins, ahead) = self._stream("template"), np.zeros((2, len(quantities)))
        size = max(1, _SLAB // len(quantities))
        for start in range(0, self.spreads.draws, size):
            count = min(size, self.spreads.draws - start)
            error = random.standard_normal((count, factor.shape[1])) @ factor.T
            error *= self.spreads.template / 100
            costs = np.exp(of_costs.normal(0, self.spreads.site_cost / 100, error.shape))
            drawn = merit(self._ratios(slice(start, start + count), quantities, error), costs)
            top = drawn.max(axis=1, keepdims=True)
            first = drawn >= top - TIE * np.abs(top)
            wins += (first / first.sum(axis=1, keepdims=True)).sum(axis=0)
            tied = np.isclose(drawn, drawn[:, :1], rtol=TIE, atol=0)
            ahead += np.where(tied, 0.5, drawn > drawn[:, :1]).sum(axis=0)
        return wins / self.spreads.draws, ahead / self.spreads.draws


def correlation_factor(sites: Sequence[Array]) -> Array:
    """F, such that F F' is the correlation of the templates' error between sites.

    Each site is its places in metres, as x + iy. Between two places the correlation is
    exp(-distance / `CORRELATION_LENGTH`), and a site's error is the mean over its own.
    """
    most = max(1, min(64, _MOST_PLACES // len(sites)))

    def thin(places: Array) -> Array:
        ends = np.linspace(0, len(places), min(most, len(places)) + 1).round().astype(int)
        return np.add.reduceat(np.sort(places), ends[:-1]) / np.diff(ends)

    thinned = [thin(own) for own in sites]
    places, starts = np.concatenate(thinned), np.cumsum([0, *map(len, thinned[:-1])])
    correlation = np.empty((len(sites), len(sites)), order="F")
    for column, own in enumerate(thinned):
        between = np.exp(-np.abs(own[:, None] - places) / CORRELATION_LENGTH)
        correlation[:, column] = np.add.reduceat(between.sum(axis=0), starts)
    scale = np.sqrt(correlation.diagonal())
    correlation /= scale
    correlation /= scale[:, None]
    np.fill_diagonal(correlation, 1)  # exactly, or rounding would choose the first pivot
    # With pivoting, since sites on one spot make the matrix singular.
    lower, order, rank, _ = lapack.dpstrf(correlation, tol=1e-9, lower=True, overwrite_a=True)
    for column in range(rank):
        lower[:column, column] = 0
        lower[order - 1, column] = lower[:, column].copy()
    return lower[:, :rank]
