"""One farm under one rose, with no model: the work of `wakes`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from resourcemap import compass
from resourcemap.climate.rose import Rose, ratio
from resourcemap.climate.shear import raised
from resourcemap.errors import InputError, blaming, idle, note, warn
from resourcemap.readers.layouts import Layout
from resourcemap.report.columns import shown
from resourcemap.templates.local import Local
from resourcemap.wakes.energy import ENERGY_KEYS, Energy, Farm, Wakes, delivered
from resourcemap.wakes.farm import check_layout
from resourcemap.wakes.turbine import Turbine
from resourcemap.writers.staging import result_folder
from resourcemap.writers.tables import csv_text, summary_text

ASSUMED_ALPHA = 0.11


@dataclass(frozen=True)
class FarmStudy:
    energy: Energy
    summary: dict[str, Any]


def at_hub(rose: Rose, turbine: Turbine, alpha: float | None) -> Rose:
    if rose.height is None:
        note(
            f"{rose.name} states no height, and is taken to be at the hub. If it is not, give"
            " --rose-height."
        )
    elif abs(rose.height / turbine.hub_height - 1) > 0.005:
        if alpha is None:
            warn(
                f"{rose.name} is at {rose.height:g} m, and is carried to the hub at"
                f" {turbine.hub_height:g} m with an assumed shear exponent of {ASSUMED_ALPHA}. Give"
                " the true one with --alpha."
            )
        return raised(rose, turbine.hub_height, ASSUMED_ALPHA if alpha is None else alpha)
    if alpha is not None:
        idle("--alpha", "the rose is taken to be at the hub already")
    return rose


def study_farm(
    layout: Layout,
    turbine: Turbine,
    rose: Rose,
    wakes: Wakes,
    losses: Mapping[str, float],
    sectors: int,
) -> FarmStudy:
    if not all(0 <= loss < 100 for loss in losses.values()):
        raise InputError("each --loss is in per cent, from 0 to under 100, as in availability=3.")
    x, y = layout.metres()
    if layout.in_degrees and abs(layout.y).max() > 66 > abs(layout.x).max():
        warn(
            f"{layout.path}: lies at latitude {layout.y[0]:g}, longitude {layout.x[0]:g}. If those"
            " are swapped, its distances are wrong."
        )
    with blaming(layout.path):
        check_layout(x, y, turbine.diameter)
    wakes.check_size(len(x))
    energy = Farm(x, y, turbine, wakes).energy(Local.uniform(rose.with_sectors(360), len(x)), rose)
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


def farm_text(study: FarmStudy) -> str:
    summary = study.summary
    models = pd.DataFrame(
        {"model": name, **own} for name, own in (summary["models"] | {"all": summary}).items()
    )
    tables = [shown(summary[name]) for name in ("turbines", "directions")]
    tables.append(
        shown(
            models.replace({"model": {"all": "mean"}}), ("model", *ENERGY_KEYS, "delivered_energy")
        )
    )
    return "\n\n".join(map(str, tables)) + "\n"


def write_farm(study: FarmStudy, remarks: dict[str, Any], target: Path, inputs: list[Path]) -> None:
    from resourcemap.report.roses import loss_roses  # the plotting libraries load slowly

    with result_folder(target, "wakes", inputs) as folder:
        for name in ("turbines", "directions"):
            folder.write(f"{name}.csv", csv_text(study.summary[name]))
        folder.write(
            "wake_losses.png",
            loss_roses(
                "", {"Mean of " + ", ".join(study.energy.models): study.energy.loss_by_degree}
            ),
        )
        folder.write("summary.json", summary_text(remarks | study.summary))
