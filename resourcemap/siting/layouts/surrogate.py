"""A quick stand-in for the solver, with which layouts are compared.

The solver gives the deficit behind one turbine at its usual thrust, by distance and angle. Each
turbine keeps the sum of those that strike it, for each degree. Its loss in that direction is a
polynomial of the sum's root, fitted over the rose's speeds. So no speed is looped over, and moving
one turbine touches only the few directions in which it is in line with another.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from resourcemap.climate.rose import middles, ratio
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
from resourcemap.core.lanes import (
    WIDTH,
    Lanes,
    inlined,
    lanes,
    load,
    lowest_bit,
    maximum,
    minimum,
    sqrt,
    store,
    total,
)
from resourcemap.farm import kernel
from resourcemap.farm.energy import BACKGROUND_REACH, DEGREES, time_shares
from resourcemap.farm.farm import Farm
from resourcemap.farm.solver import solve
from resourcemap.farm.turbine import GWH_PER_KW
from resourcemap.siting.layouts.problem import LayoutProblem, lattice_over

BLOCKS = 360 // WIDTH
_DISTANCES, _PHASES, _ROW = 96, 4, 360 + WIDTH
_TERMS, _DEEPEST, _NEGLIGIBLE = 5, 0.7, 2e-4


class Surrogate(NamedTuple):
    pairs: Array
    """The deficit to its power, by (distance, quarter of a degree, degrees off the line)."""
    widths: Array
    """Degrees off the line to which it reaches, by distance."""
    nearest: float
    per_log: float
    """The distances rise geometrically from the `nearest`, this many to a factor of e."""
    terms: Array
    """By degree: a turbine's gross GWh, and then the coefficients of its loss."""
    deepest: float
    nodes: Array
    """By (y, x, 2, degree): the factor on the yield there, and the neighbours' summed deficit."""
    penalty: Array
    bounds: tuple[float, float, float, float]


class Sums(NamedTuple):
    """A layout under the surrogate."""

    places: Array
    deficits: Array
    factors: Array
    """Both by (turbine, degree)."""


def surrogate_of(problem: LayoutProblem) -> Surrogate:
    turbine, models = problem.turbine, problem.wakes.checked
    # Deficits that add linearly also hasten recovery, and come out between the two ways of adding.
    power = 2 - 0.7 * np.mean([hasattr(model.module, "added_turbulence") for model in models])
    edges = np.linspace(0, turbine.speeds[-1], 101)
    speeds, mean = middles(edges), problem.wind.mean()
    shares = time_shares(mean, problem.rose, edges) * GWH_PER_KW
    running = turbine.without_cut_out()
    ct = np.interp(speeds, turbine.speeds, turbine.thrusts, left=0)
    gain = running.power(speeds) - running.power(0.9 * speeds)
    usual = float(np.average(speeds, weights=shares.sum(axis=0) * gain + 1e-30))
    usual = float(np.clip(usual, turbine.speeds[0] + 0.5, turbine.speeds[-1]))

    roots = np.linspace(0, _DEEPEST ** (power / 2), 41)[1:]
    strength = np.minimum(ct / max(np.interp(usual, speeds, ct), 0.05), 1.2)
    waked = running.power(speeds * (1 - roots[:, None] ** (2 / power) * strength))
    gross, weights = shares @ running.power(speeds), 1 / (roots[:, None] + 0.03)
    basis = roots[:, None] ** np.arange(1, _TERMS + 1)
    terms = np.linalg.lstsq(basis * weights, (gross - waked @ shares.T) * weights, None)[0]

    west, south, east, north = problem.area.bounds
    farthest = np.hypot(east - west, north - south) + 2 * problem.spacing
    distances = np.geomspace(0.98 * problem.spacing, farthest, _DISTANCES)
    one, angles = (
        Farm.unchecked(np.zeros(1), np.zeros(1), [turbine]),
        np.arange(90 * _PHASES) / _PHASES,
    )
    behind = _deficits(problem, [one], np.ones((1, 1)), 0 * distances, -distances, angles, usual)
    behind[behind < _NEGLIGIBLE] = 0
    off = compass.difference(np.arange(_ROW) - np.arange(_PHASES)[:, None] / _PHASES, 0)
    pairs = np.pad(behind, ((0, 0), (0, 90 * _PHASES + 1)))[
        :, np.abs(off * _PHASES).round().astype(int)
    ]

    faster = ratio(problem.wind.speed_ratio, mean.speed_ratio, 1.0)
    faster = np.maximum(faster[compass.sector_of(DEGREES, len(faster))].T, 0.05)
    response = np.log(ratio(shares @ running.power(1.02 * speeds), gross, 1.0)) / np.log(1.02)
    shadow = np.zeros(faster.shape)
    if problem.neighbour_ups is not None:
        nodes = lattice_over(problem.area, problem.side)
        shadow = _deficits(
            problem, problem.neighbours, problem.neighbour_ups, *nodes, DEGREES, usual
        )
    penalty = np.zeros(problem.side**2) if problem.penalty is None else problem.penalty
    return Surrogate(
        np.ascontiguousarray(pairs**power, "f4"),
        np.maximum.accumulate((np.count_nonzero(behind, axis=1) / _PHASES)[::-1])[::-1].copy(),
        float(distances[0]),
        float(1 / np.log(distances[1] / distances[0])),
        np.vstack([gross, terms]).astype("f4", order="C"),
        float(roots[-1]),
        np.stack([faster**response, shadow**power], 1)
        .astype("f4", order="C")
        .reshape(problem.side, -1, 2, 360),
        np.array(penalty, float).reshape(problem.side, -1),
        (west, south, east, north),
    )


