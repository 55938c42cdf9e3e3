"""What one cell of a table means: a number in any locale, a mark for no value, a name, a unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import warn
from resourcemap.io.tables.languages import is_point
from resourcemap.io.tables.units import Unit, parse, speed_factor

_MISSING = re.compile(
    r"|m|mm|#?n/?a|n\.a\.?|nan|nat|null|none|nil|missing|no"
    r" ?data|vrb|var(iable)?|calm|[-\u2013\u2014.*?/]+|#[a-z/0]+[!?]",
    re.I,
)
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.I | re.A)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.])|\d{8}T\d|\d{4}[年년]"
    r"|([^\W\d]{2,10}\.?,? )?\d{1,2}(er|th|st|nd|rd)?[-/. ]*(de )?[^\W\d]{3,12}[-/., ]*(de"
    r" )?\d\d|\d{4}[-/. ]+[^\W\d]{3,12}[-/. ]+\d"
    r"|([a-z]{3,9},? )?[a-z]{3,9}\.? \d{1,2},? \d{4}",
    re.I,
)
_WITH_UNIT = re.compile(r"([-+\u2212]?\d[\d.,' ]*?) ?([°a-zA-Z].{0,20})")
_CELL_UNIT = re.compile(r"m/s|km/h|mph|kts?|kn|knots|[km]?w|deg\w*|° ?[cf]|[nesw]", re.I)
_DEGREES = re.compile(
    r"(?P<before>[nsewo])? ?(?P<sign>[-+\u2212])?(?P<d>\d{1,3}(?:[.,]\d+)?) ?(?:[°ºd:]|deg)? ?"
    r"(?:(?<![\d.,])(?P<m>[0-5]?\d(?:[.,]\d+)?) ?['\u2019\u2032:]? ?)?"
    r"(?:(?<![\d.,])(?P<s>[0-5]?\d(?:[.,]\d+)?) ?"
    r"(?:[\"\u201d\u2033]|['\u2019\u2032]{1,2})? ?)?(?P<after>[nsewo])?",
    re.I,
)
_RANGE = re.compile(r"[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?(-|\u2013|to) ?[\d.,]+|[\d.,]+ ?\+")
_UNIT = re.compile(
    r"-|%|°\w?|deg\w*|grad|k?w|mw|kn|m|km|ft|[hk]?pa|mbar|[cfkv]|utc|gmt|local|ts|rn|yr|mo|dy|hr|mn"
    r"|y+[-/]mm.*|dd[-/.]mm.*|mm/dd.*|hh:?mm.*|smp|avg|std|max|min|wvc|tot|volts|mm|percent|1|[-=_]+|units?"
)


def tidy(text: str) -> str:
    """Text without the odd blanks and invisible marks that copying brings."""
    text = re.sub("[\u200b-\u200f\u2060\ufeff]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


@lru_cache(maxsize=8192)
def plain(name: str) -> str:
    """A column's name as lower-case words: `WindSpeed_80m` becomes `wind speed 80m`."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKD", tidy(name)))
    name = "".join(c for c in name if not unicodedata.combining(c))
    return " ".join(re.sub(r"[\W_]+", " ", name.lower().replace("%", " percent ")).split())


def bare(name: str) -> str:
    """As `plain`, without what stands in brackets."""
    return plain(re.sub(r"[(\[].*?[)\]]", " ", name))


def is_missing(word: str) -> bool:
    return bool(_MISSING.fullmatch(tidy(word)))


def _digits(word: str) -> str:
    word = re.sub(
        r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))",
        "",
        unicodedata.normalize("NFKC", tidy(word)).replace("\u2212", "-"),
    )
    word = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", word)  # as accounts write negatives
    return re.sub(r"^(=?\"|')|(\"| ?[%°])$", "", word)


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word) or _NUMBER.fullmatch(_digits(word)))


def with_unit(word: str, kind: str) -> tuple[str, Unit | None]:
    """A cell such as `15.4 m/s`, as its number and its unit. Any other is given back."""
    found = _WITH_UNIT.fullmatch(tidy(word))
    unit = found and parse(found[2], kind)
    return (found[1], unit) if found and unit else (word, None)


