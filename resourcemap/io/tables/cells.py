"""What one cell of a table means: a number in any locale, a mark for no value, a name, a unit."""

import re
import unicodedata
from functools import lru_cache

import numpy as np

from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import warn
from resourcemap.io.tables.units import Unit, parse, speed_factor

_MISSING = re.compile(
    r"|m|mm|#?n/?a|n\.a\.?|nan|nat|null|none|nil|missing|no"
    r" ?data|vrb|var(iable)?|calm|[-\u2013\u2014.*?/]+|#[a-z/0]+[!?]",
    re.I,
)
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.I | re.A)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.])|\d{1,2}[-/. ]*[a-z]{3,9}[-/., ]*\d\d|\d{8}T\d"
    r"|([a-z]{3,9},? )?[a-z]{3,9}\.? \d{1,2},? \d{4}",
    re.I,
)
_WITH_UNIT = re.compile(r"([-+\u2212]?\d[\d.,' ]*?) ?([°a-zA-Z].{0,20})")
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
    return points and compass.point(word) is not None


def are_units(row: list[str]) -> bool:
    words = [tidy(cell).strip("#[]() ").lower() for cell in row if cell]
    units = [
        _UNIT.fullmatch(w) or (speed_factor(w) and not re.search(r"speed|wind|ws|spd|sknt|\d\d", w))
        for w in words
    ]
    return 2 * sum(map(bool, units)) > len(words)


def numbers(words: list[str], place: str) -> Array:
    """The numbers in one column's distinct cells, NaN for the rest.

    The column as a whole tells a decimal comma from a comma between thousands.
    """
    cleaned = [digits if _NUMBER.fullmatch(digits := _digits(word)) else "" for word in words]
    commas = [word for word in cleaned if "," in word]
    grouped = bool(commas) and all(
        re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", w) for w in commas
    )
    if grouped and not any("." in word or word.count(",") > 1 for word in cleaned):
        # 1,234 may be either. Among whole numbers of three digits it is a thousand and more.
        grouped = any(re.fullmatch(r"[-+]?\d{3}", word) for word in cleaned)
        meaning = "a comma between thousands" if grouped else "a decimal comma"
        warn(
            "assumed-format",
            f"{place}: {commas[0]} is read as having {meaning}. If that is wrong, save it with"
            " points.",
        )
    if commas and not grouped:
        thousands = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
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
