"""Straight rows: a search over a lattice's angle, skew, two spacings and origin."""

import math
from collections.abc import Callable

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
from resourcemap.siting.layouts.problem import LayoutProblem
from resourcemap.siting.layouts.surrogate import Surrogate, blank_sums, evaluate

TRIALS = 400
"""Lattices tried for each wake model at an effort of 1. Farms of over 80 turbines get fewer."""
_X, _Y, _ANGLE, _SKEW, _APART, _STEP = range(6)
"""A lattice: a node; the rows' angle; the next row's shift and distance, in steps; the step."""
_WIDEST, _STRETCHES = 3.0, 30


@compiled()
def _nodes(edges: Array, lattice: Array, out: Array) -> int:
    """How many nodes lie in the area. As many as `out` holds are put there, row by row."""
    step, skew, apart = lattice[_STEP], lattice[_SKEW], lattice[_APART]
    cosine, sine = math.cos(lattice[_ANGLE]), math.sin(lattice[_ANGLE])
    crossings = [(0, 0.0) for _ in range(0)]
    for e in range(len(edges)):
        x0, y0 = (edges[e, 0] - lattice[_X]) / step, (edges[e, 1] - lattice[_Y]) / step
        x1, y1 = (edges[e, 2] - lattice[_X]) / step, (edges[e, 3] - lattice[_Y]) / step
        v0, v1 = (y0 * cosine - x0 * sine) / apart, (y1 * cosine - x1 * sine) / apart
        u0, u1 = x0 * cosine + y0 * sine - skew * v0, x1 * cosine + y1 * sine - skew * v1
        for row in range(math.ceil(min(v0, v1)), math.ceil(max(v0, v1))):
            crossings.append((row, u0 + (u1 - u0) * (row - v0) / (v1 - v0)))
    crossings.sort()
    count = 0
    for n in range(0, len(crossings), 2):
        row, first, end = (
            crossings[n][0],
            math.ceil(crossings[n][1]),
            math.ceil(crossings[n + 1][1]),
        )
        for k in range(min(end - first, out.shape[1] - count)):
            along, aside = (first + k + skew * row) * step, row * apart * step
            out[0, count + k] = lattice[_X] + along * cosine - aside * sine
            out[1, count + k] = lattice[_Y] + along * sine + aside * cosine
        count += end - first
    return count


@compiled()
def _stretched(edges: Array, lattice: Array, count: int, spacing: float, noise: Array) -> bool:
    """Widen and shift a lattice for as long as `count` nodes stay in. Whether they ever were."""
    nowhere, trial = np.empty((2, 0)), lattice.copy()
    while True:
        found = _nodes(edges, lattice, nowhere)
        if found >= count:
            break
        if lattice[_STEP] <= spacing:
            return False
        lattice[_STEP] = max(spacing, lattice[_STEP] * min(0.995, max(0.8, (found / count) ** 0.5)))
    for n in range(len(noise)):
        size = (0.3, 0.1, 0.03)[n % 3]
        trial[_STEP] = lattice[_STEP] * (1 + 0.06 * size * abs(noise[n, 2]))
        trial[_X] = lattice[_X] + noise[n, 0] * size * trial[_STEP]
        trial[_Y] = lattice[_Y] + noise[n, 1] * size * trial[_STEP]
        if _nodes(edges, trial, nowhere) >= count:
            lattice[_X], lattice[_Y], lattice[_STEP] = trial[_X], trial[_Y], trial[_STEP]
    return True


def _drawn(problem: LayoutProblem, number: int, random: np.random.Generator) -> Array:
    """Lattices of no step yet. Many have a row along an edge of the area, just inside it."""
    edges = problem.edges
    along = (edges[:, 2] - edges[:, 0]) + 1j * (edges[:, 3] - edges[:, 1])
    edge = random.choice(len(edges), number, p=np.abs(along) / np.abs(along).sum())
    unit = along[edge] / np.abs(along[edge])
    inward = 0.01 * unit * (1 + 1j * random.choice([-1, 1], number))
    origin = edges[edge, 0] + 1j * edges[edge, 1] + inward
    free = random.random(number) < 0.6
    origin[free] = problem.inside[random.integers(len(problem.inside), size=free.sum())] @ [1, 1j]
    angle = np.where(free, random.uniform(0, np.pi, number), np.angle(unit))
    skew = random.uniform(-0.5, 0.5, number)
    apart = np.sqrt(1 - skew**2) * _WIDEST ** random.random(number) ** 2
    return np.column_stack([origin.real, origin.imag, angle, skew, apart, np.zeros(number)])


