"""CapEx by part, in 2024 USD for each kW, fitted to runs of NREL's ORBIT 1.3.1.

Those runs have 12 MW turbines, 220 kV AC export and no weather downtime.
"""

from numbers import Real

import numpy as np
import pandas as pd

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, require_type, warn

CAPEX_PARTS = (
    "turbine", "foundation", "array_cables", "export_cables",
    "substations", "installation", "soft", "project",
)  # fmt: skip
CAPEX_SOURCE = "NREL's ORBIT 1.3.1, in 2024 USD"
_FITTED_MW, _FITTED_CIRCUITS = 600, 3
_CIRCUIT_MW, _PLATFORM_MW = 295, 1200
_ARRAY_METRES_A_MW = 135
"""What `route_cables` needs for the fitted plant: 50 turbines, 7 diameters apart."""
# At 600 MW: a constant, and the factors of depth, its square, and the km to landfall and to port.
# For fixed foundations, then floating.
_FITS: dict[str, list[tuple[float, ...]]] = {
    "foundation": [(465.57, 6.875, 0.01728, 0, 0), (1420.29, 0.5816, 9.23e-5, 0, 0)],
    "array_cables": [(110.38, 0.1103, 0, 0, 0), (133.36, 0.1017, 0, 0, 0)],
    "export_cables": [(22.54, 0.007, 0, 7.5045, 0), (27.06, 0.007, 0, 9.0055, 0)],
    "installation": [
        (263.42, 0.5026, -0.00287, 0.3712, 0.3681),
        (221.96, 0.0768, 2.85e-5, 0.452, 0.3911),
    ],
}


def capital_cost(
    capacity: float, depth: float, landfall: float, port: float, floating: bool = False
) -> pd.Series:
    """The CapEx of an offshore plant, by part. It serves to compare sites, and not to bid.

    Parameters
    ----------
    capacity : float
        In MW.
    depth : float
        In metres.
    landfall, port : float
        The distances to them, in metres.
    floating : bool

    Returns
    -------
    pandas.Series
        2024 USD for each kW. Its sum is the whole CapEx. Outside the range that the costs were
        made for, there is a warning.

    References
    ----------
    NREL's ORBIT 1.3.1, to whose runs it is fitted.

    Examples
    --------
    >>> parts = rm.capital_cost(capacity=600, depth=34, landfall=50_000, port=116_000)
    >>> float(parts.sum().round(-2))
    5600.0
    """
    given = {"capacity": capacity, "depth": depth, "landfall": landfall, "port": port}
    for name, value in given.items():
        require_type(name, value, Real, "one number")
        if not (0 <= value < np.inf and (value or name in ("landfall", "port"))):
            raise InputError(
                f"{name} is {value:g}, and must be above zero. Depth is positive down."
            )
    if 0 < max(landfall, port) < 1000:
        warn(
            "cost-range", "the distances to landfall and port are read as metres, and look like km."
        )
    for words in beyond_range(capacity, np.array([depth]), landfall, port, np.array([floating])):
        warn("cost-range", f"the costs are extrapolated to {words}.")
    parts = capex_by_part(
        capacity, np.array(depth), np.array(landfall), np.array(port), np.array(floating)
    )
    return pd.Series({name: float(cost) for name, cost in parts.items()}, name="USD for each kW")


def capex_by_part(
    capacity: float, depth: Array, landfall: Array, port: Array, floating: Array,
    array_cable: float | None = None,
) -> dict[str, Array]:  # fmt: skip
    """As `capital_cost`, for many places. `array_cable` is the plant's own length, in metres."""
    km = landfall / 1000
    terms = np.broadcast_arrays(1.0, depth, depth**2, km, port / 1000)
    parts = {
        name: np.where(floating, *(np.tensordot(fit, terms, 1) for fit in fits[::-1]))
        for name, fits in _FITS.items()
    }
    circuits, platforms = np.ceil(capacity / _CIRCUIT_MW), np.ceil(capacity / _PLATFORM_MW)
    larger = min(capacity, 1500) - _FITTED_MW
    if array_cable is None:
        parts["array_cables"] += 0.07 * larger
    else:
        parts["array_cables"] *= array_cable / capacity / _ARRAY_METRES_A_MW
    parts["export_cables"] *= circuits / _FITTED_CIRCUITS * _FITTED_MW / capacity
    # Lump sums, in thousands of dollars.
    lumps = 5200 + 201_700 * platforms + circuits * (52_900 + 78.6 * km)
    parts["substations"] = lumps / capacity + 6.5 + 0.012 * depth * floating
    parts["installation"] += 13_000 * (1 / capacity - 1 / _FITTED_MW) + 0.02 * larger
    parts["turbine"], parts["project"] = 1770 * terms[0], 355_000 / capacity * terms[0]
    # Insurance, finance, contingency and decommissioning go with what is bought and installed.
    bought = sum(parts[name] for name in CAPEX_PARTS[:5])
    parts["soft"] = 0.2035 * bought + 0.742 * parts["installation"] + 0.1 * parts["project"]
    return {name: parts[name] for name in CAPEX_PARTS}


def beyond_range(
    capacity: float, depth: Array, landfall: float, port: float, floating: Array
) -> list[str]:
    """What of a plant lies outside the runs that the costs were fitted to."""
    fixed, afloat = depth[~floating], depth[floating]
    outside = {
        "a plant under 400 MW, where lump sums make it too dear": capacity < 400,
        "a plant over 1,500 MW": capacity > 1500,
        "fixed foundations outside 10 to 60 m of water": ((fixed < 10) | (fixed > 60)).any(),
        "floating ones outside 60 to 1,000 m": ((afloat < 60) | (afloat > 1000)).any(),
        "a landfall over 200 km away": landfall > 200_000,
        "a port over 400 km away": port > 400_000,
    }
    return [words for words, is_out in outside.items() if is_out]


_NAMES = {"soft": "finance and contingency", "project": "development"}


def part_name(part: str) -> str:
    return _NAMES.get(part, part.replace("_", " "))
