from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import resourcemap as rm
from resourcemap.grid import Plane
from resourcemap.siting.constraints import Constraints
from resourcemap.siting.layers import Shapes
from resourcemap.siting.search import Placements
from resourcemap.siting.sites import Site
from tests.helpers import EXAMPLE, PLACE, flat_grid, model, small_scenario

TURBINE = "[turbine]\nrated_power = 3000\ndiameter = 100\nhub_height = 80\n"


def placed(case, number):
    lon, lat = case.places.placements.turbines(np.array([number]))
    return Site("", "layout", lon[0], lat[0], angle=0.0)


def test_the_search_equals_brute_force(tmp_path, write):
    write("three.csv", "x,y\n0,0\n600,0\n0,700\n")
    pattern = np.random.default_rng(0).uniform(0.85, 1, (5, 6))
    pattern[0, 0] = 1
    search = '[search]\nlayout = "three.csv"\nangle_step = 60\ncount = 3'
    study = rm.run(small_scenario(tmp_path, model(pattern=pattern), rest=TURBINE + search))
    case = study._outcome.case
    grid, candidates = case.resource.templates.grid, []
    for site in (placed(case, number) for number in range(30 * 6)):
        if grid.holds(*grid.locate(site.lon, site.lat)).all():
            hull = shapely.multipoints(
                np.transpose(grid.plane.to_xy(site.lon, site.lat))
            ).convex_hull
            candidates.append((case.assess([site])[0].net_energy, hull))
    best = []
    for energy, hull in sorted(candidates, key=lambda each: -each[0]):
        if all(hull.distance(other) > 600 for _, other in best):
            best.append((energy, hull))
    assert len(candidates) == 12 * 6
    assert study.sites["net_energy"].tolist() == pytest.approx([energy for energy, _ in best[:3]])


@settings(max_examples=15)
@given(st.integers(0, 999))
def test_no_turbine_breaks_a_constraint(seed):
    random, grid = np.random.default_rng(seed), flat_grid(16, 16)
    allowed = shapely.Point(random.uniform(3000, 4500, 2)).buffer(3500)
    lane = shapely.LineString(random.uniform(0, 7500, (3, 2)))

    home = Plane(**PLACE)

    def moved(x, y):
        return grid.plane.to_xy(*home.to_lonlat(x, y))

    def on_plane(shape):
        return Shapes.of("", grid.plane, shapely.transform([shape], moved, interleaved=False))

    constraints = Constraints(grid, within=[on_plane(allowed)], exclude=[(on_plane(lane), 300)])
    x, y = random.uniform(-700, 700, (2, 4))
    placements = Placements(grid, x, y, np.arange(0, 360, 30), constraints)
    numbers = placements.best(random.uniform(size=(256, 12)), 4, 100)
    assert len(numbers) >= 2
    farms = shapely.points(*home.to_xy(*placements.turbines(np.array(numbers))))
    assert shapely.dwithin(allowed, farms, 0.01).all()
    assert (shapely.distance(lane, farms) > 299.99).all()
    hulls = shapely.convex_hull(shapely.multipoints(farms))
    assert not any(a.intersects(b) for a, b in combinations(hulls, 2))


@pytest.mark.filterwarnings("ignore::resourcemap.ResourceMapWarning")
@pytest.mark.parametrize("scaling", ["linear", "moments"])
def test_the_wake_layer_is_each_placement_worked_out_directly(scaling):
    study = rm.run(rm.load_scenario(EXAMPLE, {"model.scaling": scaling, "roses": None}))
    case = study._outcome.case
    net, angle = (study.maps[name].values.ravel() for name in ("net_energy", "layout_angle"))
    angles = case.places.placements.angles.tolist()
    for cell in np.random.default_rng(0).choice(np.flatnonzero(np.isfinite(net)), 40):
        (direct,) = case.assess([placed(case, cell * len(angles) + angles.index(angle[cell]))])
        assert net[cell] == pytest.approx(direct.net_energy, rel=0.002)
