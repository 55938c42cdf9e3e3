from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resourcemap as rm
from resourcemap.climate.rose import Rose, middles
from resourcemap.climate.shear import rose_at_height
from resourcemap.templates.maps import weibull_maps
from resourcemap.templates.resource import WindResource
from tests.helpers import PLACE, random_rose, random_templates, templates_from


@given(st.integers(0, 999))
def test_the_fast_weighting_is_the_literal_double_sum(seed):
    templates, rose = random_templates(seed), random_rose(seed)
    speed = power = 0
    for sector, (low, high) in enumerate(templates.speed):
        alpha = np.log(high[0, 0] / low[0, 0]) / np.log(80 / 10)
        for share, middle in zip(rose.frequency[sector], middles(rose.edges), strict=True):
            local = high / high[0, 0] * middle * (80 / 10) ** alpha
            speed, power = speed + share * local, power + share * 0.5 * 1.225 * local**3
    maps = rm.annual_maps(templates, rose)
    assert maps["wind_speed"].values[0] == pytest.approx(speed)
    assert maps["power_density"].values[0] == pytest.approx(power)


@pytest.mark.parametrize("alpha", [None, 0.2, np.linspace(0, 0.3, 8)])
def test_the_reference_point_gives_back_the_raised_rose(alpha):
    rose = random_rose(1)
    here = rm.annual_maps(random_templates(1), rose, alpha=alpha).isel(height=0, y=0, x=0)
    lifted = rose_at_height(rose, 80, np.log(10 / 8) / np.log(8) if alpha is None else alpha)
    assert float(here["wind_speed"]) == pytest.approx(lifted.mean_speed)
    assert float(here["power_density"]) == pytest.approx(lifted.power_density)


def test_a_rose_at_the_height_of_the_map_is_unchanged():
    rose = replace(random_rose(2), height=80)
    maps = rm.annual_maps(random_templates(2), rose, air_density=1.0)
    assert float(maps["power_density"][0, 0, 0]) == pytest.approx(rose.power_density / 1.225)


def test_many_roses_are_lazy_and_each_is_its_own_map():
    templates, roses = random_templates(3), [random_rose(seed, 12) for seed in range(20)]
    maps = rm.annual_maps(templates, roses, heights=[10, 80])
    assert maps["wind_speed"].chunks is not None
    assert maps["wind_speed"].dims == ("rose", "height", "y", "x")
    alone = rm.annual_maps(templates, roses[17])["power_density"].values
    assert maps["power_density"][17, 1:].values == pytest.approx(alone)


def test_the_shear_map_is_the_exponent_of_the_mean():
    templates = templates_from(np.ones((8, 2, 3, 3)) * np.array([5, 10])[:, None, None])
    assert rm.annual_maps(templates, random_rose(4))["shear_exponent"].values == pytest.approx(
        1 / 3
    )


def test_moments_weigh_the_speed_and_its_cube_apart():
    templates = templates_from(np.full((8, 2, 3, 3), 10.0), scaling="moments")
    templates.speed[:, 1, 2, 2], templates.cube[:, 1, 2, 2] = 11, 1500
    rose = random_rose(5)
    there = rm.annual_maps(templates, rose).isel(height=0, y=2, x=2)
    assert float(there["wind_speed"]) == pytest.approx(1.1 * rose.mean_speed)
    assert float(there["power_density"]) == pytest.approx(1.5 * rose.power_density)
    local = WindResource(templates, rose).at(templates.grid.lon[2, 2], templates.grid.lat[2, 2], 80)
    speeds = local.stretched(middles(rose.edges), *local.stretch)
    assert (rose.frequency * speeds).sum() == pytest.approx(1.1 * rose.mean_speed, rel=1e-3)
    assert (rose.frequency * speeds**3).sum() == pytest.approx(1.5 * rose.third.sum(), rel=1e-3)


def test_a_weibull_rose_maps_to_a_scaled_a_and_the_same_k():
    templates = random_templates(6)
    rose = Rose.from_weibull(np.ones(8), np.full(8, 7.0), np.full(8, 2.3), height=10, **PLACE)
    maps = weibull_maps(WindResource(templates, rose), [80])
    assert maps["sector_weibull_a"].values[:, 0] == pytest.approx(
        7 * templates.speed[:, 1] / 8, 1e-3
    )
    assert maps["sector_weibull_k"].values == pytest.approx(2.3, rel=1e-3)
    assert float(maps["weibull_a"][0, 0, 0]) == pytest.approx(8.75, rel=1e-4)


def test_an_unfed_sector_matters_only_if_the_rose_needs_it():
    templates, rose = random_templates(7), random_rose(7)
    templates.steps[3], templates.speed[3] = 0, np.nan
    with pytest.raises(rm.InputError, match=r"no time step lies within 15 degrees of SE \(135\)"):
        rm.annual_maps(templates, rose)
    table = rose.frequency * (np.arange(8) != 3)[:, None]
    without = Rose.from_table(table, rose.edges, height=10, **PLACE)
    assert np.isfinite(rm.annual_maps(templates, without)["power_density"]).all()
