import gzip
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

import resourcemap as rm
from resourcemap.io.results.exchange import rose_csv, tab_text
from tests.helpers import TAB, random_rose, refused, series_csv, succeeds

pytestmark = pytest.mark.filterwarnings("ignore::resourcemap.ResourceMapWarning")
NDBC = "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"


def rose(*arguments):
    return succeeds("rose", *arguments, "--json").json


def test_every_expected_station_mast_and_rose(data):
    entries = json.loads((data / "expected.json").read_text())
    del entries["rules"]
    for name, entry in entries.items():
        if entry["mean_speed_ms"] is None:
            assert "no valid wind" in refused("rose", data / name)
            continue
        options = []
        if name.startswith("masts/"):
            options = ["--speed-column", entry.get("speed_column", "CH1Avg")]
        found = rose(data / name, *options)
        mean = pytest.approx(entry["mean_speed_ms"], rel=0.015)
        assert (found["mean_of_records"] or found["mean_speed"]) == mean, name
        # That file turns from hourly to 10-minute in a windy November, so time and rows disagree.
        assert found["mean_speed"] == mean or name.endswith("44013h2020.txt"), name
        for key in entry.keys() & {"records", "first", "last"}:
            assert found[key] == entry[key], name
        if entry.get("speed_height_m"):
            assert found["height"] == pytest.approx(entry["speed_height_m"]), name


def test_a_change_of_time_step_gives_the_mean_of_the_hours(data):
    file = data / "stations" / "ndbc-44013" / "44013h2020.txt"
    rows = pd.read_csv(file, sep=r"\s+", skiprows=[1]).query("WSPD < 99")
    hourly = rows.groupby(["#YY", "MM", "DD", "hh"])["WSPD"].mean().mean()
    assert rose(file)["mean_speed"] == pytest.approx(hourly, rel=0.001)


@pytest.mark.parametrize(
    ("name", "mean"), [("buzzards-bay-49m", 6.43), ("hull-118m", 7.35), ("falmouth-39m", 4.84)]
)
def test_the_tables_of_the_mast_reports(data, name, mean):
    found = rose(data / "roses" / "reports" / f"{name}.csv")
    assert found["mean_speed"] == pytest.approx(mean, abs=0.01)
    assert any("k of 2 is assumed" in warning for warning in found["warnings"])


def test_long_form_weibull_and_windio_tables(data):
    long = pd.read_csv(data / "roses" / "wind_rose.csv")
    mean = np.average(long["ws"], weights=long["freq_val"])
    assert rose(data / "roses" / "wind_rose.csv")["mean_speed"] == pytest.approx(mean)
    table = pd.read_csv(data / "roses" / "weibull_sectors_12.csv")
    mean = table["sector_probability"] @ (table["weibull_a"] * gamma(1 + 1 / table["weibull_k"]))
    for name in ("weibull_sectors_12.csv", "UniformWeibullResource.yaml"):
        assert rose(data / "roses" / name)["mean_speed"] == pytest.approx(mean, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "speed,N,E,S,W\n0-4,10,0,15,0\n4-8,0,50,25,0\n",
        "Direction;0-4;4-8\n0;0,1;0\n90;0;0,5\n180;0,15;0,25\n270;0;0\nTotal;0,25;0,75\n",
    ],
)
def test_a_matrix_either_way_round(write, text):
    found = rm.read_rose(write("matrix.csv", text))
    assert found.sector_frequency == pytest.approx([0.1, 0.5, 0.4, 0])
    assert found.mean_speed == pytest.approx(5)


def test_ndbc_99_is_a_direction_and_99_point_0_no_speed(write):
    rows = "2020 01 01 00 00  99  5.0 6\n2020 01 01 01 00 999 99.0 6\n2020 01 01 02 00  MM   MM 6\n"
    found = rose(write("buoy", NDBC + rows), "--sectors", 40)
    assert (found["valid_records"], found["mean_speed"]) == (1, 5)
    assert [s["direction"] for s in found["sectors"] if s["frequency"]] == [99]


def test_rows_run_together_are_named_and_skipped(write):
    rows = [f"2020 01 01 {hour:02d} 00 90 5.0 6\n" for hour in range(10)]
    rows[4] = "2020 01 01 04 00 90 50 6 "
    found = rose(write("buoy.txt", NDBC + "".join(rows)))
    assert found["mean_speed"] == 5
    assert "buoy.txt, line 7: 1 row is skipped" in found["warnings"][0]


def test_wis_one_line(write):
    rest = " 0.5" * 27
    rows = [f"1980010{day}000000 63101 41.000 -71.580 {day}.0 270.0{rest}\n" for day in (1, 2, 3)]
    found = rm.read_rose(
        write("ST63101.onlns.gz", gzip.compress("".join(rows).encode())), sectors=4
    )
    assert (found.lon, found.lat, found.height, found.mean_speed) == (-71.58, 41, 10, 2)
    assert found.sector_frequency.tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<!DOCTYPE html><html><body>404</body></html>", "line 1: is a web page"),
        ("", "is empty"),
        ("name,price\napple,3\npear,4\n", "is no wind table"),
        ("station,speed,direction\nA,3,90\nB,4,90\n", "several stations (A, B)"),
        ("speed_a,speed_b,direction\n3,4,90\n4,5,90\n", "speed_a, speed_b"),
        ("speed,direction\n-999,90\n-999,90\n", "no valid wind"),
        (gzip.compress(series_csv([(5, 90)] * 500).encode())[:-40], "cut off"),
        (TAB.read_bytes()[:1500], "Correct that line"),
    ],
    ids=range(8),
)
def test_what_makes_no_rose_is_refused(write, content, cause):
    message = refused("rose", write("wind.txt.gz", content))
    assert cause in message
    assert "wind.txt.gz" in message


