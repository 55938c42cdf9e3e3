"""The compiled arithmetic of `Lanes`, against numpy's."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resourcemap.core import lanes
from resourcemap.core.lanes import add_to, exp, greatest, load, log, look_up, where_less


@numba.njit
def worked(values, table, out):
    x = load(values, 0)
    add_to(out, 0, exp(0 - x))
    add_to(out, 24, log(x))
    for column, found in enumerate(look_up(table, x)):
        add_to(out, 24 * (2 + column), found)
    return greatest(x), where_less(x, 10)


@given(st.integers(0, 999))
def test_each_lane_is_worked_out_by_itself(seed):
    random = np.random.default_rng(seed)
    values = np.exp(random.uniform(-6, 3.3, lanes.WIDTH)).astype("f4")
    table, out = random.random((30, 4), "f4"), np.zeros((6, lanes.WIDTH))
    most, bits = worked(values, table, out)
    assert out[0] == pytest.approx(np.exp(-values), rel=5e-6)
    assert out[1] == pytest.approx(np.log(values), abs=1e-6)
    assert (table[values.astype(int)] == out[2:].T).all()
    assert (most, bits) == (values.max(), sum(1 << i for i, v in enumerate(values) if v < 10))
