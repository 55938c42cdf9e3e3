"""Quality tests. Each sets a flag beside a raw value, which is never changed.

The tests follow the UMass wind data reports on Buzzards Bay and Hull, and DNV's on Guam.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntFlag
from itertools import combinations, permutations

import numpy as np

from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import note, warn
from resourcemap.mast.record import Record, Sensor

Flags = dict[str, Array]
"""A sum of `Flag` for each record, by each sensor's column."""


class Flag(IntFlag):
    MISSING = 1
    RANGE = 2
    ICING = 4
    COMPARE = 8
    SPREAD = 16
    SHADOW = 32
    STUCK = 64
    VANES = 128
    LOG = 256


@dataclass(frozen=True)
class Factors:
    """The tests' limits, in m/s, degrees and Celsius. The UMass ones are Buzzards Bay's."""

    speed: tuple[float, float] = (0, 90)
    speed_sd: tuple[float, float] = (0, 4)
    direction: tuple[float, float] = (0, 360)
    temperature: tuple[float, float] = (-30, 60)
    direction_sd: tuple[float, float, float, float] = (0, 100, 100, 10)
    """MinMaxT: the least, the most in light wind and in strong wind, and the speed between."""
    icing: tuple[float, float, float, float] = (0.5, 1, 2, 4)
    """The vane's spread, speed and temperature that start an event, and the spread that ends it."""
    compare: tuple[float, float, float] = (1, 0.25, 3)
    """The difference in light wind, the ratio in strong wind, and the speed between."""
    sd_cutoff: tuple[float, float] | None = None
    """The intercept and slope of the line against speed above which a cup's spread is spurious."""
    shadow_width: float = 50
    stuck_hours: float = 6
    stopped: float = 3
    """A cup that reads its offset has failed if another reads more than this."""
    vanes_apart: float = 30
    off: tuple[str, ...] = ()
    """The tests to leave out, by the lower-case names of their flags."""


@dataclass(frozen=True)
class Period:
    """A line of the user's log: drop `columns` from `start` up to, but not including, `stop`."""

    columns: tuple[str, ...]
    start: np.datetime64
    stop: np.datetime64
    reason: str = ""


def flag(record: Record, factors: Factors, log: Sequence[Period] = ()) -> Flags:
    """Run the tests in order. Those that compare sensors leave aside what is flagged already."""
    flags = {s.column: np.zeros(len(record.time), np.uint16) for s in record.sensors}

    def mark(sensor: Sensor, kind: Flag, where: Array) -> None:
        if str(kind.name).lower() not in factors.off:
            flags[sensor.column][where & np.isfinite(record.columns[sensor.column])] |= np.uint16(
                kind
            )

    def good(sensor: Sensor) -> Array:
        return np.where(flags[sensor.column] == 0, record.columns[sensor.column], np.nan)

    cups, vanes = record.of_kind("speed"), record.of_kind("direction")
    for sensor in record.sensors:
        marked = record.marked.get(sensor.column, np.zeros(len(record.time), np.uint16))
        flags[sensor.column] |= marked
        flags[sensor.column][np.isnan(record.columns[sensor.column]) & (marked == 0)] = Flag.MISSING
        for period in (each for each in log if sensor.column in each.columns):
            mark(sensor, Flag.LOG, (record.time >= period.start) & (record.time < period.stop))
        mark(sensor, Flag.RANGE, _out_of_range(record, sensor, factors))
    for sensor in (*cups, *vanes):
        mark(sensor, Flag.STUCK, _stuck(record, sensor, factors))
    temperature = first_known(
        [good(sensor) for sensor in record.of_kind("temperature")], len(record.time)
    )
    _flag_icing(record, factors, temperature, flags, mark)
    for cup in cups:
        if factors.sd_cutoff:
            mark(
                cup,
                Flag.SPREAD,
                record.values(cup.sd)
                > factors.sd_cutoff[0] + factors.sd_cutoff[1] * record.values(cup.column),
            )
        mark(cup, Flag.STUCK, _stopped(record, cup, factors))
    fastest = np.fmax.reduce([good(cup) for cup in cups])
    for vane, where in _disagreeing(
        {vane: good(vane) for vane in vanes}, fastest > factors.stopped, factors.vanes_apart
    ).items():
        mark(vane, Flag.VANES, where)
    directions = {cup: direction_for(record, flags, cup) for cup in cups}
    _check_booms(record, {cup: good(cup) for cup in cups}, directions, factors.shadow_width)
    for cup in cups:
        mark(cup, Flag.SHADOW, in_shadow(directions[cup], cup.boom, factors.shadow_width))
    readings = {cup: good(cup) for cup in cups}
    for cup, other in permutations(cups, 2):
        if same_height(cup, other):
            mark(cup, Flag.COMPARE, reads_low(readings[cup], readings[other], *factors.compare))
    return flags


