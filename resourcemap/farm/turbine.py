"""A turbine's power and thrust curves, and the energy that it makes alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from resourcemap.climate.rose import AIR_DENSITY
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, listening, warn
from resourcemap.core.display import Displayed
from resourcemap.core.ranges import RANGES, check_range
from resourcemap.templates.local_wind import LocalWind

GWH_PER_KW = 8760 / 1e6
"""A year's energy in GWh from a mean power of 1 kW."""

_GENERIC_EFFICIENCY, _GENERIC_CUT_IN, _GENERIC_CUT_OUT = 0.45, 3.0, 25.0
_PEAK_THRUST = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class Turbine(Displayed):
    """Power and thrust curves, from `read_turbine`. They are linear, and zero beyond their ends.

    Attributes
    ----------
    rated_power : float
        In kW, as is `power(speed)` for a speed in m/s.
    diameter, hub_height : float
        In metres.

    Examples
    --------
    >>> axes = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80).plot()
    """

    name: str
    diameter: float
    hub_height: float
    speeds: Array
    powers: Array
    thrusts: Array
    air_density: float = AIR_DENSITY
    others: tuple["Turbine", ...] = ()
    """The maker's curves for other air densities."""

    @property
    def rated_power(self) -> float:
        return float(self.powers.max())

    def _facts(self) -> dict[str, str]:
        return {
            "name": self.name,
            "rated": f"{self.rated_power:,.0f} kW, in air of {self.air_density:g} kg/m³",
            "rotor": f"{self.diameter:g} m, on a hub at {self.hub_height:g} m",
            "runs": f"from {self.speeds[0]:.3g} to {self.speeds[-1]:.3g} m/s",
        }

    def power(self, speed: ArrayLike) -> Array:
        return np.interp(np.asarray(speed, float), self.speeds, self.powers, left=0, right=0)

    def at_density(self, air_density: float) -> "Turbine":
        """The nearest of the maker's curves, with its speeds scaled by the cube root of density.

        The cut-out speed stays where it is.
        """
        near = min((self, *self.others), key=lambda curve: abs(curve.air_density - air_density))
        if abs(near.air_density - air_density) < 1e-6:
            return near
        moved = near.speeds * (near.air_density / air_density) ** (1 / 3)
        speeds = np.append(moved[moved < near.speeds[-1] - 1e-6], near.speeds[-1])
        powers, thrusts = (np.interp(speeds, moved, curve) for curve in (near.powers, near.thrusts))
        return replace(
            near, speeds=speeds, powers=powers, thrusts=thrusts, air_density=air_density, others=()
        )

    def without_cut_out(self) -> "Turbine":
        """The turbine running on as it does at its last speed."""
        return self._running

    @cached_property
    def _running(self) -> "Turbine":
        powers, thrusts = (np.append(curve, curve[-1]) for curve in (self.powers, self.thrusts))
        speeds = np.append(self.speeds, np.ceil(4 * self.speeds[-1]))
        return replace(self, speeds=speeds, powers=powers, thrusts=thrusts)

    def mean_power(self, edges: Array) -> Array:
        """The exact mean of the curve over each bin, so cut-in and cut-out may fall within one."""
        speed = np.clip(edges, self.speeds[0], self.speeds[-1])
        low = np.clip(np.searchsorted(self.speeds, speed) - 1, 0, len(self.speeds) - 2)
        area = (
            self._areas[low]
            + (speed - self.speeds[low]) * (self.powers[low] + self.power(speed)) / 2
        )
        return np.diff(area) / np.diff(edges)

    @cached_property
    def _areas(self) -> Array:
        return np.append(
            0, np.cumsum(np.diff(self.speeds) * (self.powers[1:] + self.powers[:-1]) / 2)
        )

    def gross_energy(self, local: LocalWind) -> Array:
        """GWh a year at each place."""

        def tabulate(scale: Array, power: Array) -> Array:
            edges = local.stretched(local.rose.edges, scale[:, None], power[:, None])
            return (local.rose.frequency @ self.mean_power(edges).T)[..., None]

        return local.expectation(tabulate)[:, 0] * GWH_PER_KW

    def capacity_factor(self, gross_energy: Array) -> Array:
        """In per cent."""
        return 100 * gross_energy / (self.rated_power * GWH_PER_KW)


def wind_power(speeds: Array, diameter: float, air_density: float = AIR_DENSITY) -> Array:
    """The kW that pass through a rotor's disc."""
    return air_density / 2 * np.pi * diameter**2 / 4 * speeds**3 / 1000


def assumed_thrust(speeds: Array, powers: Array) -> Array:
    """Ct of 0.8 up to the best efficiency, then falling with it as momentum theory says."""
    efficiency = powers / np.maximum(speeds, 0.1) ** 3
    induction = np.linspace(0, (1 - np.sqrt(1 - _PEAK_THRUST)) / 2, 200)
    ideal = induction * (1 - induction) ** 2
    a = np.interp(efficiency / efficiency.max(), ideal / ideal[-1], induction)
    return np.where(speeds <= speeds[efficiency.argmax()], _PEAK_THRUST, 4 * a * (1 - a))