def densest(problem: LayoutProblem, enough: int) -> Array:
    """The nodes of the lattice that holds the most at the least spacing, or that holds `enough`."""
    if not len(problem.edges):
        return np.empty((2, 0))
    lattices, nowhere = _drawn(problem, 1500, np.random.default_rng(0)), np.empty((2, 0))
    lattices[::2, _SKEW], lattices[:, _STEP] = 0.5, problem.spacing
    lattices[:, _APART] = np.sqrt(1 - lattices[:, _SKEW] ** 2)
    best, most = lattices[0], 0
    for lattice in lattices:
        if (count := _nodes(problem.edges, lattice, nowhere)) > most:
            best, most = lattice, count
        if most >= enough:
            break
    places = np.empty((2, min(most, 2 * enough)))
    _nodes(problem.edges, best, places)
    return places


def best_grids(
    problem: LayoutProblem, surrogate: Surrogate, dense: Array, count: int, effort: float,
    random: np.random.Generator, report: Callable[[float], None],
) -> list[Array]:  # fmt: skip
    """The three best by the surrogate, each by (2, turbine). `dense` has `count` or more."""
    sums = blank_sums(max(2 * count + 20, dense.shape[1]))
    sums.places[:, : dense.shape[1]] = dense
    evaluate(surrogate, sums, dense.shape[1], count)
    fallback = sums.places[:, :count].copy()
    best: list[tuple[float, Array, Array]] = []
    trials = max(30, round(TRIALS * len(problem.wakes.models) * effort * min(1, 80 / count)))
    uneven = (
        np.ptp(surrogate.nodes[:, :, 0], axis=(0, 1)).max() > 0.01 or problem.penalty is not None
    )
    for number, lattice in enumerate(_drawn(problem, trials, random)):
        lattice[_STEP] = 1.05 * np.sqrt(problem.usable.area / count / lattice[_APART])
        if best and random.random() < 1.6 * number / trials - 0.3:
            lattice = _nudged(best[int(len(best) * random.random() ** 2)][1], random)
        lattice[_STEP] = max(lattice[_STEP], problem.spacing)
        # Where some of the area is better than the rest, a closer lattice may pay.
        nodes = round(count * random.uniform(1, 1.6)) if uneven and number % 8 == 0 else count
        noise = random.standard_normal((_STRETCHES, 3))
        if not _stretched(problem.edges, lattice, nodes, problem.spacing, noise):
            continue
        found = min(_nodes(problem.edges, lattice, sums.places), sums.places.shape[1])
        score = evaluate(surrogate, sums, found, count)
        score -= problem.cable_penalty * count * lattice[_STEP] * (1 + lattice[_APART] ** 0.5) * 0.7
        best.append((score, lattice, sums.places[:, :count].copy()))
        best = sorted(best, key=lambda each: -each[0])[:12]
        report(number / trials)
    return [places for _, _, places in best[:3]] or [fallback]


def _nudged(lattice: Array, random: np.random.Generator) -> Array:
    sizes = np.array([lattice[_STEP], lattice[_STEP], 0.3, 0.5, 0.5, 0]) * 10 ** random.uniform(
        -2, -0.7
    )
    new = lattice + sizes * random.standard_normal(6)
    new[_SKEW] = (new[_SKEW] + 0.5) % 1 - 0.5
    # So that no two nodes are closer than a step.
    new[_APART] = np.clip(new[_APART], np.sqrt(1 - new[_SKEW] ** 2), _WIDEST)
    new[_STEP] *= 1.005 * np.sqrt(lattice[_APART] / new[_APART])
    return new
