"""One farm under one rose, with no model: the work of `wakes`."""

from collections.abc import Mapping

import pandas as pd

from resourcemap.climate.rose import Rose, ratio
from resourcemap.climate.shear import rose_at_height
from resourcemap.core import compass
from resourcemap.core.diagnostics import InputError, error_context, note, warn, warn_unused
from resourcemap.farm.energy import WakeSettings, WakeTable
from resourcemap.farm.farm import check_layout
from resourcemap.farm.losses import delivered
from resourcemap.farm.turbine import Turbine
from resourcemap.io.turbines.layouts import Layout
from resourcemap.report.results import FarmStudy
from resourcemap.templates.local_wind import LocalWind

ASSUMED_ALPHA = 0.11


def at_hub(rose: Rose, turbine: Turbine, alpha: float | None) -> Rose:
    if rose.height is None:
        note(
            f"{rose.name} states no height, and is taken to be at the hub. If it is not, give"
            " --rose-height."
        )
    elif abs(rose.height / turbine.hub_height - 1) > 0.005:
        if alpha is None:
            warn(
                "assumed-shear",
                f"{rose.name} is at {rose.height:g} m, and is carried to the hub at"
                f" {turbine.hub_height:g} m with an assumed shear exponent of {ASSUMED_ALPHA}.",
                "Give the true one with --alpha.",
            )
        return rose_at_height(rose, turbine.hub_height, ASSUMED_ALPHA if alpha is None else alpha)
    if alpha is not None:
        warn_unused("--alpha", "the rose is taken to be at the hub already")
    return rose


def study_farm(
    layout: Layout,
    turbine: Turbine,
    rose: Rose,
    wakes: WakeSettings,
    losses: Mapping[str, float],
    sectors: int,
) -> FarmStudy:
    if not all(0 <= loss < 100 for loss in losses.values()):
        raise InputError("each --loss is in per cent, from 0 to under 100, as in availability=3.")
    x, y = layout.metres()
    if layout.in_degrees and abs(layout.y).max() > 66 > abs(layout.x).max():
        warn(
            "assumed-place",
            f"{layout.path}: lies at latitude {layout.y[0]:g}, longitude {layout.x[0]:g}. If those"
            " are swapped, its distances are wrong.",
        )
    with error_context(layout.path):
        check_layout(x, y, turbine.diameter)
    wakes.check_size(len(x))
    energy = WakeTable(x, y, turbine, wakes).energy(
        LocalWind.uniform(rose.with_sectors(360), len(x)), rose
    )
    net = energy.net.mean(axis=0)
    places = dict(
        zip(("lon", "lat") if layout.in_degrees else ("x", "y"), (layout.x, layout.y), strict=True)
    )
    turbines = {
        "turbine": range(1, len(x) + 1),
        **places,
        "gross_energy": energy.gross,
        "net_energy": net,
        "wake_loss": 100 * ratio(energy.gross - net, energy.gross),
    }
    gross, loss = energy.by_sector(sectors)
    directions = {
        "direction": compass.centres(sectors),
        "gross_energy": gross,
        "wake_loss": loss.mean(axis=0),
        "wake_loss_least": loss.min(axis=0),
        "wake_loss_most": loss.max(axis=0),
    }
    extras = {
        "losses": dict(losses),
        "delivered_energy": delivered(energy.farm_net, losses) if losses else None,
        "turbines": pd.DataFrame(turbines),
        "directions": pd.DataFrame(directions),
    }
    return FarmStudy(energy, energy.summary() | extras)
