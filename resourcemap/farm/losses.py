"""Losses other than wakes."""

from collections.abc import Mapping

import numpy as np


def delivered(net_energy: float, losses: Mapping[str, float]) -> float:
    """What is left after other losses, each in per cent of what reaches it."""
    return net_energy * float(np.prod([1 - loss / 100 for loss in losses.values()]))
