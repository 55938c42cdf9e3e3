"""Larsen 1988, closed as in the European Wind Turbine Standards II.

    Rnb = 1.08 + 21.7 max(0, I - 0.05),   R95 = (Rnb + min(H, Rnb)) / 2
    R0  = sqrt(beta) / 2,                 x0  = 9.5 / ((R95 / R0)^3 - 1)
    Rw  = R0 (1 + x / x0)^(1/3)
    deficit = 35/18 Ct (R / Rw)^2 (1 - (r / Rw)^(3/2))^2

The equations come from other implementations, not from the paper. This is not Larsen 2009.
"""

import math
from typing import NamedTuple

from resourcemap.core.lanes import Lanes, exp, greatest, inlined, lanes, log, maximum, minimum, sqrt
from resourcemap.farm.wakes.rotor import RADIUS, Cone, Rotor, Upwind, beta

ROTOR = "centre"


class Constants(NamedTuple):
    radius: float = 1.08
    growth: float = 21.7


class Wake(NamedTuple):
    ct: Lanes
    r0: Lanes
    over_x0: Lanes


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    ct = minimum(upwind.ct, 0.95)
    rnb = c.radius + c.growth * max(0.0, upwind.ambient - 0.05)
    r95, r0 = (rnb + min(upwind.hub_height, rnb)) / 2, sqrt(beta(ct)) * 0.5
    grown = r95 / r0
    wake = Wake(ct, r0, maximum(grown * grown * grown - 1, 1e-3) * (1 / 9.5))
    # The cube root lies under its tangent at 9.5 diameters.
    widest = max(r95, 1.001 * greatest(r0))
    return wake, Cone(widest, widest / 28.5)


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    rw = wake.r0 * exp(log(1 + rotor.x * wake.over_x0) * (1 / 3))
    profile = _profile(rotor.r / rw)
    if rotor.disc:  # 4 rings of equal area, with 4 points on one half of each
        profile = lanes(0)
        for point in range(16):
            ring = rotor.radius * math.sqrt((point // 4 + 0.5) / 4)
            across = 2 * rotor.r * ring * math.cos((point % 4 + 0.5) * math.pi / 4)
            profile += _profile(math.sqrt(rotor.r**2 + ring**2 + across) / rw) * (1 / 16)
    return 35 / 18 * RADIUS**2 * wake.ct / (rw * rw) * profile


@inlined
def _profile(out: Lanes) -> Lanes:
    root = maximum(1 - out * sqrt(out), 0)
    return root * root
