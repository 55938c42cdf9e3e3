"""Figures of the grid. Coasts come from the user's files or the model, never from a download."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cartopy.crs as ccrs
import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from resourcemap.core.compass import Array
from resourcemap.core.grid import Grid
from resourcemap.report.figures.style import INK, colours, picture
from resourcemap.siting.neighbours import PlacedFarm
from resourcemap.siting.sites import Site

_MOST_CELLS_DRAWN = 400
_HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]
_EDGED = [patheffects.withStroke(linewidth=1.6, foreground="white")]
SITE_COLOURS = (
    "#e6194b",
    "#ff8c00",
    "#f032e6",
    "#000000",
    "#9a6324",
    "#4363d8",
    "#800000",
    "#008080",
    "#911eb4",
    "#808000",
)


@dataclass(frozen=True)
class Scene:
    """What is drawn over a map. Lines are in metres on the grid's plane."""

    grid: Grid
    water: Array
    coast: Sequence[Array] = ()
    limits: Sequence[Array] = ()
    """The outlines of exclusions and allowed areas."""
    points: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    reference: tuple[float, float] | None = None
    sites: Sequence[Site] = ()
    """In order of rank."""
    neighbours: Sequence[PlacedFarm] = ()

    @cached_property
    def thinned(self) -> tuple[slice, slice]:
        step = -(-max(self.grid.shape) // _MOST_CELLS_DRAWN)
        every = slice(None, None, step if min(self.grid.shape) > 2 * step else 1)
        return every, every

    def scale(self, values: Array) -> tuple[float, float]:
        """The range for colours: that of the sea, which the land's slow winds would drown."""
        for chosen in (values[..., self.water], values):
            if np.isfinite(chosen).any():
                low, high = np.nanpercentile(chosen, [1, 99.9])
                pad = max(0.0, 1e-4 * max(abs(high), 1e-2) - (high - low))
                return float(low - pad), float(high + pad)
        return 0.0, 1.0

    def mesh(self, axes: Any, values: Array, **style: Any) -> Any:
        x, y = (_corners(axis[self.thinned]) for axis in self.grid.metres)
        # The base class, since the data are in the axes' own projection and need no wrapping.
        mesh = Axes.pcolormesh(axes, x, y, values[self.thinned], transform=axes.transData, **style)
        axes.add_collection(
            LineCollection(list(self.coast), colors=INK, linewidths=0.7, path_effects=_EDGED),
            autolim=False,
        )
        axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), aspect="equal")
        return mesh

    @property
    def aspect(self) -> float:
        return float(np.clip(np.ptp(self.grid.metres[1]) / np.ptp(self.grid.metres[0]), 0.4, 1.4))


def _corners(centres: Array) -> Array:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]) / 4


def _map(
    figure: Figure,
    scene: Scene,
    values: Array,
    quantity: str,
    title: str,
    label: str,
    width: float = 6.4,
) -> Any:
    figure.set_size_inches(width, 4.7 * scene.aspect + 1)
    figure.set_layout_engine("constrained", rect=(0.045, 0, 0.955, 1))  # room for cartopy's labels
    plane = scene.grid.plane
    axes: Any = figure.add_subplot(projection=ccrs.AzimuthalEquidistant(plane.lon, plane.lat))
    low, high = scene.scale(values)
    mesh = scene.mesh(axes, values, cmap=colours(quantity), vmin=low, vmax=high)
    figure.colorbar(mesh, label=label, shrink=0.8, extend="both")
    lines = axes.gridlines(
        draw_labels=["left", "bottom"],
        color="white",
        alpha=0.35,
        linewidth=0.4,
        x_inline=False,
        y_inline=False,
    )
    lines.xlocator, lines.ylocator = (
        MaxNLocator(5, steps=[1, 2, 5]),
        MaxNLocator(6, steps=[1, 2, 5]),
    )
    lines.rotate_labels = False
    figure.suptitle(title)
    return axes


def _neighbours(axes: Any, scene: Scene) -> list[Any]:
    """Draw their turbines, and give an entry for a legend if there are any."""
    if not scene.neighbours:
        return []
    places = np.hstack([scene.grid.plane.to_xy(farm.lon, farm.lat) for farm in scene.neighbours])
    style = {"color": INK, "markersize": 4, "markeredgewidth": 0.7, "label": "Neighbours"}
    return axes.plot(*places, "+", transform=axes.transData, scalex=False, scaley=False, **style)


def _scale_bar(axes: Any) -> None:
    west, east = axes.get_xlim()
    rough = (east - west) / 5
    power = 10 ** np.floor(np.log10(rough))
    bar = max(n * power for n in (1, 2, 5) if n * power <= rough)
    axes.plot(
        [0.04, 0.04 + bar / (east - west)],
        [0.95, 0.95],
        color=INK,
        transform=axes.transAxes,
        path_effects=_HALO,
    )
    axes.text(
        0.04, 0.96, f"{bar / 1000:g} km", transform=axes.transAxes, fontsize=8, path_effects=_HALO
    )


def _label(axes: Any, text: str, x: float, y: float, **style: Any) -> None:
    axes.annotate(
        text, (x, y), (4, 4), textcoords="offset points", fontsize=8, path_effects=_HALO, **style
    )


