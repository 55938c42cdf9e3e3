"""The distribution of the wind at many places, as the rose stretched direction by direction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from resourcemap.climate import weibull
from resourcemap.climate.rose import AIR_DENSITY, Rose, middles, ratio
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled

_POWERS = np.linspace(0.4, 2.0, 33)
_POWER_STEP = _POWERS[1] - _POWERS[0]


@dataclass(frozen=True, eq=False)
class LocalWind:
    """By place and direction, a rose speed v becomes `scale * pivot * (v / pivot) ** power`.

    The two are set so that the mean speed and the mean cube both hold. Linear scaling makes every
    power 1.
    """

    rose: Rose
    speed_ratio: Array
    """Mean speed over the rose's, by (direction, place)."""
    cube_ratio: Array
    """Mean cube over the rose's."""
    density: Array

    @classmethod
    def uniform(cls, rose: Rose, places: int) -> Self:
        """Places that all have the rose's own wind."""
        ones = np.ones((rose.sectors, places))
        return cls(rose, ones, ones, np.asarray(AIR_DENSITY))

    def places(self, which: Array | slice) -> "LocalWind":
        density = self.density[:, which] if self.density.ndim else self.density
        return LocalWind(self.rose, self.speed_ratio[:, which], self.cube_ratio[:, which], density)

    def mean(self) -> "LocalWind":
        """One place with the mean wind of these."""
        speed = self.speed_ratio.mean(axis=1, keepdims=True)
        shape = self._shape.mean(axis=1, keepdims=True)
        return LocalWind(self.rose, speed, shape * speed**3, np.asarray(self.density.mean()))

    def faster(self, factors: Array) -> "LocalWind":
        """All these places with the wind multiplied by the first factor, then by the next..."""
        each = np.repeat(factors, self.speed_ratio.shape[1])
        again = self.places(np.tile(np.arange(self.speed_ratio.shape[1]), len(factors)))
        return replace(
            again, speed_ratio=again.speed_ratio * each, cube_ratio=again.cube_ratio * each**3
        )

    @property
    def wind_speed(self) -> Array:
        return self.rose.first @ self.speed_ratio

    @property
    def mean_cube(self) -> Array:
        return self.rose.third @ self.cube_ratio

    @property
    def power_density(self) -> Array:
        return self.rose.third @ (self.cube_ratio * self.density) / 2

    def by_sector(self, sectors: int, rose: Rose | None = None) -> tuple[Array, Array, Array]:
        """Each sector's frequency, and its mean speed and mean cube by (sector, place).

        The unbinned `rose` keeps its detail where the sectors cut across the directions.
        """
        fine = (rose or self.rose).with_sectors(720)
        to_sector = compass.sector_shares(720, 0.0, sectors).T
        to_direction = compass.sector_shares(720, 0.0, self.rose.sectors)
        frequency = to_sector @ fine.sector_frequency
        first, third = (
            ratio(to_sector * moment @ to_direction, frequency[:, None]) @ ratios
            for moment, ratios in ((fine.first, self.speed_ratio), (fine.third, self.cube_ratio))
        )
        return frequency, first, third

    def weibull(self) -> tuple[Array, Array]:
        """A and k of all directions together."""
        return weibull.from_moments(self.wind_speed, self.mean_cube)

    @property
    def pivot(self) -> float:
        return self.rose.mean_speed

    @cached_property
    def _shape(self) -> Array:
        return ratio(self.cube_ratio, self.speed_ratio**2 * self.speed_ratio, 1.0)

    @cached_property
    def stretch(self) -> tuple[Array, Array]:
        """The scale and the power, by (direction, place)."""
        scale, power = self.speed_ratio.copy(), np.ones(self.speed_ratio.shape)
        if np.abs(self._shape - 1).max() < 1e-9:
            return scale, power
        speeds = (middles(self.rose.edges) / self.pivot)[:, None] ** _POWERS
        one = int(np.abs(_POWERS - 1).argmin())
        for direction in np.flatnonzero(np.count_nonzero(self.rose.frequency, axis=1) > 1):
            first, third = (self.rose.frequency[direction] @ speeds**n for n in (1, 3))
            first, third = first / first[one], third / third[one]
            power[direction] = np.interp(
                np.log(self._shape[direction]), np.log(third / first**3), _POWERS
            )
            scale[direction] /= np.exp(np.interp(power[direction], _POWERS, np.log(first)))
        return scale, power

    def stretched(self, speeds: Array, scale: Array, power: Array) -> Array:
        return scale * self.pivot * (speeds / self.pivot) ** power

    def unstretched(self, speeds: Array, scale: Array, power: Array) -> Array:
        return self.pivot * (speeds / (np.maximum(scale, 1e-6) * self.pivot)) ** (1 / power)

    def expectation(self, tabulate: Callable[[Array, Array], Array], step: float = 0.01) -> Array:
        """The sum over directions of a function of each place's stretch, by (place, result).

        `tabulate(scale, power)` gives the function by (direction, node, result) at the nodes of a
        fixed lattice, `step` apart in ln(scale). So the costly part is not done for each place.
        """
        scale, power = self.stretch
        blows = self.rose.sector_frequency[:, None] > 0
        along, scales = _on_lattice(np.log(np.where(blows, np.maximum(scale, 0.05), 1)) / step)
        across, powers = np.zeros((1, 1)), np.zeros(1)
        if (power != 1).any():
            across, powers = _on_lattice((power - 1) / _POWER_STEP)
        nodes = np.meshgrid(np.exp(scales * step), 1 + powers * _POWER_STEP, indexing="ij")
        table = tabulate(nodes[0].ravel(), nodes[1].ravel())
        table = np.ascontiguousarray(table).reshape(len(scale), len(scales), len(powers), -1)
        return _interpolated_sum(table, along, across)

    def rose_at(self, place: int, sectors: int, bin_width: float, rose: Rose | None = None) -> Rose:
        """The rose at one of the places."""
        fine = (rose or self.rose).with_sectors(720)
        direction = compass.sector_of(fine.directions, self.rose.sectors)
        scale, power = (values[direction, place, None] for values in self.stretch)
        edges = np.arange(
            0, self.stretched(fine.edges[-1:], scale, power).max() + bin_width, bin_width
        )
        below = fine.share_below(self.unstretched(edges, scale, power))
        frequency, first, third = self.places(slice(place, place + 1)).by_sector(sectors, rose)
        table = compass.sector_shares(720, 0.0, sectors).T @ np.diff(below, axis=1)
        return Rose(
            table, edges, frequency * first[:, 0], frequency * third[:, 0], name=self.rose.name
        )


def _on_lattice(position: Array) -> tuple[Array, Array]:
    """Positions counted from the first of the whole numbers around them, and those numbers."""
    start = np.floor(position.min())
    return np.ascontiguousarray(position - start), np.arange(start, np.floor(position.max()) + 2)


@compiled(fastmath=True)
def _interpolated_sum(table: Array, along: Array, across: Array) -> Array:
    """Over directions, of `table` by (direction, scale, power, result) at each place's position."""
    directions, scales, powers, results = table.shape
    sums = np.zeros((along.shape[1], results))
    for first in range(0, len(sums), 256):  # places in blocks that stay in the cache
        for d in range(directions):
            for place in range(first, min(first + 256, len(sums))):
                i = min(int(along[d, place]), scales - 2)
                part = along[d, place] - i
                position = across[d, place] if powers > 1 else 0.0
                for j in range(int(position), min(int(position) + 2, powers)):
                    weight = 1 - abs(position - j)
                    for r in range(results):
                        low = table[d, i, j, r]
                        sums[place, r] += weight * (low + part * (table[d, i + 1, j, r] - low))
    return sums
