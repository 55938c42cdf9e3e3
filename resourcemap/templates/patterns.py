"""The fields that a rose weighs: a mean speed and a mean cube for each direction.

Scaling and turning end here. Whatever follows sees only directions and these two fields.
"""

from functools import cached_property
from uuid import uuid4

import dask
import dask.array as da
import numpy as np

from resourcemap import compass
from resourcemap.compass import Array
from resourcemap.grid import bilinear
from resourcemap.templates.templates import Templates
from resourcemap.templates.turning import Islands, find_islands

SPEED, CUBE, DENSITY = range(3)
_BLOCK_VALUES = 1 << 22


class Patterns:
    """Fields by (field, direction, height, place), for `count` directions clockwise from north."""

    def __init__(self, templates: Templates) -> None:
        self.templates = templates
        self.grid = templates.grid
        self.fed = np.flatnonzero(templates.steps)
        self.turning = templates.turning and len(self.fed) > 0
        # Steps of 5 degrees or less, which fall on the sectors' centres and on their edges.
        fine = 2 * templates.sectors * -(-36 // templates.sectors)
        self.count = fine if self.turning else templates.sectors
        self.islands: Islands | None = (
            find_islands(self.grid, templates.land) if self.turning else None
        )
        self.fields = 2 if templates.density is None else 3

    @cached_property
    def _runs(self) -> Array:
        """The templates by (sector, field, height, y, x)."""
        t = self.templates
        return np.stack([t.speed, t.cube, *([] if t.density is None else [t.density])], axis=1)

    def at(self, row: Array, column: Array) -> Array:
        """At fractional positions."""
        rows, columns = self.grid.shape
        j = np.clip(np.floor(row), 0, rows - 2).astype(int)
        i = np.clip(np.floor(column), 0, columns - 2).astype(int)
        nodes = np.stack([(j + up) * columns + i + on for up in (0, 1) for on in (0, 1)])
        if self._is_small:
            corners = self._whole[..., nodes]
        else:
            distinct, back = np.unique(nodes, return_inverse=True)
            corners = self.at_nodes(distinct)[..., back.reshape(nodes.shape)]
        weights = bilinear(np.eye(4).reshape(4, 2, 2), row - j, column - i)
        return self._scaled((corners * weights).sum(axis=-2))

    def at_nodes(self, nodes: Array | slice) -> Array:
        """At nodes, numbered row by row. A direction that nothing feeds is zero."""
        t = self.templates
        if not self.turning:
            fields = (t.speed, t.cube, t.density)[: self.fields]
            values = np.stack(
                [
                    np.reshape(f, (*t.speed.shape[:2], -1))[..., nodes]
                    for f in fields
                    if f is not None
                ]
            )
            values[:, t.steps == 0] = 0
            return self._scaled(values)
        rows, columns = np.divmod(np.arange(self.grid.lon.size)[nodes], self.grid.shape[1])
        between = [
            self.between(direction, rows, columns) for direction in compass.centres(self.count)
        ]
        return self._scaled(np.stack(between, axis=1))

    def between(self, direction: float, rows: Array, columns: Array) -> Array:
        """The fields for any direction, from the nearest run on either side of it."""
        t = self.templates
        aims = self.aims[self.fed]
        behind, ahead = (direction - aims) % 360, (aims - direction) % 360
        angles = behind.min(), -ahead.min()
        share = angles[0] / (angles[0] - angles[1]) if angles[0] else 0.0
        result = np.zeros((self.fields, len(t.heights), len(rows)))
        for sector, angle, weight in zip(
            self.fed[[behind.argmin(), ahead.argmin()]], angles, (1 - share, share), strict=True
        ):
            if not weight:
                continue
            fields = self._runs[sector]
            turned = fields[..., rows, columns]
            if self.islands and angle:
                background = self._background[sector]
                turned = self.islands.turned(
                    fields, background, self.aims[sector], angle, rows, columns
                )
            # Runs differ in strength, so each is taken relative to its own typical speed.
            level = t.typical[sector, t.level(t.map_heights[0])]
            result += weight * turned / level ** np.array([1, 3, 0])[: self.fields, None, None]
        return result

    @cached_property
    def aims(self) -> Array:
        """The direction that each sector's template stands for.

        That is the sector's centre, unless its steps blew from more than half a fine step away.
        """
        t = self.templates
        off = np.abs(compass.difference(t.mean_direction, t.directions))
        return np.where(off > 180 / self.count, t.mean_direction, t.directions)

    @cached_property
    def _background(self) -> Array:
        return np.median(self._runs[..., self.templates.water], axis=-1)

    def _scaled(self, values: Array) -> Array:
        if self.templates.scaling == "linear":
            values[CUBE] = values[SPEED] ** 2 * values[SPEED]
        return values

    @cached_property
    def _block_rows(self) -> int:
        return max(
            1, _BLOCK_VALUES // (self.count * len(self.templates.heights) * self.grid.shape[1])
        )

    @property
    def _is_small(self) -> bool:
        return self._block_rows >= self.grid.shape[0]

    @cached_property
    def _whole(self) -> Array:
        return self.at_nodes(slice(None))

    def rows(self, start: int, stop: int) -> Array:
        """At whole rows of the grid, by (field, direction, height, y, x)."""
        columns = self.grid.shape[1]
        nodes = slice(start * columns, stop * columns)
        values = self._whole[..., nodes] if self._is_small else self.at_nodes(nodes)
        return values.reshape(*values.shape[:3], -1, columns)

    @property
    def bands(self) -> list[tuple[int, int]]:
        """The first row and the end of each band of the grid that is worked on at once."""
        rows = self.grid.shape[0]
        return [
            (start, min(start + self._block_rows, rows))
            for start in range(0, rows, self._block_rows)
        ]

    @cached_property
    def lazy(self) -> da.Array:
        """The whole grid, in chunks of one band."""
        leading = self.fields, self.count, len(self.templates.heights)
        me = dask.delayed(self, name=f"patterns-{uuid4().hex}", traverse=False)
        chunks = [
            da.from_delayed(
                me.rows(start, stop), (*leading, stop - start, self.grid.shape[1]), float
            )
            for start, stop in self.bands
        ]
        return da.concatenate(chunks, axis=3)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "lazy"}


def patterns_of(templates: Templates) -> Patterns:
    """The patterns of some templates, made once however many roses weigh them."""
    patterns = templates.memo.get(Patterns)
    if not isinstance(patterns, Patterns):
        patterns = templates.memo[Patterns] = Patterns(templates)
    return patterns
