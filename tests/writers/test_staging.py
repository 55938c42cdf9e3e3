import subprocess
import sys

import pytest

import resourcemap as rm
from resourcemap.writers.staging import atomically, result_folder

KILLED = """
import os, sys
from pathlib import Path
from resourcemap.writers.staging import result_folder
with result_folder(Path(sys.argv[1]), "run") as folder:
    folder.write("a.csv", "half")
    folder.write("new.csv", "half")
    os._exit(9)
"""


def save(target, inputs=(), **files):
    with result_folder(target, "run", inputs) as folder:
        for name, text in files.items():
            folder.write(f"{name}.csv", text)


def held(folder):
    return {file.name: file.read_text() for file in folder.rglob("*.csv")}


def test_a_killed_run_leaves_the_earlier_result(tmp_path):
    save(tmp_path, a="whole")
    assert subprocess.call([sys.executable, "-c", KILLED, tmp_path]) == 9
    assert held(tmp_path) == {"a.csv": "whole"}


def test_our_stale_files_go_and_the_users_stay(tmp_path):
    save(tmp_path, a="1", b="1", edited="1")
    for name in ("edited", "mine", "c"):
        (tmp_path / f"{name}.csv").write_text("the user's")
    with pytest.warns(rm.ResourceMapWarning, match=r"kept as c\.kept\.csv"):
        save(tmp_path, a="2", c="2")
    theirs = dict.fromkeys(("edited.csv", "mine.csv", "c.kept.csv"), "the user's")
    assert held(tmp_path) == {"a.csv": "2", "c.csv": "2"} | theirs


def test_an_input_is_never_replaced(tmp_path):
    save(tmp_path, a="input")
    with pytest.raises(rm.InputError, match="is an input"):
        save(tmp_path, [tmp_path / "a.csv"], a="output")
    with (
        pytest.raises(rm.InputError, match="is an input"),
        atomically(tmp_path / "a.csv", [tmp_path / "a.csv"]),
    ):
        pass
    assert held(tmp_path) == {"a.csv": "input"}
