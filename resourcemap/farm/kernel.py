"""The compiled loop of the solver: from upwind to downwind, each turbine sheds its wake."""

import inspect
import math
import zlib
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from resourcemap.core import lanes as lanes_module
from resourcemap.core.compass import Array
from resourcemap.core.compilation import compiled
from resourcemap.core.lanes import (
    WIDTH,
    Lanes,
    absolute,
    add_to,
    floor,
    if_less,
    inlined,
    lanes,
    load,
    look_up,
    lowest_bit,
    maximum,
    sqrt,
    store,
    where_less,
)
from resourcemap.farm.wakes import rotor as rotor_module
from resourcemap.farm.wakes.rotor import Cone, Rotor, Upwind

SOLVED, REMOVED, PROBE, UPWIND, KNOWN = range(5)
"""A turbine's role in one solution.

SOLVED    is solved in full.
PROBE     feels wakes and sheds none.
UPWIND    is solved only in the directions in which it can reach one that is SOLVED.
KNOWN     keeps the wind of an earlier solution, unless one that is SOLVED or REMOVED can reach it.
          Then it is solved again, and its loss is counted from that solution.
REMOVED   was in the earlier solution, whose loss it gives, and now sheds no wake.
"""
X, Y, DIAMETER, HUB, FIRST_ROW, PER_SPEED, CUT_IN, CUT_OUT, REACH, ROLE, OUTPUT = range(11)
"""The columns of `turbines`. A wake is dropped past its REACH, at a rotor that has a REACH too."""
NO_LIMIT = 1e9


class Flow(NamedTuple):
    """What holds for a whole solution."""

    turbines: Array
    curves: Array
    """Rows of power, its rise across the row, thrust and its rise."""
    speeds: Array
    ambient: float
    disc: bool
    table: Array
    record: bool
    """Whether to write each turbine's wind to `known`."""
    as_loss: bool
    """Whether to give the power lost, which is then exactly zero out of the wakes."""


class Scratch(NamedTuple):
    """One thread's working space. `blank` makes it."""

    order: Array
    """The turbines, from upwind to downwind."""
    places: Array
    """Metres downwind and across, by turbine."""
    struck: Array
    """The turbines that are solved in this direction, in order."""
    targets: Array
    """Of those: metres downwind and across, the radius, and a length to add to any REACH."""
    sums: Array
    """Of those: the deficit, and the added turbulence, by speed."""

    @classmethod
    def blank(cls, order: Array) -> "Scratch":
        count = len(order)
        targets, sums = np.zeros((4, count + WIDTH), "f4"), np.empty((count, 2, WIDTH), "f4")
        return cls(order, np.empty((2, count)), np.empty(count + 1, np.intp), targets, sums)


@inlined
def _line_up(turbines: Array, direction: float, widest: Cone, scratch: Scratch) -> int:
    """Sort the turbines along the wind, and list those to solve. Gives how many they are."""
    down, across, targets = scratch.places[0], scratch.places[1], scratch.targets
    sine, cosine = math.sin(direction), math.cos(direction)
    first, last, left, right = NO_LIMIT, -NO_LIMIT, NO_LIMIT, -NO_LIMIT
    for i in range(len(turbines)):
        down[i] = -turbines[i, X] * sine - turbines[i, Y] * cosine
        across[i] = turbines[i, X] * cosine - turbines[i, Y] * sine
        if turbines[i, ROLE] <= REMOVED:
            first, last = min(first, down[i]), max(last, down[i])
            left, right = min(left, across[i]), max(right, across[i])
    _sort(scratch.order, down)
    count = 0
    for i in scratch.order:
        role = turbines[i, ROLE]
        solved = role != REMOVED
        if role >= UPWIND:
            x = last - down[i] if role == UPWIND else down[i] - first
            aside = max(left - across[i], across[i] - right)
            solved = x > 0 and aside < widest.radius + widest.growth * x
        if solved:
            scratch.struck[count], targets[0, count], targets[1, count] = i, down[i], across[i]
            targets[2, count] = turbines[i, DIAMETER] / 2
            targets[3, count] = NO_LIMIT if turbines[i, REACH] == NO_LIMIT else 0.0
            count += 1
    scratch.struck[count] = -1
    return count


@inlined
def _in_cone(
    targets: Array, start: int, down: float, across: float, cone: Cone, reach: float
) -> int:
    """A bit for each of the next targets that a wake from this place may strike."""
    room = targets.shape[1]
    x = load(targets, start) - down
    aside = absolute(load(targets, room + start) - across) - load(targets, 2 * room + start)
    near = where_less(x, reach + load(targets, 3 * room + start))
    return near & where_less(aside, cone.radius + cone.growth * x)


@inlined
def _rotor(flow: Flow, places: Array, i: int, j: int) -> Rotor:
    """Turbine `j` as the wake of `i` meets it."""
    turbines, square = flow.turbines, (places[1, j] - places[1, i]) ** 2
    per_metre = 1 / turbines[i, DIAMETER]
    return Rotor(
        (places[0, j] - places[0, i]) * per_metre,
        math.sqrt(square + (turbines[j, HUB] - turbines[i, HUB]) ** 2) * per_metre,
        math.sqrt(square + (turbines[j, HUB] + turbines[i, HUB]) ** 2) * per_metre,
        turbines[j, DIAMETER] / 2 * per_metre,
        flow.disc,
        flow.table,
    )


