"""Annual maps: the patterns weighted by one rose or by many, as one lazy matrix product."""

from collections.abc import Callable, Sequence
from uuid import uuid4

import dask.array as da
import numpy as np
import xarray as xr

from resourcemap.climate import weibull
from resourcemap.climate.rose import AIR_DENSITY, Rose
from resourcemap.climate.shear import Alpha
from resourcemap.compass import Array
from resourcemap.errors import InputError
from resourcemap.templates.dataset import described, on_grid
from resourcemap.templates.local import Local
from resourcemap.templates.patterns import CUBE, DENSITY, SPEED
from resourcemap.templates.resource import AirDensity, Resource
from resourcemap.templates.templates import Templates

_ROSES_A_CHUNK = 16


def annual_maps(
    templates: Templates,
    rose: Rose | Sequence[Rose],
    *,
    heights: Sequence[float] | None = None,
    alpha: Alpha | None = None,
    air_density: AirDensity = AIR_DENSITY,
) -> xr.Dataset:
    """Lazy maps of `wind_speed`, `power_density` and `shear_exponent` by (height, y, x).

    A list of roses adds a `rose` dimension. `heights` are among the stored ones, by default those
    that the templates were built for. `alpha` gives measured shear exponents, one or one a sector.
    `air_density` is in kg/m3, or "model".
    """
    roses = [rose] if isinstance(rose, Rose) else list(rose)
    if not roses:
        raise InputError("the list of roses is empty. Give at least one.")
    resources = [Resource(templates, each, alpha, air_density) for each in roses]
    for resource in resources:
        resource.check()
    maps = weigh(
        resources, templates.map_heights if heights is None else np.atleast_1d(heights).tolist()
    )
    return maps.isel(rose=0, drop=True) if isinstance(rose, Rose) else maps


def weigh(resources: Sequence[Resource], heights: Sequence[float]) -> xr.Dataset:
    """Maps by (rose, height, y, x), for resources that share their templates and air density."""
    first = resources[0]
    heights = sorted(set(heights))

    def summed(field: int, height: float) -> da.Array:
        weights = np.array([resource.weights(height)[field] for resource in resources])
        modelled = first.air_density == "model"
        if field == CUBE:
            weights *= 0.5 if first.air_density == "model" else first.air_density / 2
        lazy = da.from_array(weights, chunks=(_ROSES_A_CHUNK, -1))
        return da.blockwise(
            _product, "ryx", lazy, "rd", first.patterns.lazy(height), "fdyx",
            field=field, dense=modelled and field == CUBE,
            concatenate=True, dtype=float, meta=np.empty((0, 0, 0)),
        )  # fmt: skip

    speeds = {height: summed(SPEED, height) for height in heights}
    layers = {
        "wind_speed": list(speeds.values()),
        "power_density": [summed(CUBE, height) for height in heights],
    }
    if len(first.templates.heights) > 1:
        layers["shear_exponent"] = []
        for height in heights:
            bases = np.array([resource.shear_base(height) for resource in resources], float)
            low = sum(summed(SPEED, base) * (bases == base)[:, None, None] for base in set(bases))
            layers["shear_exponent"].append(
                da.log(speeds[height] / low) / np.log(height / bases)[:, None, None]
            )
    maps = on_grid(first.templates.grid, heights)
    maps = maps.assign_coords(rose=distinct([resource.rose.name for resource in resources]))
    for name, stack in layers.items():
        maps[name] = described(name, ("rose", "height", "y", "x"), da.stack(stack, axis=1))
    if first.templates.caveat:
        maps.attrs["comment"] = first.templates.caveat
    return maps


def _product(weights: Array, fields: Array, field: int, dense: bool) -> Array:
    values = fields[field] * fields[DENSITY] if dense else fields[field]
    return (weights @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


def distinct(names: list[str]) -> list[str]:
    """The names, with a number after each repeat."""
    seen: dict[str, int] = {}
    result = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result


def mapped(
    resource: Resource, height: float, count: int, function: Callable[[Local], Array]
) -> da.Array:
    """`function`, which gives `count` values a place, applied lazily over the whole grid."""

    def band(fields: Array) -> Array:
        local = resource.local(fields.reshape(*fields.shape[:2], -1), height)
        return function(local).reshape(count, *fields.shape[2:])

    return da.blockwise(
        band, "nyx", resource.patterns.lazy(height), "fdyx", new_axes={"n": count},
        name=f"mapped-{uuid4().hex}", concatenate=True, dtype=float, meta=np.empty((0, 0, 0)),
    )  # fmt: skip


def weibull_maps(resource: Resource, heights: Sequence[float]) -> xr.Dataset:
    """Lazy Weibull A and k, overall and by sector, that keep the mean speed and the mean cube."""
    sectors = resource.templates.sectors

    def fits(local: Local) -> Array:
        _, first, third = local.by_sector(sectors, resource.rose)
        return np.concatenate(
            weibull.from_moments(
                np.vstack([local.wind_speed, first]), np.vstack([local.mean_cube, third])
            )
        )

    both = da.stack(
        [mapped(resource, h, 2 * sectors + 2, fits) for h in sorted(set(heights))], axis=1
    )
    maps = on_grid(resource.templates.grid, sorted(set(heights)), sectors)
    for name, values in (("weibull_a", both[: sectors + 1]), ("weibull_k", both[sectors + 1 :])):
        maps[name] = described(name, ("height", "y", "x"), values[0])
        maps[f"sector_{name}"] = described(
            f"sector_{name}", ("sector", "height", "y", "x"), values[1:]
        )
    frequency = resource.rose.with_sectors(sectors).sector_frequency
    maps["sector_frequency"] = described("sector_frequency", ("sector",), frequency)
    return maps
