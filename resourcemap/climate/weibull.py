"""Weibull distributions: from moments for maps, and by maximum likelihood for a rose."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gamma, gammaln

from resourcemap.climate.rose import AIR_DENSITY, Rose, middles
from resourcemap.core.compass import Array

Limits = dict[str, list[float]]
"""The lower and upper 95 % limits of `weibull_a`, `weibull_k` and `power_density`."""

_LEAST_K, _MOST_K = 0.5, 50.0
_INVERSE_K = np.linspace(1 / _MOST_K, 1 / _LEAST_K, 4000)
# The square root of the log of mean cube over cubed mean is nearly linear in 1/k, so an even table
# in it can be indexed directly, with no search.
_ROOT = np.sqrt(gammaln(1 + 3 * _INVERSE_K) - 3 * gammaln(1 + _INVERSE_K))
_STEP = _ROOT[-1] / 2047
_TABLE = np.interp(np.arange(2049) * _STEP, _ROOT, _INVERSE_K)
_GAMMA = gamma(1 + _TABLE)


def from_moments(mean: ArrayLike, mean_cube: ArrayLike) -> tuple[Array, Array]:
    """A and k of the distribution with this mean and mean cube. No wind gives A = 0."""
    mean = np.asarray(mean, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        position = np.sqrt(np.log(np.asarray(mean_cube) / (mean * mean * mean))) / _STEP
    position = np.fmin(np.fmax(position, 0), 2047)
    low = position.astype(np.intp)
    part = position - low
    inverse_k, factor = (t[low] + part * np.diff(t)[low] for t in (_TABLE, _GAMMA))
    return mean / factor, 1 / inverse_k


def moment(a: ArrayLike, k: ArrayLike, power: int) -> Array:
    """The mean of speed to a power."""
    return np.asarray(a) ** power * gamma(1 + power / np.asarray(k))


def shape_for_cube(a: Array, mean_cube: Array) -> Array:
    """The k, up to 6, at which scale `a` gives this mean cube; NaN where there is none."""
    k = np.linspace(6, _LEAST_K, 2000)
    return np.interp(mean_cube / a**3, gamma(1 + 3 / k), k, left=np.nan, right=np.nan)


@dataclass(frozen=True)
class Fit:
    """A maximum likelihood fit to the speeds above zero."""

    a: float
    k: float
    still: float
    """The share of time at exactly zero, which no Weibull distribution holds."""
    limits: Limits | None = None
    """From the likelihood, as if the rows were independent."""
    resampled: Limits | None = None
    """From resampling whole months."""


def fit(rose: Rose) -> Fit:
    """Fit the record behind a rose, or else its bins' mid-points, which give no limits."""
    series = rose.series
    if series is None:
        return Fit(*_likeliest(middles(rose.edges), rose.frequency.sum(axis=0)), 0.0)
    moving = series.speed > 0
    still = float(1 - series.share[moving].sum() / series.share.sum())
    codes, speeds = pd.factorize(np.maximum(series.speed[moving].round(2), 0.01))
    weight = series.share[moving]
    a, k = _likeliest(speeds, np.bincount(codes, weight))

    # The asymptotic covariance of (ln A, ln k) for n rows, from the Fisher information.
    covariance = np.array([[1.1087 / k**2, 0.2570 / k], [0.2570 / k, 0.6079]]) / len(codes)
    slope = np.array([3, np.log(gamma(1 + 3 / (k * 1.001)) / gamma(1 + 3 / k)) / np.log(1.001)])
    spreads = np.sqrt([*covariance.diagonal(), slope @ covariance @ slope])
    ends = _described(a, k, still) * np.exp(np.outer([-1.96, 1.96], spreads))
    resampled = None
    if series.time is not None:
        months = pd.factorize(series.time[moving].astype("datetime64[M]").astype(int))[0]
        resampled = _resampled(speeds, codes, weight, months, still)
    return Fit(a, k, still, _limits(ends), resampled)


def _likeliest(speeds: Array, weight: Array) -> tuple[float, float]:
    speeds, weight = speeds[weight > 0], weight[weight > 0] / weight.sum()
    logs = np.log(speeds / speeds.max())

    def slope(k: float) -> float:
        powers = weight * np.exp(k * logs)
        return float(powers @ logs / powers.sum() - 1 / k - weight @ logs)

    k = _MOST_K if slope(_MOST_K) <= 0 else brentq(slope, 0.01, _MOST_K)
    return float(speeds.max() * (weight @ np.exp(k * logs)) ** (1 / k)), float(k)


def _resampled(
    speeds: Array, codes: Array, weight: Array, blocks: Array, still: float
) -> Limits | None:
    count = blocks.max() + 1
    if count < 6:
        return None
    table = np.bincount(blocks * len(speeds) + codes, weight, count * len(speeds))
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), 400)
    fits = [_likeliest(speeds, row) for row in draws @ table.reshape(count, -1)]
    return _limits(np.percentile([_described(a, k, still) for a, k in fits], [2.5, 97.5], axis=0))


def _described(a: float, k: float, still: float) -> Array:
    return np.array([a, k, (1 - still) * AIR_DENSITY / 2 * moment(a, k, 3)])


def _limits(ends: Array) -> Limits:
    return dict(zip(("weibull_a", "weibull_k", "power_density"), ends.T.tolist(), strict=True))
