"""Turbines and where they stand."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, require_type, some
from resourcemap.core.display import Displayed
from resourcemap.farm.turbine import Turbine
from resourcemap.templates.local_wind import LocalWind

MOST_TURBINES = 5000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Farm(Displayed):
    """A layout of turbines.

    Parameters
    ----------
    x, y : array_like
        Metres east and north.
    turbine : Turbine or list of Turbine
        One for all, or one for each place.

    Attributes
    ----------
    x, y : numpy.ndarray
    turbines : tuple of Turbine
        One for each place.
    capacity : float
        In MW.

    Examples
    --------
    >>> turbine = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80)
    >>> rm.Farm([0, 700], [0, 0], turbine).capacity
    6.0
    """

    x: Array
    y: Array
    turbines: tuple[Turbine, ...]

    def __init__(self, x: ArrayLike, y: ArrayLike, turbine: Turbine | Iterable[Turbine]) -> None:
        x, y = as_numbers("x", x).ravel(), as_numbers("y", y).ravel()
        if x.shape != y.shape or not 1 <= len(x) <= MOST_TURBINES or not np.isfinite(x + y).all():
            raise InputError(
                f"a layout needs an x and a y for each of 1 to {MOST_TURBINES} turbines."
                " Correct it."
            )
        many = isinstance(turbine, Iterable) and not isinstance(turbine, str)
        turbines: Any = tuple(turbine) if many else (turbine,) * len(x)  # type: ignore[arg-type]
        for each in turbines if many else turbines[:1]:
            require_type("turbine", each, Turbine, "a Turbine from read_turbine, or a list of them")
        if len(turbines) != len(x):
            raise InputError(
                f"there are {len(turbines)} turbines for {len(x)} places. Give one, or as many."
            )
        vars(self).update(x=x, y=y, turbines=turbines)
        self._check_spacing()

    @classmethod
    def unchecked(cls, x: Array, y: Array, turbines: Iterable[Turbine]) -> Self:
        """For several farms as one, which may overlap and may pass the limit on size."""
        farm = cls.__new__(cls)
        vars(farm).update(x=x, y=y, turbines=tuple(turbines))
        return farm

    @classmethod
    def joined(cls, farms: Sequence["Farm"]) -> Self:
        x, y = np.hstack([(farm.x, farm.y) for farm in farms])
        return cls.unchecked(x, y, (each for farm in farms for each in farm.turbines))

    @cached_property
    def kinds(self) -> tuple[list[Turbine], Array]:
        """The distinct turbines, and which of them each place has."""
        numbers: dict[Turbine, int] = {}
        kind = np.array([numbers.setdefault(each, len(numbers)) for each in self.turbines])
        return list(numbers), kind

    @property
    def diameters(self) -> Array:
        return np.array([each.diameter for each in self.kinds[0]], float)[self.kinds[1]]

    @property
    def hub_heights(self) -> Array:
        return np.array([each.hub_height for each in self.kinds[0]], float)[self.kinds[1]]

    @property
    def capacity(self) -> float:
        return sum(each.rated_power for each in self.turbines) / 1000

    def gross_energy(self, wind: LocalWind) -> Array:
        """GWh a year by turbine, in the `wind` at each."""
        gross, (kinds, kind) = np.empty(len(self.x)), self.kinds
        for number, turbine in enumerate(kinds):
            gross[kind == number] = turbine.gross_energy(wind.places(kind == number))
        return gross

    def changed(self, change: Callable[[Turbine], Turbine]) -> "Farm":
        """With each kind of turbine changed."""
        kinds = [change(each) for each in self.kinds[0]]
        return Farm.unchecked(self.x, self.y, (kinds[number] for number in self.kinds[1]))

    def closest(self, other: "Farm | None" = None) -> tuple[float, int, int]:
        """The least spacing within it or to `other`, in the pair's mean diameter; and the pair."""
        theirs = other or self
        tree, rank = KDTree(np.column_stack([theirs.x, theirs.y])), [1 if other else 2]
        if len(theirs.x) < rank[0]:
            return np.inf, 0, 0
        distance, nearest = (v[:, 0] for v in tree.query(np.column_stack([self.x, self.y]), rank))
        spacing = 2 * distance / (self.diameters + theirs.diameters[nearest])
        first = int(spacing.argmin())
        if not other and nearest[first] == first:  # of two on one spot, it found itself
            nearest[first] = np.flatnonzero((self.x == self.x[first]) & (self.y == self.y[first]))[
                1
            ]
        return float(spacing[first]), first, int(nearest[first])

    @cached_property
    def footprint(self) -> shapely.Geometry:
        """The sea that it takes up: its rotors, and the gaps along and between its rows."""
        diameter, places = float(self.diameters.max()), np.column_stack([self.x, self.y])
        distance, nearest = KDTree(places).query(places, [2, 3])
        link = float(np.clip(1.5 * np.median(distance[:, 0]), 8 * diameter, 15 * diameter))
        own, which = np.nonzero(distance <= link)
        rows = shapely.linestrings(np.stack([places[own], places[nearest[own, which]]], axis=1))
        points = shapely.points(places)
        filled = shapely.union_all(shapely.buffer(points, link, quad_segs=6)).buffer(
            diameter / 2 - link
        )
        return shapely.union_all(
            [filled, *shapely.buffer([*points, *rows], diameter / 2, quad_segs=3)]
        )

    def _check_spacing(self) -> None:
        spacing, *pair = self.closest()
        if spacing < 1 - 1e-9:
            diameter = self.diameters[pair].mean()
            raise InputError(
                f"turbines {pair[0] + 1} and {pair[1] + 1} are {spacing * diameter:.4g} m apart,"
                f" closer than the rotor diameter of {diameter:g} m. Move one or remove a repeated"
                " row, and check that x and y are metres."
            )

    def _facts(self) -> dict[str, str]:
        return {
            "turbines": f"{len(self.x)}, of {some(each.name for each in self.kinds[0])}",
            "capacity": f"{self.capacity:,.1f} MW",
            "extent": f"{np.ptp(self.x) / 1000:.1f} by {np.ptp(self.y) / 1000:.1f} km",
        }


def as_numbers(name: str, given: ArrayLike) -> Array:
    try:
        return np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, and is {str(given)[:40]}.") from None


def least_distance(x: Array, y: Array) -> float:
    """Between any two of some places."""
    places = np.column_stack([x, y])
    return float(KDTree(places).query(places, [2])[0].min())
