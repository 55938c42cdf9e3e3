"""The power of each turbine in a farm, with wakes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, suggestion
from resourcemap.farm.farm import check_layout
from resourcemap.farm.solver import solve
from resourcemap.farm.turbine import Turbine
from resourcemap.farm.wakes.deficits import MODELS, Model

ROTORS = ("centre", "disc")


def farm_power(
    x: ArrayLike,
    y: ArrayLike,
    turbine: Turbine,
    directions: ArrayLike,
    speeds: ArrayLike,
    model: str = "jensen",
    turbulence: float = 0.08,
    *,
    rotor: str | None = None,
    constants: Mapping[str, float] | None = None,
    speed_ups: ArrayLike = 1.0,
) -> Array:
    """The power of each turbine in a farm, with wakes.

    Parameters
    ----------
    x, y : array_like
        Metres east and north.
    turbine : Turbine
    directions : array_like
        Degrees clockwise from north that the wind comes from.
    speeds : array_like
        The free wind at hub height, in m/s.
    model : {"jensen", "larsen", "ishihara", "bastankhah", "niayifar", "turbopark"}
    turbulence : float
        The ambient intensity, as a fraction.
    rotor : {"centre", "disc"}, optional
        Where the deficit is taken; by default as the model was published.
    constants : dict, optional
        In place of the model's own.
    speed_ups : array_like
        Factors on the free wind, by turbine or by (turbine, direction).

    Returns
    -------
    numpy.ndarray
        kW by (turbine, direction, speed).

    Examples
    --------
    >>> turbine = rm.read_turbine(rated_power=3000, diameter=100, hub_height=80)
    >>> rm.farm_power([0, 700], [0, 0], turbine, [270], [8]).ravel().round().tolist()
    [1108.0, 512.0]
    """
    x, y, directions, speeds = (np.array(a, float).ravel() for a in (x, y, directions, speeds))
    check_layout(x, y, turbine.diameter)
    if not (np.isfinite(directions).all() and np.isfinite(speeds).all() and (speeds >= 0).all()):
        raise InputError("the directions and speeds must be numbers, and no speed negative.")
    chosen, given = _setup(model, turbine, turbulence, rotor, constants or {})
    ups = np.asarray(speed_ups, float).T
    if ups.shape not in ((), (len(x),), (len(directions), len(x))) or not np.isfinite(ups).all():
        raise InputError("speed_ups must be numbers by turbine, or by (turbine, direction).")
    ups = np.array(np.broadcast_to(ups, (len(directions), len(x))), order="C")
    places = np.array([x - x.mean(), y - y.mean()]) / turbine.diameter
    if not speeds.size:
        return np.empty((len(x), len(directions), 0))
    return solve(places, turbine, directions, speeds, ups, chosen, given).transpose(1, 0, 2)


def model_named(name: str) -> Model:
    if name not in MODELS:
        raise InputError(f"no wake model is called {name!r}. {suggestion(name, MODELS)}")
    return MODELS[name]


def _setup(
    name: str,
    turbine: Turbine,
    turbulence: float,
    rotor: str | None,
    constants: Mapping[str, float],
) -> tuple[Model, Array]:
    if rotor not in (None, *ROTORS):
        raise InputError(
            f"no rotor averaging is called {rotor!r}. {suggestion(str(rotor), ROTORS)}"
        )
    if not 0 < turbulence < 0.6:
        raise InputError(
            f"a turbulence of {turbulence:g} is no intensity. Give a fraction, such as 0.08 for"
            " 8 %."
        )
    model, constants = model_named(name), dict(constants)
    if name == "jensen" and "roughness" in constants:
        roughness = constants.pop("roughness")
        if "k" in constants or not 0 < roughness < turbine.hub_height / 10:
            raise InputError(
                "give jensen either k, or a roughness length in metres such as 0.0002."
            )
        constants["k"] = 0.5 / np.log(turbine.hub_height / roughness)
    for key, value in constants.items():
        if key not in model.constants:
            raise InputError(f"{name} has no constant {key!r}. {suggestion(key, model.constants)}")
        if not 0 < value < np.inf:
            raise InputError(f"{name}'s constant {key} must be above zero, and is {value}.")
    disc = model.disc if rotor is None else rotor == "disc"
    values = (model.constants | constants).values()
    return model, np.array(
        [turbulence, turbine.hub_height / turbine.diameter, disc, *values], float
    )