@picture
def resource_map(
    figure: Figure, scene: Scene, values: Array, quantity: str, title: str, label: str
) -> None:
    axes = _map(figure, scene, values, quantity, title, label)
    _scale_bar(axes)
    _neighbours(axes, scene)
    marks = [(name, place, "o") for name, place in scene.points.items()]
    for name, place, marker in marks + (
        [("rose", scene.reference, "^")] if scene.reference else []
    ):
        x, y = map(float, scene.grid.plane.to_xy(*place))
        axes.plot(
            x, y, marker, color="white", markeredgecolor=INK, markersize=5, transform=axes.transData
        )
        if len(marks) <= 40:
            _label(axes, name, x, y)


@picture
def site_map(
    figure: Figure, scene: Scene, values: Array, title: str, label: str, out: Array | None
) -> None:
    axes = _map(figure, scene, values, "power_density", title, label, 8)
    handles = _neighbours(axes, scene)
    if out is not None and out.any():
        scene.mesh(axes, np.where(out, 1, np.nan), cmap=ListedColormap(["white"]), alpha=0.55)
        handles.append(
            Patch(
                facecolor="#e9f1c4",
                edgecolor=INK,
                linestyle="--",
                linewidth=0.6,
                label="Paled: ruled out",
            )
        )
    axes.add_collection(
        LineCollection(list(scene.limits), colors=INK, linewidths=0.6, linestyles="--"),
        autolim=False,
    )
    for rank, site in enumerate(scene.sites, 1):
        style = {"color": SITE_COLOURS[(rank - 1) % len(SITE_COLOURS)], "transform": axes.transData}
        x, y = scene.grid.plane.to_xy(site.lon, site.lat)
        name = f"{rank}. {site.name if len(site.name) <= 30 else site.name[:29] + '…'}"
        if site.area:
            drawn = [
                axes.plot(*ring.T, linewidth=1.5, label=name, **style)[0]
                for ring in site.area.outlines()
            ]
            if site.plan:
                axes.plot(x, y, ".", markersize=1.5, **style)
        else:
            drawn = axes.plot(
                x,
                y,
                "o" if site.kind == "layout" else "s",
                markersize=4.5,
                markeredgecolor="white",
                markeredgewidth=0.5,
                label=name,
                **style,
            )
        handles += drawn[:1] if rank <= 20 else []
        at = len(x) // 2 if site.area else rank % len(x)  # sites that overlap are numbered apart
        _label(axes, str(rank), x[at], y[at], color=style["color"], fontweight="bold")
    _close_in(axes, scene, out)
    _scale_bar(axes)
    figure.legend(handles=handles, loc="outside right center", fontsize=8)


def _close_in(axes: Any, scene: Scene, out: Array | None) -> None:
    """Show little more than the sites and the suitable cells, in a frame of the same shape."""
    if out is None or out.all():
        return
    places = [
        np.array(scene.grid.metres)[:, ~out],
        *(np.array(scene.grid.plane.to_xy(site.lon, site.lat)) for site in scene.sites),
    ]
    wanted, frame = np.hstack(places), np.array([axes.get_xlim(), axes.get_ylim()])
    size = np.ptp(frame, axis=1) * np.clip(
        1.2 * (np.ptp(wanted, axis=1) / np.ptp(frame, axis=1)).max(), 0.2, 1
    )
    low = np.clip(
        (wanted.min(axis=1) + wanted.max(axis=1) - size) / 2, frame[:, 0], frame[:, 1] - size
    )
    axes.set(xlim=(low[0], low[0] + size[0]), ylim=(low[1], low[1] + size[1]))


@picture
def sheet(
    figure: Figure,
    scene: Scene,
    panels: Mapping[str, Array],
    quantity: str,
    title: str,
    label: str | None,
) -> None:
    """Small maps on one scale, or with no `label` each on its own. Errors' is even about zero."""
    columns = min(len(panels), 4 if len(panels) != 6 else 3) if len(panels) <= 16 else 6
    rows = -(-len(panels) // columns)
    side = min(2.8, 8.4 / columns)
    figure.set_size_inches(
        max(side * columns + 1.2, 5.5), rows * (side * scene.aspect + 0.3) + (0.8 if label else 1.5)
    )
    low, high = scene.scale(np.array(list(panels.values())))
    if quantity == "error":
        low, high = -max(-low, high), max(-low, high)
    cells = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (name, values) in zip(cells, panels.items(), strict=False):
        low, high = (low, high) if label else scene.scale(values)
        mesh = scene.mesh(axes, values, cmap=colours(quantity), vmin=low, vmax=high)
        axes.set_title(name, fontsize=9)
        if not label:
            figure.colorbar(mesh, ax=axes, location="bottom", extend="both", ticks=MaxNLocator(4))
        if scene.reference:
            axes.plot(
                *scene.grid.plane.to_xy(*scene.reference),
                "^",
                color="white",
                markeredgecolor=INK,
                markersize=4,
            )
    for axes in cells:
        axes.set_axis_off()
    if label:
        figure.colorbar(mesh, ax=cells.tolist(), label=label, shrink=0.8, extend="both")
    figure.suptitle(title)