def _deficits(
    problem: LayoutProblem, farms: Sequence[Farm], ups: Array, x: Array, y: Array, angles: Array,
    speed: float,
) -> Array:  # fmt: skip
    """Behind `farms`, by (place, direction), as the mean of the models."""
    ends = np.array([0.0, 100])
    speedometer = replace(problem.turbine, speeds=ends, powers=ends, thrusts=0 * ends)
    every = Farm.joined([*farms, Farm.unchecked(x, y, [speedometer] * len(x))])
    number = np.arange(len(every.x)) - len(ups)
    parts = (
        np.vstack([ups, np.ones((len(x), ups.shape[1]))]),
        np.maximum(number, -1),
        np.where(number < 0, kernel.SOLVED, kernel.PROBE),
        np.where(number < 0, BACKGROUND_REACH * every.diameters, kernel.NO_LIMIT),
    )
    lost = [
        solve(every, m, angles, np.array([speed]), *parts)[..., 0] for m in problem.wakes.checked
    ]
    return np.mean(lost, axis=0) / speed


def blank_sums(count: int) -> Sums:
    return Sums(np.zeros((2, count)), np.zeros((count, 360), "f4"), np.zeros((count, 360), "f4"))


@inlined
def bearing_of(s: Surrogate, east: float, north: float) -> tuple[int, float, int]:
    """For a turbine this far from another: its row of `pairs`, its share of the next, and the
    whole degrees from which the wind puts the other in its wake."""
    at = min(
        max(math.log((east * east + north * north) / s.nearest**2) / 2, 0.0) * s.per_log,
        _DISTANCES - 1.001,
    )
    quarters = int(math.atan2(east, north) * (180 * _PHASES / math.pi) + 360 * _PHASES + 0.5)
    return (int(at) * _PHASES + quarters % _PHASES) * _ROW, at - int(at), quarters // _PHASES % 360


@inlined
def turned(bearing: tuple[int, float, int]) -> tuple[int, float, int]:
    """The same pair, the other way round."""
    return bearing[0], bearing[1], (bearing[2] + 180) % 360


