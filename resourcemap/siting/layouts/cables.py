"""Array cables to one substation, by the heuristic of Esau and Williams."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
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
    gate = np.arange(count)
    links = _links(places, pairs, feeder, lengths, gate, per_string, float(bias))
    # Each string is fed at its turbine nearest the substation.
    feeds = [np.flatnonzero(gate == g)[feeder[gate == g].argmin()] for g in np.unique(gate)]
    return np.array([*links, *((turbine, count) for turbine in feeds)])


@compiled()
def _links(
    places: Array, pairs: Array, feeder: Array, lengths: Array, gate: Array, per_string: int,
    bias: float,
) -> Array:  # fmt: skip
    """The pairs that are joined. `gate` becomes each turbine's string."""
    size, free = np.ones(len(gate)), np.ones(len(pairs), np.bool_)
    chosen = np.zeros(len(pairs), np.bool_)
    while True:
        best, most = -1, 0.0
        for n in np.flatnonzero(free):
            own, other = gate[pairs[n, 0]], gate[pairs[n, 1]]
            free[n] = own != other and size[own] + size[other] <= per_string
            worth = (feeder[own] - lengths[n]) * (size[own] + size[other]) ** bias
            if free[n] and worth > most:
                best, most = int(n), worth
        if best < 0:
            return pairs[chosen]
        chosen[best] = True
        a, b = pairs[best]
        size[gate[b]] += size[gate[a]]
        gate[gate == gate[a]] = gate[b]
        for n in np.flatnonzero(free):
            c, d = pairs[n]
            free[n] = not (_parts(places, a, b, c, d) and _parts(places, c, d, a, b))


@compiled()
def _parts(places: Array, a: int, b: int, c: int, d: int) -> bool:
    """Whether the line through `a` and `b` has `c` and `d` on opposite sides."""
    x, y = places[b, 0] - places[a, 0], places[b, 1] - places[a, 1]
    first = x * (places[c, 1] - places[a, 1]) - y * (places[c, 0] - places[a, 0])
    second = x * (places[d, 1] - places[a, 1]) - y * (places[d, 0] - places[a, 0])
    return bool(first * second < 0)
