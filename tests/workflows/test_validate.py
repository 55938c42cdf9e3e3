import numpy as np
import pytest

from checks import maps
from tests.helpers import (
    PAPER,
    REGIONAL,
    model,
    read_summary,
    refused,
    said,
    series_csv,
    settings,
    small_scenario,
    succeeds,
)

PATTERN = 1 - np.arange(30).reshape(5, 6) / 300


def validated(file, folder, *options):
    succeeds("validate", file, "-o", folder / "out", *options)
    return read_summary(folder / "out")


def test_moments_meet_nine_other_years_of_era5(data):
    worst = {(row["scaling"], row["quantity"]): row["worst"] for row in maps.hindcast(data)}
    assert worst["moments", "wind_speed"] < 0.5
    assert worst["moments", "power_density"] < 1
    assert worst["moments", "gross_energy"] < 1
    assert worst["linear", "power_density"] > 3


@pytest.mark.filterwarnings("ignore::resourcemap.ResourceMapWarning")
def test_linear_scaling_of_the_real_runs(data):
    (row,) = maps.scaling(data)
    assert (row["sector"], row["rms"]) == ("NW", pytest.approx(0.55, abs=0.02))


def test_runs_that_are_multiples_scale_exactly(tmp_path):
    for speed in (4, 12):
        model([315], speed, pattern=PATTERN).to_netcdf(tmp_path / f"{speed}.nc")
    summary = validated(
        small_scenario(tmp_path), tmp_path, *settings(model__runs='["4.nc", "12.nc"]')
    )
    assert summary["scaling"][0]["rms"] == pytest.approx(0, abs=1e-4)
    factors = sorted((event["lower"], event["upper"]) for event in summary["scaling_events"])
    assert np.ravel(factors) == pytest.approx([0.5, 0.5, 1.5, 1.5])


def test_events_are_found_in_a_long_series(tmp_path):
    winds = model([90, 200, 90, 200, 300, 30], [5, 8, 15, 8, 8, 8], repeats=8, pattern=PATTERN)
    events = validated(small_scenario(tmp_path, winds), tmp_path)["scaling_events"]
    assert [(e["sector"], e["start"][-11:-6], e["steps"]) for e in events] == [
        ("E", "01T00", 8),
        ("E", "01T16", 8),
    ]


def test_a_hindcast_shows_a_planted_error_and_an_overlap_of_dates(tmp_path):
    faster = np.ones((5, 6))
    faster[3, 3] = 1.25
    model(pattern=faster).to_netcdf(tmp_path / "hindcast.nc")
    summary = validated(small_scenario(tmp_path), tmp_path, "--hindcast", tmp_path / "hindcast.nc")
    rows = {(row["scaling"], row["quantity"]): row for row in summary["hindcast"]}
    for scaling in ("linear", "moments"):
        assert rows[scaling, "wind_speed"]["worst"] == pytest.approx(20, abs=0.01)
        assert rows[scaling, "wind_speed"]["bias"] == pytest.approx(-20 / 30, abs=0.01)
        assert rows[scaling, "power_density"]["worst"] == pytest.approx(48.8, abs=0.01)
    assert any("overlap" in warning for warning in summary["warnings"])
    assert {"hindcast", "left_out", "directions", "profiles"} == {
        f.stem for f in tmp_path.glob("out/figures/*")
    }


def test_against_a_station(tmp_path, write):
    speeds, directions = np.arange(4.0, 12), np.arange(0, 360, 45)
    file = small_scenario(tmp_path, model(directions, speeds, repeats=1))
    station = write(
        "station.csv", series_csv(list(zip(speeds - 0.5, (directions - 10) % 360, strict=True)))
    )
    (row,) = validated(file, tmp_path, "--observed", station, "--at", "-71.55,41.03,10")["stations"]
    keys = (
        "records",
        "speed_bias",
        "rms_error",
        "correlation",
        "direction_bias",
        "direction_error",
    )
    assert [row[key] for key in keys] == pytest.approx([8, 0.5, 0.5, 1, 10, 10], abs=1e-4)
    later = write("later.csv", series_csv([(5, 90)] * 9, "2024-01-01"))
    assert "shares no time" in refused("validate", file, "-o", tmp_path, "--observed", later)


def test_a_direction_left_out_is_better_turned_than_blended(tmp_path):
    told = succeeds("validate", PAPER, "-o", tmp_path, *settings(model__turning="true")).out
    rows = read_summary(tmp_path)["left_out"]
    rms = {row["method"]: row["rms"] for row in rows if row["sector"] == "all"}
    assert (len(rows), rms["turned"] < 0.5 * rms["blended"]) == (18, True)
    assert f"is turned from its neighbours to {rms['turned']:.1f} %" in told


def test_off_a_mainland_the_left_out_error_is_that_of_the_blend_in_use(tmp_path):
    summary = validated(REGIONAL, tmp_path)
    (whole,) = (row for row in summary["left_out"] if row["sector"] == "all")
    assert said(summary["warnings"], "left out", f"to {whole['rms']:.1f} % RMS")
