"""Array cables to one substation, by the heuristic of Esau and Williams."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from resourcemap.core.compass import Array
from resourcemap.farm.turbine import Turbine

STRING_POWER = 75_000
"""The kW that one string carries: 655 A at 66 kV, as in the IEA Wind 740-10 reference plant."""


@dataclass(frozen=True, eq=False)
class Cables:
    places: Array
    """The turbines and then the substation, by (place, 2)."""
    links: Array
    """Pairs of places."""
    per_string: int

    @property
    def length(self) -> float:
        """In metres, as straight lines."""
        return float(np.linalg.norm(np.diff(self.places[self.links], axis=1), axis=-1).sum())


def per_string_for(turbine: Turbine) -> int:
    return max(1, int(STRING_POWER / turbine.rated_power + 0.01))


def route_cables(
    x: Array, y: Array, per_string: int, substation: ArrayLike | None = None
) -> Cables:
    """The shortest of a few runs. By default the substation stands in a gap near the middle."""
    turbines = np.column_stack([x, y])
    places = np.vstack([turbines, _middle(turbines) if substation is None else substation])
    near = KDTree(turbines).query(turbines, np.arange(1, min(len(x), 13) + 1))[1][:, 1:]
    pairs = np.column_stack([np.repeat(np.arange(len(x)), near.shape[1]), near.ravel()])
    biases = (0, 0.1, 0.2, 0.3, 0.5, -0.2) if per_string < len(x) <= 500 else (0,)
    runs = (Cables(places, _joined(places, pairs, per_string, bias), per_string) for bias in biases)
    return min(runs, key=lambda cables: cables.length)


def _middle(turbines: Array) -> Array:
    middle = turbines.mean(axis=0)
    nearest = np.argsort(np.linalg.norm(turbines - middle, axis=1), kind="stable")[:3]
    # Unequal weights keep it off the middle one of three in a row.
    return np.average(turbines[nearest], axis=0, weights=[1, 3, 1][: len(nearest)])


def _joined(places: Array, pairs: Array, per_string: int, bias: float) -> Array:
    """Each turbine starts as a string. The join that saves the most is made, until none saves any.

    A `bias` favours joining the larger strings. No link between turbines crosses another.
    """
    count = len(places) - 1
    feeder = np.linalg.norm(places[:-1] - places[-1], axis=1)
    lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    gate, size, links = np.arange(count), np.ones(count), []
    lines = shapely.linestrings(places[pairs]) if len(pairs) else np.empty(0)
    while len(pairs):
        own, other = gate[pairs].T
        saving = feeder[own] - lengths
        open_ = (own != other) & (size[own] + size[other] <= per_string)
        worth = np.where(open_ & (saving > 0), saving * (size[own] + size[other]) ** bias, 0)
        if worth[best := worth.argmax()] <= 0:
            break
        links.append(pairs[best])
        size[other[best]] += size[own[best]]
        gate[gate == own[best]] = other[best]
        near = (
            np.linalg.norm(places[pairs[:, 0]] - places[pairs[best, 0]], axis=1)
            < lengths + lengths[best]
        )
        open_[near] &= ~shapely.crosses(lines[best], lines[near])
        pairs, lengths, lines = pairs[open_], lengths[open_], lines[open_]
    # Each string is fed at its turbine nearest the substation.
    feeds = [np.flatnonzero(gate == g)[feeder[gate == g].argmin()] for g in np.unique(gate)]
    return np.array([*links, *((turbine, count) for turbine in feeds)])
