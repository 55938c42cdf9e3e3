import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import resourcemap as rm
from tests.helpers import model, small_scenario

pytestmark = pytest.mark.filterwarnings("ignore::resourcemap.ResourceMapWarning")
NONE = {"year_to_year": 0, "alpha": 0, "template": 0, "wake": 0, "record_years": 0, "draws": 40000}
SITES = [{"name": "A", "points": [[-71.58, 41.04]]}, {"name": "B", "points": [[-71.56, 41.04]]}]


@pytest.fixture
def run(tmp_path):
    def run(slower=0.0, **keys):
        winds = model(pattern=np.tile([1, 1 - slower, 1, 1, 1, 1], (5, 1)))
        return rm.run(rm.load_scenario(small_scenario(tmp_path, winds), {"sites": SITES} | keys))

    return run


def test_identical_sites_each_come_first_half_the_time(run):
    assert run().sites["chance_best"].tolist() == pytest.approx([0.5, 0.5], abs=0.03)


def test_p90_and_the_odds_meet_their_closed_forms(run):
    sites = run(
        0.01, uncertainty=NONE | {"year_to_year": 6, "years": 4, "alpha": 0.02, "template": 1}
    ).sites
    spread = np.sqrt(0.03**2 + (0.02 * np.log(8)) ** 2 + 0.01**2)
    for key, chance in (("p50", 0.5), ("p75", 0.25), ("p90", 0.1)):
        expected = sites["power_density"] * np.exp(3 * spread * norm.ppf(chance))
        assert sites[key].tolist() == pytest.approx(expected, rel=0.004)
    # Only the template's error is drawn by site, so only it can turn the ranking.
    assert sites["chance_best"][0] == pytest.approx(
        norm.cdf(-np.log(0.99) / 0.01 / 2**0.5), abs=0.01
    )


def test_what_all_sites_share_cannot_turn_the_ranking(run):
    assert (
        run(0.001, uncertainty=NONE | {"year_to_year": 10, "alpha": 0.1}).sites["chance_best"][0]
        == 1
    )


def test_it_is_seeded(run):
    first, again, other = (run(uncertainty={"seed": seed}).sites["p90"][0] for seed in (1, 1, 2))
    assert first == again != other


def test_the_year_to_year_spread_is_that_of_26_years_of_a_buoy(run, data):
    folder = data / "stations" / "ndbc-44013"
    cubes = []
    for file in folder.iterdir():
        names = file.read_text().partition("\n")[0].split()
        rows = pd.read_csv(file, sep=r"\s+", skiprows=2, names=names).query("WSPD < 99")
        hours = (rows["WSPD"] ** 3).groupby([rows["MM"], rows["DD"], rows["hh"]]).mean()
        cubes += [hours.mean()] if len(hours) > 0.8 * 8784 else []
    parts = run(**{"rose.files": [folder], "rose.height": 5})._outcome.ranking.parts
    assert parts[0]["basis"].startswith(f"{len(cubes)} whole years")
    assert parts[0]["spread"] == pytest.approx(
        100 * np.std(cubes, ddof=1) / np.mean(cubes), rel=0.05
    )
    assert [part["assumed"] for part in parts] == [False, False, True, True, True]
