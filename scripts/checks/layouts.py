"""Layouts against IEA Wind Task 37's case 4, and its reference plant at Borssele."""

import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import yaml

import resourcemap as rm
from checks import Rows
from resourcemap.siting.layouts.cables import route_cables

CASE_4 = {"model": "bastankhah", "constants": {"epsilon": 0.25}}
BORSSELE = {"model": "jensen", "constants": {"k": 0.05}, "rotor": "centre"}


def case_4_inputs(data: Path) -> tuple[shapely.Geometry, rm.Turbine, rm.Rose]:
    folder = data / "layouts"
    turbine = rm.read_turbine(folder / "case4-turbine.csv", diameter=198, hub_height=119)
    area = shapely.from_wkt((folder / "case4-boundary.wkt").read_text())
    return area, turbine, rm.read_rose(folder / "case4-rose.csv")


def case_4_mwh(data: Path, x: np.ndarray, y: np.ndarray) -> float:
    """Each row of the rose is taken at exactly its direction and speed."""
    table = pd.read_csv(data / "layouts" / "case4-rose.csv")
    shares = table.pivot(index="direction", columns="speed", values="frequency")
    kw = rm.farm_power(x, y, case_4_inputs(data)[1], shares.index, shares.columns, **CASE_4)
    return float((kw * shares.to_numpy()).sum() * 8.76)


def case_4(data: Path, efforts: tuple[float, ...] = (1, 10), seeds: int = 3) -> Rows:
    """81 turbines in five polygons, at least 2 diameters apart."""
    (area, turbine, rose), rows = case_4_inputs(data), []
    for effort, seed in product(efforts, range(seeds)):
        start = time.process_time()
        farm = rm.optimise_layout(
            area,
            81,
            turbine,
            rose,
            spacing=2,
            arrangement="free",
            effort=effort,
            seed=seed,
            **CASE_4,
        )
        seconds = time.process_time() - start
        kept = farm.closest()[0] >= 2 and shapely.contains_xy(area, farm.x, farm.y).all()
        mwh = round(case_4_mwh(data, farm.x, farm.y))
        rows.append({"effort": effort, "seed": seed, "mwh": mwh, "kept": kept, "seconds": seconds})
    return rows


def _plant(data: Path, name: str) -> dict:
    return yaml.load(
        (data / "layouts" / "iea-740-10" / f"{name}.yaml").read_text(), yaml.BaseLoader
    )


def _xy(coordinates: dict) -> np.ndarray:
    return np.array([coordinates["x"], coordinates["y"]], float)


def borssele_inputs(data: Path) -> tuple[shapely.Geometry, rm.Turbine, rm.Rose]:
    folder = data / "layouts" / "iea-740-10"
    area = shapely.Polygon(_xy(_plant(data, "Site")["boundaries"]["polygons"][0]).T)
    turbine = rm.read_turbine(folder / "IEA37_10MW_turbine.yaml")
    return area, turbine, rm.read_rose(folder / "Wind_Resource.yaml")


def borssele(data: Path) -> Rows:
    """Net GWh of its layouts and of ours, by our solver; and km of cable for its layouts."""
    (area, turbine, rose), rows = borssele_inputs(data), []
    for name, arrangement in (("Regular", "grid"), ("Irregular", "free")):
        plant = _plant(data, f"ROWP_{name}")
        x, y = _xy(plant["layouts"]["initial_layout"]["coordinates"])
        ours = rm.optimise_layout(
            area, 74, turbine, rose, spacing=2, arrangement=arrangement, **BORSSELE
        )
        its, own = (
            float(rm.annual_energy(farm, rose, **BORSSELE)["net_energy"].sum())
            for farm in (rm.Farm(x, y, turbine), ours)
        )
        cables = route_cables(x, y, 7, _xy(plant["electrical_substations"]["coordinates"])[:, 0])
        links = np.array(plant["electrical_collection_array"]["edges"], int)[:, :2]
        row = {
            "layout": name,
            "its_gwh": f"{its:.1f}",
            "our_gwh": f"{own:.1f}",
            "gain": 100 * (own / its - 1),
        }
        km = {"its_km": replace(cables, links=links).length / 1000, "our_km": cables.length / 1000}
        rows.append(row | km)
    return rows


TABLES = (case_4, borssele)
