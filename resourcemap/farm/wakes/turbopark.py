"""Ørsted's Gaussian TurbOPark of 2022, whose wakes are the longest.

    alpha = 1.5 I,   b = 0.8 I / sqrt(Ct),   z = alpha + b x
    P = sqrt(1 + z^2),   Q = sqrt(1 + alpha^2)
    sigma = epsilon sqrt(beta) + A I / b (P - Q - ln((P + 1) alpha / ((Q + 1) z)))

The peak and the profile are Bastankhah's. The wake's mirror image in the sea joins the sum.
"""

import math
from typing import NamedTuple

from resourcemap.core.lanes import Lanes, greatest, inlined, log, maximum, minimum, sqrt, where_less
from resourcemap.farm.wakes.rotor import TAIL, Cone, Rotor, Upwind, beta, gaussian, gaussian_peak

ROTOR = "disc"


class Constants(NamedTuple):
    a: float = 0.04
    epsilon: float = 0.25


class Wake(NamedTuple):
    ct: Lanes
    first_sigma: Lanes
    b: Lanes
    scale: Lanes
    """A I / b."""
    alpha: float


@inlined
def shed(c: Constants, upwind: Upwind) -> tuple[Wake, Cone]:
    ambient, root = upwind.ambient, sqrt(maximum(upwind.ct, 1e-6))
    sigma = c.epsilon * sqrt(minimum(beta(minimum(upwind.ct, 0.999)), 3))
    wake = Wake(upwind.ct, sigma, 0.8 * ambient / root, c.a / 0.8 * root, 1.5 * ambient)
    # The wake widens ever more slowly, so it lies under its tangent at 30 diameters.
    slope = c.a * math.hypot(ambient, 1 / (1.5 + 0.8 * 30 / greatest(root)))
    return wake, Cone(TAIL * (greatest(_sigma(wake, 30.0)) - 30 * slope), TAIL * slope)


@inlined
def deficit(c: Constants, wake: Wake, rotor: Rotor) -> Lanes:
    sigma = _sigma(wake, rotor.x)
    profile = gaussian(rotor.r, sigma, rotor)
    if where_less(rotor.r_image - rotor.radius, TAIL * sigma):
        image = gaussian(rotor.r_image, sigma, rotor)
        profile = sqrt(profile * profile + image * image)
    return gaussian_peak(wake.ct, sigma) * profile


@inlined
def _sigma(wake: Wake, x: float) -> Lanes:
    z = wake.alpha + wake.b * x
    p, q = sqrt(1 + z * z), math.sqrt(1 + wake.alpha**2)
    return wake.first_sigma + wake.scale * (p - q - log((p + 1) / z * (wake.alpha / (q + 1))))