def first_known(candidates: Sequence[Array], length: int) -> Array:
    result = np.full(length, np.nan)
    for values in candidates:
        result = np.where(np.isnan(result), values, result)
    return result


def direction_for(record: Record, flags: Flags, cup: Sensor) -> Array:
    """The direction from the nearest vane that is good at each time."""
    vanes = record.nearest("direction", cup)
    return first_known(
        [np.where(flags[v.column] == 0, record.columns[v.column], np.nan) for v in vanes],
        len(record.time),
    )


def same_height(a: Sensor, b: Sensor) -> bool:
    return bool(a.height and b.height and abs(a.height - b.height) <= 0.02 * a.height)


def _outside(values: Array, limits: tuple[float, float]) -> Array:
    return (values < limits[0]) | (values > limits[1])


def _out_of_range(record: Record, sensor: Sensor, factors: Factors) -> Array:
    """MinMax, and for a vane's spread MinMaxT."""
    bad = _outside(record.values(sensor.column), getattr(factors, sensor.kind))
    spread = record.values(sensor.sd)
    if sensor.kind == "speed":
        return bad | _outside(spread, factors.speed_sd)
    if sensor.kind == "direction":
        least, light, strong, between = factors.direction_sd
        speed = record.values(record.nearest("speed", sensor)[0].column)
        return bad | (spread < least) | (spread > np.where(speed >= between, strong, light))
    return bad


def icing(
    spread: Array, speed: Array, temperature: Array, factors: tuple[float, float, float, float]
) -> Array:
    """An event starts when the vane is still in cold wind, and holds until it swings again."""
    starts = (spread <= factors[0]) & (speed > factors[1]) & (temperature < factors[2])
    index = np.arange(len(starts))
    last_start = np.maximum.accumulate(np.where(starts, index, -1))
    return last_start > np.maximum.accumulate(np.where(spread > factors[3], index, -1))


def _flag_icing(
    record: Record,
    factors: Factors,
    temperature: Array,
    flags: Flags,
    mark: Callable[[Sensor, Flag, Array], None],
) -> None:
    vanes = [vane for vane in record.of_kind("direction") if vane.sd]
    if not vanes or np.isnan(temperature).all():
        note("icing is not tested, for that needs a temperature and a vane's standard deviation.")
        return
    # A vane that has failed is still in every frost, so it must not ice the cups beside it.
    spreads = {}
    for vane in vanes:
        dead = _dead(flags[vane.column], temperature, factors.icing[2])
        spreads[vane] = np.where(dead, np.nan, record.values(vane.sd)), dead
    for cup in record.of_kind("speed"):
        nearest = [vane for vane in record.nearest("direction", cup) if vane in spreads]
        spread = first_known([spreads[vane][0] for vane in nearest], len(record.time))
        all_dead = np.all([spreads[vane][1] for vane in nearest], axis=0)
        mark(
            cup,
            Flag.ICING,
            icing(
                np.where(all_dead, np.inf, spread),
                record.values(cup.column),
                temperature,
                factors.icing,
            ),
        )
    for vane, (spread, dead) in spreads.items():
        cups = record.nearest("speed", vane)
        for cup in (each for each in cups if each == cups[0] or same_height(each, cups[0])):
            mark(
                vane,
                Flag.ICING,
                icing(
                    np.where(dead, np.inf, spread),
                    record.values(cup.column),
                    temperature,
                    factors.icing,
                ),
            )


def _dead(flags: Array, temperature: Array, frost: float) -> Array:
    """Runs of a stuck or logged-out vane that last through mostly warm weather."""
    out = (flags & (Flag.STUCK | Flag.LOG)) > 0
    run = np.cumsum(np.append(True, out[1:] != out[:-1]))
    warm = np.bincount(run, temperature >= frost) / np.maximum(np.bincount(run), 1)
    return out & (warm[run] > 0.5)


