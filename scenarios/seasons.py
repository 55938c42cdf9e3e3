"""Weigh one set of templates by several roses, and say which group of points wins under each."""

from pathlib import Path

import numpy as np

import resourcemap as rm

HERE = Path(__file__).parent
GROUPS = {
    "SE": [(-71.4788, 41.1772), (-71.4786, 41.1461), (-71.4991, 41.1177)],
    "S": [(-71.5363, 41.1015), (-71.5778, 41.0956), (-71.6212, 41.0979)],
    "SW": [(-71.6581, 41.1165), (-71.6786, 41.1456), (-71.6765, 41.1772)],
}

winds = rm.open_model(HERE.parent / "grids" / "block-island")
templates = rm.build_templates(winds, lon=-71.58, lat=41.0, heights=[80], turning=True)
files = sorted((HERE / "roses").glob("44025-*.tab"))
roses = [rm.read_rose(file, lon=-71.58, lat=41.0, height=10) for file in files]

# Nothing is weighed until values are asked for.
power = rm.annual_maps(templates, roses)["power_density"].sel(height=80)


def nearest(lon: float, lat: float) -> dict:
    return np.hypot((power.lon - lon) * np.cos(np.radians(lat)), power.lat - lat).argmin(...)


means = {
    name: np.mean([power.isel(nearest(*place)) for place in places], axis=0)
    for name, places in GROUPS.items()
}
for number, rose in enumerate(power["rose"].values):
    own = {name: values[number] for name, values in means.items()}
    figures = "  ".join(f"{name} {value:5.0f}" for name, value in own.items())
    print(f"{rose:22}  {figures} W/m2 (idealised runs), best {max(own, key=own.get)}")
