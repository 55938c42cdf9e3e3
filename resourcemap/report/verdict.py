"""The tables and sentences that tell a ranking."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from resourcemap.core.diagnostics import some
from resourcemap.farm.energy import ENERGY_KEYS, NEIGHBOUR_KEYS
from resourcemap.io.results.columns import TextTable, text_table
from resourcemap.siting.assessment import Assessor
from resourcemap.siting.measures import MEASURES
from resourcemap.siting.ranking import Ranking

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
    "turbine",
    "capacity",
    *NEIGHBOUR_KEYS,
    "laid_out",
    "cable_length",
)


def point_table(points: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(POINT_COLUMNS))


def site_table(ranking: Ranking | None) -> pd.DataFrame:
    rows = (
        [row | {"turbine_count": len(row["turbines"])} for row in ranking.rows] if ranking else []
    )
    table = pd.DataFrame(rows, columns=list(SITE_COLUMNS))
    return table.astype(
        dict.fromkeys(
            (
                "capacity_factor",
                *ENERGY_KEYS,
                "delivered_energy",
                "tdi",
                "angle",
                "capacity",
                "cable_length",
                *NEIGHBOUR_KEYS,
            ),
            float,
        )
    )


def ranking_table(assessor: Assessor, ranking: Ranking) -> TextTable:
    table = site_table(ranking)
    table["flag"] = ["breaks a constraint" if breaches else "" for breaches in table["breaches"]]
    index = "tdi"
    if assessor.costs and assessor.costs.illustrative:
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
    heights = dict.fromkeys(("wind_speed", "power_density"), assessor.heights[0])
    hubs = table["hub_height"].dropna().unique()
    if len(hubs) == 1:
        heights["net_energy"] = hubs[0]
    more = ["hub_height"] * (len(hubs) > 1) + ["capacity"] * (table["capacity"].nunique() > 1)
    more += ["neighbour_loss"] * bool(assessor.neighbours or assessor.build_out)
    return text_table(table, (*keys, *more, index, "chance_best", "flag"), heights)


def level_with_best(rows: Sequence[dict[str, Any]]) -> list[str]:
    """The best site, and any that the tables' digits cannot tell from it."""
    return [row["name"] for row in rows if abs(row["from_best"]) < 0.05]


def verdict(ranking: Ranking) -> list[str]:
    """Which site is best, by how much, and how sure that is."""
    best, measure, title = ranking.rows[0], ranking.measure, ranking.measure.title
    value = f"{_figure(measure.of(ranking.sites[0]) or 0)} {measure.unit}".strip()
    of = MEASURES[best["p_of"]]
    likely = (
        f"nine times in ten its {of.title} would exceed {_figure(best['p90'])} {of.unit} (P90)."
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
