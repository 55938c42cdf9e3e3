import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array, csgraph
from scipy.spatial import distance_matrix

from resourcemap.siting.layouts.cables import route_cables


def test_a_row_by_hand():
    """Strings of two: the far pair is fed from its nearer turbine."""
    x, y = np.array([1000.0, 2000, 3000, 4000]), np.zeros(4)
    assert route_cables(x, y, 4, (0, 0)).length == 4000
    assert route_cables(x, y, 2, (0, 0)).length == 2000 + 4000
    assert route_cables(x, y, 1, (0, 0)).length == 10_000


@given(st.integers(0, 999), st.integers(1, 60), st.integers(1, 9))
def test_every_turbine_is_fed_and_no_string_is_too_long_or_crossed(seed, count, limit):
    cables = route_cables(*np.random.default_rng(seed).uniform(0, 9000, (2, count)), limit)

    def groups(links):
        graph = coo_array((np.ones(len(links)), tuple(links.T)), (count + 1,) * 2)
        return csgraph.connected_components(graph, directed=False)[1]

    between = cables.links[(cables.links < count).all(axis=1)]
    assert (len(cables.links), groups(cables.links).max()) == (count, 0)
    assert np.bincount(groups(between)).max() <= limit
    assert (
        cables.length
        >= csgraph.minimum_spanning_tree(distance_matrix(*[cables.places] * 2)).sum() - 1e-6
    )
    lines = shapely.linestrings(cables.places[between]) if len(between) else np.empty(0, object)
    assert not shapely.crosses(lines[:, None], lines).any()
