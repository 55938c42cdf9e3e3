"""The wind at any place and height, from one set of templates and one rose."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from resourcemap.climate.rose import AIR_DENSITY, Rose, ratio
from resourcemap.climate.shear import Alpha, exponents, shear_exponent
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, some, warn
from resourcemap.core.grid import bilinear, covering
from resourcemap.templates.local_wind import LocalWind
from resourcemap.templates.patterns import CUBE, DENSITY, SPEED, Patterns, patterns_of
from resourcemap.templates.templates import Templates
from resourcemap.templates.vertical import WIDEST_STEP, check_heights, profile_at

AirDensity = float | Literal["model"]

LEE = 0.03
"""A reference point this much slower than the open water is in a lee."""
FEW_STEPS = {"linear": 3, "moments": 30}
MOST_TURN = 4.0
"""Degrees between the wind at the rose and where the steps were sorted, past which it warns."""
WIDEST_GAP = 91.0
"""Degrees between runs beyond which turning is warned of."""


@dataclass(frozen=True, eq=False)
class WindResource:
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
        return self.patterns.profile(*self.place)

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
            self._check_height()
        elif len(t.heights) == 1:
            note("the templates hold one height, so there is no map of shear.")
        self._check_sectors()
        self._check_lee()
        self._check_sorting()

    def _check_height(self) -> None:
        heights, height = self.templates.heights, self.rose_height
        if np.isclose(heights, height).any() or not heights[0] < height < heights[-1]:
            return
        low, high = heights[heights < height][-1], heights[heights > height][0]
        if high / low > WIDEST_STEP:
            warn(
                "stored-templates",
                f"the stored templates have no height between {low:g} and {high:g} m, so the wind"
                f" at the rose's {height:g} m is a rough one, and power density may be several per"
                " cent out. Build them again from the runs, with this rose.",
            )
        else:
            note(f"the model's wind at {height:g} m comes from that at {low:g} and {high:g} m.")

    def _check_sorting(self) -> None:
        """The steps were sorted by direction at one place and height, which may not b ours."""
        t, mend = self.templates, "Build them again from the runs, with this rose."
        if t.turn is None or t.veer is None:
            if np.abs(np.ravel(t.grid.locate(t.lon, t.lat)) - np.ravel(self.place)).max() > 1:
                warn(
                    "stored-templates",
                    f"the stored templates were sorted by the direction at {t.lon:g}, {t.lat:g},"
                    f" and do not say whether it is the same at the rose's place. {mend}",
                )
            return
        height = self.rose_height if t.scaling == "moments" else t.map_heights[0]
        rows, columns = map(covering, self.place, t.grid.shape)
        near = np.exp(1j * np.radians(t.turn[:, rows, columns]))
        pointing = bilinear(near, self.place[0] - rows.start, self.place[1] - columns.start)[:, 0]
        veer = [np.interp(np.log(height), np.log(t.heights), own) for own in t.veer]
        power = self.rose.with_sectors(t.sectors).third * (t.steps > 0)
        turn = ratio(np.abs(np.angle(pointing, deg=True) + veer) @ power, power.sum())
        if turn > MOST_TURN:
            warn(
                "stored-templates",
                f"the templates were sorted by the direction at {t.lon:g}, {t.lat:g}, and at the"
                f" rose's place and height the model's wind is turned {turn:.0f} degrees from that."
                f" Each sector of the rose then weighs the wrong wind. {mend}",
            )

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
                "few-steps",
                f"no step feeds {some(map(compass.label, t.directions[empty]), 8)}: turning fills "
                "in from the neighbouring runs, with their shear. "
                + (
                    f"The widest gap is {gap:g} degrees, too wide to trust. "
                    if gap > WIDEST_GAP
                    else ""
                )
                + "Add runs from there.",
            )
        few = np.flatnonzero(needed & (t.steps > 0) & (t.steps < FEW_STEPS[t.scaling]))
        if few.size:
            counts = (f"{compass.name(t.directions[s])} has {t.steps[s]}" for s in few)
            warn(
                "few-steps",
                f"very few time steps feed some sectors ({some(counts, 16)}), so their templates "
                "may show passing weather.",
                "Add steps, or raise model.tolerance.",
            )

    def _check_lee(self) -> None:
        t = self.templates
        deficit = 1 - bilinear(t.speed, *self.place)[..., 0] / t.typical
        used = [np.abs(np.log(t.heights / h)).argmin() for h in (self.rose_height, *t.map_heights)]
        worst = np.nan_to_num(deficit[:, used]).max(axis=1)
        slow = np.flatnonzero(
            (worst > LEE) & (self.rose.with_sectors(t.sectors).sector_frequency > 0)
        )
        if slow.size:
            parts = (f"{compass.name(t.directions[s])} by {100 * worst[s]:.1f} %" for s in slow)
            warn(
                "lee",
                f"the reference point ({self.rose.lon:g}, {self.rose.lat:g}) lies in a lee: it is"
                f" slower than the open water for {some(parts, 8)}, which inflates those templates"
                " unless the rose was measured in that lee.",
                "Move rose.lon and rose.lat to open water.",
            )

    def normalisation(self, height: float) -> Array:
        """The reciprocals of the model's mean speed and mean cube at the rose, by (2, direction).

        A template times these is its speed-up over the rose. With a measured `alpha`, the model's
        wind at `height` is first brought down to the rose by that exponent.
        """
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
        return self.normalisation(height) * [self.by_direction.first, self.by_direction.third]

    def local(self, fields: Array, height: float) -> LocalWind:
        """The wind where the patterns are `fields`, by (field, direction, place)."""
        speed, cube = fields[:2] * self.normalisation(height)[..., None]
        density = fields[DENSITY] if self.air_density == "model" else self.air_density
        return LocalWind(self.by_direction, speed, cube, np.asarray(density))

    def at(
        self, lon: ArrayLike, lat: ArrayLike, height: float, what: str = "the point"
    ) -> LocalWind:
        row, column = self.templates.grid.require(np.atleast_1d(lon), np.atleast_1d(lat), what)
        return self.local(self.patterns.at(row, column, height), height)

    def everywhere(self, height: float, function: Callable[[LocalWind], Array]) -> Array:
        """`function` of the wind at every cell, worked out band by band and joined."""
        bands = (self.patterns.rows(*band, height) for band in self.patterns.bands)
        return np.concatenate(
            [function(self.local(b.reshape(*b.shape[:2], -1), height)) for b in bands]
        )

    def at_reference(self, height: float) -> LocalWind:
        return self.local(self._reference[..., self.templates.level(height), None], height)

    def mean_density(self, height: float) -> float:
        """The air density that power curves are corrected to: the reference point's."""
        here = self.at_reference(height)
        return float(2 * here.power_density[0] / here.mean_cube[0])

    def shear_base(self, height: float) -> float | None:
        """The height that shear is reckoned from: the rose's, else another map's, else 10 m."""
        others = [float(h) for h in self.templates.heights if not np.isclose(h, height)]
        aim = self.rose_height
        if np.isclose(aim, height):
            others = [h for h in others if h in self.templates.map_heights] or others
            aim = height if set(others) <= set(self.templates.map_heights) or height < 14 else 10
        return min(others, key=lambda h: abs(np.log(h / aim)), default=None)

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

    def with_rose(self, rose: Rose) -> "WindResource":
        return replace(self, rose=rose)
