import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resourcemap.climate.binning import binned
from resourcemap.climate.series import Series, durations, joined
from tests.helpers import refused, series_csv, succeeds


@pytest.fixture
def rose(write):
    def rose(records, *options):
        return succeeds("rose", write("wind.csv", series_csv(records)), "--json", *options).json

    return rose


def frequencies(result):
    return {s["direction"]: s["frequency"] for s in result["sectors"] if s["frequency"] > 1e-12}


def test_north_wraps(rose):
    assert frequencies(rose([(5, 350), (5, 0), (5, 10), (5, 360)])) == {0: 1}


def test_a_sector_is_centred_on_its_label(rose):
    assert frequencies(rose([(5, 14), (5, 16), (5, 346)])) == pytest.approx({0: 2 / 3, 30: 1 / 3})


def test_calms_stay_in_the_total(rose):
    result = rose([(0, 0), (0, 0), (8, 360), (8, 180)])
    assert (result["calm"], result["mean_speed"]) == (50, 4)
    assert frequencies(result) == {0: 0.25, 180: 0.25}


def test_the_calm_threshold_leaves_the_mean_alone(rose):
    result = rose([(0.4, 90), (0, 0), (8, 360), (8, 180)], "--calm", 0.5)
    assert (result["calm"], result["mean_speed"]) == pytest.approx((50, 4.1))


def test_only_calms_are_refused(write):
    assert "only calms" in refused("rose", write("still.csv", series_csv([(0, 0)] * 5)))


@pytest.mark.parametrize("sectors", [8, 16])
def test_directions_in_tens_leave_no_comb(rose, sectors):
    result = rose([(5, d) for d in range(10, 361, 10)] * 20, "--sectors", sectors)
    assert list(frequencies(result).values()) == pytest.approx([1 / sectors] * sectors)


def test_a_speed_without_a_direction_counts(rose):
    result = rose([(4, 270), (12, "")])
    assert result["mean_speed"] == 8
    assert any("direction is missing from 1 of 2" in text for text in result["warnings"])


def test_there_is_no_cap_on_speed(rose):
    assert rose([(10, 0), (40, 0)])["power_density"] == pytest.approx(0.6125 * (1000 + 64000) / 2)


def test_two_januaries_and_a_july(write):
    months = [("2020-01-01", 10), ("2020-07-01", 4), ("2021-01-01", 10)]
    files = [write(f"{day}.csv", series_csv([(v, 90)] * 744, day)) for day, v in months]
    result = succeeds("rose", *files, "--json")
    assert result.json["mean_speed"] == pytest.approx(8)
    assert "10 of the 12 calendar months are missing" in result.err


def test_a_ten_minute_month_weighs_no_more_than_an_hourly_one(write):
    hourly = write("a.csv", series_csv([(4, 90)] * 744, "2020-07-01"))
    fine = write("b.csv", series_csv([(10, 270)] * 4464, "2020-08-01", "10min"))
    result = succeeds("rose", hourly, fine, "--json").json
    assert result["mean_speed"] == pytest.approx(7)
    assert result["mean_of_records"] == pytest.approx(64 / 7)
    assert frequencies(result) == pytest.approx({90: 0.5, 270: 0.5})


def test_a_gap_has_no_weight():
    time = np.datetime64("2020-01-01", "s") + 3600 * np.r_[0:40, 1000:1040]
    assert set(durations(time)) == {3600}


def test_overlapping_files_count_each_time_once(write):
    first = write("a.csv", series_csv([(2, 0), (4, 0)]))
    same, other = (
        write(f"{v}.csv", series_csv([(v, 0), (9, 0)], "2020-01-01 01:00")) for v in (4, 5)
    )
    agreeing, differing = (succeeds("rose", first, file, "--json") for file in (same, other))
    assert agreeing.json["mean_speed"] == differing.json["mean_speed"] == pytest.approx(5)
    assert "differ" in differing.err
    assert "differ" not in agreeing.err


@pytest.mark.parametrize(
    ("options", "mean"),
    [
        (("--season", "summer"), (30 * 6 + 31 * 7 + 31 * 8) / 92),
        (("--months", "1,3"), 2),
        (("--period", "2021-04,2021-04"), 4),
    ],
)
def test_part_of_a_record(write, options, mean):
    months = pd.date_range("2021-01-01", "2021-12-31").month
    file = write("year.csv", series_csv([(month, 90) for month in months], "2021-01-01", "D"))
    assert succeeds("rose", file, "--json", *options).json["mean_speed"] == pytest.approx(mean)


@given(st.integers(0, 999), st.integers(1, 72), st.sampled_from([0, 1, 3]))
def test_binning_keeps_the_mean_and_the_mean_cube(seed, sectors, decimals):
    random = np.random.default_rng(seed)
    speed, direction = (9 * random.weibull(2, 500)).round(decimals), random.uniform(0, 360, 500)
    direction[::17] = np.nan
    rose = binned(joined([Series(None, speed, direction.round(decimals - 1))], "made up"), sectors)
    assert rose.frequency.sum() == pytest.approx(1)
    assert rose.mean_speed == pytest.approx(speed.mean())
    assert rose.third.sum() == pytest.approx((speed**3).mean())
