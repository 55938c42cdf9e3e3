"""Constraints, costs and sites, from GIS files through a scenario."""

import json

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import xarray as xr
from pyproj import Geod, Transformer

import resourcemap as rm
from checks import farm
from resourcemap.readers.vectors import read_shapes
from tests.helpers import EXAMPLE, PAPER, SCENARIOS, model, small_scenario

pytestmark = pytest.mark.filterwarnings("ignore::resourcemap.ResourceMapWarning")
GEOD = Geod(ellps="WGS84")
LON, LAT = np.meshgrid(model().lon, model().lat)
DEPTHS = np.tile([10.0, 20, 30, 40, 50, 60], (5, 1))


@pytest.fixture
def run(tmp_path):
    file = small_scenario(tmp_path)
    return lambda **keys: rm.run(rm.load_scenario(file, keys))


@pytest.fixture
def vector(tmp_path):
    def vector(name, shape, crs="EPSG:4326"):
        move = Transformer.from_crs(4326, crs, always_xy=True).transform
        wkb = shapely.to_wkb([shapely.transform(shape, move, interleaved=False)])
        pyogrio.raw.write(tmp_path / name, wkb, [], [], crs=crs, geometry_type=shape.geom_type)
        return name

    return vector


@pytest.fixture
def raster(tmp_path):
    def raster(name, values, crs="EPSG:4326", west=-71.59):
        place = {"crs": crs, "transform": rasterio.Affine(0.02, 0, west, 0, -0.02, 41.09)}
        with rasterio.open(
            tmp_path / name, "w", "GTiff", 6, 5, 1, dtype="float32", **place
        ) as file:
            file.write(values[::-1], 1)
        return name

    return raster


@pytest.mark.parametrize(
    ("name", "crs"), [("a.geojson", "EPSG:4326"), ("a.shp", "EPSG:3438"), ("a.gpkg", "EPSG:3857")]
)
def test_a_buffer_is_in_true_metres_in_any_crs(run, vector, name, crs):
    lane = vector(name, shapely.LineString([(-71.58, 40.9), (-71.58, 41.2)]), crs)
    apart = GEOD.inv(-71.58, 41.0, -71.54, 41.0)[2]
    for buffer, excluded in ((apart - 2, 2), (apart + 2, 3)):
        suitable = run(constraints={"exclude": [{"file": lane, "buffer": buffer}]}).maps["suitable"]
        assert suitable.values[0].tolist() == [-5] * excluded + [1] * (6 - excluded)


@pytest.mark.parametrize("sign", [1, -1])
def test_depth_of_either_sign_from_geotiff_and_netcdf(run, raster, tmp_path, sign):
    gebco = xr.Dataset(
        {"elevation": (("lat", "lon"), sign * DEPTHS)}, {"lat": LAT[:, 0], "lon": LON[0]}
    )
    gebco.to_netcdf(tmp_path / "gebco.nc")
    for file in (raster("depth.tif", sign * DEPTHS), "gebco.nc"):
        study = run(constraints={"depth": file, "depth_range": [15, 45]})
        assert study.maps["suitable"].values[2].tolist() == [-2, 1, 1, 1, -2, -2]
        said = "positive down" if sign > 0 else "negative down"
        assert any(said in note for note in study._outcome.remarks.notes)


def test_raster_classes_and_a_flagged_site(run, raster):
    classes = {"file": raster("seabed.tif", DEPTHS / 10), "classes": [2, 5]}
    sites = [{"name": "A", "points": [[-71.56, 41.02], [-71.54, 41.02]]}]
    study = run(constraints={"exclude": [classes]}, sites=sites)
    assert study.maps["suitable"].values[1].tolist() == [1, -5, 1, 1, -5, 1]
    assert study.sites["breaches"][0] == ["1 of 2 points excluded by seabed.tif"]
    assert study.sites["power_density"][0] > 0


def test_the_tdi_by_hand(run, raster):
    costs = {
        "foundation": [[0, 1], [100, 11]], "cable": 2, "turbines": 3, "landfall": [-71.6, 41.0],
        "seabed": raster("seabed.tif", 1 + (LAT > 41.05)), "seabed_factors": {1: 1, 2: 1.5},
    }  # fmt: skip
    sites = [
        {"name": name, "points": [[lon, 41.0]]} for name, lon in (("far", -71.5), ("near", -71.58))
    ]
    study = run(
        constraints={"depth": raster("d.tif", DEPTHS)}, costs=costs, sites=sites, rank_by="tdi"
    )
    cable = GEOD.inv(LON, LAT, np.full(LON.shape, -71.6), np.full(LON.shape, 41.0))[2] / 1000
    cost = 3 * (1 + DEPTHS / 10) * np.where(LAT > 41.05, 1.5, 1) + 2 * cable
    assert study.maps["tdi"].values == pytest.approx(cost / cost.min(), rel=1e-4)
    assert study.sites["name"].tolist() == ["near", "far"]
    assert not any("illustrative" in warning for warning in study.warnings)


def test_an_area_takes_the_mean_over_it(tmp_path, vector):
    sites = (
        '[[sites]]\nname = "A"\narea ='
        f' "{vector("a.geojson", shapely.box(-71.56, 41.02, -71.52, 41.06))}"'
    )
    study = rm.run(
        small_scenario(tmp_path, model(pattern=1 - np.indices((5, 6))[1] / 100), rest=sites)
    )
    assert study.sites["wind_speed"][0] == pytest.approx(
        float(study.maps["wind_speed"][0, 2, 2]), 1e-3
    )


