import numpy as np
import pytest

import resourcemap as rm
from resourcemap.climate.rose import Rose
from resourcemap.templates.local_wind import LocalWind

TURBINE = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80)


def test_the_generic_curve():
    at_8 = 0.45 * 0.5 * 1.225 * np.pi * 50**2 * 8**3 / 1000
    assert TURBINE.power([2.9, 8, 15, 25, 30]) == pytest.approx([0, at_8, 3000, 3000, 0])


def test_a_bin_across_the_cut_out_is_valued_by_its_share():
    rose = Rose.from_table([[0, 1]], [0, 24, 26])
    assert TURBINE.gross_energy(LocalWind.uniform(rose, 1)) == pytest.approx(1500 * 8760 / 1e6)


def test_thin_air_takes_power_in_proportion_and_leaves_the_cut_out():
    thin = TURBINE.at_density(1.1)
    assert thin.power(8) / TURBINE.power(8) == pytest.approx(1.1 / 1.225, rel=0.002)
    assert thin.power([25, 25.1]).tolist() == [3000, 0]


@pytest.mark.parametrize("factor", [0.83, 1.0, 1.217])
def test_gross_energy_is_the_integral_over_a_weibull_distribution(factor):
    rose = Rose.from_weibull(np.ones(1), np.array([9.0]), np.array([2.0]))
    a, speed = 9 * factor, np.arange(0.0005, 40, 0.001)
    mean_power = (
        TURBINE.power(speed) * 2 * speed / a**2 * np.exp(-((speed / a) ** 2))
    ).sum() / 1000
    found = TURBINE.gross_energy(LocalWind.uniform(rose, 1).faster(np.array([factor])))
    assert found == pytest.approx(mean_power * 8760 / 1e6, rel=3e-4)
