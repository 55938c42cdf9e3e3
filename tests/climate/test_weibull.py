from math import gamma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import weibull_min

from resourcemap.climate import weibull
from resourcemap.climate.binning import bin_series
from resourcemap.climate.series import Series, join_series
from tests.helpers import series_csv, succeeds


def fitted(speed, time=None):
    return weibull.fit(
        bin_series(join_series([Series(time, speed, np.zeros(len(speed)))], "made up"), 4)
    )


@given(st.floats(1, 20), st.floats(0.8, 8))
def test_two_moments_give_back_a_and_k(a, k):
    found = weibull.from_moments(a * gamma(1 + 1 / k), a**3 * gamma(1 + 3 / k))
    assert found == pytest.approx((a, k), rel=1e-4)


def test_the_fit_is_that_of_scipy():
    speed = (9 * np.random.default_rng(0).weibull(2.2, 5000)).round(2)
    k, _, a = weibull_min.fit(speed, floc=0)
    assert (fitted(speed).a, fitted(speed).k) == pytest.approx((a, k), rel=1e-4)


def test_the_limits_cover_the_truth_19_times_in_20():
    random = np.random.default_rng(0)
    limits = [fitted(9 * random.weibull(2, 400)).limits for _ in range(400)]
    truth = {"weibull_a": 9, "weibull_k": 2, "power_density": 0.6125 * 9**3 * gamma(2.5)}
    for key, value in truth.items():
        covered = np.mean([each[key][0] < value < each[key][1] for each in limits])
        assert covered == pytest.approx(0.95, abs=0.03)


def test_months_that_differ_widen_the_limits():
    random = np.random.default_rng(0)
    speed = np.repeat(random.uniform(6, 12, 24), 730) * random.weibull(2, 24 * 730)
    fit = fitted(speed, np.datetime64("2020-01-01", "s") + 3600 * np.arange(len(speed)))
    assert np.ptp(fit.resampled["weibull_a"]) > 5 * np.ptp(fit.limits["weibull_a"])


def test_a_calm_is_stated_and_left_out_of_the_fit(write):
    file = write("wind.csv", series_csv([(speed, 90) for speed in (0, 4, 6, 8, 10)]))
    result = succeeds("rose", file, "--json").json
    k, _, a = weibull_min.fit([4, 6, 8, 10], floc=0)
    assert (result["weibull_a"], result["weibull_k"]) == pytest.approx((a, k), rel=1e-3)
    assert result["calm"] == pytest.approx(20)