def degrees(word: str) -> tuple[float, str] | None:
    """A longitude or latitude such as `71°37'10"W`, with its sign, and its side if it names one."""
    word = re.sub(r"(?<=\d)-(?=\d.*[NSEW]$)", " ", tidy(word))  # as notices to mariners have it
    if not (found := _DEGREES.fullmatch(word)) or (found["before"] and found["after"]):
        return None
    parts = [float((found[key] or "0").replace(",", ".")) for key in "dms"]
    side = (found["before"] or found["after"] or "").upper()
    size = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -size if found["sign"] in ("-", "\u2212") or side in ("S", "W") else size, side


def decimal_mark(words: Iterable[str]) -> str | None:
    """The mark before the decimals, where some of these cells could not be read the other way."""
    joined = "\n".join(words)
    found = [
        mark
        for mark, other in (",.", ".,")
        if re.search(rf"(?m)^[-+]?(\d*[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+)$", joined)
        or re.search(rf"(?m)^[1-9]\d?([{other}]\d{{3}}){{2}}$", joined)
    ]
    return found[0] if len(found) == 1 else None


def is_date(word: str) -> bool:
    return bool(_DATE.match(word))


@lru_cache(maxsize=8192)
def is_value(word: str, points: bool = True) -> bool:
    """Whether a cell is data rather than a name: a number, a time, a range or a compass point."""
    if (
        is_number(word)
        or is_date(word)
        or re.match(r"\d{1,2}:\d\d", word)
        or _RANGE.fullmatch(word)
    ):
        return True
    if word[:1].isdigit() and (
        (found := _WITH_UNIT.fullmatch(word)) and _CELL_UNIT.fullmatch(found[2])
    ):
        return True
    return bool(re.search(r"[°º]|\d[., ]\d", word) and degrees(word)) or (points and is_point(word))


def are_units(row: list[str]) -> bool:
    words = [tidy(cell).strip("#[]() ").lower() for cell in row if cell]
    units = [
        _UNIT.fullmatch(w) or (speed_factor(w) and not re.search(r"speed|wind|ws|spd|sknt|\d\d", w))
        for w in words
    ]
    return 2 * sum(map(bool, units)) > len(words)


def numbers(words: list[str], place: str, decimal: str | None = None) -> Array:
    """The numbers in one column's distinct cells, NaN for the rest.

    The column as a whole tells a decimal comma from a comma between thousands. Where it cannot,
    `decimal` is the mark that the table's other columns have.
    """
    cleaned = [digits if _NUMBER.fullmatch(digits := _digits(word)) else "" for word in words]
    commas = [word for word in cleaned if "," in word]
    grouped = bool(commas) and all(
        re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", w) for w in commas
    )
    if grouped and decimal and not any("." in word or word.count(",") > 1 for word in cleaned):
        grouped = decimal == "."
    elif grouped and not any("." in word or word.count(",") > 1 for word in cleaned):
        # 1,234 may be either. Among whole numbers of three digits it is a thousand and more.
        grouped = any(re.fullmatch(r"[-+]?\d{3}", word) for word in cleaned)
        meaning = "a comma between thousands" if grouped else "a decimal comma"
        warn(
            "assumed-format",
            f"{place}: {commas[0]} is read as having {meaning}. If that is wrong, save it with"
            " points.",
        )
    thousands = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
    dotted = [word for word in cleaned if "." in word]
    by_points = bool(dotted) and not commas and all(map(thousands.fullmatch, dotted))
    if by_points and decimal != "," and not any(word.count(".") > 1 for word in dotted):
        # 1.234 is a thousand and more only among whole numbers of three digits.
        by_points = decimal is None and len(dotted) > 1 and all(len(word) < 7 for word in dotted)
        by_points = by_points and any(re.fullmatch(r"\d{3}", word) for word in cleaned)
        if by_points:
            warn(
                "assumed-format",
                f"{place}: {dotted[0]} is read as having a point between thousands.",
                "If that is wrong, write every number with its decimals.",
            )
    if by_points or (commas and not grouped):
        cleaned = [
            (w.replace(".", "") if thousands.fullmatch(w) else w).replace(",", ".") for w in cleaned
        ]
    else:
        cleaned = [word.replace(",", "") for word in cleaned]
    return np.array([_float(word) for word in cleaned])


def _float(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan
