import numpy as np
import pandas as pd
import pytest

import resourcemap as rm
from resourcemap.io.tables.times import parse_times


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("2020-01-31 24:00", "2020-02-01T00:00:00"),
        ("2020-01-31_06:00:00", "2020-01-31T06:00:00"),
        ("31 Jan 2020 06:00", "2020-01-31T06:00:00"),
        ("2020-02-31 06:00", "NaT"),
        ("Total", "NaT"),
        ("", "NaT"),
    ],
)
def test_one_odd_time_among_plain_ones(word, expected):
    times = parse_times(pd.Series(["2020-01-31 01:00", word, "2020-02-01 01:00"]), "file")
    assert times.astype(str).tolist() == ["2020-01-31T01:00:00", expected, "2020-02-01T01:00:00"]


@pytest.mark.parametrize("clock", ["06:00", "0600", "06"])
@pytest.mark.parametrize(("offset", "hour"), [("+01:00", "05"), ("-0500", "11"), (" +01", "05")])
def test_an_offset_holds_for_its_own_time_alone(clock, offset, hour):
    words = ["2020-01-31 01:00", f"2020-01-31T{clock}{offset}", "2020-02-01 01:00"]
    with pytest.warns(rm.ResourceMapWarning, match="taken as UTC"):
        times = parse_times(pd.Series(words), "file").astype(str).tolist()
    assert times == ["2020-01-31T01:00:00", f"2020-01-31T{hour}:00:00", "2020-02-01T01:00:00"]


@pytest.mark.filterwarnings("ignore:.*calendar months are missing")
def test_a_row_of_totals_under_a_record_is_reported_and_left_out(write):
    rows = [f"2020-01-01 0{hour}:00,{hour + 4},{90 * hour}" for hour in range(3)]
    path = write("record.csv", "\n".join(["time,speed,direction", *rows, "Total,15,270"]))
    with pytest.warns(rm.ResourceMapWarning, match="line 5"):
        assert np.isclose(rm.read_rose(path).mean_speed, 5)
