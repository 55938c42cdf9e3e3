import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resourcemap.climate.rose import Rose, middles
from resourcemap.climate.shear import rose_at_height, shear_exponent
from tests.helpers import random_rose


def test_a_uniform_rose_refines_evenly():
    rose = Rose.from_table(np.ones((36, 2)), [0, 5, 10]).with_sectors(180)
    assert rose.sector_frequency == pytest.approx(np.full(180, 1 / 180))


def test_a_bin_is_valued_at_its_middle():
    rose = Rose.from_table([[1, 1]], [0, 4, 8])
    assert (rose.mean_speed, rose.power_density) == pytest.approx((4, 0.6125 * (8 + 216) / 2))


@given(st.integers(0, 999), st.integers(1, 72), st.integers(1, 360))
def test_rebinning_keeps_the_total_and_the_mean(seed, before, after):
    rose = random_rose(seed, before)
    other = rose.with_sectors(after)
    assert other.frequency.sum() == pytest.approx(1)
    assert other.frequency.sum(axis=0) @ middles(other.edges) == pytest.approx(rose.mean_speed)
    assert other.power_density == pytest.approx(rose.power_density)


def test_the_exponent_of_the_buzzards_bay_report():
    assert round(float(shear_exponent(6.00, 6.38, 38, 49)), 2) == 0.24


def test_each_sector_is_raised_by_its_own_exponent():
    rose = rose_at_height(Rose.from_table([[1], [1]], [0, 10], height=10), 80, [1 / 3, 0])
    assert rose.first == pytest.approx([5, 2.5])
    assert rose.frequency.tolist() == [[0.25, 0.25], [0.5, 0]]
