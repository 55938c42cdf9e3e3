"""From a record to a rose, with no cap on speed and no comb from rounded values."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from resourcemap.climate.rose import AIR_DENSITY, Rose, check_sectors
from resourcemap.climate.series import LEAST_DAYS, Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, warn

# Rounding is only believed of a record with this many rows.
_ENOUGH = 30
# Dead calms get a first bin of their own, so that a table's mid-points do not set them moving.
_STILL = 0.02


def bin_series(
    series: Series,
    sectors: int,
    bin_width: float = 0.5,
    calm: float = 0.0,
    otherwise: Array | None = None,
) -> Rose:
    """The rose of a record, weighted by time. Speeds of `calm` m/s or less have no direction.

    `otherwise` gives the sectors' frequencies where the record has no direction at all.
    """
    check_sectors(sectors)
    if not 0.05 <= bin_width <= 25 or not calm >= 0:
        raise InputError("the bin width must be 0.05 to 25 m/s, and the calm threshold 0 or more.")
    valid = np.isfinite(series.speed)
    speed, direction = series.speed[valid], series.direction[valid]
    weight = series.share[valid] / series.share[valid].sum()
    still = speed <= calm
    aimed = ~still & np.isfinite(direction)
    if not aimed.any() and otherwise is None:
        cause = "only calms" if still.all() else "no valid direction"
        raise InputError(
            f"{series.name}: holds {cause}, so it makes no rose. "
            "Check the columns, the period and the calm threshold."
        )

    bins, to_bins, edges = _speed_codes(speed, bin_width)
    arcs, to_sectors = direction_codes(direction[aimed], sectors)
    counts = np.bincount(
        arcs * len(to_bins) + bins[aimed], weight[aimed], len(to_sectors) * len(to_bins)
    )
    frequency = to_sectors.T @ counts.reshape(len(to_sectors), -1) @ to_bins
    moments = [weight * speed, weight * speed * speed * speed]
    first, third = (np.bincount(arcs, m[aimed], len(to_sectors)) @ to_sectors for m in moments)

    # Calms and speeds without a direction follow the others, so the rose keeps the record's mean.
    share = frequency.sum(axis=1) / frequency.sum() if aimed.any() else np.asarray(otherwise)
    frequency += np.outer(share, np.bincount(bins[~aimed], weight[~aimed], len(to_bins)) @ to_bins)
    calms = float(weight[still].sum())
    return Rose(
        frequency,
        edges,
        first + share * moments[0][~aimed].sum(),
        third + share * moments[1][~aimed].sum(),
        calm=calms,
        calm_speed=float(moments[0][still].sum() / calms) if calms else 0.0,
        name=series.name,
        lon=series.lon,
        lat=series.lat,
        height=series.height,
        series=series,
        records=len(series.speed),
        calm_threshold=calm,
    )


def remark_on(series: Series, calm: float) -> None:
    """Say what a record lacks, and what weighting it by time changes."""
    valid = np.isfinite(series.speed)
    lost = int((np.isnan(series.direction) & (series.speed > calm)).sum())
    if lost:
        warn(
            "missing-values",
            f"{series.name}: the direction is missing from {lost} of {valid.sum()} valid speeds. "
            "Those speeds are shared among the sectors.",
        )
    plain = series.speed[valid].mean()
    weighted = np.average(series.speed[valid], weights=series.weight[valid])
    if abs(weighted - plain) > 0.005 * plain:
        note(
            f"{series.name}: the time step changes, so the rose weights rows by the time that they "
            f"cover. Its mean is {weighted:.2f} m/s, where the mean of the rows is {plain:.2f}."
        )


def remark_on_months(series: Series, whole_year: bool = True) -> None:
    """Say what weighting the calendar months changes, and which of a `whole_year` are lacking."""
    own = replace(series, annual=False)
    if series.annual and abs(series.mean(3) - own.mean(3)) > 0.005 * own.mean(3):
        note(
            f"{series.name}: its calendar months are not equally well covered, so each is given its"
            f" share of the year. That makes the mean speed {series.mean():.2f} m/s and the power"
            f" density {AIR_DENSITY / 2 * series.mean(3):.0f} W/m², where the record's own are"
            f" {own.mean():.2f} and {AIR_DENSITY / 2 * own.mean(3):.0f}."
        )
    days = series.days_by_month
    mend = "Add the other months, or correct it against a long record with `mast`."
    if whole_year and (missing := np.count_nonzero(days == 0)):
        warn(
            "part-year",
            f"{series.name}: {missing} of the 12 calendar months are missing, so the mean is not an"
            f" annual one. {mend}",
        )
    elif whole_year and (thin := np.flatnonzero(days < LEAST_DAYS)).size:
        warn(
            "part-year",
            f"{series.name}: has under {LEAST_DAYS} days of data in"
            f" {', '.join(calendar.month_name[m + 1] for m in thin.tolist())}, too few to stand for"
            f" a month, so the mean is not quite an annual one. {mend}",
        )


def rebinned(rose: Rose, series: Series) -> Rose:
    """Another record, binned and placed as `rose` is. With no directions it takes the rose's."""
    width = float(rose.edges[-1] - rose.edges[-2])
    made = bin_series(series, rose.sectors, width, rose.calm_threshold, rose.sector_frequency)
    kept = ("lon", "lat", "height", "modelled", "moved", "shear", "given", "profile")
    return replace(made, **{key: getattr(rose, key) for key in kept})


