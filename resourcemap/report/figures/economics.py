"""Figures of cost, of the way from gross to delivered energy, and of what a ranking hangs on."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from resourcemap.report.figures.style import BLUE, GREY, INK, ORANGE, picture

Row = Mapping[str, Any]
_MOST_BARS = 12


@picture
def supply_curve(figure: Figure, sites: Sequence[Row], unit: str) -> None:
    figure.set_size_inches(8, 4)
    axes, ordered = figure.add_subplot(), sorted(sites, key=lambda row: row["lcoe"])
    widths, costs = (np.array([row[key] for row in ordered]) for key in ("capacity", "lcoe"))
    starts = np.cumsum(widths) - widths
    axes.bar(starts, costs, widths, align="edge", color="#9cc3de", edgecolor="white")
    ends = np.array(
        [[row["lcoe"] - row["lcoe_low"], row["lcoe_high"] - row["lcoe"]] for row in ordered]
    )
    axes.errorbar(
        starts + widths / 2, costs, np.abs(ends.T), fmt="none", ecolor=INK, elinewidth=0.8
    )
    for row, start, width in zip(ordered, starts, widths, strict=True):
        if width > 0.022 * widths.sum():
            text = f"{row['name'][:28]}: {row['lcoe']:.0f}"
            axes.text(
                start + width / 2,
                0.03 * costs.max(),
                text,
                rotation=90,
                ha="center",
                va="bottom",
                fontsize=8,
            )
    axes.set(
        xlabel="Capacity, cheapest first (MW)", ylabel=f"LCOE ({unit})", xlim=(0, widths.sum())
    )
    axes.set_title("Supply curve, with the range that holds eight times in ten")


@picture
def tornado_chart(figure: Figure, rows: Sequence[Row], names: Sequence[str], label: str) -> None:
    rows, lead = rows[:_MOST_BARS][::-1], rows[0]["lead"]
    figure.set_size_inches(8, 0.28 * len(rows) + 1.6)
    axes = figure.add_subplot()
    titles = [f"{row['input'][:44]} ± {row['step']:g} {row['unit']}".strip() for row in rows]
    for key, colour, way in (("low", BLUE, "lower"), ("high", ORANGE, "higher")):
        axes.barh(
            range(len(rows)), [row[key] - lead for row in rows], left=lead, color=colour, label=way
        )
    axes.set_yticks(range(len(rows)), titles)
    axes.axvline(lead, color=INK, linewidth=0.8)
    axes.axvline(0, color=GREY, linestyle="--", label="they change places")
    axes.use_sticky_edges = False
    axes.set(xlabel=f"Lead in {label}", title=f"The lead of {names[0][:30]} over {names[1][:30]}")
    axes.legend(fontsize=8, loc="best")


@picture
def site_accounts(figure: Figure, site: Row, currency: str) -> None:
    """From gross to delivered; and its costs and its months, where it has them."""
    panels = [
        _waterfall,
        *[_costs] * bool(site["capex_by_part"]),
        *[_months] * bool(site["monthly_energy"]),
    ]
    figure.set_size_inches(max(3.6 * len(panels), 5.5), 2.9)
    for axes, draw in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        draw(axes, site, currency)


def _waterfall(axes: Any, site: Row, currency: str) -> None:
    gross, *steps = site["energy_chain"]
    steps = [step for step in steps if step["loss"]]
    names = ["gross", *(step["step"][:27] for step in steps), "delivered"]
    sizes = [gross["energy"], *(step["loss"] for step in steps), site["delivered_energy"]]
    bars = axes.barh(
        range(len(names)), sizes, left=[0, *(step["energy"] for step in steps), 0],
        color=[GREY, *[ORANGE] * len(steps), BLUE],
    )  # fmt: skip
    axes.bar_label(
        bars, [f"{v:,.{0 if sizes[0] >= 500 else 1}f}" for v in sizes], padding=2, fontsize=8
    )
    axes.set_yticks(range(len(names)), names)
    axes.set(
        title="Energy (GWh a year)", xlim=(0, 1.22 * sizes[0] + 1e-9), ylim=(len(names) - 0.4, -0.6)
    )


def _costs(axes: Any, site: Row, currency: str) -> None:
    parts = site["capex_by_part"]
    bars = axes.barh([name.replace("_", " ") for name in parts], list(parts.values()), color=BLUE)
    axes.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=8)
    axes.set(
        title=f"CapEx: {site['capex']:,.0f} {currency}/kW", xlim=(0, 1.25 * max(parts.values()))
    )
    axes.invert_yaxis()


def _months(axes: Any, site: Row, currency: str) -> None:
    axes.bar(range(12), site["monthly_energy"], color=BLUE)
    axes.set_xticks(range(12), [name[0] for name in calendar.month_abbr[1:]])
    axes.set_title("Delivered by month (GWh)")
