import subprocess
import sys
from pathlib import Path

import pytest

import resourcemap as rm
from resourcemap.core.diagnostics import listening
from resourcemap.io.paths import expand
from resourcemap.io.results.staging import atomically, result_folder
from tests.helpers import said

KILLED = """
import os, sys
from pathlib import Path
from resourcemap.io.results.staging import result_folder
with result_folder(Path(sys.argv[1]), "run") as folder:
    folder.write("a.csv", "half")
    folder.write("new.csv", "half")
    os._exit(9)
"""


KILLED_WHILE_MOVING = """
import os, sys
from pathlib import Path
from resourcemap.io.results.staging import result_folder
move, left = Path.replace, int(sys.argv[2])
def fatal(old, new):
    global left
    if (left := left - 1) < 0:
        os._exit(9)
    return move(old, new)
Path.replace = fatal
with result_folder(Path(sys.argv[1]), "run") as folder:
    for name in ("a.csv", "figures/b.csv", "new.csv"):
        folder.write(name, "2")
"""
EARLIER = {"a": "1", "figures/b": "1", "old": "1"}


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


@pytest.mark.parametrize("moves", range(9))
def test_after_a_kill_among_the_moves_the_next_reader_finds_one_whole_result(tmp_path, moves):
    save(tmp_path, **EARLIER)
    assert subprocess.call([sys.executable, "-c", KILLED_WHILE_MOVING, tmp_path, str(moves)]) == 9
    with listening(quiet=True) as remarks:
        expand(tmp_path / "a.csv")
    assert held(tmp_path) == {"a.csv": "1", "b.csv": "1", "old.csv": "1"}
    assert not list(tmp_path.glob(".resourcemap-partial*"))
    assert said(remarks.warnings, "was killed") == (moves > 0)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("moves", range(1, 8))
def test_an_interrupt_or_a_refusal_among_the_moves_leaves_the_earlier_result(
    tmp_path, monkeypatch, fault, moves
):
    save(tmp_path, **EARLIER)
    move, count = Path.replace, iter(range(99))

    def failing(old, new):
        if next(count) == moves:
            raise fault
        return move(old, new)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, rm.InputError)):
        save(tmp_path, **{"a": "2", "figures/b": "2"})
    assert held(tmp_path) == {"a.csv": "1", "b.csv": "1", "old.csv": "1"}
    assert not list(tmp_path.glob(".resourcemap-partial*"))
