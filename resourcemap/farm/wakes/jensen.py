"""A top-hat wake that widens linearly: Jensen 1983, and Katic, Højstrup and Jensen 1986.

deficit = (1 - sqrt(1 - Ct)) (R / (R + k x))^2
"""

import math
from typing import NamedTuple

from resourcemap.core.lanes import Lanes, inlined
from resourcemap.farm.wakes.rotor import RADIUS, Cone, Rotor, Upwind, induction, overlap

ROTOR = "disc"


class Constants(NamedTuple):
    k: float = 0.04
    roughness: float = 0.0
    """In metres. If given, k = 0.5 / ln(hub height / roughness)."""


class Wake(NamedTuple):
    initial: Lanes
    k: float


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    k = 0.5 / math.log(upwind.hub_height * upwind.diameter / c.roughness) if c.roughness else c.k
    return Wake(2 * induction(upwind.ct), k), Cone(RADIUS, k)


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    width = RADIUS + wake.k * rotor.x
    share = 1.0 if rotor.r < width else 0.0
    if rotor.disc and rotor.r > width - rotor.radius:
        share = overlap(width, rotor)
    return wake.initial * (share * (RADIUS / width) ** 2)
