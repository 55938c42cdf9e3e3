"""The one farm solver: any mix of turbines and any wake model, threaded over directions."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from types import ModuleType
from typing import Any, Self

import numba
import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, require_type, suggestion
from resourcemap.core.lanes import WIDTH
from resourcemap.farm import kernel
from resourcemap.farm.farm import Farm
from resourcemap.farm.turbine import Turbine
from resourcemap.farm.wakes import MODELS
from resourcemap.farm.wakes.rotor import disc_table

ROTORS = ("centre", "disc")
_WORTH_THREADS = 10_000
"""Turbines times directions."""
_ROWS_PER_SPEED = (1, 2, 4, 10, 20, 100, 200)


@dataclass(frozen=True)
class WakeModel:
    """A model with its settings checked. `of` makes one."""

    module: ModuleType
    constants: Any
    turbulence: float
    disc: bool

    @classmethod
    def of(
        cls, name: str, turbulence: float, rotor: str | None, constants: Mapping[str, float] | None
    ) -> Self:
        if rotor not in (None, *ROTORS):
            raise InputError(
                f"no rotor averaging is called {rotor!r}. {suggestion(str(rotor), ROTORS)}"
            )
        require_type("turbulence", turbulence, Real, "one number")
        if not 0 < turbulence < 0.6:
            raise InputError(
                f"a turbulence of {turbulence:g} is no intensity. Give a fraction, such as 0.08 for"
                " 8 %."
            )
        module, given = model_named(name), dict(constants or {})
        for key, value in given.items():
            if key not in (known := module.Constants._fields):
                raise InputError(f"{name} has no constant {key!r}. {suggestion(key, known)}")
            require_type(f"the constant {key}", value, Real, "a number")
            if not 0 < value < np.inf:
                raise InputError(f"{name}'s constant {key} must be above zero, and is {value}.")
        if "roughness" in given and ("k" in given or given["roughness"] > 10):
            raise InputError(
                "give jensen either k, or a roughness length in metres such as 0.0002."
            )
        values = module.Constants(**{key: float(value) for key, value in given.items()})
        return cls(module, values, float(turbulence), (rotor or module.ROTOR) == "disc")

    def blank_state(self, directions: int, turbines: int, speeds: int) -> Array:
        """Room for each turbine's wind in a solution, for `solve` to record and to start from."""
        fields = 1 + hasattr(self.module, "added_turbulence")
        return np.zeros((directions, turbines, fields, speeds + -speeds % WIDTH), np.float32)


def model_named(name: str) -> ModuleType:
    require_type("model", name, str, "the name of one wake model")
    if name not in MODELS:
        raise InputError(f"no wake model is called {name!r}. {suggestion(str(name), MODELS)}")
    return MODELS[name]


@lru_cache(maxsize=256)
def _curve_rows(turbine: Turbine) -> tuple[Array, int]:
    """Its curves in even steps, and the steps to 1 m/s: the fewest that fall on all its points."""
    knots = turbine.speeds
    steps = next(
        (n for n in _ROWS_PER_SPEED if np.abs(knots * n - (knots * n).round()).max() < 1e-6),
        _ROWS_PER_SPEED[-1],
    )
    speeds = np.arange(int(knots[-1] * steps) + 3) / steps
    power, ct = (np.interp(speeds, knots, curve) for curve in (turbine.powers, turbine.thrusts))
    return np.column_stack([power[:-1], np.diff(power), ct[:-1], np.diff(ct)]).astype("f4"), steps


def solve(
    farm: Farm,
    model: WakeModel,
    directions: Array,
    speeds: Array,
    speed_ups: Array,
    rows: Array | None = None,
    roles: Array | int = kernel.SOLVED,
    reach: Array | float = kernel.NO_LIMIT,
    state: Array | None = None,
    as_loss: bool = True,
) -> Array:
    """The power lost, or else the power, in kW by (row, direction, speed).

    `speed_ups` are by (turbine, direction or 1).
    Each turbine's figure is added to one of the `rows`, by default its own, or with -1 to none.
    `roles` and `reach` are as the kernel has them. The `state` is recorded if every turbine is
    solved, and is otherwise that of an earlier solution of the first turbines.
    """
    count, (kinds, kind) = len(farm.x), farm.kinds
    if getattr(model.constants, "roughness", 0) >= farm.hub_heights.min() / 10:
        raise InputError("jensen's roughness length must be far under the hub, such as 0.0002 m.")
    curves, steps = zip(*map(_curve_rows, kinds), strict=True)
    starts = np.cumsum([0, *map(len, curves)])
    of_kinds = [
        (t.diameter, t.hub_height, start, n, t.speeds[0] - 1e-5, t.speeds[-1] + 1e-5)
        for t, start, n in zip(kinds, starts, steps, strict=False)
    ]
    turbines = np.empty((count, kernel.OUTPUT + 1))
    turbines[:, kernel.X], turbines[:, kernel.Y] = farm.x - farm.x.mean(), farm.y - farm.y.mean()
    turbines[:, kernel.DIAMETER : kernel.REACH] = np.array(of_kinds)[kind]
    turbines[:, kernel.REACH], turbines[:, kernel.ROLE] = reach, roles
    turbines[:, kernel.OUTPUT] = rows = np.arange(count) if rows is None else rows

    padded = np.zeros(len(speeds) + -len(speeds) % WIDTH, np.float32)
    padded[: len(speeds)] = speeds
    gaussian = model.disc and hasattr(model.module, "gaussian")
    flow = kernel.Flow(
        turbines, np.concatenate(curves), padded, model.turbulence, model.disc,
        disc_table() if gaussian else np.zeros((1, 4), np.float32),
        state is not None and bool(np.all(roles == kernel.SOLVED)), as_loss,
    )  # fmt: skip
    angles, ups = np.radians(directions), np.array(speed_ups.T, float, order="C")
    known = model.blank_state(len(angles), 0, 0) if state is None else state
    power, loop = (
        np.empty((len(angles), rows.max() + 1, len(padded))),
        kernel.kernel_for(model.module),
    )

    def part(some: slice) -> None:
        down = -farm.x * np.sin(angles[some.start]) - farm.y * np.cos(angles[some.start])
        loop(
            model.constants, flow, angles[some], ups[some] if len(ups) > 1 else ups, known[some],
            power[some], kernel.Scratch.blank(np.argsort(down)),
        )  # fmt: skip

    threads = getattr(numba.config, "NUMBA_NUM_THREADS", 1)
    if threads > 1 and count * len(angles) > _WORTH_THREADS:
        size = -(-len(angles) // (threads * (1 if count < 200 else 6)))
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(part, (slice(i, i + size) for i in range(0, len(angles), size))))
    elif len(angles):
        part(slice(0, None))
    return power[..., : len(speeds)].transpose(1, 0, 2)
