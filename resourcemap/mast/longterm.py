"""Long-term correction of a short record against a long reference, by sector."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from resourcemap.climate.series import SECONDS_A_YEAR, Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, warn

_LEAST_PAIRS = 50
LEAST_OVERLAP, SHORT_OVERLAP = 28, 180
"""Days in common under which a correction is refused, and warned of."""
UNTESTED_ERROR = 4.0
"""Per cent of speed that is assumed, where too few months can be held out to show it."""
_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
_LAGS = range(-14, 15)


@dataclass(frozen=True)
class Correction:
    series: Series
    """The reference, carried to the mast."""
    sectors: pd.DataFrame
    held_out: pd.DataFrame
    """Each month's mean, as measured and as predicted from the other months."""
    pairs: pd.DataFrame
    correlation: float
    daily_correlation: float
    lag: float
    """Hours by which the mast's clock is ahead of the reference's."""

    @property
    def mean_speed(self) -> float:
        return self.series.mean()

    @property
    def held_out_error(self) -> float | None:
        """RMS, in per cent."""
        return float(np.sqrt((self.held_out["error"] ** 2).mean())) if len(self.held_out) else None


def correct(mast: Series, reference: Series, sectors: int = 12) -> Correction:
    """The variance-ratio method of Rogers, Rogers and Manwell 2005.

    It keeps the spread of speeds, and so the power.
    """
    period = max(_step(mast), _step(reference), _HOUR)
    if period > _DAY:
        raise InputError(
            f"{reference.name}: it or the mast has a step of {period / _DAY:.3g} days, too long to"
            " show the spread of speeds. Give records that are daily or finer."
        )
    pairs, lag = _paired(mast, reference, period)
    _check_overlap(reference.name, len(pairs) * (period / _DAY))
    pairs["sector"] = _sector(pairs["reference_direction"].to_numpy(), sectors)
    fits = _fits(pairs, sectors)
    sector = _sector(reference.direction, sectors)
    veer = fits["veer"].to_numpy()[sector]
    series = replace(
        reference, name=f"{mast.name}, long term", height=mast.height, lon=mast.lon, lat=mast.lat,
        speed=_predict(fits, reference.speed, sector), direction=(reference.direction + veer) % 360,
        annual=True,
    )  # fmt: skip
    if period > _HOUR and _step(mast) < period:
        series = _with_gusts_and_lulls(series, mast, period)
    daily = pairs.groupby(pairs.index.floor("D"))[["mast", "reference"]].mean()
    correlation, daily_correlation = (
        float(table["mast"].corr(table["reference"])) if len(table) > 2 else np.nan
        for table in (pairs, daily)
    )
    if not correlation > 0.6:
        warn(
            "long-term",
            f"{reference.name}: its correlation with the mast is only {correlation:.2f}, so the"
            " long-term mean is doubtful. Find a nearer reference.",
        )
    if (years := reference.weight.sum() / SECONDS_A_YEAR) < 5:
        warn(
            "long-term",
            f"{reference.name}: covers only {years:.1f} years, which is short for a long-term"
            " reference. Use ten or more.",
        )
    held_out, overlap = _held_out(pairs, sectors), len(pairs) * (period / _DAY) / 365.25
    # What the reference does not explain is sampled over the overlap alone.
    explained = np.nan_to_num(daily_correlation) ** 2
    worth = 1 / (explained / years + (1 - explained) / overlap)
    series = replace(series, corrected=(float(worth), _error_of_mean(held_out["error"].to_numpy())))
    return Correction(series, fits.iloc[:-1], held_out, pairs, correlation, daily_correlation, lag)


def _error_of_mean(errors: Array) -> float:
    """In per cent, from those of the held-out months, which count for less if they run alike."""
    if len(errors) < 3:
        return UNTESTED_ERROR
    alike = np.clip(errors[1:] @ errors[:-1] / max(errors @ errors, 1e-12), 0, 0.8)
    return float(np.sqrt(np.mean(errors**2) / max(len(errors) * (1 - alike) / (1 + alike), 1)))


def _step(series: Series) -> pd.Timedelta:
    return pd.Timedelta(seconds=float(np.median(series.weight[series.weight > 0])))


def _check_overlap(name: str, days: float) -> None:
    if days < LEAST_OVERLAP:
        raise InputError(
            f"{name}: shares only {days:.0f} days with the mast, which is a few spells of weather"
            f" and no climate. Give records with at least {LEAST_OVERLAP} days in common, and"
            " better a year."
        )
    if days < SHORT_OVERLAP:
        warn(
            "long-term",
            f"{name}: shares only {days:.0f} days with the mast, so the fit has not seen every"
            " season, and the long-term mean may be several per cent out. A year is usual.",
        )


