"""The deficit models. Lengths are in rotor diameters, and each call serves every wind speed.

A model is two functions. Its `source` is called once for a turbine: from its thrust and turbulence
it fills `held` with whatever its wake needs, and returns a cone, as a radius and its growth with
distance, outside which no rotor's centre feels that wake. Its `wake` is called for each rotor in
the cone, `x` downwind and `r` aside, and writes the deficit to `out[0]` and any added turbulence to
`out[1]`. `given` holds the ambient turbulence, the hub height, whether to average over the disc,
and then the model's constants in the order of `MODELS`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from resourcemap.core.compass import Array
from resourcemap.farm.wakes.rotor import RADIUS, TAIL, compiled, decay, gaussian, overlap

AMBIENT, HUB, DISC, FIRST = range(4)
Cone = tuple[float, float]


@compiled
def _beta(ct: float) -> float:
    root = math.sqrt(1 - ct)
    return (1 + root) / (2 * root)


@compiled
def _peak(ct: float, sigma: float) -> float:
    return 1 - math.sqrt(max(0.0, 1 - ct / (8 * sigma * sigma)))


def jensen_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    for s in range(len(ct)):
        held[0, s] = 1 - math.sqrt(max(0.0, 1 - ct[s]))
    return 2 * RADIUS, given[FIRST]


def jensen(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    wake = RADIUS + given[FIRST] * x
    share = (overlap(r, wake) if given[DISC] else 1.0 * (r < wake)) * (RADIUS / wake) ** 2
    for s in range(held.shape[1]):
        out[0, s] = held[0, s] * share


def larsen_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    free = given[FIRST] + given[FIRST + 1] * max(0.0, given[AMBIENT] - 0.05)
    far = (free + min(given[HUB], free)) / 2
    radius = growth = 0.0
    for s in range(len(ct)):
        held[0, s] = min(ct[s], 0.95)
        held[1, s] = start = math.sqrt(_beta(held[0, s])) / 2
        held[2, s] = max((far / start) ** 3 - 1, 1e-3) / 9.5
        # The cube root lies under its tangent at 9.5 diameters.
        wake = start * (1 + 9.5 * held[2, s]) ** (1 / 3)
        radius, growth = max(radius, wake), max(growth, wake / 28.5)
    return radius + RADIUS, growth


@compiled
def _larsen_profile(r: float, wake: float) -> float:
    return (1 - min(r / wake, 1.0) * math.sqrt(min(r / wake, 1.0))) ** 2


def larsen(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    for s in range(held.shape[1]):
        wake = held[1, s] * (1 + x * held[2, s]) ** (1 / 3)
        profile = _larsen_profile(r, wake)
        if given[DISC]:  # 4 rings of equal area, with 4 points on one half of each
            profile = 0.0
            for point in range(16):
                ring = RADIUS * math.sqrt((point // 4 + 0.5) / 4)
                across = 2 * r * ring * math.cos((point % 4 + 0.5) * math.pi / 4)
                profile += _larsen_profile(math.sqrt(r * r + ring * ring + across), wake) / 16
        out[0, s] = 35 / 18 * held[0, s] * (RADIUS / wake) ** 2 * profile


def ishihara_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    k1, k2, k3 = given[FIRST], given[FIRST + 1], given[FIRST + 2]
    for s in range(len(ct)):
        held[0, s] = math.sqrt(ct[s]) / 32 * (1.666 / k1) ** 2
        held[1, s] = k1 / 0.833 * ct[s] ** 0.25 / math.sqrt(2)
        held[2, s] = k3 * ct[s] / max(given[AMBIENT], 0.03)
    # The width grows as x to a power, which lies under its tangent at 10 diameters while under 1.
    power = k2 * (given[AMBIENT] + held[2].max()) / 2
    reach = TAIL * held[1].max() * 10**power
    return (RADIUS + reach, reach * power / 10) if power < 1 else (1e9, 0.0)


def ishihara(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    grown, log_x = 1 - decay(4 * (x / 10) ** 2), math.log(x)
    for s in range(held.shape[1]):
        spread = math.exp(given[FIRST + 1] * (given[AMBIENT] + held[2, s] * grown) * log_x / 2)
        sigma = max(held[1, s] * spread, 1e-3)
        out[0, s] = min(held[0, s] / spread**2, 1.0) * gaussian(r, sigma, given[DISC] > 0, table)


@compiled
def _gaussian_source(ct: Array, epsilon: float, given: Array, held: Array) -> Cone:
    """For wakes that widen linearly, at the rates already in `held[2]`."""
    radius = growth = 0.0
    for s in range(len(ct)):
        held[0, s] = ct[s]
        held[1, s] = epsilon * math.sqrt(_beta(min(ct[s], 0.899)))
        radius, growth = max(radius, held[1, s]), max(growth, held[2, s])
    return TAIL * radius + RADIUS * given[DISC], TAIL * growth


def bastankhah_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    held[2] = given[FIRST]
    return _gaussian_source(ct, given[FIRST + 1], given, held)


def bastankhah(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    if given[DISC]:
        for s in range(held.shape[1]):
            sigma = held[1, s] + held[2, s] * x
            out[0, s] = _peak(held[0, s], sigma) * gaussian(r, sigma, True, table)
    else:  # apart, so that this loop is vectorised
        for s in range(held.shape[1]):
            inverse = 1 / (held[1, s] + held[2, s] * x) ** 2
            peak = 1 - math.sqrt(max(0.0, 1 - held[0, s] * inverse / 8))
            out[0, s] = peak * decay(r * r * inverse / 2)


def niayifar_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    ambient = 0.73 * given[AMBIENT] ** 0.0325
    for s in range(len(ct)):
        held[2, s] = given[FIRST] * turbulence[s] + given[FIRST + 1]
        held[3, s] = ambient * ((1 - math.sqrt(max(0.0, 1 - ct[s]))) / 2) ** 0.8325
    radius, growth = _gaussian_source(ct, given[FIRST + 2], given, held)
    return radius + RADIUS * (1 - given[DISC]), growth


def niayifar(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    fading = x**-0.32
    for s in range(held.shape[1]):
        sigma = held[1, s] + held[2, s] * x
        out[0, s] = out[1, s] = 0.0
        if r < TAIL * sigma + RADIUS:
            out[0, s] = _peak(held[0, s], sigma) * gaussian(r, sigma, given[DISC] > 0, table)
            out[1, s] = held[3, s] * fading * overlap(r, 2 * sigma)


def turbopark_source(ct: Array, turbulence: Array, given: Array, held: Array) -> Cone:
    for s in range(len(ct)):
        held[0, s] = ct[s]
        held[1, s] = given[FIRST + 1] * math.sqrt(min(_beta(min(ct[s], 0.999)), 3.0))
        held[2, s] = 0.8 * given[AMBIENT] / math.sqrt(max(ct[s], 1e-6))
    # The wake widens fastest at its start, by the ambient turbulence and all of its own.
    return RADIUS + TAIL * held[1].max(), TAIL * given[FIRST] * math.hypot(given[AMBIENT], 1 / 1.5)


def turbopark(x: float, r: float, given: Array, held: Array, table: Array, out: Array) -> None:
    a = 1.5 * given[AMBIENT]
    q, mirrored, disc = math.hypot(1, a), math.hypot(r, 2 * given[HUB]), given[DISC] > 0
    for s in range(held.shape[1]):
        z = a + held[2, s] * x
        p = math.sqrt(1 + z * z)
        grown = p - q - math.log((p + 1) * a / ((q + 1) * z))
        sigma = held[1, s] + given[FIRST] * given[AMBIENT] / held[2, s] * grown
        out[0, s] = 0.0
        if r < TAIL * sigma + RADIUS:
            direct, image = gaussian(r, sigma, disc, table), gaussian(mirrored, sigma, disc, table)
            out[0, s] = _peak(held[0, s], sigma) * math.sqrt(direct * direct + image * image)


@dataclass(frozen=True)
class Model:
    source: Callable[[Array, Array, Array, Array], Cone]
    wake: Callable[[float, float, Array, Array, Array, Array], None]
    constants: dict[str, float]
    disc: bool = False
    """Whether, as published, it averages over the rotor."""
    gaussian: bool = True
    linear: bool = False
    """Whether deficits add as speeds, with added turbulence, or as a root sum of squares."""


MODELS = {
    "jensen": Model(jensen_source, jensen, {"k": 0.04}, disc=True, gaussian=False),
    "larsen": Model(larsen_source, larsen, {"radius": 1.08, "growth": 21.7}, gaussian=False),
    "ishihara": Model(ishihara_source, ishihara, {"k1": 0.27, "k2": 6.0, "k3": 0.004}),
    "bastankhah": Model(bastankhah_source, bastankhah, {"k": 0.0324555, "epsilon": 0.2}),
    "niayifar": Model(
        niayifar_source,
        niayifar,
        {"slope": 0.3837, "intercept": 0.003678, "epsilon": 0.2},
        disc=True,
        linear=True,
    ),
    "turbopark": Model(turbopark_source, turbopark, {"a": 0.04, "epsilon": 0.25}, disc=True),
}
