"""Roses that come as tables: a matrix, long form, sector Weibull, or frequency with mean speed."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import gamma

from resourcemap.climate.rose import MOST_SECTORS, Rose, middles
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import (
    InputError,
    error_context,
    listening,
    note,
    some,
    warn,
    warn_unused,
)
from resourcemap.io.stations.headings import DIRECTION_NAMES, SPEED_NAMES, height_in
from resourcemap.io.stations.options import ReadOptions
from resourcemap.io.stations.wind_columns import UNIT_MEND, speeds_in, unit_above
from resourcemap.io.tables import cells, languages, units
from resourcemap.io.tables.table import Table, read_table
from resourcemap.io.tables.times import time_columns
from resourcemap.io.tables.units import Unit

FREQUENCY = (
    r"(?!.*(energy|power|calm|humid))((.* )?(freq\w*|prob\w*|percent time|occurrence|haufigkeit)("
    r" .*)?|f|p|percent\w*|share|counts?|hours|weight|fraction|time percent)"
)
_A = r"(weibull|wb) ?(a|c|scale)( .*)?|(a|c|scale)( m ?s)?|a weibull|scale parameter"
_K = r"(weibull|wb) ?(k|shape)( .*)?|k|shape|k weibull|shape parameter"
_SECTOR = r"sector( .*)?|sektor|bin cent(er|re)( deg\w*)?|angle|degrees?|deg|compass( point)?"


def read_rose_table(table: Table, reading: ReadOptions) -> Rose | None:
    """None for a table that is no rose, as a series is not."""
    if time_columns(table):
        return None
    with listening(quiet=True):  # it may yet be a series
        table = table.without_totals()
    frequency = table.find(FREQUENCY)
    directions = [
        c for c in table.find(DIRECTION_NAMES) + table.find(_SECTOR) if c not in frequency
    ]
    a, k = table.find(_A), table.find(_K)
    speeds = [c for c in table.find(SPEED_NAMES) if c not in (*frequency, *directions, *a)]
    with error_context(table.path):
        if not (frequency and directions and (speeds or (a and k))):
            matrix = _matrix(table, reading)
            if matrix is not None:
                _own_distribution(table, reading)
                if reading.speed_column or reading.direction_column:
                    warn_unused(
                        "naming a column", f"{table.path} is a matrix of speeds by direction"
                    )
            return matrix
        calms = table.text(directions[0]).str.lower().str.startswith("calm").to_numpy(bool)
        calm = float(table.keeping(calms).strict(frequency[0]).sum())
        table = table.keeping(~calms)
        if reading.speed_column:
            speeds = [table.named(reading.speed_column)]
        if len(frequency) > 1 or (
            len(speeds) > 1
            and not (a and k)
            and len(table.find(r".*\b(from|to|low\w*|upper|high|min|max)\b.*")) < 2
        ):
            raise InputError(
                "several columns could be the frequency or the speed: "
                f"{some(table.names[c] for c in frequency + speeds)}. Keep one of each."
            )
        vane = table.named(reading.direction_column) if reading.direction_column else directions[0]
        direction = table.converted(vane, "direction", reading.unit_of("direction"), UNIT_MEND)[0]
        share = table.strict(frequency[0])
        column = a[0] if a and k else speeds[0]
        factor = speeds_in(table, column, reading)[2].scale
        if a and k:
            _own_distribution(table, reading)
            rose = sector_weibull(
                direction, share, table.strict(column) * factor, table.strict(k[0])
            )
        elif (
            len(np.unique(direction % 360)) < len(direction) - 1
            or len(speeds) > 1
            or table.frame[column].nunique() == 1
        ):
            _own_distribution(table, reading)
            rose = _long_form(table, direction, speeds, share, factor)
        else:
            if reading.weibull_k is None:
                warn(
                    "assumed-weibull",
                    f"{table.path}: gives only a mean speed for each sector, so a Weibull k of 2 is"
                    " assumed. Power density depends on it: give --weibull-k or rose.weibull_k.",
                )
            shape = np.full(len(share), reading.weibull_k or 2.0)
            rose = sector_weibull(
                direction, share, table.strict(column) * factor / gamma(1 + 1 / shape), shape
            )
    _check_total(table, share.sum() + calm, frequency[0])
    return replace(
        with_calm(rose, calm / (calm + share.sum())),
        records=len(share),
        height=height_in(table.names[column]),
    )


def _own_distribution(table: Table, reading: ReadOptions) -> None:
    if reading.weibull_k is not None:
        warn_unused(
            "the Weibull k (rose.weibull_k)", f"{table.path} has its own distribution of speeds"
        )


def _check_total(table: Table, total: float, column: int | None) -> None:
    counted = column is not None and re.search(
        "count|hours|weight", cells.plain(table.names[column])
    )
    if not counted and not any(abs(total / whole - 1) < 0.015 for whole in (1, 100, 1000, 8760)):
        warn(
            "rose-table",
            f"{table.path}: its frequencies sum to {total:.4g}, and are scaled to sum to 1. If they"
            " are shares and the rest is calm, add a row called Calm.",
        )


def with_calm(rose: Rose, calm: float) -> Rose:
    if not calm:
        return rose
    still = calm * rose.sector_frequency[:, None]
    return replace(
        rose,
        frequency=np.hstack([still, rose.frequency * (1 - calm)]),
        edges=np.insert(rose.edges, 1, min(0.02, rose.edges[1] / 2)),
        first=rose.first * (1 - calm),
        third=rose.third * (1 - calm),
        calm=calm,
    )


def sectors_of(direction: Array) -> tuple[Array, int, float]:
    """For a table's directions: the sector of each, the number of sectors, and their offset."""
    distinct = np.unique(direction % 360)
    count = len(distinct)
    if count > 3 and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all() and count < 100:
        note(f"the directions are read as the numbers of {count} sectors, the first on north.")
        return (direction - distinct[0]).astype(int), count, 0.0
    step = np.diff(distinct, append=distinct[0] + 360).min()
    for sectors in (count, round(360 / step)):
        width = 360 / sectors
        offset = float(compass.difference(distinct[0] * sectors, 0)) / sectors
        offset = 0.0 if abs(offset) < min(0.51, width / 4) else offset
        position = (direction - offset) / width
        if sectors <= MOST_SECTORS and np.abs(position - position.round()).max() * width < min(
            0.51, width / 4
        ):
            if sectors > count:
                warn(
                    "rose-table",
                    f"the rose lists {count} of {sectors} sectors. The others are taken to have no"
                    " wind.",
                )
            return position.round().astype(int) % sectors, sectors, offset
    raise InputError(
        f"the directions {some(distinct, 8)} are not evenly spaced sectors. Correct them."
    )


