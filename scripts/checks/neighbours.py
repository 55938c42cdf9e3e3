"""Horns Rev 1 and twenty 15 MW turbines to its west, against PyWake."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import resourcemap as rm
from checks import Rows


def two_farms(data: Path, gap: float = 5000) -> dict[str, rm.Farm]:
    folder = data / "neighbours"
    farms = {}
    for name, rows in pd.read_csv(folder / "layout.csv").groupby("farm", sort=False):
        first = rows.iloc[0]
        size = {"diameter": first["diameter_m"], "hub_height": first["hub_m"]}
        turbine = rm.read_turbine(folder / f"{first['type']}.csv", **size)
        farms[name] = rm.Farm(rows["x_m"] + (5000 - gap) * (name == "new"), rows["y_m"], turbine)
    return farms


def losses(data: Path) -> Rows:
    """Each farm's loss to the other, in per cent of its net energy alone."""
    rose = rm.read_rose(data / "neighbours" / "rose_70m.csv", height=70)
    peer = pd.read_csv(data / "neighbours" / "aep.csv").query("direction_step == 1")
    net = peer.set_index(["model", "farm", "gap_m"])["net_gwh"]
    rows = []
    for model, name, gap in net.index[net.index.get_level_values("gap_m") > 0]:
        farms = two_farms(data, gap)
        farm, keys = farms.pop(name), {"model": model, "turbulence": 0.07, "alpha": 0.1}
        alone, among = (
            float(rm.annual_energy(farm, rose, neighbours=others, **keys)["net_energy"].sum())
            for others in ([], farms.values())
        )
        theirs = 100 * (1 - net[model, name, gap] / net[model, name, 0])
        row = {"model": model, "farm": name, "gap": gap}
        rows.append(row | {"ours": 100 * (1 - among / alone), "pywake": theirs})
    return rows


def flow_cases(data: Path) -> Rows:
    """The worst error in any turbine's speed, in per cent, over 4 directions and 3 speeds."""
    farm = rm.Farm.joined(list(two_farms(data).values()))

    def speedometer(turbine: rm.Turbine) -> rm.Turbine:
        """Its power is its speed, and its thrust holds beyond the table, as the peer's does."""
        speeds = np.r_[0, turbine.speeds, 50]
        thrusts = np.interp(speeds, turbine.speeds, turbine.thrusts)
        return replace(turbine, speeds=speeds, powers=speeds, thrusts=thrusts)

    turbines, ups = farm.changed(speedometer).turbines, (farm.hub_heights / 70) ** 0.1
    cases, rows = pd.read_csv(data / "neighbours" / "flow_cases.csv"), []
    for model in ("niayifar", "turbopark"):
        errors = [
            rm.farm_power(farm.x, farm.y, turbines, *wind, model, 0.07, speed_ups=ups).ravel()
            / case["speed_ms"]
            - 1
            for wind, case in cases[cases["model"] == model].groupby(
                ["direction_deg", "speed_70m_ms"]
            )
        ]
        rows.append({"model": model, "cases": len(errors), "worst": 100 * np.abs(errors).max()})
    return rows


TABLES = (losses, flow_cases)
