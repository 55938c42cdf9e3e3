"""Figures of roses and speed distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from resourcemap.climate.rose import AIR_DENSITY, Rose, middles, ratio
from resourcemap.climate.weibull import Fit
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.report.figures.style import BLUE, GREY, ORANGE, picture

_CLASSES = np.array([0, 4, 8, 12, 16, 20, np.inf])


def _polar(figure: Figure, *position: int) -> Any:
    return as_compass(figure.add_subplot(*position, projection="polar"))


def as_compass(axes: Any) -> Any:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(np.arange(0, 360, 45), compass.POINTS[::2])
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.tick_params(axis="y", labelsize=7)
    axes.set_rlabel_position(135)
    axes.set_axisbelow(False)  # or the petals would hide the scale
    axes.grid(color=GREY, alpha=0.3)
    return axes


def _petals(axes: Any, directions: Array, values: Array, **style: Any) -> None:
    width = min(0.9 * 2 * np.pi / len(directions), np.pi / 4)
    axes.bar(np.radians(directions), values, width, edgecolor="white", linewidth=0.3, **style)


def stacked_petals(axes: Any, rose: Rose) -> None:
    below = 100 * np.maximum(
        rose.share_below(_CLASSES[None]) - rose.calm * rose.sector_frequency[:, None], 0
    )
    for i, colour in enumerate(colormaps["viridis"](np.linspace(0.95, 0, len(_CLASSES) - 1))):
        name = (
            f"{_CLASSES[i]:g} to {_CLASSES[i + 1]:g}"
            if np.isfinite(_CLASSES[i + 1])
            else f"over {_CLASSES[i]:g}"
        )
        _petals(
            axes,
            rose.directions,
            below[:, i + 1] - below[:, i],
            bottom=below[:, i],
            color=colour,
            label=name,
        )
    axes.yaxis.set_major_formatter("{x:g} %")


@picture
def frequency_roses(figure: Figure, roses: Mapping[str, Rose]) -> None:
    """Each petal is stacked by speed class. Calms are stated, and not drawn."""
    columns = min(len(roses), 2)
    rows = -(-len(roses) // columns)
    figure.set_size_inches(3.7 * columns + 1.4, 3.9 * rows + 0.4)
    drawn = [rose if rose.sectors <= 36 else rose.with_sectors(16) for rose in roses.values()]
    longest = max(rose.blowing()[0].max() for rose in drawn)
    for number, (title, rose) in enumerate(zip(roses, drawn, strict=True), 1):
        axes = _polar(figure, rows, columns, number)
        stacked_petals(axes, rose)
        axes.set_ylim(0, 105 * longest)
        calm = f", calm {100 * rose.calm:.1f} %" if rose.calm else ""
        axes.set_title(f"{title}\nmean {rose.mean_speed:.2f} m/s{calm}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", title="m/s")


@picture
def petal_rose(figure: Figure, directions: Array, values: Array, title: str) -> None:
    figure.set_size_inches(4.6, 4.6)
    axes = _polar(figure)
    _petals(axes, directions, values, color=BLUE)
    axes.set_title(title)


def power_roses(footnote: str, rose: Rose) -> dict[str, bytes]:
    power = AIR_DENSITY / 2 * rose.third
    average = ratio(power, rose.blowing()[0])
    return {
        "power_density_rose": petal_rose(
            footnote, rose.directions, power, "Each direction's part of the power density (W/m²)"
        ),
        "power_by_direction": petal_rose(
            footnote, rose.directions, average, "Average power while the wind is from there (W/m²)"
        ),
    }


@picture
def loss_roses(figure: Figure, losses: Mapping[str, Array]) -> None:
    """Wake loss in per cent for each degree."""
    columns = min(len(losses), 3)
    rows = -(-len(losses) // columns)
    figure.set_size_inches(max(3 * columns, 4.5), rows * (3.2 if columns > 1 else 4.3) + 0.5)
    for number, (title, loss) in enumerate(losses.items(), 1):
        axes = _polar(figure, rows, columns, number)
        axes.fill(np.radians(np.arange(360)), loss.clip(0), color=ORANGE, linewidth=0.5)
        axes.set_ylim(0, max(1, 1.05 * max(each.max() for each in losses.values())))
        axes.set_title(title)
    figure.suptitle("Wake loss by wind direction (%)")


@picture
def distribution(figure: Figure, rose: Rose, fit: Fit) -> None:
    axes = figure.add_subplot()
    top = rose.edges[
        min(
            int(np.searchsorted(rose.frequency.sum(axis=0).cumsum(), 0.99999)) + 1,
            len(rose.edges) - 1,
        )
    ]
    edges = np.arange(np.ceil(top) + 1)
    share = np.diff(rose.share_below(edges[None]).sum(axis=0))
    axes.bar(middles(edges), 100 * share, 1, color=BLUE, edgecolor="white", label="Share of time")
    speeds = np.linspace(0.25, edges[-1], 300)
    scaled = (speeds / fit.a) ** fit.k
    curve = 100 * (1 - fit.still) * fit.k / speeds * scaled * np.exp(-scaled)
    axes.plot(speeds, curve, color=ORANGE, label=f"Weibull A = {fit.a:.2f} m/s, k = {fit.k:.2f}")
    axes.set(
        xlabel="Wind speed (m/s)",
        ylabel="Per cent of time for each m/s",
        xlim=(0, top + 1),
        title="Distribution of speed",
    )
    axes.legend()
