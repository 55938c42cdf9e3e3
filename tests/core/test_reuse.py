import numpy as np
import pytest

from resourcemap.core.diagnostics import InputError, listening, note
from resourcemap.core.reuse import reused, reusing


def counted(result=list):
    calls = []

    @reused
    def function(*arguments):
        calls.append(arguments)
        note("said")
        return result()

    return function, calls


def test_settings_count_by_content_and_arrays_by_identity():
    (function, calls), array = counted(), np.zeros(3)
    with reusing():
        first = function({"a": [1, 2]}, array)
        with listening() as remarks:
            assert function({"a": [1, 2]}, array) is first
        assert function({"a": [1, 3]}, array) is not first
        assert function({"a": [1, 2]}, np.ones(3)) is not first
    assert function({"a": [1, 2]}, array) is not first
    assert (len(calls), remarks.notes) == (4, ["said"])


def test_an_inner_block_can_forget_and_large_results_are_not_kept():
    (small, calls), (large, made) = counted(), counted(lambda: np.empty(40 << 20, "b"))
    with reusing():
        small(1)
        with reusing(forget=True):
            small(1), small(2)
        small(2), large(1), large(2), large(1), large(2)
    assert (calls, made) == ([(1,), (2,), (2,)], [(1,), (2,), (2,)])


def test_an_error_is_kept_too():
    def fail():
        raise InputError("bad")

    function, calls = counted(fail)
    with reusing():
        for _ in range(2):
            with pytest.raises(InputError, match="bad"):
                function()
    assert len(calls) == 1
