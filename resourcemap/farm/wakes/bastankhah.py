"""A Gaussian wake that widens linearly: Bastankhah and Porté-Agel 2014.

sigma   = k x + epsilon sqrt(beta)
deficit = (1 - sqrt(1 - Ct / (8 sigma^2))) exp(-r^2 / (2 sigma^2))
"""

from typing import NamedTuple

from resourcemap.core.lanes import Lanes, inlined, minimum, sqrt
from resourcemap.farm.wakes.rotor import TAIL, Cone, Rotor, Upwind, beta, gaussian, gaussian_peak

ROTOR = "centre"


class Constants(NamedTuple):
    k: float = 0.0324555
    epsilon: float = 0.2


class Wake(NamedTuple):
    ct: Lanes
    first_sigma: Lanes


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    sigma = c.epsilon * sqrt(beta(minimum(upwind.ct, 0.899)))
    return Wake(upwind.ct, sigma), Cone(TAIL * c.epsilon * sqrt(beta(0.899)), TAIL * c.k)


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    sigma = c.k * rotor.x + wake.first_sigma
    return gaussian_peak(wake.ct, sigma) * gaussian(rotor.r, sigma, rotor)
