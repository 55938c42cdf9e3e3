"""One small use of each command, and the shape of what it gives."""

import json

import numpy as np
import pandas as pd


def keys_in(value, start=""):
    """Every dotted key of some JSON. The items of a list share their keys."""
    if isinstance(value, list):
        return set().union(*(keys_in(each, start) for each in value))
    if isinstance(value, dict):
        return set().union(*({start + k} | keys_in(v, f"{start}{k}.") for k, v in value.items()))
    return set()


def outputs(call, folder):
    """By command: its files, JSON keys and CSV columns. `call` runs one, for its output."""
    call("example", folder)
    home = folder / "scenarios"
    time = pd.date_range("2020-01-01", periods=24 * 70, freq="h", name="time")
    speed, whence = np.random.default_rng(0).uniform([[2], [0]], [[14], [360]], (2, len(time)))
    record = pd.DataFrame({"Spd80m": speed, "Spd40m": 0.9 * speed, "Dir78m": whence}, time)
    record.to_csv(folder / "mast.csv")
    record.iloc[:, 1:].to_csv(folder / "station.csv")
    turbine = ["--rated-power", 3000, "--diameter", 100, "--hub-height", 80, "--json"]
    uses = {
        "run": [home / "block-island.toml"],
        "sweep": [home / "block-island-paper.toml", "--vary", "heights=80,90", "--maps"],
        "validate": [home / "block-island-paper.toml"],
        "mast": [folder / "mast.csv", "--reference", folder / "station.csv"],
        "rose": [folder / "station.csv", "--json"],
        "wakes": ["--layout", home / "layouts/row.csv", "--rose", folder / "station.csv", *turbine],
    }
    found = {}
    for name, arguments in uses.items():
        out = folder / name
        printed = call(name, *arguments, "-o", out)
        own = keys_in(json.loads(printed), "--json: ") if "--json" in arguments else set()
        for file in out.rglob("[!.]*.*"):
            own.add(label := file.relative_to(out).as_posix())
            if file.suffix.endswith("json"):
                own |= keys_in(json.loads(file.read_text()), f"{label}: ")
            elif file.suffix == ".csv":
                own |= {f"{label}: {column}" for column in pd.read_csv(file)}
        found[name] = sorted(own)
    return found