@inlined
def _on_curves(flow: Flow, i: int, speed: Lanes) -> tuple[Lanes, Lanes]:
    """Power and Ct."""
    turbines = flow.turbines
    running = if_less(speed, turbines[i, CUT_IN], 0, if_less(turbines[i, CUT_OUT], speed, 0, 1))
    position = speed * running * turbines[i, PER_SPEED]
    row = floor(position)
    power, more_power, ct, more_ct = look_up(flow.curves, row + turbines[i, FIRST_ROW])
    beyond = position - row
    return running * (power + beyond * more_power), running * (ct + beyond * more_ct)


@inlined
def _sort(order: Array, keys: Array) -> None:
    """Insertion sort: the order changes little from one direction to the next."""
    for i in range(1, len(order)):
        moving, j = order[i], i
        while j > 0 and keys[order[j - 1]] > keys[moving]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = moving


@inlined
def _no_turbulence(constants: Any, wake: Any, rotor: Rotor) -> Lanes:
    return lanes(0)


@cache
def kernel_for(model: ModuleType) -> Callable[..., None]:
    """The loop with this model's formulas compiled into it."""
    shed, deficit, linear = model.shed, model.deficit, hasattr(model, "added_turbulence")
    added_turbulence = getattr(model, "added_turbulence", _no_turbulence)
    # numba's disk cache sees an edit to this file alone, and to what the function encloses.
    sources = "".join(map(inspect.getsource, (model, rotor_module, lanes_module)))
    edition = zlib.crc32(sources.encode())

    def solve(
        constants: Any, flow: Flow, directions: Array, speed_ups: Array, known: Array, out: Array,
        scratch: Scratch,
    ) -> int:  # fmt: skip
        """`known` is by (direction, turbine, speed or turbulence, speed)."""
        turbines, count, sums, biggest = flow.turbines, len(flow.speeds), scratch.sums, 0.0
        for i in range(len(turbines)):
            biggest = max(biggest, turbines[i, DIAMETER])
        strong = shed(
            constants, Upwind(lanes(0.9), lanes(2 * flow.ambient), flow.ambient, 1.0, biggest)
        )[1]
        widest = Cone((strong.radius + 0.5) * biggest, strong.growth)
        for d in range(len(directions)):
            targets = _line_up(turbines, directions[d], widest, scratch)
            for row in range(out.shape[1]):
                for s in range(count):
                    out[d, row, s] = 0
            for block in range(0, count, WIDTH):
                for n in range(targets):
                    store(sums, 2 * n * WIDTH, lanes(0))
                    if linear:
                        store(sums, (2 * n + 1) * WIDTH, lanes(0))
                n = 0
                for i in scratch.order:
                    role, solved = turbines[i, ROLE], scratch.struck[n] == i
                    if not solved and role != REMOVED and (role == UPWIND or n == targets):
                        continue
                    kept = (d * known.shape[1] + i) * known.shape[2] * count + block
                    free = load(flow.speeds, block) * speed_ups[min(d, len(speed_ups) - 1), i]
                    speed, turbulence = free, lanes(flow.ambient)
                    if not solved or role == KNOWN:
                        speed = load(known, kept)
                        turbulence = load(known, kept + count) if linear else turbulence
                    before = speed if solved else free
                    if solved:
                        total, added = load(sums, 2 * n * WIDTH), load(sums, (2 * n + 1) * WIDTH)
                        speed = maximum(free - (total if linear else free * sqrt(total)), 0)
                        turbulence = sqrt(flow.ambient**2 + added * added) if linear else turbulence
                        n += 1
                    power, ct = _on_curves(flow, i, speed)
                    if turbines[i, OUTPUT] >= 0 and (solved or role == REMOVED):
                        row = d * out.shape[1] + int(turbines[i, OUTPUT])
                        if flow.as_loss:
                            power = _on_curves(flow, i, before)[0] - power
                        add_to(out, row * count + block, power)
                    if flow.record:
                        store(known, kept, speed)
                        if linear:
                            store(known, kept + count, turbulence)
                    if role in (PROBE, REMOVED):
                        continue

                    diameter, places = turbines[i, DIAMETER], scratch.places
                    upwind = Upwind(
                        ct, turbulence, flow.ambient, turbines[i, HUB] / diameter, diameter
                    )
                    wake, cone = shed(constants, upwind)
                    cone, reach = Cone(cone.radius * diameter, cone.growth), turbines[i, REACH]
                    for start in range(n, targets, WIDTH):
                        hits = _in_cone(
                            scratch.targets, start, places[0, i], places[1, i], cone, reach
                        )
                        hits &= (1 << min(targets - start, WIDTH)) - 1
                        while hits:
                            m, hits = start + lowest_bit(hits), hits & (hits - 1)
                            rotor, at = _rotor(flow, places, i, scratch.struck[m]), 2 * m * WIDTH
                            if rotor.x > 1e-9:
                                lost = deficit(constants, wake, rotor)
                                store(sums, at, load(sums, at) + lost * (speed if linear else lost))
                                if linear:
                                    added = added_turbulence(constants, wake, rotor)
                                    store(sums, at + WIDTH, maximum(load(sums, at + WIDTH), added))
        return edition

    solve.__qualname__ = f"solve_{model.__name__.rpartition('.')[2]}"  # a cache file of its own
    return compiled(fastmath=True, error_model="numpy", _nrt=False)(solve)
