"""The power law of wind speed with height."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from resourcemap.climate.rose import Rose
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError

Alpha = float | Sequence[float] | Array
"""One shear exponent, or one a sector clockwise from north."""


def shear_exponent(low: ArrayLike, high: ArrayLike, low_height: float, high_height: float) -> Array:
    """Power-law exponent that carries `low` at `low_height` to `high` at `high_height`."""
    return np.log(np.asarray(high) / np.asarray(low)) / np.log(high_height / low_height)


def exponents(alpha: Alpha, sectors: int) -> Array:
    """Given exponents, shared out by angular overlap among `sectors` sectors."""
    given = np.atleast_1d(np.asarray(alpha, float))
    if not given.size or not (np.abs(given) <= 1).all():
        raise InputError(
            f"the shear exponent {given.tolist()} is not between -1 and 1. "
            "Over the sea it is near 0.1."
        )
    return compass.sector_shares(sectors, 0.0, len(given)) @ given


def rose_at_height(rose: Rose, height: float, alpha: Alpha) -> Rose:
    """The rose carried from its own height to `height`."""
    if not rose.height or not 0 < height <= 2000:
        raise InputError(
            f"{rose.name}: raising a rose needs its own height and a new one, both above zero. "
            "Give them in metres."
        )
    count = np.size(alpha)
    factors = (height / rose.height) ** exponents(alpha, max(count, 1))
    width = rose.edges[-1] - rose.edges[-2]
    series, edges = rose.series, rose.edges * factors.max()
    if np.ptp(factors) > 1e-9 or series is not None:
        top = np.arange(rose.edges[-1], rose.edges[-1] * factors.max(), width) + width
        edges = np.append(rose.edges, top)
    # The exponents' sectors start from north, and may cut across the rose's own.
    shares = compass.sector_shares(rose.sectors, rose.offset, count)
    pieces = [(shares[:, i], rose.scaled(factor, edges)) for i, factor in enumerate(factors)]
    mean_factor = shares @ factors @ rose.sector_frequency
    if series is not None:
        sector = compass.sector_of(np.nan_to_num(series.direction), count)
        by_row = np.where(np.isnan(series.direction), mean_factor, factors[sector])
        series = replace(series, speed=series.speed * by_row, height=height)
    return replace(
        rose,
        frequency=np.sum([share[:, None] * piece.frequency for share, piece in pieces], axis=0),
        edges=edges,
        first=rose.first * (shares @ factors),
        third=rose.third * (shares @ factors**3),
        calm_speed=rose.calm_speed * float(mean_factor),
        height=height,
        series=series,
    )
