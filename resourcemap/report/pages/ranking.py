"""The sections of a run's report that explain its ranking."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from resourcemap.core.diagnostics import some
from resourcemap.io.results.columns import text_table
from resourcemap.report.pages.page import Block, sentence
from resourcemap.report.verdict import site_table
from resourcemap.siting.assessment import Assessor
from resourcemap.siting.ranking import Ranking

Images = Callable[[str, str], list[Block]]
"""From a figure's name and a description, that figure if it was drawn."""


def hanging_on(ranking: Ranking, image: Images) -> list[Block]:
    if not ranking.tornado:
        return []
    first, second = (row["name"] for row in ranking.rows[:2])
    moves = sorted(
        (row for row in ranking.tornado if row["break_even"] is not None),
        key=lambda row: abs(row["break_even"]) / row["step"],
    )
    table = pd.DataFrame(
        {
            "input": sentence(row["input"]),
            "they_change_places_at": f"{row['break_even']:+.2g} {row['unit']}"
            if abs(row["break_even"]) < 10
            else f"{row['break_even']:+.0f} {row['unit']}",
            "its_usual_uncertainty": f"± {row['step']:g} {row['unit']}",
        }
        for row in moves
    )
    safe = [row["input"] for row in ranking.tornado if row["break_even"] is None]
    return [
        f"{first} leads {second} by {ranking.tornado[0]['lead']:.3g} {ranking.unit} in"
        f" {ranking.measure.title}. Each bar moves one input alone.",
        *image("tornado", "How each input moves the lead"),
        *([text_table(table)] if moves else []),
        *(
            [f"No believable change in these turns the order by itself: {some(safe, 20)}."]
            if safe
            else []
        ),
    ]


def how_sure(ranking: Ranking) -> list[Block]:
    blocks: list[Block] = [
        "P90 is exceeded nine times in ten. The chance of being best is the share of random draws"
        " in which a site comes first."
    ]
    farms = [
        {"name": row["name"], "P50": row["exceedance"][0]["p50"]}
        | {
            f"{key.upper()},_{each['years']}_yr": each[key]
            for each in row["exceedance"]
            for key in ("p75", "p90", "p99")
        }
        for row in ranking.rows
        if row["exceedance"]
    ]
    if farms:
        table = pd.DataFrame(farms).set_index("name")
        digits = 0 if table["P50"].max() >= 500 else 1
        blocks += [
            "Delivered GWh a year, as the mean of 1, 10 and 20 years:",
            text_table(table.reset_index(), digits=digits),
        ]
    if rest := [row for row in ranking.rows if not row["exceedance"]]:
        blocks += [
            "Power density in W/m²:",
            text_table(pd.DataFrame(rest), ("name", "p50", "p75", "p90"), digits=0),
        ]
    parts = pd.DataFrame(ranking.parts)
    parts["part"] = parts["part"].str.replace("_", " ")
    best = ranking.rows[0]
    what = "delivered energy" if best["exceedance"] or best["lcoe"] else "power density"
    return [
        *blocks,
        "What each part adds, alone, to the standard deviation of"
        f" {what}{', or of cost,' * bool(best['lcoe'])} at {best['name']}:",
        text_table(parts),
    ]


def cost_of_energy(assessor: Assessor, ranking: Ranking | None, image: Images) -> list[Block]:
    if not (economics := assessor.economics):
        return []
    keys = ("name", "depth", "capex", "opex", "lcoe", "lcoe_low", "lcoe_high")
    inputs = pd.DataFrame(economics.assumptions())
    inputs["input"] = [sentence(name.replace("_", " ")) for name in inputs["input"]]
    return [
        *([text_table(site_table(ranking), keys, currency=economics.currency)] if ranking else []),
        *image("supply_curve", "The sites' capacity in order of cost"),
        f"The map is of a plant of {economics.reference_capacity:g} MW, 7 diameters apart, were it"
        " all at each place.",
        *image("lcoe", "The cost of energy of a reference plant"),
        "The costs rest on these inputs."
        + f" Defaults are converted at {economics.exchange_rate:g} {economics.currency} to the USD."
        * (economics.exchange_rate != 1),
        text_table(inputs),
    ]


def accounts(ranking: Ranking, summary: Mapping[str, Any], image: Images) -> list[Block]:
    farms = [row for row in ranking.rows if row["energy_chain"]]
    if not farms:
        return []
    losses = ", ".join(f"{name} {loss:g} %" for name, loss in summary["losses"].items()) or "none"
    blocks: list[Block] = [
        "Gross energy is what the turbines would make with no loss. Wakes take their part first,"
        " and"
        f" delivered energy is what the {'assumed' if summary['losses_assumed'] else 'given'}"
        " losses"
        f" then leave: {losses}."
    ]
    for row in farms:
        if figure := image(f"site_{row['rank']}", f"The energy and costs of {row['name']}"):
            blocks += [f"{row['rank']}. {row['name']}", *figure]
    return blocks
