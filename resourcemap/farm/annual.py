"""A farm's annual energy under one rose, with no model of the wind around it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from resourcemap.climate.rose import AIR_DENSITY, Rose, ratio
from resourcemap.climate.shear import Alpha, exponents
from resourcemap.climate.stability import by_stability
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import require_type, some, warn, warn_unused
from resourcemap.core.ranges import check_range
from resourcemap.farm.energy import LARGE_FARM_MODELS, PAPER_MODELS, Energy, WakeSettings, WakeTable
from resourcemap.farm.farm import Farm
from resourcemap.farm.spacing import check_neighbours
from resourcemap.templates.local_wind import LocalWind

ASSUMED_ALPHA = 0.11


def annual_energy(
    farm: Farm,
    rose: Rose,
    *,
    neighbours: Farm | Iterable[Farm] = (),
    model: str | Sequence[str] | None = None,
    turbulence: float = 0.08,
    alpha: Alpha | None = None,
    rotor: str | None = None,
    constants: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Each turbine's annual energy, before and after wakes.

    Parameters
    ----------
    farm : Farm
    rose : Rose
        The free wind at every turbine. One with no height is taken to be at the farm's mean hub.
    neighbours : list of Farm
        In the same coordinates. Their wakes count, and they feel the farm's.
    model : str or list of str, optional
        Several are averaged. By default niayifar and turbopark where there are neighbours, and
        otherwise jensen, larsen and ishihara.
    turbulence : float
        The ambient intensity, as a fraction.
    alpha : float or list of float, optional
        The shear exponent from the rose to each hub, or one a sector from north. Where one is
        needed and none is given, 0.11 is assumed, with a warning.
    rotor : {"centre", "disc"}, optional
        Where the deficit is taken; by default as each model was published.
    constants : dict, optional
        In place of the model's own. For several models, a dict of them by model.

    Returns
    -------
    xarray.Dataset
        `gross_energy` and `net_energy` in GWh a year, and `wake_loss` in per cent, by `turbine`.

    Examples
    --------
    >>> turbine = rm.read_turbine(name="IEA 15 MW")
    >>> rose = rm.read_rose("study/scenarios/roses/44025-2025.tab")
    >>> farm, other = rm.Farm([0], [0], turbine), rm.Farm([-2000], [0], turbine)
    >>> energy = rm.annual_energy(farm, rose, neighbours=[other], alpha=0.1)
    >>> bool(energy["net_energy"].sum() < energy["gross_energy"].sum())
    True
    """
    require_type("farm", farm, Farm, "a Farm")
    require_type("rose", rose, Rose, "a Rose, from read_rose")
    others = as_farms(neighbours)
    wakes = wake_settings(model, bool(others), turbulence, rotor, constants)
    check_neighbours("the farm", farm, {f"neighbour {n}": each for n, each in enumerate(others, 1)})
    wakes.check_size(len(farm.x))
    rose = rose if rose.height else replace(rose, height=float(farm.hub_heights.mean()))
    rose, alpha = at_hub(rose, float(farm.hub_heights.mean()), alpha)
    energy = farm_energy(farm, others, rose, wakes, shear_for(rose, [farm, *others], alpha))
    net = energy.net.mean(axis=0)
    loss = 100 * ratio(energy.gross - net, energy.gross)
    gwh = {"units": "GW h year-1"}
    return xr.Dataset(
        {
            "gross_energy": ("turbine", energy.gross, gwh),
            "net_energy": ("turbine", net, gwh),
            "wake_loss": ("turbine", loss, {"units": "percent"}),
        },
        {"x": ("turbine", farm.x, {"units": "m"}), "y": ("turbine", farm.y, {"units": "m"})},
        {"wake_models": ", ".join(wakes.models)},
    )


def as_farms(neighbours: Any) -> list[Farm]:
    farms = list(neighbours) if isinstance(neighbours, Iterable) else [neighbours]
    for each in farms:
        require_type("each neighbour", each, Farm, "a Farm")
    return farms


def wake_settings(
    model: str | Sequence[str] | None,
    large: bool,
    turbulence: float,
    rotor: str | None,
    constants: Mapping[str, Any] | None,
) -> WakeSettings:
    """From the arguments of a public function. `large` chooses the default models."""
    require_type("model", model or "", str | list | tuple, "a name, or a list of names")
    require_type("constants", constants or {}, Mapping, "a dict")
    usual = LARGE_FARM_MODELS if large else PAPER_MODELS
    models = (model,) if isinstance(model, str) else tuple(dict.fromkeys(model or usual))
    by_model = dict(constants or {})
    if not all(isinstance(each, Mapping) for each in by_model.values()):
        by_model = dict.fromkeys(models, constants)
    settings = WakeSettings(models, turbulence, rotor, by_model)
    check_range("turbulence", turbulence, "the turbulence")
    return settings


def at_hub(rose: Rose, hub: float, alpha: Alpha | None) -> tuple[Rose, Alpha | None]:
    """A rose that goes by stability is raised, and gives its own shear around the hub."""
    if rose.shear != "stability":
        return rose, alpha
    if alpha is not None:
        warn_unused("alpha", f"{rose.name} is raised by its own stability")
    rose = by_stability(rose, hub)
    assert rose.profile is not None
    return rose, np.log(rose.profile.growth(0.8 * hub, hub, 12)[0]) / np.log(1.25)


def shear_for(rose: Rose, farms: Sequence[Farm], alpha: Alpha | None) -> Array:
    """By degree, the exponent that carries the rose to the hubs: 0 if all are at its height."""
    assert rose.height is not None
    hubs = np.unique(np.concatenate([farm.hub_heights for farm in farms]))
    if np.abs(hubs / rose.height - 1).max() <= 0.005:
        return np.zeros(360)
    if alpha is None:
        warn(
            "assumed-shear",
            f"{rose.name} is at {rose.height:g} m, and is carried to the hub at"
            f" {some(f'{hub:g}' for hub in hubs)} m with an assumed shear exponent of"
            f" {ASSUMED_ALPHA}.",
            "Give the true one as alpha, or with --alpha.",
        )
    shear = exponents(ASSUMED_ALPHA if alpha is None else alpha, 360)
    check_range("shear exponent", float(shear.mean()), "the shear exponent")
    return shear


def farm_energy(
    farm: Farm, others: Sequence[Farm], rose: Rose, wakes: WakeSettings, alpha: Array
) -> Energy:
    assert rose.height is not None
    hubs, own = Farm.joined([farm, *others]).hub_heights, len(farm.x)
    rose, middle = replace(rose, series=None).with_sectors(360), hubs[:own].mean()
    alpha = alpha if np.ptp(alpha) > 1e-9 else alpha[:1]
    ratios = np.broadcast_to((hubs[:own] / rose.height) ** alpha[:, None], (360, own))
    wind = LocalWind(rose, ratios, ratios**3, np.asarray(AIR_DENSITY))
    factors = (hubs[:, None] / middle) ** alpha
    return WakeTable(farm, wakes, factors / factors[:own].mean(axis=0), upwind=others).energy(
        wind, rose
    )
