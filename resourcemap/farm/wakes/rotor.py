"""A wake's profile at a rotor's centre, or averaged over its disc. Lengths are in diameters."""

import math
from functools import cache

import numpy as np
from scipy.special import chndtr

from resourcemap.core import compilation
from resourcemap.core.compass import Array

compiled = compilation.compiled(fastmath=True, error_model="numpy", inline="always")

RADIUS = 0.5
TAIL = 4.5
"""Beyond this many sigma, a Gaussian wake is under 0.004 % of its peak, and is dropped."""
_PER_SIGMA, _FARTHEST, _WIDEST = 50, 10, 5


@cache
def disc_table() -> Array:
    """A Gaussian's mean over a disc, by (distance, radius), both in fiftieths of a sigma."""
    distance = np.arange(_FARTHEST * _PER_SIGMA + 2)[:, None] / _PER_SIGMA
    radius = np.maximum(np.arange(_WIDEST * _PER_SIGMA + 2) / _PER_SIGMA, 1e-3)
    return 2 / radius**2 * chndtr(radius**2, 2, distance**2)


@compiled
def decay(x: float) -> float:
    """exp(-x) for x >= 0, to 1e-9. Unlike the library's, it compiles to vector instructions."""
    y = min(x, 60.0) / 64
    z = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))))
    for _ in range(6):
        z *= z
    return 1 / z


@compiled
def disc_mean(r: float, sigma: float, table: Array) -> float:
    """The mean of exp(-r^2 / 2 sigma^2) over a rotor whose centre is at `r`."""
    far = min(r / sigma, _FARTHEST) * _PER_SIGMA
    wide = min(RADIUS / sigma, _WIDEST) * _PER_SIGMA
    i, j = int(far), int(wide)
    near = table[i, j] + (wide - j) * (table[i, j + 1] - table[i, j])
    beyond = table[i + 1, j] + (wide - j) * (table[i + 1, j + 1] - table[i + 1, j])
    return near + (far - i) * (beyond - near)


@compiled
def gaussian(r: float, sigma: float, disc: bool, table: Array) -> float:
    return disc_mean(r, sigma, table) if disc else decay(r * r / (2 * sigma * sigma))


@compiled
def overlap(r: float, wake: float) -> float:
    """The share of a rotor at `r` that lies inside a circle of radius `wake`."""
    if r >= wake + RADIUS:
        return 0.0
    if r <= abs(wake - RADIUS):
        return min(1.0, (wake / RADIUS) ** 2)
    own = max(-1.0, min(1.0, (r * r + RADIUS**2 - wake * wake) / (2 * r * RADIUS)))
    other = max(-1.0, min(1.0, (r * r + wake * wake - RADIUS**2) / (2 * r * wake)))
    kite = r * RADIUS * math.sqrt(1 - own * own)
    lens = RADIUS**2 * math.acos(own) + wake * wake * math.acos(other) - kite
    return lens / (math.pi * RADIUS**2)
