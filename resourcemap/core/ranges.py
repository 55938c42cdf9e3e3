"""For each quantity, the values that are plausible and those that are possible.

Every reader and every key of a scenario asks here. An implausible value draws a warning, and an
impossible one an error.
"""

from typing import NamedTuple

from resourcemap.core.diagnostics import InputError, warn


class Range(NamedTuple):
    unit: str
    plausible: tuple[float, float]
    possible: tuple[float, float]
    slip: str
    """The likely cause of a value outside them."""
    zero: bool = False
    """Whether zero is plausible too, as meaning none."""


_FEET = "It may be in feet: give it in metres."
_KM = "It may be in km: give it in metres."
_UNIT = "Check its unit, and any mark for a missing value."
_FRACTION = "It is read as per cent, and not as a fraction: 5 means 5 %."
RANGES = {
    "wind speed": Range("m/s", (0, 75), (0, 120), _UNIT),
    "mean wind speed": Range("m/s", (1, 20), (0, 45), _UNIT),
    "air temperature": Range("°C", (-45, 45), (-70, 60), _UNIT),
    "sea temperature": Range("°C", (-2.5, 36), (-5, 45), _UNIT),
    "air pressure": Range("hPa", (600, 1090), (300, 1200), _UNIT),
    "height": Range("m", (1, 350), (0.01, 2000), _FEET),
    "shear exponent": Range("", (-0.05, 0.5), (-1, 1), "Over the sea it is near 0.1."),
    "Weibull k": Range("", (1, 5), (0.5, 50), "At sea it is near 2."),
    "air density": Range("kg/m3", (0.9, 1.45), (0.5, 1.6), "It is near 1.225."),
    "turbulence": Range("", (0.02, 0.3), (0.001, 1), "It is a fraction, near 0.08 at sea."),
    "rotor diameter": Range("m", (10, 330), (1, 1000), _FEET),
    "hub height": Range("m", (10, 220), (1, 1000), _FEET),
    "specific power": Range(
        "W/m²", (100, 1000), (5, 20_000),
        "Give the power in kW, and the diameter in metres and not feet.",
    ),
    "loss": Range(
        "%", (0.2, 30), (0, 99.999),
        "Give what is lost, and not what is left, in per cent and not as a fraction.", True,
    ),
    "spread": Range("%", (0.1, 100), (0, 100), _FRACTION, True),
    "depth": Range("m", (1, 7000), (0, 11_100), "Give it in metres, positive down.", True),
    "distance": Range("m", (25, 1e6), (0, 2e7), _KM, True),
    "capacity": Range("MW", (1, 20_000), (0.001, 1e6), "Give it in MW, and not in kW or GW."),
    "CapEx": Range("USD/kW", (500, 25_000), (0, 1e6), "Give it for each kW."),
    "part of CapEx": Range("USD/kW", (10, 8000), (0, 1e6), "Give it for each kW.", True),
    "factor on a cost": Range("", (0.1, 5), (0, 1000), "It multiplies: 0.7 means 70 %.", True),
    "OpEx": Range("USD/kW a year", (10, 600), (0, 1e5), "Give it for each kW a year.", True),
    "gap to the nearest turbine": Range(
        "km", (0, 20), (0, 500),
        "Its longitude and latitude may be swapped, or a digit or a sign lost.",
    ),
}  # fmt: skip


def check_range(quantity: str, value: float, what: str) -> None:
    """`what` names the value, with its file or key."""
    own = RANGES[quantity]
    stated = f"{what} is {float(f'{value:.4g}'):,.10g} {own.unit}".rstrip()
    if not own.possible[0] <= value <= own.possible[1]:
        raise InputError(f"{stated}, which is impossible. {own.slip}")
    low, high = own.plausible
    if not (low <= value <= high or (own.zero and value == 0)):
        usual = f"{low:,g} to {high:,.10g} {own.unit}".rstrip()
        warn("implausible", f"{stated}, where {usual} is usual. {own.slip}")
