"""Figures of roses and speed distributions."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from resourcemap.climate.rose import AIR_DENSITY, Rose, middles, ratio
from resourcemap.climate.weibull import Fit
from resourcemap.core.compass import Array
from resourcemap.report.figures.panels import Box, Panel, key, write
from resourcemap.report.figures.style import BLUE, GREY, ORANGE, picture

_CLASSES = np.array([0, 4, 8, 12, 16, 20, np.inf])


def _compass(figure: Figure, box: Box, longest: float, unit: str, petals: Artist) -> Panel:
    """Rings and compass points over `petals`, whose lengths are east and north of the middle."""
    reach = 1.04 * (longest or 1)
    panel = Panel(figure, box, 1.17 * reach * np.array([-1, -1, 1, 1]))
    rings = [r for r in MaxNLocator(4).tick_values(0, reach) if 0 < r <= reach]
    circle, spokes = _ways(np.arange(0, 361, 4)), _ways(np.arange(0, 360, 45))
    lines = [*(r * circle for r in (*rings, reach)), *(np.outer([0, reach], way) for way in spokes)]
    panel.add(petals, LineCollection(lines, colors=GREY, linewidths=0.5, alpha=0.6))
    for name, way in zip("NESW", spokes[::2], strict=True):
        panel.text(1.09 * reach * way[0], 1.09 * reach * way[1], name)
    for ring in rings[::-1][:: 1 if box[2] > 2.8 else 2]:
        panel.text(ring * spokes[3, 0], ring * spokes[3, 1], f"{ring:g}{unit}", fontsize=7)
    return panel


def _ways(degrees: Array) -> Array:
    return np.stack([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))], axis=-1)


def _wedges(directions: Array, lengths: Array, colours: Sequence[Any]) -> PolyCollection:
    """`lengths` are by (direction, colour), and are drawn from the last."""
    arcs = _ways(directions[:, None] + min(162 / len(directions), 22.5) * np.linspace(-1, 1, 7))
    shapes = np.pad(lengths.T[::-1, :, None, None] * arcs, ((0, 0), (0, 0), (1, 0), (0, 0)))
    faces = [colour for colour in colours[::-1] for _ in directions]
    return PolyCollection(
        list(shapes.reshape(-1, 8, 2)), facecolors=faces, edgecolors="white", linewidths=0.3
    )


def speed_classes(rose: Rose) -> tuple[Array, list[tuple[str, Any]]]:
    """The per cent of time up to each class's top, by (sector, class); and its name and colour."""
    below = rose.share_below(_CLASSES[None, 1:]) - rose.calm * rose.sector_frequency[:, None]
    names = [f"{low:g} to {high:g}" for low, high in pairwise(_CLASSES[:-1])] + [
        f"over {_CLASSES[-2]:g}"
    ]
    shades = colormaps["viridis"](np.linspace(0.95, 0, len(names)))
    return 100 * np.maximum(below, 0), list(zip(names, shades, strict=True))


@picture
def frequency_roses(figure: Figure, roses: Mapping[str, Rose]) -> None:
    """Each petal is stacked by speed class. Calms are stated, and not drawn."""
    columns = min(len(roses), 2)
    figure.set_size_inches(3.4 * columns + 1.2, 3.7 * -(-len(roses) // columns))
    drawn = [rose if rose.sectors <= 36 else rose.with_sectors(16) for rose in roses.values()]
    longest = 100 * max(rose.blowing()[0].max() for rose in drawn)
    for number, (title, rose) in enumerate(zip(roses, drawn, strict=True)):
        lengths, classes = speed_classes(rose)
        petals = _wedges(rose.directions, lengths, [colour for _, colour in classes])
        box = 0.1 + 3.4 * (number % columns), 0.48 + 3.7 * (number // columns), 3.2, 3.2
        calm = f", calm {100 * rose.calm:.1f} %" if rose.calm else ""
        _compass(figure, box, longest, " %", petals).title(
            f"{title[:48]}\nmean {rose.mean_speed:.2f} m/s{calm}"
        )
    key(figure, 3.4 * columns + 0.1, 1.3, [("m/s", "white"), *classes])


@picture
def petal_rose(figure: Figure, directions: Array, values: Array, title: str) -> None:
    figure.set_size_inches(4.4, 3.8)
    petals = _wedges(directions, values[:, None], [BLUE])
    _compass(figure, (0.5, 0.35, 3.4, 3.4), values.max(), "", petals).title(title)


@picture
def loss_roses(figure: Figure, losses: Mapping[str, Array]) -> None:
    """Wake loss in per cent for each degree."""
    columns = min(len(losses), 3)
    side = 2.5 if columns > 1 else 3.6
    whole = max(side * columns, 4.5)
    figure.set_size_inches(whole, 0.4 + (side + 0.2) * -(-len(losses) // columns))
    write(figure, whole / 2, 0.1, "Wake loss by wind direction (%)", va="top", fontsize=11)
    longest = max(1, *(each.max() for each in losses.values()))
    for number, (title, loss) in enumerate(losses.items()):
        shape = PolyCollection(
            [loss.clip(0)[:, None] * _ways(np.arange(360))], color=ORANGE, linewidths=0.5
        )
        left = (whole - side * columns) / 2 + side * (number % columns)
        box = left, 0.6 + (side + 0.2) * (number // columns), side, side
        _compass(figure, box, longest, "", shape).title(title[:36])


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
def distribution(figure: Figure, rose: Rose, fit: Fit) -> None:
    figure.set_size_inches(5.2, 3.8)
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
