"""What a run found, and the tables and sentences that tell it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from resourcemap.errors import Remarks, some
from resourcemap.report.columns import Shown, shown
from resourcemap.siting.sites import MEASURES
from resourcemap.study.assessing import Case
from resourcemap.study.ranking import Ranking
from resourcemap.wakes.energy import ENERGY_KEYS

POINT_COLUMNS = ("name", "lon", "lat", "height", "wind_speed", "power_density")
SITE_COLUMNS = (
    "name",
    "rank",
    "from_best",
    "kind",
    "found",
    "lon",
    "lat",
    "height",
    "wind_speed",
    "power_density",
    "capacity_factor",
    *ENERGY_KEYS,
    "delivered_energy",
    "tdi",
    "angle",
    "p50",
    "p75",
    "p90",
    "p_of",
    "chance_best",
    "turbine_count",
    "breaches",
    "hub_height",
)


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case
    maps: xr.Dataset
    points: list[dict[str, Any]]
    ranking: Ranking | None
    others: Sequence[tuple[Case, Ranking | None]]
    """The same sites under the alternative roses."""
    remarks: Remarks


def point_table(points: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(POINT_COLUMNS))


def site_table(ranking: Ranking | None) -> pd.DataFrame:
    rows = (
        [row | {"turbine_count": len(row["turbines"])} for row in ranking.rows] if ranking else []
    )
    table = pd.DataFrame(rows, columns=list(SITE_COLUMNS))
    return table.astype(
        dict.fromkeys(("capacity_factor", *ENERGY_KEYS, "delivered_energy", "tdi", "angle"), float)
    )


def ranking_shown(case: Case, ranking: Ranking) -> Shown:
    table = site_table(ranking)
    table["flag"] = ["breaks a constraint" if breaches else "" for breaches in table["breaches"]]
    index = "tdi"
    if case.places.costs and case.places.costs.illustrative:
        table[index := "illustrative_tdi"] = table["tdi"]
    keys = (
        "rank",
        "name",
        "from_best",
        "wind_speed",
        "power_density",
        "net_energy",
        "wake_loss",
        "delivered_energy",
    )
    heights = dict.fromkeys(("wind_speed", "power_density"), case.heights[0])
    if case.turbine:
        heights["net_energy"] = case.turbine.hub_height
    return shown(table, (*keys, index, "chance_best", "flag"), heights)


def level_with_best(rows: Sequence[dict[str, Any]]) -> list[str]:
    """The best site, and any that the tables' digits cannot tell from it."""
    return [row["name"] for row in rows if abs(row["from_best"]) < 0.05]


def verdict(ranking: Ranking) -> list[str]:
    """Which site is best, by how much, and how sure that is."""
    best, title, unit = ranking.rows[0], *MEASURES[ranking.measure]
    value = f"{_figure(getattr(ranking.sites[0], ranking.measure))} {unit}".strip()
    likely = (
        f"nine times in ten its {MEASURES[best['p_of']][0]} would exceed {_figure(best['p90'])}"
        f" {MEASURES[best['p_of']][1]} (P90)."
    )
    if len(ranking.rows) == 1:
        sentences = [
            f"{best['name']} is the only site. Its {title} is {value}.",
            likely[0].upper() + likely[1:],
        ]
    elif len(level := level_with_best(ranking.rows)) > 1:
        sentences = [
            f"{some(level[:-1], 8)} and {level[-1]} are level, with a {title} of {value}.",
            f"Nothing in the study sets one of them first. For {best['name']}, {likely}",
            f"The sites are ranked by {title}, since {ranking.reason}.",
        ]
    else:
        second, chance = ranking.rows[1], best["chance_best"]
        sure = (
            "clear"
            if chance >= 0.9
            else "likely but not certain"
            if chance >= 0.65
            else "too small to rely on"
        )
        gap = f"{abs(second['from_best']):.1f} % behind"
        if np.isnan(second["from_best"]):
            gap = f"with no {title}"
        sentences = [
            (
                f"{best['name']} is the best of {len(ranking.rows)} sites, with a {title} of"
                f" {value}. {second['name']} is next, {gap}."
            ),
            (
                f"That lead is {sure}: allowing for what is uncertain, {best['name']} comes first"
                f" {100 * chance:.0f} % of the time, and {likely}"
            ),
            f"The sites are ranked by {title}, since {ranking.reason}.",
        ]
    if best["breaches"]:
        allowed = next((row["name"] for row in ranking.rows if not row["breaches"]), None)
        rest = (
            f"The best that keeps them all is {allowed}."
            if allowed
            else "So does every other site."
        )
        sentences.insert(
            1, f"But {best['name']} breaks a constraint: {'; '.join(best['breaches'])}. {rest}"
        )
    return sentences


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 500 else f"{value:.1f}" if value >= 20 else f"{value:.2f}"