def sector_weibull(direction: Array, share: Array, a: Array, k: Array) -> Rose:
    sector, sectors, offset = sectors_of(direction)
    if len(np.unique(sector)) < len(sector):
        raise InputError("a direction is listed twice, as 0 and 360 may be. Keep one row a sector.")
    columns = np.zeros((3, sectors))
    columns[:, sector] = share, a, k
    if (share < 0).any() or not share.any():
        raise InputError("the frequencies are negative or all zero. Correct them.")
    return Rose.from_weibull(columns[0], columns[1], columns[2], offset=offset)


def from_cells(direction: Array, low: Array, high: Array, share: Array) -> Rose:
    """A rose from entries with a speed bin each, or with a speed each where `low` is `high`."""
    sector, sectors, offset = sectors_of(direction)
    speeds = np.unique((low + high) / 2)
    if speeds[0] < 0 or speeds[-1] > 150 or len(speeds) > 2000:
        raise InputError("its speeds are not up to 2000 bins between 0 and 150 m/s. Correct them.")
    if np.array_equal(low, high):
        half = np.diff(speeds)[[0, -1]] / 2 if len(speeds) > 1 else np.full(2, 0.005)
        edges = np.r_[max(speeds[0] - half[0], 0), middles(speeds), speeds[-1] + half[1]]
    else:
        edges = np.append(np.unique(low), high.max())
        if len(edges) != len(speeds) + 1:
            raise InputError("its speed bins overlap. Give each speed one bin.")
    if edges[0] > 0:
        edges, speeds = np.append(0, edges), np.append(0, speeds)
    table = np.zeros((sectors, len(speeds)))
    np.add.at(table, (sector, np.searchsorted(speeds, (low + high) / 2)), share)
    return Rose.from_table(table, edges, speeds, offset=offset)


def _long_form(
    table: Table, direction: Array, speeds: list[int], share: Array, factor: float
) -> Rose:
    if len(speeds) > 1:
        low, high = np.sort([table.strict(column) for column in speeds[:2]], axis=0)
    else:
        low, high = _bins(table.text(speeds[0]).tolist(), table.names[speeds[0]])
    return from_cells(direction, low * factor, high * factor, share)


def _bins(labels: list[str], title: str) -> tuple[Array, Array]:
    """The ends of speed bins labelled as `2-4`, `>20`, or by one number."""
    found = [
        [
            float(n.replace(",", "."))
            for n in re.findall(r"\d*[.,]?\d+", re.sub(r"-1\b(?<=s-1)", "", x))
        ]
        for x in labels
    ]
    for label, numbers in zip(labels, found, strict=True):
        if (
            len(numbers) not in (1, 2)
            or label.startswith("-")
            or cells.is_date(label)
            or re.search(r"\d-[a-z]{3}|[a-z]{3}-\d", label, re.I)
        ):
            raise InputError(f"{label!r} is no speed bin. Write bins as 2-4, or as their centres.")
    low, high = (np.array([numbers[end] for numbers in found]) for end in (0, -1))
    under = np.array([bool(re.match(r"\s*(<|≤|under|below)", label, re.I)) for label in labels])
    over = np.array([bool(re.search(r">|≥|\+|over|above", label, re.I)) for label in labels]) & (
        low == high
    )
    if (high > low).any():
        width = (high - low)[high > low][high[high > low].argmax()]
        if over.any():
            note(f"the open bin {labels[over.argmax()]} is taken to be {width:g} wide.")
        return np.where(under, 0, low), np.where(over, low + width, high)
    edges = np.unique(low)
    if re.search(r"\b(upper|up to|max)\b", cells.plain(title)):
        return np.append(0, edges)[np.searchsorted(edges, high)], high
    if re.search(r"\b(lower|from|min)\b", cells.plain(title)) and len(edges) > 1:
        return low, np.append(edges, 2 * edges[-1] - edges[-2])[np.searchsorted(edges, low) + 1]
    note("each speed in the rose is read as the centre of its bin.")
    return low, high


