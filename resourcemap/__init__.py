"""Offshore wind maps from a few mesoscale model runs and one wind rose.

The names below are the whole public interface. Each is imported on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from resourcemap.errors import InputError, ResourceMapWarning
    from resourcemap.readers.models import open_model
    from resourcemap.readers.roses import read_rose
    from resourcemap.readers.stored import open_templates
    from resourcemap.readers.turbines import read_turbine
    from resourcemap.study.example import write_example
    from resourcemap.study.loading import load_scenario
    from resourcemap.study.running import run
    from resourcemap.templates.building import build_templates
    from resourcemap.templates.weighing import annual_maps
    from resourcemap.wakes.farm import farm_power
    from resourcemap.writers.netcdf import write_templates

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "ResourceMapWarning",
    "annual_maps",
    "build_templates",
    "farm_power",
    "load_scenario",
    "open_model",
    "open_templates",
    "read_rose",
    "read_turbine",
    "run",
    "write_example",
    "write_templates",
]

_HOMES = {
    "InputError": "errors",
    "ResourceMapWarning": "errors",
    "annual_maps": "templates.weighing",
    "build_templates": "templates.building",
    "farm_power": "wakes.farm",
    "load_scenario": "study.loading",
    "open_model": "readers.models",
    "open_templates": "readers.stored",
    "read_rose": "readers.roses",
    "read_turbine": "readers.turbines",
    "run": "study.running",
    "write_example": "study.example",
    "write_templates": "writers.netcdf",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'resourcemap' has no attribute {name!r}")
    return getattr(import_module(f"resourcemap.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
