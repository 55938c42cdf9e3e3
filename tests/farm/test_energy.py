import numpy as np
import pytest

import resourcemap as rm
from resourcemap.climate.rose import Rose
from resourcemap.farm.energy import Energy, WakeSettings, WakeTable
from resourcemap.templates.local_wind import LocalWind
from tests.helpers import TURBINE

JENSEN = WakeSettings(("jensen",))
LOST = 1 - (1 - (1 - 0.2**0.5) * (50 / 70) ** 2) ** 3
"""The share of its power that a turbine loses 5 diameters behind another."""


def north_and_east(north):
    table = np.zeros((360, 2))
    table[[0, 90], 1] = north, 1 - north
    return Rose.from_table(table, [0, 7, 8])


def pair():
    return WakeTable(rm.Farm([0, 0], [0, 500], rm.read_turbine(**TURBINE)), JENSEN)


def test_the_loss_by_turbine_and_by_direction():
    rose = north_and_east(0.25)
    energy = pair().energy(LocalWind.uniform(rose, 2), rose)
    assert energy.net[0] / energy.gross == pytest.approx([1 - LOST / 4, 1], rel=1e-3)
    assert energy.loss_by_degree[[0, 90]] == pytest.approx([50 * LOST, 0], rel=2e-3)
    gross, loss = energy.by_sector(4)
    assert gross / energy.gross.sum() == pytest.approx([0.25, 0.75, 0, 0])
    assert loss[0] == pytest.approx([50 * LOST, 0, 0, 0], rel=2e-3)


def test_a_layout_turned_clockwise_meets_the_wind_from_the_right():
    table = np.zeros((360, 2))
    table[30, 1] = 1
    rose = Rose.from_table(table, [0, 7, 8])
    kept = pair().park_efficiency(LocalWind.uniform(rose, 1), rose, np.array([0, 30, 330]))
    assert kept[0] == pytest.approx([1, 1 - LOST / 2, 1], rel=2e-3)


def test_the_summary_over_models():
    gross, net = np.array([10.0, 10]), np.array([[9.0, 9], [8, 9], [6, 9]])
    summary = Energy(("a", "b", "c"), gross, net, np.ones(360), np.ones((3, 360))).summary()
    assert summary.pop("models")["c"] == {"gross_energy": 20, "net_energy": 15, "wake_loss": 25}
    assert summary.pop("taken_from") == {}
    assert list(summary.values()) == pytest.approx(
        [20, 50 / 3, 50 / 3, 10, 25, 6.236, 50 / 3, 0, 0], rel=1e-4
    )
