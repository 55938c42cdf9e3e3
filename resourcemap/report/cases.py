"""The tables of a sweep's cases."""

import pandas as pd

from resourcemap.report.results import Sweep, SweepCase
from resourcemap.report.verdict import POINT_COLUMNS, SITE_COLUMNS, flat_row, level_with_best


def case_table(sweep: Sweep) -> pd.DataFrame:
    """A row for each case and site or point."""
    rows = []
    for case in sweep.cases:
        head = {"case": case.name} | {
            f"set_{key}" if key in SITE_COLUMNS else key: value
            for key, value in case.settings.items()
        }
        rows += [head | flat_row(site) for site in case.result.get("sites", ())]
        rows += [head | point | {"kind": "point"} for point in case.result.get("points", ())]
    first = next(case for case in sweep.cases if not case.error)
    settings = ["case", *(f"set_{key}" if key in SITE_COLUMNS else key for key in first.settings)]
    has_sites = any(case.result.get("sites") for case in sweep.cases)
    return pd.DataFrame(
        rows, columns=[*settings, *(SITE_COLUMNS if has_sites else ("kind", *POINT_COLUMNS))]
    )


def currency_in(sweep: Sweep) -> str:
    return str((sweep.source.settings["economics"] or {}).get("currency", ""))


def leaders(case: SweepCase) -> list[str]:
    """The best site, or with no sites the windiest point, and any that are level with it."""
    if sites := case.result.get("sites"):
        return level_with_best(sites)
    points = [p for p in case.result.get("points", ()) if p["height"] == case.result["height"]]
    most = max((point["power_density"] for point in points), default=0)
    return [point["name"] for point in points if point["power_density"] > 0.9995 * most]


def overview(sweep: Sweep) -> pd.DataFrame:
    """Each case's best site, or with no sites its windiest point."""
    rows = []
    for case in sweep.cases:
        points = [
            point
            for point in case.result.get("points", ())
            if point["height"] == case.result["height"]
        ]
        order = case.result.get("sites") or sorted(
            points, key=lambda point: -point["power_density"]
        )
        best = (
            {
                key: order[0].get(key)
                for key in ("lcoe", "delivered_energy", "wind_speed", "power_density")
            }
            if order
            else {}
        )
        names = dict(
            zip(("best", "second", "third"), (each["name"] for each in order), strict=False)
        )
        if len(level := leaders(case)) > 1:
            names = {"best": " = ".join(level)}
        rows.append({"case": case.name, **names, **best, "failed": bool(case.error)})
    return pd.DataFrame(rows).astype(object).where(lambda table: table.notna(), None)