def part_of(rose: Rose, keep: Array, name: str) -> Rose:
    """The rose of some rows of the record behind `rose`."""
    assert rose.series is not None
    return rebinned(rose, replace(rose.series.rows(keep), name=name))


def as_recorded(rose: Rose) -> Rose:
    """The rose with each month counting for as long as it was recorded."""
    if rose.series is None or not rose.series.annual:
        return rose
    return replace(rebinned(rose, replace(rose.series, annual=False)), records=rose.records)


def direction_codes(direction: Array, sectors: int) -> tuple[Array, Array]:
    """A code for each direction, and each code's share in each sector.

    A rounded direction is spread over its rounding interval.
    """
    codes, values = pd.factorize(direction % 360)
    if len(direction) < _ENOUGH or not 6 <= len(values) <= 720:
        return compass.sector_of(direction, sectors), np.eye(sectors)
    share = np.bincount(codes) / len(codes)
    width = np.where(values == values.round(), 1.0, 1e-3)
    # A record may mix steps, as when a station changed its reports: hence shares well under 1.
    # Half of a record in fives falls on tens by chance.
    tens = 0.65 if share[values % 5 == 0].sum() >= 0.9 else 0.3
    for step, slack, least in ((5, 0, 0.9), (10, 0, tens), (22.5, 0.5, 0.6), (45, 0, 0.95)):
        nearest = (values / step).round() * step
        on = np.abs(values - nearest) <= slack + 1e-6
        if share[on].sum() >= least and on.sum() >= min(12, 270 / step):
            values, width = np.where(on, nearest, values), np.where(on, step, width)
    return codes, compass.shares(values, width, sectors)


def _speed_codes(speed: Array, width: float) -> tuple[Array, Array, Array]:
    """A code for each speed, each code's share in each bin, and the bins' edges."""
    codes, values = pd.factorize(speed)
    rounded = len(speed) >= max(_ENOUGH, 4 * len(values)) and 8 <= len(values) <= 1000
    half = float(np.median(np.diff(np.sort(values)))) / 2 if rounded else 0.0
    edges = np.arange(int((values.max() + half) / width + 1e-9) + 2) * float(width)
    if np.mean(speed == 0) > 0.001:
        edges = np.insert(edges, 1, _STILL)
    if not rounded:
        return np.searchsorted(edges, speed + 1e-9) - 1, np.eye(len(edges) - 1), edges
    low = np.maximum(values - half, 0)[:, None]
    high = np.where(values == 0, _STILL, values + half)[:, None]
    return codes, np.diff(np.clip((edges - low) / (high - low), 0, 1), axis=1), edges
