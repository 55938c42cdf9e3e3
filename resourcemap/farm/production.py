"""A farm's power as a table of the rose's own wind, and so through the times of its record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from resourcemap.climate.binning import direction_codes
from resourcemap.climate.rose import Rose, ratio
from resourcemap.climate.series import Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.farm.energy import DEGREES
from resourcemap.farm.turbine import Turbine
from resourcemap.templates.local_wind import LocalWind

SPEEDS = np.arange(0.125, 45, 0.25)
"""At the rose's height, in m/s. No turbine runs beyond the last."""


def power_table(
    turbine: Turbine, wind: LocalWind, lost: Sequence[tuple[LocalWind, Array, Array]]
) -> Array:
    """kW after wakes, by (degree, each of `SPEEDS`), of turbines in the `wind`.

    Each of `lost` is one place's wind, some speeds there, and the kW lost by (degree, those).
    """
    direction = compass.sector_of(DEGREES, wind.rose.sectors)
    edges, gross = (
        np.append(SPEEDS - 0.125, SPEEDS[-1] + 0.125),
        np.zeros((wind.rose.sectors, len(SPEEDS))),
    )
    for scale, power in zip(*(values.T[..., None] for values in wind.stretch), strict=True):
        gross += turbine.mean_power(wind.stretched(edges, np.maximum(scale, 1e-3), power))
    net = gross[direction]
    for place, speeds, kw in lost:
        there = place.stretched(SPEEDS, *place.stretch)[direction]
        net -= [np.interp(there[d], speeds, kw[d], left=0, right=0) for d in range(360)]
    return np.maximum(net, 0)


@dataclass(frozen=True, eq=False)
class RecordBins:
    """The rows of a record that have a speed, placed in a power table."""

    series: Series
    code: Array
    shares: Array
    """Of each code in each degree. A rounded direction is spread, as it is in a rose."""

    @classmethod
    def of(cls, rose: Rose) -> Self | None:
        if rose.series is None or rose.series.time is None:
            return None
        series = rose.series.rows(np.isfinite(rose.series.speed))
        aimed = np.isfinite(series.direction) & (series.speed > rose.calm_threshold)
        codes, shares = direction_codes(series.direction[aimed], 360)
        code = np.full(len(aimed), len(shares))
        code[aimed] = codes
        return cls(series, code, np.vstack([shares, rose.with_sectors(360).sector_frequency]))

    def power(self, table: Array) -> Array:
        """kW by row."""
        at = np.clip((self.series.speed - SPEEDS[0]) / 0.25, 0, len(SPEEDS) - 1.001)
        low, by_code = at.astype(int), self.shares @ table
        return by_code[self.code, low] * (1 - at + low) + by_code[self.code, low + 1] * (at - low)

    def monthly_shares(self, table: Array) -> Array:
        """Of the year's energy, from January."""
        sums = np.bincount(self.series.months - 1, self.power(table) * self.series.share, 12)
        return ratio(sums, sums.sum())
