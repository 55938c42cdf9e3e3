"""Ishihara, Yamaguchi and Fujino 2004.

    Iw = k3 Ct / max(I, 0.03) (1 - exp(-4 (x / 10)^2)),   p = k2 (I + Iw)
    b  = k1 / 0.833 Ct^(1/4) x^(p/2)
    deficit = sqrt(Ct) / 32 (1.666 / k1)^2 x^-p exp(-r^2 / b^2)

The equations come from other implementations, not from the paper.
This is not Ishihara and Qian 2018.
"""

import math
from typing import NamedTuple

from resourcemap.core.lanes import Lanes, exp, greatest, inlined, maximum, minimum, sqrt
from resourcemap.farm.wakes.rotor import TAIL, Cone, Rotor, Upwind, gaussian

ROTOR = "centre"


class Constants(NamedTuple):
    k1: float = 0.27
    k2: float = 6.0
    k3: float = 0.004


class Wake(NamedTuple):
    peak: Lanes
    sigma: Lanes
    """Both at one diameter; sigma is b / sqrt(2)."""
    far_iw: Lanes
    ambient: float


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    root = sqrt(upwind.ct)
    wake = Wake(
        root * ((1.666 / c.k1) ** 2 / 32),
        sqrt(root) * (c.k1 / 0.833 / math.sqrt(2)),
        upwind.ct * (c.k3 / max(upwind.ambient, 0.03)),
        upwind.ambient,
    )
    # The width grows as x to a power, which lies under its tangent at 10 diameters while under 1.
    power = c.k2 * (upwind.ambient + greatest(wake.far_iw)) / 2
    reach = TAIL * greatest(wake.sigma) * 10**power
    return wake, Cone(reach, reach * power / 10) if power < 1 else Cone(1e9, 0.0)


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    p = c.k2 * (wake.ambient + wake.far_iw * (1 - math.exp(-4 * (rotor.x / 10) ** 2)))
    spread = exp(minimum(p * (math.log(rotor.x) / 2), 20))
    sigma = maximum(wake.sigma * spread, 1e-3)
    return minimum(wake.peak / (spread * spread), 1) * gaussian(rotor.r, sigma, rotor)