def _as_directions(labels: list[str]) -> Array | None:
    """Labels as degrees, if they go evenly round the compass."""
    words = [re.sub(r"(?i)^(dir\w*|sector|wd)[ _]*|[ _]*deg\w*$", "", label) for label in labels]
    named = np.array(languages.points(words, "the directions"), float)
    degrees = np.where(np.isnan(named), cells.numbers(words, "the directions"), named)
    if len(degrees) < 4 or np.isnan(degrees).any() or len(np.unique(degrees % 360)) < len(degrees):
        return None
    gaps = np.diff(np.sort(degrees % 360), append=(degrees % 360).min() + 360)
    return degrees if np.ptp(gaps) <= 1 else None


def _is_heading(name: str) -> bool:
    """Whether a column's name is a direction or a speed bin, as a matrix's are."""
    return languages.is_point(name) or bool(re.match(r"(?i)\W*(dir\w*|sector|w[sd])?\W*_?\d", name))


def _matrix(table: Table, reading: ReadOptions) -> Rose | None:
    """Sectors across and speeds down, or the other way."""
    if len(table.frame) > 2000:
        return None
    heads = [c for c, name in enumerate(table.names) if _is_heading(name)]
    others = [c for c in range(len(table.names)) if c not in heads]
    label = next(
        (c for c in table.find(SPEED_NAMES) + table.find(DIRECTION_NAMES) if c in others), 0
    )
    calm_row = np.array([word.lower().startswith("calm") for word in table.text(label)], bool)
    calm_column = table.find(r"calms?\b.*")
    columns = [c for c in heads if c != label and c not in calm_column]
    across, down = [table.names[c] for c in columns], table.keeping(~calm_row).text(label).tolist()
    direction, speed_down = _as_directions(across), True
    if direction is None:
        direction, speed_down = _as_directions(down), False
    labels = down if speed_down else across
    if (
        direction is None
        or len(labels) < 2
        or not all(re.match(r"\W*(ws\W*)?\d", x, re.I) for x in labels)
    ):
        return None
    values = np.array([table.strict(column, gaps=True) for column in columns])
    if gaps := np.isnan(values[:, ~calm_row]).sum():
        warn("rose-table", f"{table.path}: {gaps} cells have no number, and are taken as zero.")
    values = np.nan_to_num(values)
    calm = values[:, calm_row].sum() + sum(
        np.nansum(table.strict(c, gaps=True)) for c in calm_column
    )
    values = values[:, ~calm_row] if speed_down else values[:, ~calm_row].T
    if any(np.allclose(values.sum(axis=1), whole, rtol=0.01) for whole in (1, 100, 1000)):
        raise InputError(
            "each sector sums to the same whole, so the sectors' own frequencies are missing. "
            "Give each cell as a share of all time, or use a .tab file."
        )
    in_labels = units.in_text(" ".join(labels), "speed")
    if speed_down or not re.search(DIRECTION_NAMES, cells.plain(table.names[label])):
        factor = speeds_in(table, label, reading, in_labels)[2].scale
    else:
        factor = (reading.unit_of("speed") or in_labels or unit_above(table, "") or Unit()).scale
    low, high = (np.tile(end, len(direction)) * factor for end in _bins(labels, table.names[label]))
    rose = from_cells(np.repeat(direction, len(labels)), low, high, values.ravel())
    if not np.array_equal(values, values.round()):
        _check_total(table, values.sum() + calm, None)
    return replace(with_calm(rose, calm / (calm + values.sum())), records=len(down))


def read_exponents(path: Path) -> Array:
    """Shear exponents by sector, clockwise from north, from columns of direction and alpha."""
    table = read_table(path)
    directions, alphas = (
        table.find(DIRECTION_NAMES) + table.find(_SECTOR),
        table.find(r"alpha|(shear )?exponent|shear"),
    )
    with error_context(path):
        if not directions or len(alphas) != 1:
            raise InputError(f"needs a column of direction and one of alpha. {table}")
        sector, sectors, offset = sectors_of(table.strict(directions[0], points=True))
        if offset or sorted(sector) != list(range(sectors)):
            raise InputError("needs one row for each sector, with one sector centred on north.")
        return table.strict(alphas[0])[sector.argsort()]
