import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resourcemap.core import compass


def test_340_and_20_average_to_north():
    assert compass.mean_direction([340, 20]) == 0


def test_a_wind_blowing_south_comes_from_north():
    assert compass.direction_from(0, -5) == 0
    assert compass.direction_from(5, 0) == 270


@given(st.floats(0.1, 70), st.floats(0, 359.9))
def test_components_round_trip(speed, direction):
    east, north = compass.components(speed, direction)
    assert np.hypot(east, north) == pytest.approx(speed)
    assert abs(compass.difference(compass.direction_from(east, north), direction)) < 1e-9


def test_sixteen_sectors_share_into_eight_by_overlap():
    shares = compass.sector_shares(16, 0.0, 8)
    assert shares[0].tolist() == [1, 0, 0, 0, 0, 0, 0, 0]
    assert shares[15].tolist() == [0.5, 0, 0, 0, 0, 0, 0, 0.5]


@pytest.mark.parametrize(("text", "degrees"), [("nne", 22.5), ("South-West", 225), ("x", None)])
def test_compass_points(text, degrees):
    assert compass.point(text) == degrees