def from_curves(
    name: str,
    speeds: Array,
    powers: Array,
    thrusts: Array | None,
    diameter: float,
    hub_height: float,
    air_density: float = AIR_DENSITY,
) -> Turbine:
    """A checked turbine. It cuts out at the last speed that has power."""
    check_range("rotor diameter", diameter, f"{name}: its rotor's diameter")
    check_range("hub height", hub_height, f"{name}: its hub height")
    if hub_height < diameter / 2:
        warn(
            "power-curve",
            f"{name}: a {diameter:g} m rotor on a {hub_height:g} m hub would touch the sea. Check"
            " that they are not swapped.",
        )
    curves = [powers] if thrusts is None else [powers, thrusts]
    if any(
        curve.shape != speeds.shape or not np.isfinite(curve + speeds).all() for curve in curves
    ):
        raise InputError("its curves do not have a number at every speed. Complete them.")
    order = np.argsort(speeds, kind="stable")
    running = np.flatnonzero(powers[order] > 0)
    if not running.size or len(speeds) < 2 or speeds.min() < 0:
        raise InputError(
            "its curve needs two speeds or more, none negative, and some power. Correct it."
        )
    keep = order[max(running[0] - 1, 0) : max(running[-1] + 1, 2)]
    speeds, powers = speeds[keep].astype(float).round(5), np.maximum(powers[keep], 0.0)
    if np.diff(speeds[:2]) == 0 and powers[0] == 0:  # a step at cut-in
        keep, speeds, powers = keep[1:], speeds[1:], powers[1:]
    if len(speeds) < 2 or (np.diff(speeds) == 0).any():
        raise InputError(
            "its curve lists a speed twice. Keep one row for each speed, and one curve a file."
        )
    _check_power(name, speeds, powers, diameter)
    if thrusts is None:
        warn(
            "assumed-thrust",
            f"{name}: has no thrust curve, so Ct is assumed: {_PEAK_THRUST} up to the best"
            " efficiency, then falling as momentum theory gives. Wake losses depend on it: add a"
            " Ct column.",
        )
        thrusts = assumed_thrust(speeds, powers)
    elif not 0 <= (thrusts := thrusts[keep].astype(float)).min() <= thrusts.max() <= 2:
        raise InputError(
            f"its thrust runs from {thrusts.min():g} to {thrusts.max():g}. Give the coefficient Ct,"
            " from 0 to about 1."
        )
    return Turbine(name, float(diameter), float(hub_height), speeds, powers, thrusts, air_density)


def _check_power(name: str, speeds: Array, powers: Array, diameter: float) -> None:
    specific = 1000 * powers.max() / (np.pi * diameter**2 / 4)
    least, most = RANGES["specific power"].possible
    if not least < specific < most:
        unit = "W" if specific > least else "MW"
        raise InputError(
            f"a rated power of {powers.max():,.10g} kW is impossible for a {diameter:g} m rotor:"
            f" the power looks like {unit} taken for kW. Give it in kW, or head its column 'Power"
            f" [{unit}]'."
        )
    check_range("specific power", specific, f"{name}: its rated power over its rotor's area")
    if (powers > 0.62 * wind_power(np.maximum(speeds, 4), diameter)).any():
        warn(
            "power-curve",
            f"{name}: takes more from the wind than a {diameter:g} m rotor can (the Betz limit)."
            " Check the diameter and the units.",
        )
    if not 18 <= speeds[-1] <= 45:
        warn(
            "power-curve",
            f"{name}: its curve ends at {speeds[-1]:g} m/s, which is taken as the cut-out. Check"
            " its end and its unit.",
        )


def generic(rated_power: float, diameter: float, hub_height: float) -> Turbine:
    """45 % of the wind's power from 3 m/s up to `rated_power` in kW, then that up to 25 m/s."""
    if not rated_power > 0 or not diameter > 0:
        raise InputError(
            "a generic turbine needs a rated power in kW and a diameter, both above 0."
        )
    rated_speed = (rated_power / (_GENERIC_EFFICIENCY * wind_power(np.ones(1), diameter))) ** (
        1 / 3
    )
    steps = np.arange(_GENERIC_CUT_IN, _GENERIC_CUT_OUT + 0.1, 0.25)
    speeds = np.union1d(
        steps, (np.ceil(rated_speed * 1e4) / 1e4).clip(_GENERIC_CUT_IN, _GENERIC_CUT_OUT)
    )
    with listening(quiet=True):  # only to refuse it: what is doubtful is said below
        _check_power("the generic turbine", np.array([25.0]), np.array([rated_power]), diameter)
    powers = np.minimum(_GENERIC_EFFICIENCY * wind_power(speeds, diameter), rated_power)
    name = f"generic {rated_power:g} kW"
    return from_curves(name, speeds, powers, assumed_thrust(speeds, powers), diameter, hub_height)