def test_the_measure_is_one_that_all_sites_share(run, write):
    write("one.csv", "lon,lat\n-71.54,41.04\n")
    write("two.csv", "lon,lat\n-71.54,41.02\n-71.535,41.02\n")
    one, two = ({"name": name, "layout": f"{name}.csv"} for name in ("one", "two"))
    point = {"name": "point", "points": [[-71.54, 41.04]]}
    turbine = {"rated_power": 3000, "diameter": 100, "hub_height": 80}
    for sites, measure in (
        ([two, two | {"name": "again"}], "net_energy"),
        ([two, one], "net_energy_per_turbine"),
        ([one, point], "power_density"),
    ):
        ranking = run(sites=sites, turbine=turbine)._outcome.ranking
        assert (ranking.measure, ranking.rows[0]["name"]) == (
            measure,
            "two" if measure == "net_energy" else "one",
        )


def test_a_self_crossing_polygon_keeps_both_halves(run, write):
    ring = [[-71.59, 41.0], [-71.47, 41.08], [-71.47, 41.0], [-71.59, 41.08], [-71.59, 41.0]]
    write("bow.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
    study = run(constraints={"within": ["bow.geojson"]})
    assert study.maps["suitable"].values[2].tolist() == [1] * 6
    assert any("crosses itself" in warning for warning in study.warnings)


def test_layers_with_no_crs_or_beside_the_grid(run, vector, raster, tmp_path):
    vector("bare.shp", shapely.box(-71.56, 41.02, -71.52, 41.06), "EPSG:32619")
    (tmp_path / "bare.prj").unlink()
    for constraints, cause in (
        ({"within": ["bare.shp"]}, r"bare\.shp: has no CRS"),
        ({"depth": raster("bare.tif", DEPTHS, None)}, r"bare\.tif: has no CRS"),
        ({"within": [vector("far.geojson", shapely.box(5, 50, 6, 51))]}, "beside the model grid"),
        ({"depth": raster("far.tif", DEPTHS, west=5)}, "beside the model grid"),
    ):
        with pytest.raises(rm.InputError, match=cause):
            run(constraints=constraints)
    named = run(constraints={"within": [{"file": "bare.shp", "crs": "EPSG:32619"}]})
    assert named.maps["suitable"].values[2, [0, 2]].tolist() == [-4, 1]


def test_constraints_that_leave_nothing_name_the_strictest(run, raster):
    study = run(constraints={"depth": raster("d.tif", DEPTHS), "depth_range": [70, 90]})
    assert any("100 % of the cells are outside the depth range" in text for text in study.warnings)


def test_points_by_bearing_fall_on_the_papers_line():
    given = rm.load_scenario(PAPER).points
    bearings = {n: {"bearing": 90 + 22.5 * i, "distance": 5556} for i, n in enumerate(given)}
    found = rm.run(rm.load_scenario(PAPER, {"points": bearings})).points
    lon, lat = np.array(list(given.values())).T
    assert GEOD.inv(found["lon"], found["lat"], lon, lat)[2].max() < 150


def test_the_built_farm_among_the_real_layers(data):
    gis = data / "gis"
    constraints = {
        "coast": "gis/coast.geojson", "depth": gis / "NES_bathymetry.tif", "depth_range": [17, 20],
        "within": [gis / "shape.geojson"], "shore_distance": [0, 5556],
        "exclude": [gis / "Wind_Lease_Outlines_2_2023.shp"],
    }  # fmt: skip
    sites = [{"name": "Built", "layout": gis / "block-island-wind-farm.csv"}]
    study = rm.run(rm.load_scenario(PAPER, {"constraints": constraints, "sites": sites}))
    assert (study.sites["turbine_count"][0], study.sites["breaches"][0]) == (5, [])
    leases = study._outcome.case.places.constraints.exclude[0][0]
    assert leases.near(*leases.plane.to_xy(-71.1, 41.15))

    grid = study.templates.grid
    census, ours = (
        read_shapes(f, grid)
        for f in (gis / "shape.geojson", SCENARIOS / "gis" / "state-waters.geojson")
    )
    line = shapely.points(max(ours.outlines(), key=lambda ring: np.ptp(ring[:, 0])))
    assert shapely.distance(census.areas.boundary, line).max() < 1100


def test_real_land_cover_with_no_epsg_code(data):
    land = {"file": data / "gis" / "ri_nlcd.tif", "classes": list(range(21, 96))}
    study = rm.run(rm.load_scenario(EXAMPLE, {"constraints": {"exclude": [land]}, "search": None}))
    shapes = study._outcome.case.places.constraints.exclude[0][0]
    covered, water = shapes.near(*study.templates.grid.metres), study.templates.water
    assert covered[~water].mean() > 0.7
    assert covered[water].mean() < 0.01


def test_the_built_farm_makes_more_than_its_projection_under_the_idealised_shear(data):
    rows = pd.DataFrame(farm.built(data))
    assert (rows["delivered_energy"] / 125).tolist() == pytest.approx([1.2, 1.05, 1.17], abs=0.01)
