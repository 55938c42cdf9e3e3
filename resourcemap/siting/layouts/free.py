"""A free layout, by simulated annealing.

A move takes one turbine: mostly a small step, and one time in ten each to any place or to the
boundary. A step that leaves the area lands on its nearest edge.
"""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.spatial import KDTree

from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
from resourcemap.core.lanes import WIDTH, inlined, lanes, load, lowest_bit, total
from resourcemap.siting.layouts.problem import LayoutProblem
from resourcemap.siting.layouts.surrogate import (
    Sums,
    Surrogate,
    add_wake,
    bearing_of,
    blank_sums,
    blocks_of_wake,
    evaluate,
    loss_in,
    put_down,
    turned,
    wake_in,
    yield_of,
)

MOVES = 6000
"""For each turbine at an effort of 1, in a farm of up to 100. Larger farms get fewer."""
_HOTTEST, _COLDEST = 0.002, 0.00005
"""In shares of one turbine's yield."""
_STAGES = 100


@inlined
def _into_area(edges: Array, x: float, y: float) -> tuple[float, float]:
    inside = False
    for e in range(len(edges)):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (x1 - x0) * (y - y0) / (y1 - y0):
            inside = not inside
    least, nearest = 1e30, (x, y)
    for e in range(0 if inside else len(edges)):
        x0, y0, dx, dy = (
            edges[e, 0],
            edges[e, 1],
            edges[e, 2] - edges[e, 0],
            edges[e, 3] - edges[e, 1],
        )
        share = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        square = (x0 + share * dx - x) ** 2 + (y0 + share * dy - y) ** 2
        if square < least:
            least, nearest = square, (x0 + share * dx, y0 + share * dy)
    return nearest


@inlined
def _gain(s: Surrogate, sums: Sums, i: int, x: float, y: float) -> float:
    """Of moving turbine `i`. The last row of the sums is left as that turbine would be."""
    spare, saved = len(sums.deficits) - 1, lanes(0)
    put_down(s, sums, spare, x, y)
    for j in range(spare):
        if j == i:
            continue
        old = bearing_of(
            s, sums.places[0, i] - sums.places[0, j], sums.places[1, i] - sums.places[1, j]
        )
        new = bearing_of(s, x - sums.places[0, j], y - sums.places[1, j])
        add_wake(s, turned(new), sums.deficits, spare, 1.0)
        blocks = blocks_of_wake(s, old) | blocks_of_wake(s, new)
        while blocks:
            block, blocks = lowest_bit(blocks), blocks & (blocks - 1)
            before = load(sums.deficits, j * 360 + block * WIDTH)
            after = before + (wake_in(s, new, block) - wake_in(s, old, block))
            change = loss_in(s, before, block) - loss_in(s, after, block)
            saved += change * load(sums.factors, j * 360 + block * WIDTH)
    return total(saved) + yield_of(s, sums, spare) - yield_of(s, sums, i)


@compiled(fastmath=True, error_model="numpy", _nrt=False)
def _anneal(s: Surrogate, sums: Sums, edges: Array, spacing: float, moves: Array) -> None:
    """A move is a turbine, whether it is a step, an x and a y, and the loss that it may bring."""
    count, (east, north) = len(sums.deficits) - 1, (sums.places[0], sums.places[1])
    for m in range(len(moves)):
        i, is_step = int(moves[m, 0]), moves[m, 1]
        x, y = _into_area(edges, moves[m, 2] + is_step * east[i], moves[m, 3] + is_step * north[i])
        crowded = 0
        for j in range(count):
            crowded += (j != i) & ((x - east[j]) ** 2 + (y - north[j]) ** 2 < spacing * spacing)
        if crowded or _gain(s, sums, i, x, y) < -moves[m, 4]:
            continue
        for j in range(count):
            if j != i:
                add_wake(
                    s, bearing_of(s, east[i] - east[j], north[i] - north[j]), sums.deficits, j, -1.0
                )
                add_wake(s, bearing_of(s, x - east[j], y - north[j]), sums.deficits, j, 1.0)
        east[i], north[i] = x, y
        for degree in range(360):
            sums.deficits[i, degree] = sums.deficits[count, degree]
            sums.factors[i, degree] = sums.factors[count, degree]


def annealed(
    problem: LayoutProblem, surrogate: Surrogate, start: Array, effort: float,
    random: np.random.Generator, report: Callable[[float], None],
) -> Array:  # fmt: skip
    """Places by (2, turbine), from a `start` that keeps the spacing."""
    count, edges = start.shape[1], problem.edges
    sums, one = blank_sums(count + 1), float(surrogate.terms[0].sum())
    sums.places[:, :count] = start
    lengths = np.hypot(*(edges[:, 2:] - edges[:, :2]).T)
    room = np.sqrt(problem.usable.area / count)
    stages = round(_STAGES * max(1, effort))
    number = max(1, round(MOVES * effort * min(count, 100) / stages))
    for stage, heat in enumerate([*np.geomspace(_HOTTEST, _COLDEST, stages), 0, 0]):
        evaluate(surrogate, sums, count, count)  # afresh, lest rounding gather
        kind = random.random(number)
        target = (
            random.standard_normal((number, 2))
            * room
            * 10 ** random.uniform(-1.6, -0.3, (number, 1))
        )
        anywhere = problem.inside[random.integers(len(problem.inside), size=number)]
        edge = edges[random.choice(len(edges), number, p=lengths / lengths.sum())]
        on_edge = edge[:, :2] + random.random((number, 1)) * (edge[:, 2:] - edge[:, :2])
        target = np.where(
            kind[:, None] < 0.1, anywhere, np.where(kind[:, None] < 0.2, on_edge, target)
        )
        bearable = heat * one * random.exponential(size=number)
        moves = np.column_stack(
            [random.integers(count, size=number), kind >= 0.2, target, bearable]
        )
        _anneal(surrogate, sums, edges, problem.spacing, moves)
        report(stage / stages)
    return sums.places[:, :count].copy()


def topped_up(problem: LayoutProblem, places: Array, count: int) -> Array:
    """With more turbines, up to `count`, wherever a lattice has left room; or packed afresh."""
    outline = shapely.get_coordinates(problem.usable.segmentize(problem.spacing / 20))
    spots, tries = np.vstack([outline, problem.inside[problem.inside[:, 0].argsort()]]), []
    for start in (places, np.empty((2, 0))):
        chosen, left = list(start.T), spots
        if chosen:
            left = spots[KDTree(start.T).query(spots)[0] >= problem.spacing]
        while len(left) and len(chosen) < count:
            chosen.append(left[0])
            left = left[np.hypot(*(left - left[0]).T) >= problem.spacing]
        tries.append(np.reshape(chosen, (-1, 2)).T)
    return max(tries, key=lambda each: each.shape[1])
