"""Wind shear measured on a mast."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError
from resourcemap.mast.levels import Level

LEAST_SPEED = 4.0


def fitted_exponent(heights: Sequence[float], speeds: Array) -> Array:
    """The least-squares slope of ln(speed) on ln(height), for speeds by (..., height)."""
    logs = np.log(heights) - np.log(heights).mean()
    return np.log(speeds) @ logs / (logs @ logs)


def concurrent(
    time: Array, levels: Sequence[Level], least_speed: float = LEAST_SPEED
) -> pd.DataFrame:
    """The records with every height over `least_speed`: their speeds by height, indexed by time."""
    speeds = pd.DataFrame(
        {level.height: level.speed for level in levels}, index=pd.DatetimeIndex(time)
    )
    passing = speeds[(speeds > least_speed).all(axis=1)]
    if passing.empty:
        raise InputError(
            f"no record has all heights over the speed threshold of {least_speed:g} m/s, so there"
            " is no shear from concurrent records. Lower it with --shear-threshold."
        )
    return passing


def with_limits(speeds: pd.DataFrame) -> dict[str, float]:
    """The exponent of the mean speeds, with 95 % limits from resampling whole days."""
    heights = list(speeds.columns)
    row = {"records": len(speeds), "alpha": np.nan, "alpha_low": np.nan, "alpha_high": np.nan}
    if len(speeds):
        row["alpha"] = float(fitted_exponent(heights, speeds.mean().to_numpy()))
        days = speeds.groupby(speeds.index.floor("D")).sum().to_numpy()
        if len(days) >= 5:
            picks = np.random.default_rng(0).multinomial(
                len(days), np.full(len(days), 1 / len(days)), 1000
            )
            row["alpha_low"], row["alpha_high"] = np.percentile(
                fitted_exponent(heights, picks @ days), [2.5, 97.5]
            )
    return row


def by_month(speeds: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"month": str(month), **with_limits(own)}
        for month, own in speeds.groupby(speeds.index.to_period("M"))
    )


def by_direction(speeds: pd.DataFrame, direction: pd.Series, sectors: int) -> pd.DataFrame:
    known = direction[speeds.index].to_numpy()
    sector = np.where(np.isnan(known), -1, compass.sector_of(np.nan_to_num(known), sectors))
    return pd.DataFrame(
        {"direction": centre, **with_limits(speeds[sector == i])}
        for i, centre in enumerate(compass.centres(sectors))
    )
