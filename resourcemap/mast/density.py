"""The density of dry air at a mast, by the gas law."""

import numpy as np

from resourcemap.climate.rose import AIR_DENSITY
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import note
from resourcemap.mast.quality import Flags
from resourcemap.mast.record import Record

_GAS_CONSTANT, _GRAVITY, _LAPSE, _STANDARD_HPA = 287.05, 9.81, 0.0065, 1013.25


def air_density(record: Record, flags: Flags, height: float) -> Array:
    """In kg/m³, for each time. A gap takes the mean. The barometer is taken to be at the foot."""
    good = [each for each in record.of_kind("temperature") if (flags[each.column] == 0).any()]
    if not good:
        note(f"with no temperature, the air density is taken as {AIR_DENSITY} kg/m³.")
        return np.full(len(record.time), AIR_DENSITY)
    thermometer, pressure = good[0], record.pressure
    celsius = np.where(flags[thermometer.column] == 0, record.columns[thermometer.column], np.nan)
    kelvin = np.nan_to_num(celsius, nan=float(np.nanmean(celsius))) + 273.15
    kelvin -= _LAPSE * (height - (thermometer.height or 0))
    if pressure is None or np.isnan(pressure).all():
        note(
            "with no pressure, the air density is that of a mast at sea level. It is 1 % too high"
            " for each 100 m that the ground is above that."
        )
        pressure = np.full(len(kelvin), _STANDARD_HPA)
    pressure = np.nan_to_num(pressure, nan=float(np.nanmean(pressure)))
    aloft = 100 * pressure * np.exp(-_GRAVITY * height / (_GAS_CONSTANT * kelvin))
    return aloft / (_GAS_CONSTANT * kelvin)
