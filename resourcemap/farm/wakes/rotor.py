"""What a wake model is given, and the geometry that the models share.

Lengths are in diameters of the turbine that sheds the wake, so its own radius is `RADIUS`.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import chndtr

from resourcemap.core.compass import Array
from resourcemap.core.lanes import (
    Lanes,
    exp,
    floor,
    if_less,
    inlined,
    look_up,
    maximum,
    minimum,
    sqrt,
)

RADIUS = 0.5
TAIL = 4.5
"""Beyond this many sigma, a Gaussian wake is under 0.004 % of its peak, and is dropped."""
_PER_SIGMA, _FARTHEST, _WIDEST = 32, 13, 8
# The area of a circle's segment over its depth to the power 1.5 is smooth: within 1e-6 of this.
_SEGMENT = tuple(
    Chebyshev.interpolate(
        lambda d: (np.arccos(1 - d) - (1 - d) * np.sqrt(d * (2 - d))) / d**1.5, 5, (0, 1)
    )
    .convert(kind=Polynomial, domain=(-1, 1))
    .coef
)


class Upwind(NamedTuple):
    """The turbine that sheds a wake."""

    ct: Lanes
    turbulence: Lanes
    """At its rotor, with what other wakes add."""
    ambient: float
    hub_height: float
    diameter: float
    """In metres."""


class Cone(NamedTuple):
    """The wake is nothing beyond `radius + growth * x` from its axis."""

    radius: float
    growth: float


class Rotor(NamedTuple):
    """The rotor that a wake strikes."""

    x: float
    """Downwind."""
    r: float
    """From the wake's axis, across the wind and in height."""
    r_image: float
    """From the axis of the wake's mirror image in the sea."""
    radius: float
    disc: bool
    """Whether to average over it, or else to take its centre."""
    table: Array


@cache
def disc_table() -> Array:
    """A Gaussian's mean over a disc, by distance and radius, as each cell's bilinear terms.

    It is 2 F(R^2, 2, r^2) / R^2 in sigmas, F being the noncentral chi-square distribution.
    """
    distance = np.arange(_FARTHEST * _PER_SIGMA + 2)[:, None] / _PER_SIGMA
    radius = np.maximum(np.arange(_WIDEST * _PER_SIGMA + 2) / _PER_SIGMA, 1e-3)
    mean = 2 / radius**2 * chndtr(radius**2, 2, distance**2)
    mean[mean < 1e-12] = 0
    farther = np.diff(mean, axis=0)
    terms = mean[:-1, :-1], farther[:, :-1], np.diff(mean)[:-1], np.diff(farther)
    return np.stack(terms, axis=-1).astype(np.float32).reshape(-1, 4)


@inlined
def beta(ct: Lanes) -> Lanes:
    """The area of the wake where it has finished expanding, over the rotor's."""
    root = sqrt(1 - ct)
    return (1 + root) / (2 * root)


@inlined
def induction(ct: Lanes) -> Lanes:
    return (1 - sqrt(maximum(1 - ct, 0))) * 0.5


@inlined
def gaussian_peak(ct: Lanes, sigma: Lanes) -> Lanes:
    """1 - sqrt(1 - Ct / (8 sigma^2)), in a form that keeps its digits far downwind."""
    load = minimum(ct * (1 / 8) * (1 / (sigma * sigma)), 1)
    return load / (1 + sqrt(1 - load))


@inlined
def gaussian(r: float, sigma: Lanes, rotor: Rotor) -> Lanes:
    """exp(-r^2 / (2 sigma^2)) at the rotor's centre, or as the mean over its disc."""
    if not rotor.disc:
        return exp(-0.5 * r * r * (1 / (sigma * sigma)))
    # A wake narrower than the table holds is spread to that width, with the same integral.
    inverse = 1 / maximum(sigma, rotor.radius * (1 / _WIDEST))
    far = minimum(r * inverse, _FARTHEST) * _PER_SIGMA
    wide = rotor.radius * inverse * _PER_SIGMA
    i, j = floor(far), floor(wide)
    a, b, c, d = look_up(rotor.table, i * (_WIDEST * _PER_SIGMA + 1) + j)
    kept = sigma * inverse
    return (a + b * (far - i) + (c + d * (far - i)) * (wide - j)) * kept * kept


@inlined
def _segment(depth: Lanes) -> Lanes:
    """The area that a chord cuts from a unit circle, `depth` in from its edge."""
    shallow = maximum(minimum(depth, 2 - depth), 0)
    (a, b, c, d, e, f), square = _SEGMENT, shallow * shallow
    series = a + b * shallow + square * (c + d * shallow + square * (e + f * shallow))
    area = series * shallow * sqrt(shallow)
    return if_less(depth, 1, area, math.pi - area)


@inlined
def overlap(width: Lanes, rotor: Rotor) -> Lanes:
    """The share of the rotor that lies within `width` of the wake's axis."""
    r, own = max(rotor.r, 1e-6), rotor.radius
    common = (width + own - r) * (0.5 / r)
    of_rotor = _segment(common * (width - own + r) * (1 / own))
    of_wake = _segment(common * (own - width + r) / width)
    return (of_rotor + of_wake * width * width * (1 / (own * own))) * (1 / math.pi)
