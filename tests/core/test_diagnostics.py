import pickle
import warnings

import pytest

import resourcemap as rm
from tests.helpers import PAPER, read_summary, succeeds


def test_a_warning_is_said_once_and_can_be_filtered_by_its_code():
    with pytest.warns(rm.ResourceMapWarning) as heard:
        rm.sweep(PAPER, vary={"uncertainty.seed": [1, 2, 3]})
    assert [each.message.code for each in heard] == ["lee"]
    assert pickle.loads(pickle.dumps(heard[0].message)).code == "lee"
    with warnings.catch_warnings(action="ignore", category=rm.ResourceMapWarning.coded("lee")):
        assert [each.code for each in rm.run(PAPER).warnings] == ["caveat", "lee"]
    with pytest.raises(rm.InputError, match="Did you mean lee"):
        rm.ResourceMapWarning.coded("lees")


def test_a_terminal_names_the_keys_and_a_page_does_not(tmp_path):
    told = succeeds("run", PAPER, "-o", tmp_path).err
    page = (tmp_path / "report.html").read_text().partition("</aside>")[0]
    assert "Move rose.lon and rose.lat to open water. [lee]" in told
    assert ("The rose stands in a lee." in page, "rose.lon" in page) == (True, False)
    assert read_summary(tmp_path)["warning_codes"] == ["caveat", "lee"]