def _stuck(record: Record, sensor: Sensor, factors: Factors) -> Array:
    """One value for hours on end, while the wind blows or, for a cup, above what calm reads."""
    values = record.values(sensor.column)
    known = np.flatnonzero(np.isfinite(values))
    run = np.cumsum(np.append(True, np.diff(values[known]) != 0))[: len(known)]
    others = [record.values(cup.column)[known] for cup in record.nearest("speed", sensor)]
    windy = np.fmax.reduce([np.zeros(len(known)), *others]) > factors.stopped
    if sensor.kind == "speed":
        windy |= values[known] > max(sensor.offset, 1) + 0.1
    else:
        windy &= ~(record.values(sensor.sd)[known] > factors.icing[0])
    hours = np.bincount(run) * record.step
    stuck = np.zeros(len(values), bool)
    # No calm lasts eight times as long as the limit, so a lone cup's failure is caught too.
    failed = (np.bincount(run, windy) * record.step >= factors.stuck_hours) | (
        hours >= 8 * factors.stuck_hours
    )
    moving = np.bincount(
        run, record.values(sensor.sd)[known] > (0 if sensor.kind == "speed" else factors.icing[0])
    )
    stuck[known] = (failed & (2 * moving < np.bincount(run)))[run]
    return stuck


def _stopped(record: Record, cup: Sensor, factors: Factors) -> Array:
    """A cup at its offset, with no spread, while another shows that the wind blows."""
    others = [record.values(other.column) for other in record.nearest("speed", cup)]
    wind = np.fmax.reduce(
        [
            np.zeros(len(record.time)),
            *(np.where(_outside(v, factors.speed), np.nan, v) for v in others),
        ]
    )
    at_rest = record.values(cup.column) <= cup.offset + 0.1
    at_rest |= (record.values(cup.column) <= 1) & (record.values(cup.sd) == 0)
    return at_rest & (wind > factors.stopped)


def reads_low(a: Array, b: Array, difference: float, ratio: float, between: float) -> Array:
    """Where `a` is so far under `b` that the two cups cannot both be right."""
    return np.where(b <= between, b - a > difference, b > a * (1 + ratio)) & (a < b)


def in_shadow(direction: Array, boom: float | None, width: float) -> Array:
    """Where the wind reaches a cup through the tower."""
    if boom is None:
        return np.zeros(len(direction), bool)
    return np.abs(compass.difference(direction, boom + 180)) < width / 2


def _disagreeing(readings: dict[Sensor, Array], windy: Array, limit: float) -> dict[Sensor, Array]:
    """Where a vane is apart from every other that reads. Of only two, neither can be trusted."""
    result = {}
    for vane, values in readings.items():
        apart = [
            np.abs(compass.difference(values, other))
            for each, other in readings.items()
            if each != vane
        ]
        result[vane] = windy & (np.fmin.reduce([np.full(len(values), np.nan), *apart]) > limit)
    return result


def _check_booms(
    record: Record, speeds: dict[Sensor, Array], directions: dict[Sensor, Array], width: float
) -> None:
    """Warn where a pair of cups shows its shadows on the other side from the stated booms."""
    for a, b in combinations(speeds, 2):
        if not same_height(a, b) or a.boom is None or b.boom is None:
            continue
        both = (speeds[a] > 4) & (speeds[b] > 4)
        sides = [both & in_shadow(directions[a], cup.boom, width) for cup in (a, b)]
        if min(side.sum() for side in sides) < 30:
            continue
        behind_a, behind_b = (np.log(speeds[a][side] / speeds[b][side]) for side in sides)
        # Near the top of a mast the shadow is under 1 %. Three hours count as one observation.
        doubt = np.sqrt(
            sum(x.var() / len(x) for x in (behind_a, behind_b)) * max(3 / record.step, 1)
        )
        if behind_a.mean() - behind_b.mean() > max(0.003, 2 * doubt):
            warn(
                "tower-shadow",
                f"{record.name}: {a.column} reads higher against {b.column} where its boom "
                f"({a.boom:g} degrees) should put it in the tower's shadow, so the shadow lies on "
                "the other side. Check whether the two boom angles are swapped.",
            )
