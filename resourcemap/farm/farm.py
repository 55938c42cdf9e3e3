"""Turbines and where they stand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, require_type
from resourcemap.core.display import Displayed
from resourcemap.farm.turbine import Turbine

MOST_TURBINES = 5000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Farm(Displayed):
    """A layout of turbines.

    Parameters
    ----------
    x, y : array_like
        Metres east and north.
    turbine : Turbine

    Examples
    --------
    >>> turbine = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80)
    >>> len(rm.Farm([0, 700], [0, 0], turbine).x)
    2
    """

    x: Array
    y: Array
    turbine: Turbine

    def __init__(self, x: ArrayLike, y: ArrayLike, turbine: Turbine) -> None:
        require_type("turbine", turbine, Turbine, "a Turbine, from read_turbine")
        x, y = (np.array(axis, float).ravel() for axis in (x, y))
        check_layout(x, y, turbine.diameter)
        vars(self).update(x=x, y=y, turbine=turbine)

    def _facts(self) -> dict[str, str]:
        return {"turbines": f"{len(self.x)} of {self.turbine.name}"}


def closest_pair(x: Array, y: Array) -> tuple[float, int, int]:
    """The least distance between two turbines, and their indices."""
    if len(x) < 2:
        return np.inf, 0, 0
    places = np.column_stack([x, y])
    distance, neighbour = KDTree(places).query(places, 2)
    first = int(distance[:, 1].argmin())
    return (
        float(distance[first, 1]),
        first,
        int(next(n for n in neighbour[first][::-1] if n != first)),
    )


def check_layout(x: Array, y: Array, diameter: float) -> None:
    if x.shape != y.shape or not 1 <= len(x) <= MOST_TURBINES or not np.isfinite(x + y).all():
        raise InputError(
            f"a layout needs an x and a y for each of 1 to {MOST_TURBINES} turbines. Correct it."
        )
    distance, first, second = closest_pair(x, y)
    if distance < diameter * (1 - 1e-9):
        raise InputError(
            f"turbines {first + 1} and {second + 1} are {distance:.4g} m apart, closer than the"
            f" rotor diameter of {diameter:g} m. Move one or remove a repeated row, and check that"
            " x and y are metres."
        )
