"""Directions and sectors. A direction is in degrees clockwise from north, whence the wind comes."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

POINTS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "-": "", " ": "", "_": ""}


def centres(sectors: int) -> Array:
    """The centre of each sector; the first is north."""
    return np.arange(sectors) * (360 / sectors)


def sector_of(direction: ArrayLike, sectors: int) -> Array:
    """The sector that holds each direction. An edge belongs to the sector clockwise of it."""
    return np.floor(np.asarray(direction) * sectors / 360 + 0.5).astype(np.intp) % sectors


def difference(a: ArrayLike, b: ArrayLike) -> Array:
    """The shortest turn from `b` to `a`, from -180 to 180."""
    return (np.asarray(a) - np.asarray(b) + 180) % 360 - 180


def direction_from(east: ArrayLike, north: ArrayLike) -> Array:
    """The direction of the wind with these components."""
    return (np.degrees(np.arctan2(np.asarray(east, float), north)) + 180) % 360


def components(speed: ArrayLike, direction: ArrayLike) -> tuple[Array, Array]:
    """The eastward and northward components of a wind."""
    angle = np.radians(direction)
    return -np.asarray(speed) * np.sin(angle), -np.asarray(speed) * np.cos(angle)


def mean_direction(directions: ArrayLike) -> float:
    """The circular mean, so that 340 and 20 give 0."""
    east, north = components(1.0, directions)
    return float(np.round(direction_from(east.mean(), north.mean()), 9) % 360)


def shares(middles: ArrayLike, widths: ArrayLike, sectors: int) -> Array:
    """The share of each arc that lies in each sector, as (arc, sector). Rows sum to 1."""
    width = 360 / sectors
    half = np.asarray(widths, float)[..., None] / 2
    apart = difference(np.asarray(middles)[:, None], centres(sectors))
    overlap = np.zeros(apart.shape)
    for turn in (-360, 0, 360):
        low = np.maximum(apart + turn - half, -width / 2)
        overlap += np.maximum(np.minimum(apart + turn + half, width / 2) - low, 0)
    overlap[overlap < 1e-9 * half] = 0
    return overlap / overlap.sum(axis=1, keepdims=True)


@lru_cache(maxsize=64)
def sector_shares(old: int, offset: float, new: int) -> Array:
    """`shares` for `old` sectors, the first centred on `offset`. Do not write to the result."""
    return shares(centres(old) + offset, 360 / old, new)


def name(direction: float) -> str:
    """The compass point of a direction that is one, else its degrees."""
    index = direction % 360 / 22.5
    return POINTS[round(index) % 16] if abs(index - round(index)) < 1e-6 else f"{direction:.4g}"


def label(direction: float) -> str:
    """A direction for a message, such as `SE (135)`."""
    degrees = f"{direction:.4g}"
    return f"{name(direction)} ({degrees})" if name(direction) in POINTS else f"{degrees} degrees"


def point(text: str) -> float | None:
    """The degrees of a compass point, abbreviated or spelt out, or None for other text."""
    text = text.strip().upper()
    for word, letter in _WORDS.items():
        text = text.replace(word, letter)
    return POINTS.index(text) * 22.5 if text in POINTS else None
