import numpy as np
import pytest

from resourcemap.climate.series import Series, joined
from resourcemap.errors import InputError
from resourcemap.mast.longterm import correct

_random = np.random.default_rng(0)
TIME = np.datetime64("2010-01-01", "s") + 3600 * np.arange(6 * 8766)
SEASON = 1 + 0.3 * np.cos(np.arange(len(TIME)) / 8766 * 2 * np.pi)
SPEED, DIRECTION = 8 * SEASON * _random.weibull(2, len(TIME)), _random.uniform(0, 360, len(TIME))
TRUTH = SPEED * np.where((DIRECTION + 15) % 360 < 180, 1.2, 0.9) + 0.5
REFERENCE = joined([Series(TIME, SPEED, DIRECTION)], "reference")


def winter(hours):
    rows = slice(8000, 11000)
    return joined(
        [Series(TIME[rows] + 3600 * hours, TRUTH[rows], (DIRECTION[rows] + 7) % 360)], "mast"
    )


@pytest.mark.parametrize("hours", [0, -5])
def test_one_windy_winter_is_brought_back_to_the_long_term(hours):
    correction = correct(winter(hours), REFERENCE)
    assert winter(hours).speed.mean() > 1.15 * TRUTH.mean()
    assert (correction.mean_speed, correction.lag) == pytest.approx((TRUTH.mean(), hours))
    assert correction.sectors["veer"].tolist() == pytest.approx([7] * 12)
    assert correction.held_out_error == pytest.approx(0, abs=1e-9)


def test_a_reference_of_other_dates_is_refused():
    with pytest.raises(InputError, match="shares only 0 periods"):
        correct(winter(10 * 8766), REFERENCE)
