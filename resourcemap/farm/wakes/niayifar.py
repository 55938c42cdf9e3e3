"""Bastankhah's wake, widened by the turbulence of other wakes: Niayifar and Porté-Agel 2016.

    k    = 0.3837 I + 0.003678, with I the turbulence at the upwind rotor
    Iadd = 0.73 a^0.8325 I0^0.0325 x^-0.32, on the share of a rotor within 2 sigma

Deficits are of the upwind turbine's own waked speed, and add linearly. The largest Iadd counts.
"""

import math
from typing import NamedTuple

from resourcemap.core.lanes import (
    Lanes,
    exp,
    greatest,
    inlined,
    lanes,
    log,
    maximum,
    minimum,
    sqrt,
    where_less,
)
from resourcemap.farm.wakes.rotor import (
    TAIL,
    Cone,
    Rotor,
    Upwind,
    beta,
    gaussian,
    gaussian_peak,
    induction,
    overlap,
)

ROTOR = "disc"


class Constants(NamedTuple):
    slope: float = 0.3837
    intercept: float = 0.003678
    epsilon: float = 0.2


class Wake(NamedTuple):
    ct: Lanes
    first_sigma: Lanes
    k: Lanes
    turbulence: Lanes
    """Added, at one diameter."""


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    sigma = c.epsilon * sqrt(beta(minimum(upwind.ct, 0.899)))
    k = c.slope * upwind.turbulence + c.intercept
    a = maximum(induction(upwind.ct), 1e-12)
    added = 0.73 * exp(0.8325 * log(a) + 0.0325 * math.log(upwind.ambient))
    return Wake(upwind.ct, sigma, k, added), Cone(TAIL * greatest(sigma), TAIL * greatest(k))


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    sigma = wake.k * rotor.x + wake.first_sigma
    return gaussian_peak(wake.ct, sigma) * gaussian(rotor.r, sigma, rotor)


@inlined
def added_turbulence(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    width = 2 * (wake.k * rotor.x + wake.first_sigma)
    if not where_less(rotor.r - rotor.radius, width):
        return lanes(0)
    added = wake.turbulence * rotor.x**-0.32
    return added * overlap(width, rotor) if where_less(width, rotor.r + rotor.radius) else added
