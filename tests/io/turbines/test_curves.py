import pytest

import resourcemap as rm

CURVE = "speed,power,ct\n3,0,0.8\n8,1000,0.8\n12,3000,0.5\n25,3000,0.1\n"
SIZE = {"diameter": 100, "hub_height": 80}


@pytest.mark.parametrize(
    ("name", "size", "rated", "diameter"),
    [
        ("NEG-Micon-2750.wtg", {}, 2750, 92),
        ("Vestas V112-3.0 MW.wtg", {}, 3075, 112),
        ("nrel_5MW.yaml", {}, 5000, 125.88),
        ("NREL_Reference_5MW_126.csv", {"diameter": 126, "hub_height": 90}, 5000, 126),
        ("IEA_Reference_15MW_240.csv", {"diameter": 240, "hub_height": 150}, 15000, 240),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Betz")
def test_real_turbines(data, name, size, rated, diameter):
    turbine = rm.read_turbine(data / "turbines" / name, **size)
    assert (turbine.power(20), turbine.diameter) == pytest.approx((rated, diameter), rel=0.002)
    assert turbine.power(30) == 0


def test_a_windio_turbine_with_cp_alone(data):
    with pytest.warns(rm.ResourceMapWarning, match="has Cp but no power curve"):
        turbine = rm.read_turbine(data / "turbines" / "IEA37_15MW_turbine.yaml")
    assert turbine.power(16) == pytest.approx(15000, rel=0.1)


def test_a_wtg_gives_the_makers_own_curve_for_a_density(data):
    file = data / "turbines" / "Vestas V112-3.0 MW.wtg"
    thin, usual = (rm.read_turbine(file, air_density=density) for density in (1.0, 1.225))
    assert thin.air_density == 1.0
    assert thin.power(7) / usual.power(7) == pytest.approx(1 / 1.225, rel=0.02)


def test_an_assumed_thrust_is_said(write):
    with pytest.warns(rm.ResourceMapWarning, match=r"no thrust curve.*0\.8"):
        turbine = rm.read_turbine(write("t.csv", "speed,power\n3,0\n8,1000\n25,3000\n"), **SIZE)
    assert turbine.thrusts[1] == 0.8


def test_watts_are_refused_unless_the_header_says_so(write):
    watts = CURVE.replace("000,", "000000,")
    with pytest.raises(rm.InputError, match=r"t\.csv.*looks like W taken for kW"):
        rm.read_turbine(write("t.csv", watts), **SIZE)
    assert (
        rm.read_turbine(write("t.csv", watts.replace("power", "Power [W]")), **SIZE).power(8)
        == 1000
    )


def test_a_wtg_with_entities_is_refused(write):
    text = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><WindTurbineGenerator a="&b;"/>'
    with pytest.raises(rm.InputError, match="entities"):
        rm.read_turbine(write("t.wtg", text))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#WERT!", "#¡REF!", "########"])
@pytest.mark.parametrize(("speed", "line"), [("3,", 2), ("12,", 4)])
def test_a_row_that_starts_with_a_spreadsheets_error_is_no_remark(write, cell, speed, line):
    with pytest.raises(rm.InputError, match=f"line {line}: .* is not a number"):
        rm.read_turbine(write("t.csv", CURVE.replace(f"\n{speed}", f"\n{cell},")), **SIZE)


def test_a_prefix_apart_from_its_unit_still_counts(write):
    curve = write("t.csv", CURVE.replace("power", "Power (k W)"))
    assert rm.read_turbine(curve, **SIZE).power(8) == 1000
