"""How sure each site's yield is, and how often it comes first."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from resourcemap.climate.series import SECONDS_A_YEAR, Series
from resourcemap.compass import Array

FACTORS = np.array([0.7, 0.9, 1.0, 1.1, 1.3])
"""The multiples of the wind speed at which a site's response is worked out."""
ASSUMED_YEAR_TO_YEAR = 5.0
PARTS = ("year_to_year", "record_length", "alpha", "template", "wake")
_LEAST_YEARS = 5


@dataclass(frozen=True)
class Spreads:
    """Standard deviations: of speed and of wake loss in per cent, and of the exponent itself."""

    year_to_year: float | None = None
    record_years: float | None = None
    alpha: float = 0.02
    template: float = 1.0
    wake: float = 20.0
    years: int = 1
    """How many years the yield is averaged over."""
    draws: int = 4000
    seed: int = 0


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
        for month in np.unique(series.months)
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
    return float(series.weight.sum() / SECONDS_A_YEAR * 12 / len(np.unique(series.months)))


@dataclass(frozen=True)
class Yields:
    """Quantities whose spread is wanted, such as each site's power density and net energy."""

    site: Array
    """Which site each belongs to."""
    response: Array
    """By (factor, quantity), for `FACTORS`."""
    lever: Array
    """ln of its height over the rose's."""
    losses: Array
    """The share that wakes take, by (model, quantity)."""
    blocks: Blocks | None = None
    by_block: Array | None = None
    """By (block, quantity)."""


def draw(yields: Yields, spreads: Spreads, parts: Iterable[str] = PARTS) -> Array:
    """Each quantity over its central value, by (draw, quantity), with these parts varying.

    The climate, alpha and the wake model are drawn once for all sites, and the template's error
    site by site. Each part has its own stream, so leaving one out does not move the others.
    """
    count = spreads.draws
    log_speed = np.zeros((count, len(yields.site)))
    ratio = np.ones(log_speed.shape)
    for part in parts:
        random = np.random.default_rng([spreads.seed, PARTS.index(part)])
        if part in ("year_to_year", "record_length"):
            years = spreads.years if part == "year_to_year" else spreads.record_years
            if years and yields.blocks and yields.by_block is not None:
                ratio *= _resampled(
                    yields.blocks, yields.by_block, max(1, round(years)), count, random
                )
            elif years:
                spread = (
                    ASSUMED_YEAR_TO_YEAR if spreads.year_to_year is None else spreads.year_to_year
                )
                log_speed += spread / 100 / np.sqrt(years) * random.standard_normal((count, 1))
        elif part == "alpha":
            log_speed += spreads.alpha * random.standard_normal((count, 1)) * yields.lever
        elif part == "template":
            log_speed += (
                spreads.template
                / 100
                * random.standard_normal((count, yields.site.max() + 1))[:, yields.site]
            )
        elif spreads.wake:
            loss = yields.losses[random.integers(len(yields.losses), size=count)]
            loss = loss * np.maximum(1 + spreads.wake / 100 * random.standard_normal((count, 1)), 0)
            ratio *= (1 - np.minimum(loss, 1)) / (1 - yields.losses.mean(axis=0))
    response = np.log(np.maximum(yields.response, 1e-12))
    response -= response[FACTORS == 1]
    # A parabola in logs is exact for power density, and follows energy as it levels off.
    steps = np.log(FACTORS)
    slope, bend = np.linalg.lstsq(np.column_stack([steps, steps**2]), response, rcond=None)[0]
    return ratio * np.exp(log_speed * (slope + bend * log_speed))


def _resampled(
    blocks: Blocks, values: Array, years: int, count: int, random: np.random.Generator
) -> Array:
    centre = sum(
        share * values[group].mean(axis=0)
        for share, group in zip(blocks.shares, blocks.groups, strict=True)
    )
    departure = np.zeros((count, values.shape[1]))
    for share, group in zip(blocks.shares, blocks.groups, strict=True):
        size = len(group)
        picks = random.multinomial(years, np.full(size, 1 / size), count) / years
        # A sample's own spread understates the climate's by this much.
        departure += (
            share
            * np.sqrt(size / (size - 1))
            * picks
            @ (values[group] - values[group].mean(axis=0))
        )
    return np.maximum(1 + departure / np.maximum(centre, 1e-12), 0)


def chance_best(merit: Array) -> Array:
    """How often each site comes first, of merits by (draw, site). A tie is shared."""
    top = merit.max(axis=1, keepdims=True)
    first = merit >= top - 1e-12 * np.abs(top)
    return (first / first.sum(axis=1, keepdims=True)).mean(axis=0)