@inlined
def blocks_of_wake(s: Surrogate, bearing: tuple[int, float, int]) -> int:
    """A bit for each block of directions in which the wake is felt."""
    width = int(s.widths[bearing[0] // (_PHASES * _ROW)])
    first, last = (bearing[2] - width + 360) // WIDTH, (bearing[2] + width + 361) // WIDTH
    bits = ((2 << (last - first)) - 1) << (first % BLOCKS)
    return (bits | bits >> BLOCKS) & ((1 << BLOCKS) - 1)


@inlined
def wake_in(s: Surrogate, bearing: tuple[int, float, int], block: int) -> Lanes:
    off = block * WIDTH - bearing[2]
    at = bearing[0] + (off + 360 if off < 0 else off)
    near = load(s.pairs, at)
    return near + (load(s.pairs, at + _PHASES * _ROW) - near) * bearing[1]


@inlined
def add_wake(
    s: Surrogate, bearing: tuple[int, float, int], sums: Array, row: int, sign: float
) -> None:
    blocks = blocks_of_wake(s, bearing)
    while blocks:
        block, blocks = lowest_bit(blocks), blocks & (blocks - 1)
        at = row * 360 + block * WIDTH
        store(sums, at, load(sums, at) + sign * wake_in(s, bearing, block))


@inlined
def loss_in(s: Surrogate, deficits: Lanes, block: int) -> Lanes:
    root, loss = minimum(sqrt(maximum(deficits, 0)), s.deepest), lanes(0)
    for term in range(_TERMS, 0, -1):
        loss = (loss + load(s.terms, term * 360 + block * WIDTH)) * root
    return loss


@inlined
def _cell(s: Surrogate, x: float, y: float) -> tuple[int, int, float, float]:
    last, (west, south, east, north) = len(s.nodes) - 1, s.bounds
    row, column = last * (y - south) / (north - south), last * (x - west) / (east - west)
    j, i = min(max(int(row), 0), last - 1), min(max(int(column), 0), last - 1)
    return j, i, row - j, column - i


@inlined
def put_down(s: Surrogate, sums: Sums, turbine: int, x: float, y: float) -> None:
    """Stand a turbine in the free wind and the neighbours' wakes."""
    sums.places[0, turbine], sums.places[1, turbine] = x, y
    j, i, up, on = _cell(s, x, y)
    for start in range(0, 720, WIDTH):
        low = (j * len(s.nodes) + i) * 720 + start
        high = low + len(s.nodes) * 720
        below = load(s.nodes, low) * (1 - on) + load(s.nodes, low + 720) * on
        above = load(s.nodes, high) * (1 - on) + load(s.nodes, high + 720) * on
        if start < 360:
            store(sums.factors, turbine * 360 + start, below + (above - below) * up)
        else:
            store(sums.deficits, turbine * 360 + start - 360, below + (above - below) * up)


@inlined
def yield_of(s: Surrogate, sums: Sums, turbine: int) -> float:
    """In GWh a year, less its penalty."""
    energy = lanes(0)
    for block in range(BLOCKS):
        at = turbine * 360 + block * WIDTH
        net = load(s.terms, block * WIDTH) - loss_in(s, load(sums.deficits, at), block)
        energy += net * load(sums.factors, at)
    j, i, up, on = _cell(s, sums.places[0, turbine], sums.places[1, turbine])
    below = s.penalty[j, i] * (1 - on) + s.penalty[j, i + 1] * on
    above = s.penalty[j + 1, i] * (1 - on) + s.penalty[j + 1, i + 1] * on
    return total(energy) - below - (above - below) * up


@compiled(fastmath=True, error_model="numpy", _nrt=False)
def evaluate(s: Surrogate, sums: Sums, count: int, keep: int) -> float:
    """The yield of the first `count` of `sums.places`, once the poorest are dropped down to `keep`.

    Those kept are moved to the front.
    """
    x, y = sums.places[0], sums.places[1]
    for i in range(count):
        put_down(s, sums, i, x[i], y[i])
        for j in range(i):
            bearing = bearing_of(s, x[i] - x[j], y[i] - y[j])
            add_wake(s, bearing, sums.deficits, j, 1.0)
            add_wake(s, turned(bearing), sums.deficits, i, 1.0)
    while True:
        whole, least, poorest = 0.0, 1e30, 0
        for i in range(count):
            own = yield_of(s, sums, i)
            whole += own
            if own < least:
                least, poorest = own, i
        if count <= keep:
            return whole
        count -= 1
        for j in range(count + 1):
            if j != poorest:
                add_wake(
                    s, bearing_of(s, x[poorest] - x[j], y[poorest] - y[j]), sums.deficits, j, -1.0
                )
        x[poorest], y[poorest] = x[count], y[count]
        for degree in range(360):
            sums.deficits[poorest, degree] = sums.deficits[count, degree]
            sums.factors[poorest, degree] = sums.factors[count, degree]
