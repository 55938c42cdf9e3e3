import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from resourcemap.core.diagnostics import InputError
from resourcemap.core.grid import WGS84, Grid, Plane, bilinear

GRID = Grid.from_axes([-72, -71.5, -71], [41, 41.5], WGS84)


def test_a_node_on_the_edge_is_on_the_grid():
    row, column = GRID.require([-72, -71], [41, 41.5], "it")
    assert (row.tolist(), column.tolist()) == ([0, 1], [0, 2])


@pytest.mark.parametrize(("place", "mend"), [((-70.9, 41), "Move it"), ((41.2, -71.3), "swapped")])
def test_a_place_off_the_grid_is_refused(place, mend):
    with pytest.raises(InputError, match=f"outside the model grid.*{mend}"):
        GRID.require(*place, "it")


@given(st.floats(0, 3), st.floats(0, 4))
def test_bilinear_is_exact_for_a_bilinear_field(row, column):
    y, x = np.indices((4, 5))
    assert bilinear(2 * y - x + x * y, row, column) == pytest.approx(
        2 * row - column + row * column
    )


@given(st.floats(0, 7), st.floats(0, 8))
def test_a_curved_grid_locates_its_own_places(row, column):
    y, x = np.indices((8, 9))
    lon, lat = 5 + 0.02 * x + 0.0004 * y**2, 55 + 0.01 * y + 0.002 * x
    grid = Grid.from_lonlat(lon, lat)
    assert grid.crs is None
    found = grid.locate(bilinear(lon, row, column), bilinear(lat, row, column))
    assert found == pytest.approx((row, column), abs=0.005)


def test_a_plane_keeps_true_metres_and_north_across_the_date_line():
    plane = Plane.around([179.99, -179.99], [60, 60])
    lon, lat, _ = Geod(ellps="WGS84").fwd(180, 60, 30, 10_000)
    assert plane.to_xy(lon, lat) == pytest.approx((5000, 8660.254), abs=0.01)
