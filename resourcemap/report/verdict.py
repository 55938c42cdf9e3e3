"""The tables and sentences that tell a ranking."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from resourcemap.core.diagnostics import some
from resourcemap.farm.energy import ENERGY_KEYS, NEIGHBOUR_KEYS
from resourcemap.io.results.columns import TextTable, text_table
from resourcemap.siting.assessment import Assessor
from resourcemap.siting.ranking import Ranking

POINT_COLUMNS = ("name", "lon", "lat", "height", "wind_speed", "power_density")
_COST_COLUMNS = (
    "depth", "shore_distance", "delivered_capacity_factor", "delivered_p90", "capex", "opex",
    "lcoe", "lcoe_low", "lcoe_high",
)  # fmt: skip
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
    *_COST_COLUMNS,
)


def point_table(points: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(POINT_COLUMNS))


def flat_row(site: dict[str, Any]) -> dict[str, Any]:
    """With the figures that a table takes from its lists. P90 is for one year."""
    p90 = site["exceedance"][0]["p90"] if site["exceedance"] else None
    return site | {"turbine_count": len(site["turbines"]), "delivered_p90": p90}


def site_table(ranking: Ranking | None) -> pd.DataFrame:
    rows = [flat_row(row) for row in ranking.rows] if ranking else []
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
                *_COST_COLUMNS,
                *NEIGHBOUR_KEYS,
            ),
            float,
        )
    )


def level_with_best(rows: Sequence[dict[str, Any]]) -> list[str]:
    """The best site, and any that the tables' digits cannot tell from it."""
    return [row["name"] for row in rows if abs(row["from_best"]) < 0.05]


def ranking_table(assessor: Assessor, ranking: Ranking) -> TextTable:
    """What decides the ranking, with energy as delivered."""
    table = site_table(ranking)
    table["flag"] = ["breaks a constraint" if breaches else "" for breaches in table["breaches"]]
    table["chance"], table["shore"] = 100 * table["chance_best"], table["shore_distance"] / 1000
    index = "illustrative_tdi" if assessor.costs and assessor.costs.illustrative else "tdi"
    table[index], hubs = table["tdi"], table["hub_height"].dropna().unique()
    keys = ["rank", "name", "from_best", "capacity", *["hub_height"] * (len(hubs) > 1)]
    keys += ["depth", "shore"] * bool(assessor.economics)
    keys += ["wind_speed", "power_density"] * (
        not ranking.measure.of_energy or bool(table["net_energy"].isna().any())
    )
    keys += ["delivered_energy", "delivered_capacity_factor", "delivered_p90", "wake_loss"]
    heights = dict.fromkeys(("wind_speed", "power_density"), assessor.heights[0])
    heights |= {"delivered_energy": hubs[0]} if len(hubs) == 1 and "wind_speed" in keys else {}
    return text_table(
        table, (*keys, "lcoe", index, "chance", "flag"), heights, currency_of(assessor)
    )


def currency_of(assessor: Assessor) -> str:
    return assessor.economics.currency if assessor.economics else ""


def verdict(ranking: Ranking) -> list[str]:
    """Which site is best, by how much, and how sure that is."""
    best, title = ranking.rows[0], ranking.measure.title
    name, value = best["name"], f"{rounded(ranking.values[0])} {ranking.unit}".strip()
    if len(ranking.rows) == 1:
        sentences = [f"{name} is the only site. Its {title} is {value}."]
    elif len(level := level_with_best(ranking.rows)) > 1:
        sentences = [
            f"{some(level[:-1], 8)} and {level[-1]} are level, with a {title} of {value}.",
            "Nothing in the study sets one of them first.",
        ]
    else:
        second, chance = ranking.rows[1], best["chance_best"]
        sure = "likely but not certain" if chance >= 0.65 else "too small to rely on"
        gap = (
            f"with no {title}"
            if np.isnan(second["from_best"])
            else f"{abs(second['from_best']):.1f} % behind"
        )
        sentences = [
            f"{name} is the best of {len(ranking.rows)} sites, with a {title} of {value}."
            f" {second['name']} is next, {gap}.",
            f"That lead is {'clear' if chance >= 0.9 else sure}: allowing for what is uncertain,"
            f" {name} comes first {100 * chance:.0f} % of the time.",
        ]
    if best["breaches"]:
        allowed = next((row["name"] for row in ranking.rows if not row["breaches"]), None)
        rest = (
            f"The best that keeps them all is {allowed}."
            if allowed
            else "So does every other site."
        )
        sentences.insert(
            1, f"But {name} breaks a constraint: {'; '.join(best['breaches'])}. {rest}"
        )
    if best["exceedance"]:
        sentences.append(
            f"{name} would deliver {rounded(best['delivered_energy'])} GWh a year after all"
            " losses, a"
            f" capacity factor of {best['delivered_capacity_factor']:.1f} %. Nine years in ten it"
            " would"
            f" deliver over {rounded(best['exceedance'][0]['p90'])} (P90)."
        )
    else:
        sentences.append(
            f"Nine times in ten, the power density at {name} would exceed {rounded(best['p90'])}"
            " W/m² (P90)."
        )
    if ranking.measure.of_cost:
        sentences.append(
            f"Eight times in ten, its LCOE would lie between {best['lcoe_low']:.0f} and"
            f" {best['lcoe_high']:.0f} {ranking.unit}."
        )
    return sentences + [f"The sites are ranked by {title}, since {ranking.reason}."] * (
        len(ranking.rows) > 1
    )


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 500 else f"{value:.1f}" if value >= 20 else f"{value:.2f}"
