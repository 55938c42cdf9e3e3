"""What a map shows around its values: the land, the limits and the sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from scipy import ndimage

from resourcemap.core.compass import Array
from resourcemap.core.grid import Grid, bilinear
from resourcemap.report.figures.style import LAND, colours
from resourcemap.siting.neighbours import PlacedFarm
from resourcemap.siting.sites import Site

_NODES = 160
"""Along the longer side of a drawn field."""


@dataclass(frozen=True)
class Scene:
    """Lines are in metres on the grid's plane. Those of the `coast` that close are land."""

    grid: Grid
    water: Array
    coast: Sequence[Array] = ()
    limits: Sequence[Array] = ()
    """The outlines of the allowed areas."""
    excluded: Sequence[Array] = ()
    points: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    stations: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The rose's place first."""
    sites: Sequence[Site] = ()
    """In order of rank."""
    neighbours: Sequence[PlacedFarm] = ()
    ashore: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The landfalls and ports that were given."""

    @cached_property
    def whole(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        x, y = self.grid.metres
        return x.min(), y.min(), x.max(), y.max()

    @property
    def aspect(self) -> float:
        return float(np.ptp(self.grid.metres[1]) / np.ptp(self.grid.metres[0]))

    def scale(self, values: Array, quantity: str = "") -> tuple[float, float]:
        """The range for colours: that of the sea, which the land's slow winds would drown."""
        for chosen in (values[..., self.water], values):
            if np.isfinite(chosen).any():
                low, high = np.nanpercentile(chosen, [2, 99.5])
                if quantity == "lcoe":  # nor should deep water drown the costs that could win
                    high = min(high, 1.25 * low)
                pad = max(0.0, 1e-3 * max(abs(high), 1e-2) - (high - low))
                return float(low - pad), float(high + pad)
        return 0.0, 1.0

    def at_sea(self, values: Array) -> Array:
        """Drawn land takes the nearest sea's values, so that none of its own show offshore."""
        return values[self._nearest_sea] if self.rings else values

    @cached_property
    def _nearest_sea(self) -> tuple[Array, ...]:
        return tuple(ndimage.distance_transform_edt(~self.water, None, False, True))

    @cached_property
    def rings(self) -> list[Array]:
        return [line for line in self.coast if len(line) > 3 and (line[0] == line[-1]).all()]

    @cached_property
    def _lattice(self) -> tuple[Array, Array]:
        rows, columns = (
            np.linspace(0, size - 1, max(12, round(_NODES * size / max(self.grid.shape))))
            for size in self.grid.shape
        )
        return rows[:, None], columns[None]

    def contours(self, values: Array, blur: float = 0.4) -> Any:
        """Of a field, smoothed by `blur` cells so that their corners do not show."""
        x, y, fine = (bilinear(each, *self._lattice) for each in (*self.grid.metres, values))
        if blur and np.isfinite(fine).all():
            cells = min(blur * _NODES / max(self.grid.shape), 1.5)
            fine = ndimage.gaussian_filter(fine, cells, mode="nearest")
        return contour_generator(x, y, fine, fill_type="ChunkCombinedCode", line_type="Separate")

    def field(
        self, values: Array, quantity: str, levels: Array, lined: bool = True
    ) -> list[Artist]:
        """In bands between `levels`, with one more beyond each end; then the land."""
        contours, edges = self.contours(self.at_sea(values)), [-np.inf, *levels, np.inf]
        bands = [contours.filled(low, high) for low, high in pairwise(edges)]
        paths = [Path(np.empty((0, 2)) if p[0] is None else p[0], c[0]) for p, c in bands]
        drawn: list[Artist] = [
            PathCollection(
                paths, facecolors=band_colours(quantity, levels), linewidths=0, antialiaseds=False
            )
        ]
        if lined:
            lines = [line for level in levels for line in contours.lines(level)]
            drawn.append(LineCollection(lines, colors="white", linewidths=0.35, alpha=0.55))
        shore = LineCollection(list(self.coast), colors="#6f6a5c", linewidths=0.5)
        return [*drawn, filled(self.rings, facecolors=LAND, linewidths=0), shore]


def filled(rings: Sequence[Array], **style: Any) -> PathCollection:
    closed = [Path(ring, closed=True) for ring in rings if len(ring) > 3]
    return PathCollection([Path.make_compound_path(*closed)] if closed else [], **style)


def round_levels(low: float, high: float, most: int = 12) -> Array:
    levels = np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    return levels[1:-1] if len(levels) > 4 else levels


def band_colours(quantity: str, levels: Array) -> Array:
    return np.asarray(colours(quantity)(np.linspace(0.04, 0.96, len(levels) + 1)))