def test_a_tab_lists_its_bins_in_order_and_keeps_their_middles(write, tmp_path):
    file = write("wind.csv", series_csv([(2.2, 0), (10.2, 0)]))
    for name in ("rose.tab", "rose.csv"):
        succeeds("rose", file, "--height", 10, "--bin-width", 0.5, "-o", tmp_path / name)
        back = rm.read_rose(tmp_path / name)
        assert back.edges == pytest.approx(np.arange(0, 10.6, 0.5))
        assert back.mean_speed == pytest.approx(6.25)


@given(seed=st.integers(0, 999), sectors=st.integers(4, 36), as_tab=st.booleans())
def test_a_round_trip_keeps_the_total_and_the_mean(tmp_path_factory, seed, sectors, as_tab):
    before, file = random_rose(seed, sectors), tmp_path_factory.getbasetemp() / "round-trip"
    file.write_text(tab_text(before, "made up") if as_tab else rose_csv(before))
    after = rm.read_rose(file)
    assert after.frequency == pytest.approx(before.frequency, abs=1e-6)
    assert after.mean_speed == pytest.approx(before.mean_speed, rel=1e-5)


def test_a_tab_applies_its_speed_factor_and_its_offset(write):
    text = "title\n0 0 10\n4 2.0 45\n 100 0 0 0\n1 0 0 0 0\n3 1000 0 0 0\n"
    found = rm.read_rose(write("rose.tab", text), sectors=8)
    assert found.mean_speed == 4
    assert found.sector_frequency[:3].tolist() == [0.25, 0.5, 0.25]


def test_a_rose_is_raised_and_drawn(data, tmp_path):
    buoy = data / "stations" / "ndbc" / "44025h2025.txt.gz"
    found = rose(buoy, "--height", 4.1, "--to-height", 32.8, "--alpha", 1 / 3, "-o", tmp_path)
    assert found["mean_speed"] == pytest.approx(2 * 6.9273, rel=0.001)
    assert len(list(tmp_path.glob("*.png"))) == 5
    assert rm.read_rose(tmp_path / "rose.tab").mean_speed == pytest.approx(2 * 6.9273, rel=0.005)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("speeds_down", [True, False])
@pytest.mark.parametrize("blank", ["", "-"])
def test_a_matrix_reads_blank_cells_as_zero_and_says_so(write, seed, speeds_down, blank):
    random = np.random.default_rng(seed)
    counts = random.integers(1, 90, (6, 8)) * (random.random((6, 8)) > 0.06 * (seed + 1))
    counts[0, 1], counts[2] = 0, counts[2] + 1
    counts[[1, 5]] *= seed % 2  # a bin may be blank in every sector
    bins, sectors = [f"{4 * i}-{4 * i + 4}" for i in range(6)], [str(45 * i) for i in range(8)]
    cells = np.where(counts, counts.astype(str), blank)
    rows = np.column_stack([["speed" if speeds_down else "direction", *bins], [sectors, *cells]])
    path = write("rose.csv", "\n".join(map(",".join, rows if speeds_down else rows.T)))
    with pytest.warns(rm.ResourceMapWarning, match="taken as zero"):
        rose = rm.read_rose(path)
    assert rose.mean_speed == pytest.approx(counts.sum(axis=1) @ np.arange(2, 24, 4) / counts.sum())
    assert rose.sector_frequency == pytest.approx(counts.sum(axis=0) / counts.sum())


def test_a_word_in_a_matrix_with_numbers_for_headings_is_named(write):
    text = "speed,0,90,180,270\n0-4,3,x,5,6\n4-8,4,5,6,7\n8-12,5,6,7,8\n12-16,1,1,2,1\n"
    with pytest.raises(rm.InputError, match="line 2: 'x' in the column 90"):
        rm.read_rose(write("rose.csv", text))


@pytest.mark.parametrize("mark", ",;\t")
def test_a_matrix_whose_blanks_leave_it_looking_like_a_tab_file(write, mark):
    text = "Pier 7\ndirection,0-4,4-8,8-12,12-16\n0,,1,3,\n90,2,1,1,\n180,1,1,1,1\n270,4,,,\n"
    with pytest.warns(rm.ResourceMapWarning, match="taken as zero"):
        rose = rm.read_rose(write("rose.csv", text.replace(",", mark)))
    assert rose.mean_speed == pytest.approx((7 * 2 + 3 * 6 + 5 * 10 + 14) / 16)


@pytest.mark.parametrize("mark", ",;\t")
def test_a_tab_file_saved_by_a_spreadsheet_with_numbers_in_its_title(write, mark):
    opening = "Mast,1,2010,2012,\n55.5,7.8,70,,\n4,1,0,,\n,25,25,25,25\n"
    text = opening + "4,500,500,500,500\n8,500,500,500,500\n"
    rose = rm.read_rose(write("rose.tab", text.replace(",", mark)))
    assert (rose.mean_speed, rose.height) == pytest.approx((4, 70))
