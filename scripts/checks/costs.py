"""CapEx against the runs of ORBIT that it was fitted to."""

from pathlib import Path

import pandas as pd

import resourcemap as rm
from checks import Rows


def orbit(data: Path) -> Rows:
    """The worst error in per cent, in each sweep with AC export, from 400 MW."""
    rows = []
    for kind in ("fixed", "floating"):
        runs = pd.read_csv(data / "costs" / f"orbit_{kind}.csv")
        runs = runs.query("plant_mw >= 400 and current == 'HVAC'").copy()
        runs["ours"] = [
            rm.capital_cost(
                r.plant_mw, r.depth_m, 1e3 * r.landfall_km, 1e3 * r.port_km, kind == "floating"
            ).sum()
            for r in runs.itertuples()
        ]
        errors = (100 * (runs["ours"] / runs["total"] - 1)).abs().groupby(runs["sweep"], sort=False)
        rows.append({"kind": kind, **errors.max().drop("base")})
    return rows


TABLES = (orbit,)
