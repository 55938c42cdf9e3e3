"""The power of each turbine in a farm, with wakes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from resourcemap.compass import Array
from resourcemap.errors import InputError, suggestion
from resourcemap.wakes.deficits import MODELS, Model
from resourcemap.wakes.solver import solve
from resourcemap.wakes.turbine import Turbine

MOST_TURBINES = 5000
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
    """Power in kW by (turbine, direction, speed).

    `x` and `y` are metres east and north, `speeds` the free wind at hub height in m/s, and
    `turbulence` the ambient intensity as a fraction. `rotor` is "centre" or "disc", and `constants`
    replace the model's; both default to the model as published. `speed_ups` multiply the free
    wind, by turbine or by (turbine, direction).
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


def closest_pair(x: Array, y: Array) -> tuple[float, int, int]:
    """The least distance between two turbines, and their indices."""
    if len(x) < 2:
        return np.inf, 0, 0
    places = np.column_stack([x, y])
    distance, neighbour = KDTree(places).query(places, 2)
    first = int(distance[:, 1].argmin())
    return (
        float(distance[first, 1]),
        first,
        int(next(n for n in neighbour[first][::-1] if n != first)),
    )


def check_layout(x: Array, y: Array, diameter: float) -> None:
    if x.shape != y.shape or not 1 <= len(x) <= MOST_TURBINES or not np.isfinite(x + y).all():
        raise InputError(
            f"a layout needs an x and a y for each of 1 to {MOST_TURBINES} turbines. Correct it."
        )
    distance, first, second = closest_pair(x, y)
    if distance < diameter * (1 - 1e-9):
        raise InputError(
            f"turbines {first + 1} and {second + 1} are {distance:.4g} m apart, closer than the"
            f" rotor diameter of {diameter:g} m. Move one or remove a repeated row, and check that"
            " x and y are metres."
        )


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
