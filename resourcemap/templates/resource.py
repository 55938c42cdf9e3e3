"""The wind at any place and height, from one set of templates and one rose."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from resourcemap import compass
from resourcemap.climate.rose import AIR_DENSITY, Rose, ratio
from resourcemap.climate.shear import Alpha, exponents, shear_exponent
from resourcemap.compass import Array
from resourcemap.errors import InputError, note, some, warn
from resourcemap.grid import bilinear
from resourcemap.templates.local import Local
from resourcemap.templates.patterns import CUBE, DENSITY, SPEED, Patterns, patterns_of
from resourcemap.templates.templates import Templates
from resourcemap.templates.vertical import check_heights, profile_at

AirDensity = float | Literal["model"]

LEE = 0.03
"""A reference point this much slower than the open water is in a lee."""
FEW_STEPS = {"linear": 3, "moments": 30}
WIDEST_GAP = 91.0
"""Degrees between runs beyond which turning is warned of."""


@dataclass(frozen=True, eq=False)
class Resource:
    """`alpha` replaces the model's shear between the rose's height and the map's."""

    templates: Templates
    rose: Rose
    alpha: Alpha | None = None
    air_density: AirDensity = AIR_DENSITY

    @cached_property
    def patterns(self) -> Patterns:
        return patterns_of(self.templates)

    @cached_property
    def by_direction(self) -> Rose:
        """The rose in the patterns' directions."""
        return self.rose.with_sectors(self.patterns.count)

    @cached_property
    def rose_height(self) -> float:
        if not self.rose.height or not self.rose.height > 0:
            raise InputError(
                f"{self.rose.name}: does not say at what height it was measured. "
                "Give it in metres, as rose.height."
            )
        return self.rose.height

    @cached_property
    def place(self) -> tuple[Array, Array]:
        """The row and column of the reference point."""
        if self.rose.lon is None or self.rose.lat is None:
            raise InputError(
                f"{self.rose.name}: has no place. Give rose.lon and rose.lat: the point on the "
                "grid where it is taken to hold."
            )
        what = f"the reference point of {self.rose.name}"
        return self.templates.grid.require([self.rose.lon], [self.rose.lat], what)

    @cached_property
    def _reference(self) -> Array:
        return self.patterns.at(*self.place)[..., 0]

    def check(self) -> None:
        """Refuse a rose that the templates cannot carry, and warn of what weakens the result."""
        t = self.templates
        if self.air_density == "model" and t.density is None:
            raise InputError(
                "the templates hold no air density. Build them again with air_density = "
                '"model", or give a number.'
            )
        if self.air_density != "model" and not 0.5 <= self.air_density <= 1.6:
            raise InputError(
                f"an air density of {self.air_density} is not in kg/m3. It is near 1.225."
            )
        if self.alpha is None:
            check_heights("the stored templates", t.heights, [self.rose_height])
            if not np.isclose(t.heights, self.rose_height).any():
                note(f"the model's wind at {self.rose_height:g} m comes from the stored heights.")
        elif len(t.heights) == 1:
            note("the templates hold one height, so there is no map of shear.")
        self._check_sectors()
        self._check_lee()

    def _check_sectors(self) -> None:
        t = self.templates
        needed = self.rose.with_sectors(t.sectors).sector_frequency > 1e-9
        empty = np.flatnonzero(needed & (t.steps == 0))
        if empty.size and not self.patterns.turning:
            first, *others = (compass.label(d) for d in t.directions[empty])
            raise InputError(
                f"no time step lies within {t.tolerance:g} degrees of {first}, which the rose "
                f"needs. The nearest is {t.nearest[empty[0]]}. "
                + (f"{some(others)} lack one too. " if others else "")
                + "Add a run from that direction, raise model.tolerance, or set model.turning = "
                "true to fill it from its neighbours."
            )
        if empty.size:
            fed = t.directions[t.steps > 0]
            gap = np.diff(fed, append=fed[0] + 360).max()
            warn(
                f"no step feeds {some(map(compass.label, t.directions[empty]), 8)}: turning fills "
                "in from the neighbouring runs, with their shear. "
                + (
                    f"The widest gap is {gap:g} degrees, too wide to trust. "
                    if gap > WIDEST_GAP
                    else ""
                )
                + "Add runs from there."
            )
        few = np.flatnonzero(needed & (t.steps > 0) & (t.steps < FEW_STEPS[t.scaling]))
        if few.size:
            counts = (f"{compass.name(t.directions[s])} has {t.steps[s]}" for s in few)
            warn(
                f"very few time steps feed some sectors ({some(counts, 16)}), so their templates "
                "may show passing weather. Add steps, or raise model.tolerance."
            )

    def _check_lee(self) -> None:
        t = self.templates
        deficit = 1 - bilinear(t.speed, *self.place)[..., 0] / t.typical
        worst = np.nan_to_num(deficit).max(axis=1)
        slow = np.flatnonzero(
            (worst > LEE) & (self.rose.with_sectors(t.sectors).sector_frequency > 0)
        )
        if slow.size:
            parts = (f"{compass.name(t.directions[s])} by {100 * worst[s]:.1f} %" for s in slow)
            warn(
                f"the reference point ({self.rose.lon:g}, {self.rose.lat:g}) lies in a lee: it is"
                f" slower than the open water for {some(parts, 8)}, which inflates those templates"
                " unless the rose was measured in that lee. Move rose.lon and rose.lat to open"
                " water."
            )

    def gains(self, height: float) -> Array:
        """What multiplies each field, by (field, direction), to give its ratio to the rose."""
        at = self._reference[[SPEED, CUBE]] ** np.array([1, 1 / 3])[:, None, None]
        fed = at[SPEED, :, 0] > 0
        divisor = np.zeros((2, len(fed)))
        if self.alpha is None:
            for field in (SPEED, CUBE):
                divisor[field, fed] = profile_at(
                    at[field, fed], self.templates.heights, self.rose_height
                )
        else:
            growth = (height / self.rose_height) ** exponents(self.alpha, len(fed))
            divisor = at[..., self.templates.level(height)] / growth
        return ratio(1, divisor) ** np.array([[1], [3]])

    def weights(self, height: float) -> Array:
        """What multiplies each field, by (field, direction), to give mean speed and mean cube."""
        return self.gains(height) * [self.by_direction.first, self.by_direction.third]

    def local(self, fields: Array, height: float) -> Local:
        """The wind where the patterns are `fields`, by (field, direction, height, place)."""
        fields = fields[:, :, self.templates.level(height)]
        speed, cube = fields[:2] * self.gains(height)[..., None]
        density = fields[DENSITY] if self.air_density == "model" else self.air_density
        return Local(self.by_direction, speed, cube, np.asarray(density))

    def at(self, lon: ArrayLike, lat: ArrayLike, height: float, what: str = "the point") -> Local:
        row, column = self.templates.grid.require(np.atleast_1d(lon), np.atleast_1d(lat), what)
        return self.local(self.patterns.at(row, column), height)

    def everywhere(self, height: float, function: Callable[[Local], Array]) -> Array:
        """`function` of the wind at every cell, worked out band by band and joined."""
        bands = (self.patterns.rows(*band) for band in self.patterns.bands)
        return np.concatenate(
            [function(self.local(b.reshape(*b.shape[:3], -1), height)) for b in bands]
        )

    def at_reference(self, height: float) -> Local:
        return self.local(self._reference[..., None], height)

    def mean_density(self, height: float) -> float:
        """The air density that power curves are corrected to: the reference point's."""
        here = self.at_reference(height)
        return float(2 * here.power_density[0] / here.mean_cube[0])

    def shear_base(self, height: float) -> float | None:
        """The stored height from which shear is reckoned: the rose's, or the nearest other."""
        others = [float(h) for h in self.templates.heights if not np.isclose(h, height)]
        return min(others, key=lambda h: abs(np.log(h / self.rose_height)), default=None)

    def sector_alpha(self, height: float) -> Array:
        """The exponent that raises the rose in each of the templates' sectors."""
        t = self.templates
        if self.alpha is not None:
            return exponents(self.alpha, t.sectors)
        low = (
            self.rose_height
            if not np.isclose(height, self.rose_height)
            else self.shear_base(height)
        )
        if low is None:
            return np.full(t.sectors, np.nan)
        speeds = self._reference[SPEED, :: self.patterns.count // t.sectors]
        speeds = np.where(speeds > 0, speeds, np.nan)
        return shear_exponent(
            profile_at(speeds, t.heights, low), speeds[:, t.level(height)], low, height
        )

    def with_rose(self, rose: Rose) -> "Resource":
        return replace(self, rose=rose)
