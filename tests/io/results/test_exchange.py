"""Exports, as other wind tools read them."""

import numpy as np
import pytest
import xarray as xr
from pyproj import CRS, Transformer
from scipy.special import gamma

import resourcemap as rm
from resourcemap.core.grid import bilinear
from tests.helpers import refused, succeeds

pytestmark = pytest.mark.filterwarnings("ignore")  # the peers' own


@pytest.fixture
def export(example, tmp_path):
    def export(kind, *options):
        file = tmp_path / f"export.{kind.replace('windio', 'yaml')}"
        succeeds("export", example, "--format", kind, "-o", file, *options)
        return file

    return export


def crs_of(file):
    return CRS(file.with_suffix(".prj").read_text())


def power_density(frequency, a, k):
    return (frequency * 0.6125 * a**3 * gamma(1 + 3 / k)).sum("sector")


def test_windkit_reads_the_power_density_of_the_map_from_the_wrg(export, example):
    import windkit

    file = export("wrg")
    climate = windkit.read_wwc(file, crs=crs_of(file)).squeeze("height")
    theirs = power_density(climate["wdfreq"], climate["A"], climate["k"]).transpose(
        "south_north", "west_east"
    )
    to_degrees = Transformer.from_crs(crs_of(file), 4326, always_xy=True)
    places = to_degrees.transform(*np.meshgrid(climate["west_east"], climate["south_north"]))
    grid = rm.open_templates(example / "templates.nc").grid
    with xr.open_dataset(example / "maps.nc") as maps:
        ours = bilinear(maps["power_density"].values[0], *grid.locate(*places))
    assert theirs.size > 3000
    assert theirs.values == pytest.approx(ours, rel=0.015)


def test_floris_and_foxes_read_the_wrg(export, example):
    import floris
    import foxes

    file = export("wrg")
    rose = floris.WindRoseWRG(str(file))
    with xr.open_dataset(example / "maps.nc") as maps:
        typical = float(maps["wind_speed"].median())
    means = (rose.sector_freq * rose.weibull_A * gamma(1 + 1 / rose.weibull_k)).sum(axis=2)
    assert np.median(means) == pytest.approx(typical, rel=0.01)
    table = foxes.utils.ReaderWRG(file).data
    assert len(table) == rose.nx * rose.ny
    assert table["As_3"].median() == pytest.approx(np.median(rose.weibull_A[..., 3]))


def test_pywake_makes_our_gross_energy_from_the_rsf(export, summary):
    import windkit
    from py_wake import NOJ
    from py_wake.site import UniformWeibullSite
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    file = export("rsf", "--site", "South straight")
    climate = windkit.read_wwc(file, crs=crs_of(file))
    (site,) = (site for site in summary["sites"] if site["name"] == "South straight")
    ours = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80)
    turbine = WindTurbine(
        "t", 100, 80, PowerCtTabular(ours.speeds, ours.powers, "kW", ours.thrusts)
    )
    energy = 0
    for point in range(8):
        here = climate.isel(point=point)
        wind = UniformWeibullSite(here["wdfreq"].values, here["A"].values, here["k"].values, 0.08)
        energy += NOJ(wind, turbine)([0], [0], ws=np.arange(3.125, 25, 0.25)).aep().sum()
    assert float(energy) == pytest.approx(site["gross_energy"], rel=0.01)
    to_degrees = Transformer.from_crs(crs_of(file), 4326, always_xy=True)
    places = to_degrees.transform(climate["west_east"], climate["south_north"])
    assert np.transpose(places) == pytest.approx(np.array(site["turbines"]), abs=1e-5)


def test_windkit_reads_the_tab_and_windio_validates_its_file(export, summary):
    import windIO
    import windkit

    (point,) = (point for point in summary["points"] if point["name"] == "S")
    climate = windkit.read_bwc(export("tab", "--point", "S"))
    assert windkit.mean_wind_speed(climate).item() == pytest.approx(point["wind_speed"], rel=0.005)
    file = export("windio", "--lon", point["lon"], "--lat", point["lat"])
    windIO.validate(file, "plant/energy_resource")
    assert rm.read_rose(file).power_density == pytest.approx(point["power_density"], rel=0.001)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--format", "wgr"), "Did you mean wrg"),
        (("--format", "tab", "--point", "Z"), "no point 'Z'"),
        (("--format", "tab", "--lon", 0, "--lat", 0), "outside the model grid"),
        (("--format", "wrg", "--height", 95), "not 95 m"),
    ],
)
def test_bad_exports(example, tmp_path, options, cause):
    assert cause in refused("export", example, "-o", tmp_path / "x", *options)
