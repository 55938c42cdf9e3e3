"""The times of a table's rows, from one column or from several."""

import re
import warnings

import numpy as np
import pandas as pd

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, warn
from resourcemap.io.tables import cells, languages, zones
from resourcemap.io.tables.table import Table

_TIME_NAME = (
    r".*\b(date\w*|time\w*|valid|datum|zeit\w*|uhrzeit|fecha|hora|heure|dt|ts|utc|stamp"
    r"|yyyymmdd\w*|hhmm)\b.*"
)
_PARTS = (
    "year|yr|yy|yyyy|jahr|jaar|annee|ano",
    "month|mon|mo|m|monat|maand|mois|mes",
    "day|dy|dd|d|tag|dag|jour|dia",
    "hour|hr|hh|stunde|uur",
    "minute|min|mn|mi",
)
_DAY_AND_MONTH = re.compile(r"^(\d{1,2})([-/.])(\d{1,2})[-/.](\d{4}|\d\d)(?!\d)[ T,_]*(.*)")
_OFFSET = re.compile(r"[:T]\d\d+(?:\.\d+)? ?[-+]\d")
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
_NAT = np.datetime64("NaT", "s")


def from_parts(
    year: Array, month: Array, day: Array, hour: Array | float, minute: Array | float = 0
) -> Array:
    """Times from numbers, NaT where they make none. A year of two digits lies in 1970 to 2069."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    good = (year >= 1700) & (year < 2300) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    good &= (
        (np.asarray(hour) >= 0)
        & (np.asarray(hour) <= 24)
        & (np.asarray(minute) >= 0)
        & (np.asarray(minute) < 60)
    )
    months = (
        np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    )
    days = months.astype("datetime64[D]") + np.where(good, day - 1, 0).astype(np.int64)
    good &= days.astype("datetime64[M]") == months
    seconds = (
        np.where(good, np.asarray(hour) * 3600 + np.asarray(minute) * 60, 0)
        .round()
        .astype(np.int64)
    )
    return np.where(good, days.astype("datetime64[s]") + seconds, _NAT)


def time_columns(table: Table) -> list[int]:
    """The columns that make up the time: a stamp, a date and a clock, or a year and its parts."""
    parts = [table.find(pattern)[:1] for pattern in _PARTS]
    doubled = table.find("mm")  # MM and mm are month and minute, in that order
    parts[1] = parts[1] or doubled[:1]
    parts[4] = parts[4] or [column for column in doubled if [column] != parts[1]][:1]
    clock = table.find(r"time( \w+)?|hhmm|uhrzeit|heure|hora")[:1] if not parts[3] else []
    if all(parts[:3]) and clock and not cells.is_date(_first(table, clock[0])):
        return [found[0] for found in (*parts[:3], clock)]
    if all(parts[:3]) and not clock:
        return [found[0] for found in (parts if parts[3] else parts[:3]) if found]
    named = table.find(_TIME_NAME)
    firsts = {column: _first(table, column) for column in range(len(table.names))}
    clocks = [
        c
        for c, word in firsts.items()
        if re.fullmatch(r"\d{1,2}[:h]\d\d(:\d\d)?(\.\d+)? ?([-+a-z(].{0,10})?", word, re.I)
    ]
    dates = [c for c, word in firsts.items() if c not in clocks and cells.is_date(word)]
    dates.sort(key=lambda column: column not in named)
    dates += [
        c
        for c in named
        if cells.is_number(firsts[c])
        and _numeric_kind(float(table.numbers(c)[0][_filled(table, c)]))
    ]
    if not dates:
        return []
    hours = clocks or [c for c in (*table.find("time|hhmm|time utc"), *parts[3]) if c != dates[0]]
    timed = re.search(r"\d:\d\d", firsts[dates[0]]) and not firsts[dates[0]].endswith("00:00:00")
    return dates[:1] if timed else dates[:1] + hours[:1]


def _filled(table: Table, column: int) -> int:
    """The first row that has a value."""
    values = table.frame[column]
    return int(values.notna().to_numpy().argmax()) if pd.isna(values.iloc[0]) else 0


def _first(table: Table, column: int) -> str:
    if table.frame.empty:
        return ""
    return cells.tidy(str(table.frame[column].iloc[_filled(table, column)]))


def read_times(
    table: Table, day_first: bool | None = None, usual: bool | None = None
) -> Array | None:
    """Each row's time, NaT where it has none that can be read; None for a table with no times.

    `day_first` is the user's word on dates such as 01/02/2024, and `usual` the format's own habit.
    """
    columns = time_columns(table)
    if not columns:
        return None
    place = str(table.path)
    ahead = 3600 * zones.in_heading(" ".join(map(table.label, columns)), place)
    if table.find("time ?zone|tz") or re.search(
        r"(?im)^\W*time ?zone\b", "\n".join(table.preamble)
    ):
        note(f"{place}: a time zone that stands apart from the times is not applied to them.")
    halves = [
        c for c in range(len(table.names)) if re.fullmatch(r"(?i)[ap]\.?m\.?", _first(table, c))
    ]
    half = " " + table.text(halves[0]) if halves else ""
    if len(columns) == 5:
        hour, minute = (table.numbers(column)[0] for column in columns[3:])
        clock = 60 * minute + (_clock_column(table, columns[3], half) if halves else 3600 * hour)
        clock = np.where((hour <= 24) & (hour >= 0) & (minute < 60) & (minute >= 0), clock, np.nan)
    else:
        clock = _clock_column(table, columns[-1], half) if len(columns) in (2, 4) else np.zeros(1)
    if len(columns) >= 3:
        year, month, day = (table.numbers(column)[0] for column in columns[:3])
        if np.isnan(month).all():
            month = _month_numbers(table.text(columns[1]), place)
        return _later(from_parts(year, month, day, 0.0), clock - ahead)
    if not cells.is_date(_first(table, columns[0])) and table.is_numeric(columns[0]):
        return _later(_from_numbers(table.numbers(columns[0])[0]), clock - ahead)
    text = table.text(columns[0]) + half if halves and len(columns) == 1 else table.text(columns[0])
    own_zone = re.search(
        r"\d:\d\d(\.\d+)? ?(Z|[-+]\d|(?![AP]M)[A-Z]{3})", _first(table, columns[0])
    )
    return parse_times(text, place, day_first, usual, clock - (0 if own_zone else ahead))


def _month_numbers(text: pd.Series, place: str) -> Array:
    names = _in_english(text, place).str[:3].str.title()
    return names.map({name: n for n, name in enumerate(_MONTHS.split(), 1)}).to_numpy(float)


def _in_english(text: pd.Series, place: str) -> pd.Series:
    letters = re.compile(r"[^\W\d_]+")
    english = languages.months_in_english(set(letters.findall("\n".join(text))), place)
    if not english:
        return text
    text = text.str.replace(letters, lambda found: english.get(found[0], found[0]), regex=True)
    return text.str.replace(r"\.(?!\d\d?(?!\d))|,", " ", regex=True).map(cells.tidy)


def parse_times(
    text: pd.Series,
    place: str,
    day_first: bool | None = None,
    usual: bool | None = None,
    seconds: Array | float = 0.0,
) -> Array:
    """Times from text, with `seconds` added to each."""
    first = next((word for word in text if word), "")
    if re.match(r"\d{4}[年년]", first):
        text = text.str.replace(r"[年년月월] ?", "-", regex=True).str.replace(
            "[日일] ?", " ", regex=True
        )
    text, shift = zones.without_zones(text, place, not re.match(r"\d{4}-?\d\d", first))
    seconds = seconds + shift
    if _DAY_AND_MONTH.match(first):
        return _day_and_month(text, place, day_first, usual, seconds)
    if _OFFSET.search(first) and not first.endswith("00:00"):
        note(f"{place}: times with an offset are brought to UTC.")
    time = _iso(text, place)
    with warnings.catch_warnings(action="ignore"):
        left = np.isnat(time)
        left[left] = (text[left] != "").to_numpy(bool)
        if left.any():
            rest = _in_english(text[left].where(text[left].map(cells.is_date), ""), place)
            rest = rest.str.replace("_", " ")
            midnight = rest.str.contains(r"[ T]24:00").to_numpy(bool)
            rest = rest.where(rest.map(cells.is_date), "").str.replace(
                r"([ T])24:00", r"\g<1>00:00", regex=True
            )
            stamps = pd.to_datetime(
                rest, format="mixed", errors="coerce", utc=True, dayfirst=bool(day_first)
            )
            time[left] = _later(stamps.dt.tz_localize(None).to_numpy(), 86400.0 * midnight)
    return _later(time, seconds)


def _iso(text: pd.Series, place: str) -> Array:
    """ISO 8601 times in UTC, NaT for any other text."""
    words = text.to_numpy(object)
    zoned = np.zeros(len(words), bool)
    if _OFFSET.search("\n".join(words)):
        zoned = np.array([bool(_OFFSET.search(word)) for word in words])
    time = np.full(len(words), _NAT)
    # Parsed together, pandas gives a time with no offset the offset of the one before it.
    for own in (zoned, ~zoned):
        stamps = pd.to_datetime(words[own], format="ISO8601", errors="coerce", utc=True)
        time[own] = stamps.tz_localize(None).to_numpy()
    rest = words[~zoned & ~np.isnat(time)] if zoned.any() else []
    if bare := [word for word in rest if not word.endswith("Z")]:
        warn(
            "assumed-format",
            f"{place}: some times have an offset ({words[zoned][0]}) and some none ({bare[0]}). "
            "Those with none are taken as UTC. Write them all one way.",
        )
    return time


def _later(time: Array, seconds: Array | float) -> Array:
    shift = np.nan_to_num(seconds).round().astype(np.int64)
    return np.where(np.isnan(seconds), _NAT, time.astype("datetime64[s]") + shift)


def _day_and_month(
    text: pd.Series, place: str, day_first: bool | None, usual: bool | None, seconds: Array | float
) -> Array:
    parts = text.str.extract(_DAY_AND_MONTH)
    a, b, year = (pd.to_numeric(parts[i]).to_numpy(float) for i in (0, 2, 3))
    seconds = seconds + _clock(parts[4].fillna(""))
    ways = {
        True: _later(from_parts(year, b, a, 0.0), seconds),
        False: _later(from_parts(year, a, b, 0.0), seconds),
    }
    if day_first is not None:
        return ways[day_first]
    if (
        np.nanmax(a) > 12
        and np.nanmax(b) > 12
        and min((a > 12).sum(), (b > 12).sum()) > 0.01 * len(a)
    ):
        raise InputError(
            f"{place}: some dates put the day first ({text[a > 12].iloc[0]}) and some the month "
            f"({text[b > 12].iloc[0]}). Write them all one way, best as 2024-01-31."
        )
    unread = {way: int(np.isnat(time).sum()) for way, time in ways.items()}
    if unread[True] != unread[False]:
        return ways[unread[True] < unread[False]]
    if usual is not None or np.array_equal(ways[True], ways[False], equal_nan=True):
        return ways[bool(usual)]
    # One reading may run on evenly where the other leaps from month to month.
    leaps = {}
    for way, time in ways.items():
        steps = np.diff(np.unique(time[~np.isnat(time)])).astype(float)
        leaps[way] = steps.max() / np.median(steps) if steps.size else 1.0
    way, mend = bool(leaps[True] < leaps[False]), "--day-first or --month-first, or rose.day_first."
    if leaps[not way] < 5 * leaps[way]:
        raise InputError(
            f"{place}: nothing tells day from month in dates such as {text.iloc[0]}. Say which is"
            f" first with {mend}"
        )
    warn(
        "assumed-format",
        f"{place}: only their even steps tell day from month in dates such as {text.iloc[0]}, so"
        f" {'day' if way else 'month'} first is assumed.",
        f"Say which with {mend}",
    )
    return ways[way]


def _clock(text: pd.Series) -> Array:
    """Seconds since midnight."""
    codes, words = pd.factorize(text)
    seconds = np.full(len(words), np.nan)
    for index, word in enumerate(words):
        found = re.fullmatch(
            r"(\d{1,2})[:h.](\d\d)(?:[:.](\d\d)(?:\.\d+)?)? ?([ap])?\.? ?m?\.? ?(?:z|utc|uhr|h)?",
            cells.tidy(word).lower(),
        )
        if found and int(found[1]) <= 24 and int(found[2]) < 60:
            hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
            seconds[index] = hour * 3600 + int(found[2]) * 60 + int(found[3] or 0)
        elif not word:
            seconds[index] = 0
    return seconds[codes]


def _clock_column(table: Table, column: int, half: pd.Series | str = "") -> Array:
    """`half` is each row's AM or PM, where those have a column of their own."""
    if not table.is_numeric(column):
        text, shift = zones.without_zones(table.text(column) + half, str(table.path))
        return _clock(text) + shift
    number = table.numbers(column)[0]
    if np.nanquantile(number, 0.9) > 24:
        seconds = np.where(number % 100 < 60, number // 100 * 3600 + number % 100 * 60, np.nan)
    else:
        seconds = number * (86400 if np.nanmax(number) < 1 else 3600)
    if not isinstance(half, str):
        seconds = seconds % 43200 + 43200 * half.str.contains("[pP]").to_numpy(bool)
    return np.where((seconds >= 0) & (seconds <= 86400), seconds, np.nan)


def _numeric_kind(number: float) -> str | None:
    """What a number in a time column stands for."""
    digits = f"{number:.0f}"
    if len(digits) in (8, 10, 12, 14) and re.match(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", digits):
        return "packed"
    if 10_000 < number < 80_000:
        return "excel"
    return "unix" if 1e8 < number < 5e9 else "unix ms" if 1e11 < number < 5e12 else None


def _from_numbers(number: Array) -> Array:
    first = float(number[np.isfinite(number)][0])
    kind = _numeric_kind(first)
    if kind == "packed":
        full = number * 10 ** (14 - len(f"{first:.0f}"))
        year, month, day, hour, minute = (full // 10**power for power in (10, 8, 6, 4, 2))
        return _later(
            from_parts(year, month % 100, day % 100, hour % 100, minute % 100), full % 100
        )
    if kind == "excel":  # days, often saved with too few decimals for seconds
        return _later(np.array(["1899-12-30"], "datetime64[s]"), (number * 1440).round() * 60)
    return _later(np.zeros(1, "datetime64[s]"), number / (1000 if kind == "unix ms" else 1))