def _with_gusts_and_lulls(means: Series, mast: Series, period: pd.Timedelta) -> Series:
    """Means over `period`, each given the course of a measured period of about the same wind.

    A day's mean hides the wind's rise and fall within it, which holds a tenth of the power.
    """
    step = max(_step(mast), _HOUR)
    fine = _averaged(mast, step, "mast")
    start = fine.index.floor(period)
    speed, direction = (
        fine.groupby([start, (fine.index - start) // step])[name].first().unstack()
        for name in ("mast", "mast_direction")
    )
    whole = (speed.count(axis=1) >= 0.8 * speed.shape[1]) & (speed.mean(axis=1) > 0)
    order = speed[whole].mean(axis=1).sort_values()
    courses = speed.loc[order.index].div(order, axis=0).fillna(1).to_numpy()
    east, north = compass.components(1.0, direction.loc[order.index].to_numpy())
    heading = compass.direction_from(np.nansum(east, axis=1), np.nansum(north, axis=1))
    swings = np.nan_to_num(
        compass.difference(direction.loc[order.index].to_numpy(), heading[:, None])
    )
    means = means.rows(np.isfinite(means.speed))
    # The nearest few in turn, so that no one period stands for all the strongest winds.
    like = np.searchsorted(order.to_numpy(), means.speed).clip(2, len(order) - 3)
    like = (like + np.arange(len(like)) % 5 - 2).clip(0, len(order) - 1)
    starts = pd.DatetimeIndex(means.times("long-term correction")).floor(period).to_numpy()
    times = starts[:, None] + speed.columns.to_numpy() * step.to_timedelta64()
    note(
        f"the reference has a step of {period / _HOUR:g} hours, so the wind's course within each"
        " step is taken from the mast's own steps of like speed."
    )
    return replace(
        means,
        time=times.ravel().astype("datetime64[s]"),
        speed=(means.speed[:, None] * courses[like]).ravel(),
        direction=(means.direction[:, None] + swings[like]).ravel() % 360,
        weight=np.repeat(means.weight / speed.shape[1], speed.shape[1]),
    )


def _sector(direction: Array, sectors: int) -> Array:
    """With one more sector for no direction, which takes the fit of all."""
    return np.where(
        np.isnan(direction), sectors, compass.sector_of(np.nan_to_num(direction), sectors)
    )


def _averaged(series: Series, period: pd.Timedelta, name: str) -> pd.DataFrame:
    """Speed and direction over each period that is at least four fifths there."""
    east, north = compass.components(1.0, series.direction)
    frame = pd.DataFrame({name: series.speed, "east": east, "north": north})
    groups = frame.groupby(pd.DatetimeIndex(series.times("long-term correction")).floor(period))
    means = groups.mean()[groups[name].count() * (_step(series) / period) >= 0.8]
    direction = compass.direction_from(means["east"], means["north"].to_numpy())
    return pd.DataFrame({name: means[name], f"{name}_direction": direction})


def _paired(mast: Series, reference: Series, period: pd.Timedelta) -> tuple[pd.DataFrame, float]:
    """Means over `period`, at the shift of clocks that correlates best."""
    own, other = _averaged(mast, period, "mast"), _averaged(reference, period, "reference")
    shifts = [hours for hours in _LAGS if pd.Timedelta(hours=hours) % period == pd.Timedelta(0)]
    tries = {
        hours: own.join(other.shift(freq=pd.Timedelta(hours=hours)), how="inner")
        for hours in shifts
    }
    if len(tries[0]) < _LEAST_PAIRS:
        raise InputError(
            f"{reference.name}: shares only {len(tries[0])} periods with the mast, and"
            f" {_LEAST_PAIRS} are needed. Give a reference that overlaps the mast's dates."
        )
    scores = {hours: pairs["mast"].corr(pairs["reference"]) for hours, pairs in tries.items()}
    lag = max(scores, key=lambda hours: scores[hours] + (0.01 if hours == 0 else 0))
    if lag:
        note(
            f"the mast agrees best with the reference when its clock is taken as {lag:+d} hours"
            " from it, so that shift is used."
        )
    return tries[lag].copy(), float(lag)


def _fits(pairs: pd.DataFrame, sectors: int) -> pd.DataFrame:
    rows = []
    for index, centre in enumerate([*compass.centres(sectors), np.nan]):
        own = pairs[pairs["sector"] == index]
        used = (
            own
            if len(own) >= _LEAST_PAIRS and index < sectors and own["reference"].std() > 0
            else pairs
        )
        slope = used["mast"].std() / used["reference"].std()
        turn = compass.difference(used["mast_direction"], used["reference_direction"])[
            used["mast"] > 2
        ]
        turn = turn[np.isfinite(turn)]
        rows.append(
            {
                "direction": centre,
                "records": len(own),
                "own_fit": used is own,
                "slope": slope,
                "offset": used["mast"].mean() - slope * used["reference"].mean(),
                "veer": (
                    float(compass.difference(compass.mean_direction(turn), 0)) if turn.size else 0.0
                ),
                "correlation": used["mast"].corr(used["reference"]),
            }
        )
    return pd.DataFrame(rows)


def _predict(fits: pd.DataFrame, speed: Array, sector: Array) -> Array:
    return np.maximum(
        fits["slope"].to_numpy()[sector] * speed + fits["offset"].to_numpy()[sector], 0
    )


def _held_out(pairs: pd.DataFrame, sectors: int) -> pd.DataFrame:
    months = pairs.index.to_period("M")
    rows = []
    for month in months.unique():
        own, others = pairs[months == month], pairs[months != month]
        if len(others) >= _LEAST_PAIRS and np.ptp(own.index) >= pd.Timedelta(days=10):
            predicted = _predict(
                _fits(others, sectors), own["reference"].to_numpy(), own["sector"].to_numpy()
            ).mean()
            rows.append(
                (
                    str(month),
                    own["mast"].mean(),
                    predicted,
                    100 * (predicted / own["mast"].mean() - 1),
                )
            )
    return pd.DataFrame(rows, columns=["month", "measured", "predicted", "error"])
