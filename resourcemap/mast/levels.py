"""The most representative series at each height of a mast."""

from dataclasses import dataclass, replace

import numpy as np

from resourcemap.climate.series import Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, warn
from resourcemap.mast.quality import Flag, Flags, direction_for, same_height
from resourcemap.mast.record import Record, Sensor


@dataclass(frozen=True, eq=False)
class Level:
    """On the record's clock, with NaN where no sensor at this height is good."""

    height: float
    cups: tuple[Sensor, ...]
    speed: Array
    sd: Array
    gust: Array
    direction: Array

    def series(self, record: Record) -> Series:
        valid = np.isfinite(self.speed)
        whole = Series(
            record.time,
            self.speed,
            self.direction,
            f"{record.name} at {self.height:g} m",
            self.height,
            record.lon,
            record.lat,
        )
        return replace(whole, weight=valid * record.step * 3600, annual=True).rows(valid)


def levels_of(record: Record, flags: Flags) -> list[Level]:
    """From the highest down. Each record comes from the good cup whose boom points most upwind."""
    groups: list[list[Sensor]] = []
    for cup in record.of_kind("speed"):
        if not cup.height:
            warn(
                "sensors",
                f"{cup.column} has no height, so it is tested but left out of the statistics.",
                "Give its height with --sensors.",
            )
        elif groups and same_height(groups[-1][0], cup):
            groups[-1].append(cup)
        else:
            groups.append([cup])
    levels = [_level(record, flags, cups) for cups in groups]
    for level in levels:
        if np.isnan(level.speed).all():
            warn(
                "sensors",
                f"no record at {level.height:g} m passes the quality tests, so that height is left"
                " out.",
            )
    levels = [level for level in levels if np.isfinite(level.speed).any()]
    if not levels:
        raise InputError(
            f"{record.name}: no anemometer has both a height and a record that passes the quality "
            "tests. Give heights, or change the tests, in a file given with --sensors."
        )
    return levels


def _level(record: Record, flags: Flags, cups: list[Sensor]) -> Level:
    direction = direction_for(record, flags, cups[0])
    # With no boom angle or no direction, the first cup that is good serves.
    off_wind = [
        np.nan_to_num(
            np.abs(compass.difference(direction, np.nan if c.boom is None else c.boom)), nan=90
        )
        for c in cups
    ]
    own = np.array([flags[cup.column] for cup in cups])
    # A cup in shadow is the last resort: without it, the rose would lack that sector altogether.
    cost = np.select([own == 0, own == Flag.SHADOW], [off_wind, 360], np.inf)
    if (shadowed := np.count_nonzero(cost.min(axis=0) == 360)) > 0.002 * len(direction):
        warn(
            "tower-shadow",
            f"at {cups[0].height:g} m, {100 * shadowed / len(direction):.1f} % of the records have"
            " only a cup in the tower's shadow. They are kept so that the rose is whole, and read"
            " low.",
        )
    choice, none = cost.argmin(axis=0), np.isinf(cost).all(axis=0)

    def chosen(columns: list[str | None]) -> Array:
        return np.where(
            none,
            np.nan,
            np.array([record.values(c) for c in columns])[choice, np.arange(len(choice))],
        )

    return Level(
        float(cups[0].height or 0),
        tuple(cups),
        chosen([c.column for c in cups]),
        chosen([c.sd for c in cups]),
        chosen([c.gust for c in cups]),
        direction,
    )
