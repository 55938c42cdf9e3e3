"""Long-term correction of a short record against a long reference, by sector."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from resourcemap import compass
from resourcemap.climate.series import SECONDS_A_YEAR, Series
from resourcemap.compass import Array
from resourcemap.errors import InputError, note, warn

_LEAST_PAIRS = 50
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
        return float(np.average(np.nan_to_num(self.series.speed), weights=self.series.weight))

    @property
    def held_out_error(self) -> float | None:
        """RMS, in per cent."""
        return float(np.sqrt((self.held_out["error"] ** 2).mean())) if len(self.held_out) else None


def correct(mast: Series, reference: Series, sectors: int = 12) -> Correction:
    """The variance-ratio method, which keeps the spread of speeds, and so the power."""
    pairs, lag = _paired(mast, reference)
    pairs["sector"] = _sector(pairs["reference_direction"].to_numpy(), sectors)
    fits = _fits(pairs, sectors)
    sector = _sector(reference.direction, sectors)
    veer = fits["veer"].to_numpy()[sector]
    series = replace(
        reference, name=f"{mast.name}, long term", height=mast.height, lon=mast.lon, lat=mast.lat,
        speed=_predict(fits, reference.speed, sector), direction=(reference.direction + veer) % 360,
    )  # fmt: skip
    daily = pairs.groupby(pairs.index.floor("D"))[["mast", "reference"]].mean()
    correlation, daily_correlation = (
        float(table["mast"].corr(table["reference"])) if len(table) > 2 else np.nan
        for table in (pairs, daily)
    )
    if not correlation > 0.6:
        warn(
            f"{reference.name}: its correlation with the mast is only {correlation:.2f}, so the"
            " long-term mean is doubtful. Find a nearer reference."
        )
    if (years := reference.weight.sum() / SECONDS_A_YEAR) < 5:
        warn(
            f"{reference.name}: covers only {years:.1f} years, which is short for a long-term"
            " reference. Use ten or more."
        )
    return Correction(
        series,
        fits.iloc[:-1],
        _held_out(pairs, sectors),
        pairs,
        correlation,
        daily_correlation,
        lag,
    )


def _sector(direction: Array, sectors: int) -> Array:
    """With one more sector for no direction, which takes the fit of all."""
    return np.where(
        np.isnan(direction), sectors, compass.sector_of(np.nan_to_num(direction), sectors)
    )


def _paired(mast: Series, reference: Series) -> tuple[pd.DataFrame, float]:
    """Means over the longer of the two steps, at the shift of clocks that correlates best."""
    steps = [float(np.median(series.weight[series.weight > 0])) for series in (mast, reference)]
    period = pd.Timedelta(seconds=max(*steps, 3600))

    def averaged(series: Series, step: float, name: str) -> pd.DataFrame:
        east, north = compass.components(1.0, series.direction)
        frame = pd.DataFrame({name: series.speed, "east": east, "north": north})
        groups = frame.groupby(pd.DatetimeIndex(series.times("long-term correction")).floor(period))
        means = groups.mean()[groups[name].count() * step >= 0.8 * period.total_seconds()]
        return pd.DataFrame(
            {
                name: means[name],
                f"{name}_direction": compass.direction_from(
                    means["east"], means["north"].to_numpy()
                ),
            }
        )

    own, other = averaged(mast, steps[0], "mast"), averaged(reference, steps[1], "reference")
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
