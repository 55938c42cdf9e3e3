"""The one farm solver: compiled, threaded over directions, from upwind to downwind."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types

from resourcemap.core import compilation
from resourcemap.core.compass import Array
from resourcemap.farm.turbine import Turbine
from resourcemap.farm.wakes.deficits import AMBIENT, DISC, Model
from resourcemap.farm.wakes.rotor import compiled, disc_table

_ROW, _TABLE, _CUBE = types.float64[::1], types.float64[:, ::1], types.float64[:, :, ::1]
_SOURCE = types.UniTuple(types.float64, 2)(_ROW, _ROW, _ROW, _TABLE)
_WAKE = types.void(types.float64, types.float64, _ROW, _TABLE, _TABLE, _TABLE)
# The model arrives as two function pointers, so that the solver is compiled and cached just once.
_SOLVER = types.void(
    types.FunctionType(_SOURCE), types.FunctionType(_WAKE), types.boolean, _ROW, _TABLE,
    _TABLE, _ROW, _ROW, _TABLE, _TABLE, types.intp[::1], _CUBE,
)  # fmt: skip
_CELLS_PER_SPEED = 8
_VECTOR = 8
_WORTH_THREADS = 2_000_000


@cache
def _compile(function: Callable[..., Any], signature: Any) -> Any:
    return compilation.compiled(signature, fastmath=True, error_model="numpy")(function)


def solve(
    places: Array,
    turbine: Turbine,
    directions: Array,
    speeds: Array,
    speed_ups: Array,
    model: Model,
    given: Array,
) -> Array:
    """Power in kW by (direction, turbine, speed). `places` is (2, turbine), in diameters."""
    slopes = [
        np.append(np.diff(c) / np.diff(turbine.speeds), 0)
        for c in (turbine.powers, turbine.thrusts)
    ]
    curves = np.column_stack(
        [turbine.speeds, turbine.powers, slopes[0], turbine.thrusts, slopes[1]]
    )
    cells = np.arange(int(turbine.speeds[-1] * _CELLS_PER_SPEED) + 1) / _CELLS_PER_SPEED
    starts = np.maximum(np.searchsorted(turbine.speeds, cells, "right") - 1, 0)
    table = disc_table() if model.gaussian and given[DISC] else np.zeros((1, 1))
    # Speeds left over from a whole number of vectors cost more than padding does.
    count = len(speeds)
    speeds = np.pad(speeds, (0, -count % _VECTOR if count > _VECTOR else 0), "edge")
    power = np.empty((len(directions), places.shape[1], len(speeds)))
    solver = _compile(_solve, _SOLVER)
    source, wake = _compile(model.source, _SOURCE), _compile(model.wake, _WAKE)

    def part(some: slice) -> None:
        solver(
            source, wake, model.linear, given, table,
            places, directions[some], speeds, speed_ups[some], curves, starts, power[some],
        )  # fmt: skip

    threads = (
        getattr(numba.config, "NUMBA_NUM_THREADS", 1)
        if power.size * places.shape[1] > _WORTH_THREADS
        else 1
    )
    if threads == 1:
        part(slice(None))
    else:
        size = -(-len(directions) // (2 * threads))
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(part, (slice(i, i + size) for i in range(0, len(directions), size))))
    return power[..., :count]


@compiled
def _sort(order: Array, keys: Array) -> None:
    """Insertion sort: the order changes little from one direction to the next."""
    for i in range(1, len(order)):
        moving, j = order[i], i
        while j > 0 and keys[order[j - 1]] > keys[moving]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = moving


def _solve(
    source: Any,
    wake: Any,
    linear: bool,
    given: Array,
    table: Array,
    places: Array,
    directions: Array,
    speeds: Array,
    speed_ups: Array,
    curves: Array,
    starts: Array,
    power: Array,
) -> None:
    turbines, count = places.shape[1], len(speeds)
    order = np.arange(turbines)
    keys, down, across = np.empty(turbines), np.empty(turbines), np.empty(turbines)
    total, added = np.empty((turbines, count)), np.zeros((turbines, count))
    waked, ct, turbulence = np.empty(count), np.empty(count), np.full(count, given[AMBIENT])
    held, out, hit = np.empty((4, count)), np.zeros((2, count)), np.empty(turbines, np.intp)
    cut_in, cut_out, last = curves[0, 0] - 1e-9, curves[-1, 0] + 1e-9, len(curves) - 1
    for d in range(len(directions)):
        sine, cosine = math.sin(math.radians(directions[d])), math.cos(math.radians(directions[d]))
        for i in range(turbines):
            keys[i] = -places[0, i] * sine - places[1, i] * cosine
        _sort(order, keys)
        for i in range(turbines):
            down[i], across[i] = (
                keys[order[i]],
                places[0, order[i]] * cosine - places[1, order[i]] * sine,
            )
        total[:] = 0
        if linear:
            added[:] = 0
        for i in range(turbines):
            own, speed_up = order[i], speed_ups[d, order[i]]
            if linear:
                for s in range(count):
                    waked[s] = max(speeds[s] * speed_up - total[i, s], 0.0)
                    turbulence[s] = math.sqrt(given[AMBIENT] ** 2 + added[i, s] ** 2)
            else:
                for s in range(count):
                    waked[s] = speeds[s] * speed_up * (1 - math.sqrt(total[i, s]))
            for s in range(count):
                power[d, own, s] = ct[s] = 0.0
                if cut_in <= waked[s] <= cut_out:
                    k = starts[min(int(waked[s] * _CELLS_PER_SPEED), len(starts) - 1)]
                    while k < last and curves[k + 1, 0] <= waked[s]:
                        k += 1
                    beyond = waked[s] - curves[k, 0]
                    power[d, own, s] = curves[k, 1] + beyond * curves[k, 2]
                    ct[s] = max(curves[k, 3] + beyond * curves[k, 4], 0.0)
            radius, growth = source(ct, turbulence, given, held)
            hits = 0
            for j in range(i + 1, turbines):
                hit[hits] = j
                hits += abs(across[j] - across[i]) < radius + growth * (down[j] - down[i])
            for n in range(hits):
                j = hit[n]
                if down[j] - down[i] < 1e-9:
                    continue
                wake(down[j] - down[i], abs(across[j] - across[i]), given, held, table, out)
                if linear:
                    for s in range(count):
                        total[j, s] += out[0, s] * waked[s]
                        added[j, s] = max(added[j, s], out[1, s])
                else:
                    for s in range(count):
                        total[j, s] += out[0, s] * out[0, s]
