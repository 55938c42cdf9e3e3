"""A farm's annual energy, and what its wakes take, in steps of one degree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from resourcemap.climate.rose import Rose, middles, ratio
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import warn, warn_unused
from resourcemap.farm.power import farm_power, model_named
from resourcemap.farm.turbine import Turbine
from resourcemap.templates.local_wind import LocalWind

DEGREES = np.arange(360.0)
PAPER_MODELS = ("jensen", "larsen", "ishihara")
ENERGY_KEYS = (
    "gross_energy",
    "net_energy",
    "wake_loss",
    "wake_loss_least",
    "wake_loss_most",
    "wake_loss_spread",
)
SMALL_FARM = 20
"""The most turbines that count as a row or two."""
_SPEED_STEP = 0.5


@dataclass(frozen=True)
class WakeSettings:
    """The models to run, and how."""

    models: tuple[str, ...] = PAPER_MODELS
    turbulence: float = 0.08
    rotor: str | None = None
    constants: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in (*self.models, *self.constants):
            model_named(name)
        for name in self.constants.keys() - set(self.models):
            warn_unused(f"a constant of {name}", f"the wake models are {', '.join(self.models)}")

    def check_size(self, turbines: int) -> None:
        if turbines > SMALL_FARM and set(self.models) == set(PAPER_MODELS):
            warn(
                "wake-models",
                f"a farm of {turbines} turbines is given the wake models jensen, larsen and"
                " ishihara, which suit a row or two and overstate the loss deep in a large farm.",
                'Choose niayifar, with wakes.models = ["niayifar"] or --model.',
            )


@dataclass(frozen=True)
class Energy:
    """In GWh a year."""

    models: tuple[str, ...]
    gross: Array
    """By turbine."""
    net: Array
    """By (model, turbine)."""
    gross_by_direction: Array
    lost_by_direction: Array
    """By (model, degree)."""

    @property
    def farm_net(self) -> float:
        """The mean of the models."""
        return float(self.net.sum(axis=1).mean())

    @property
    def losses(self) -> Array:
        """The farm's loss in per cent, by model."""
        return 100 * ratio(self.gross.sum() - self.net.sum(axis=1), self.gross.sum())

    @property
    def loss_by_degree(self) -> Array:
        """In per cent, the mean of the models."""
        return 100 * ratio(self.lost_by_direction.mean(axis=0), self.gross_by_direction)

    def summary(self) -> dict[str, Any]:
        """The models' mean, least, most and standard deviation, and each model's own figures."""
        gross, losses = float(self.gross.sum()), self.losses
        figures = gross, self.farm_net, losses.mean(), losses.min(), losses.max(), losses.std()
        models = {
            name: {"gross_energy": gross, "net_energy": float(net.sum()), "wake_loss": float(loss)}
            for name, net, loss in zip(self.models, self.net, losses, strict=True)
        }
        return dict(zip(ENERGY_KEYS, map(float, figures), strict=True)) | {"models": models}

    def by_sector(self, sectors: int) -> tuple[Array, Array]:
        """Gross energy by sector, and the loss in per cent by (model, sector)."""
        shares = compass.sector_shares(360, 0.0, sectors)
        gross = self.gross_by_direction @ shares
        return gross, 100 * ratio(self.lost_by_direction @ shares, gross)


@dataclass(frozen=True, eq=False)
class WakeTable:
    """A layout whose wakes are solved once, for every degree and speed, whatever the rose.

    `x` and `y` are metres east and north. `speed_ups` are each turbine's free wind over the farm's
    mean, by (turbine, degree).
    """

    x: Array
    y: Array
    turbine: Turbine
    wakes: WakeSettings
    speed_ups: Array | float = 1.0
    by_turbine: bool = True
    """If not, only the whole farm's figures are kept, in memory that does not grow with it."""

    @property
    def nbytes(self) -> int:
        return self._free.nbytes + self._lost.nbytes + np.asarray(self.speed_ups).nbytes

    def _kept(self, power: Array) -> Array:
        return power if self.by_turbine else power.sum(axis=0, keepdims=True)

    @cached_property
    def edges(self) -> Array:
        """Of speed bins that end at the cut-in and the cut-out."""
        low, high = self.turbine.speeds[[0, -1]]
        return np.linspace(low, high, int(np.ceil((high - low) / _SPEED_STEP)) + 1)

    @cached_property
    def _free(self) -> Array:
        """kW by (turbine, degree, speed)."""
        ups = np.broadcast_to(self.speed_ups, (len(self.x), 360))
        return self._kept(self._running.power(self._speeds * ups[..., None]))

    @cached_property
    def _running(self) -> Turbine:
        """The bins end at the cut-out, so no turbine may stop ahead of the farm's mean wind."""
        return self.turbine.without_cut_out()

    @property
    def _speeds(self) -> Array:
        return middles(self.edges)

    @cached_property
    def _lost(self) -> Array:
        """kW by (model, turbine, degree, speed)."""
        powers = [
            self._kept(
                farm_power(
                    self.x,
                    self.y,
                    self._running,
                    DEGREES,
                    self._speeds,
                    model,
                    self.wakes.turbulence,
                    rotor=self.wakes.rotor,
                    constants=self.wakes.constants.get(model),
                    speed_ups=self.speed_ups,
                )
            )
            for model in self.wakes.models
        ]
        return self._free - np.array(powers)

    def energy(self, local: LocalWind, rose: Rose, gross: Array | None = None) -> Energy:
        """`local` is the wind at each turbine, and `rose` what it came from, in full detail."""
        gross = self.turbine.gross_energy(local) if gross is None else gross
        gross, whole = self._kept(gross), local.mean()
        direction = compass.sector_of(DEGREES, whole.rose.sectors)
        scale, power = (values[direction] for values in whole.stretch)
        share = np.diff(
            rose.with_sectors(360).share_below(whole.unstretched(self.edges, scale, power))
        )
        free, lost = (
            np.einsum("tds,ds->td", self._free, share),
            np.einsum("mtds,ds->mtd", self._lost, share),
        )
        exact = ratio(gross, free.sum(axis=1))[:, None]
        return Energy(
            self.wakes.models, gross, gross - (lost * exact).sum(axis=2),
            (free * exact).sum(axis=0), (lost * exact).sum(axis=1),
        )  # fmt: skip

    def park_efficiency(self, local: LocalWind, rose: Rose, angles: Array) -> Array:
        """By (place, angle): the share of gross energy that wakes leave, in each place's wind.

        The layout is turned clockwise by `angles`, in whole degrees. The models are averaged.
        """
        turned = (np.arange(360)[:, None] - angles.astype(int)) % 360
        lost = self._lost.mean(axis=(0, 1))[turned]
        values = np.concatenate([self._free.mean(axis=0)[:, None], lost], axis=1).transpose(0, 2, 1)
        fine, gather = rose.with_sectors(360), compass.sector_shares(360, 0.0, local.rose.sectors).T

        def tabulate(scale: Array, power: Array) -> Array:
            share = np.diff(
                fine.share_below(
                    local.unstretched(self.edges, scale[:, None], power[:, None])[None]
                )
            )
            return np.tensordot(gather, share @ values, 1)

        sums = local.expectation(tabulate, step=0.04)
        return 1 - ratio(sums[:, 1:], sums[:, :1])
