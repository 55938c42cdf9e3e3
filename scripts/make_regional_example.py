"""Make the New York Bight example's data.

    python scripts/make_regional_example.py FOLDER

FOLDER holds `runs/`, `between/`, `buoys/`, `coast.geojson` and `depth.tif`. The areas, the
neighbour and the lanes are drawn here.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import resourcemap as rm
from resourcemap.core.grid import Plane
from resourcemap.io.results.exchange import tab_text

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / "scenarios" / "new-york-bight"
# Each area's middle, and its corners in km east and north of that.
AREAS = {
    "Barnegat": ((-73.72, 39.68), [(-9, -11), (3, -12), (10, 9), (-1, 12), (-6, 2)]),
    "Fire Island": ((-72.86, 40.46), [(-13, -7), (11, -4), (14, 7), (-4, 6), (-12, 1)]),
    "Shinnecock": ((-72.28, 40.60), [(-13, -8), (10, -3), (13, 7), (-10, 4)]),
    "Hudson Shelf": ((-72.86, 39.72), [(-11, -5), (5, -9), (12, 4), (-4, 10)]),
    "Montauk": ((-71.72, 40.84), [(-12, -6), (11, -6), (12, 6), (-2, 7), (-11, 2)]),
    "Nomans Land": ((-70.85, 41.02), [(-11, -4), (7, -9), (12, 3), (-6, 8)]),
}
LANES = [[(-73.75, 40.42), (-71.4, 40.33)], [(-73.78, 40.35), (-72.6, 39.45)]]


def write_geojson(name: str, shapes: dict[str, shapely.Geometry]) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": key},
            "geometry": shapely.geometry.mapping(shape),
        }
        for key, shape in shapes.items()
    ]
    (HOME / name).write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def write_places() -> None:
    areas = {
        name: shapely.Polygon(
            np.transpose(Plane(*middle).to_lonlat(*1000 * np.transpose(km))).round(4)
        )
        for name, (middle, km) in AREAS.items()
    }
    write_geojson("areas.geojson", areas)
    write_geojson(
        "lanes.geojson", {f"Lane {n}": shapely.LineString(line) for n, line in enumerate(LANES, 1)}
    )
    north, east = 1600 * (np.indices((6, 10)).reshape(2, -1) - [[2.5], [4.5]])
    lon, lat = Plane(-73.16, 40.49).to_lonlat(east, north + 0.2 * east)
    pd.DataFrame({"lon": lon, "lat": lat}).round(5).to_csv(HOME / "neighbour.csv", index=False)


def write_roses(buoys: Path) -> None:
    """Tables of the hours that both buoys have. The first keeps each class's month and air."""
    own, other = (rm.read_rose(buoys / f"{n}h2016.csv", height=5).series for n in (44025, 44065))
    frame = pd.DataFrame(
        {"speed": own.speed, "direction": own.direction, "month": own.months}, own.time
    )
    frame["air"], frame["sea"] = own.weather[:2]
    check = pd.DataFrame({"speed": other.speed, "direction": other.direction}, other.time).dropna()
    frame = frame.dropna().loc[lambda rows: rows.index.isin(check.index)]
    sea = frame.groupby("month")["sea"].transform("mean").round()
    classes = pd.DataFrame(
        {
            "month": frame["month"],
            "direction (deg)": (frame["direction"] / 22.5).round() % 16 * 22.5,
            "speed (m/s)": frame["speed"].round(),
            "air temperature (C)": sea + (frame["air"] - frame["sea"]).round(),
            "sea temperature (C)": sea,
        }
    )
    table = classes.value_counts(sort=False).rename("hours").reset_index()
    table.to_csv(HOME / "44025-2016.csv", index=False, float_format="%g")
    place = {"lon": -73.703, "lat": 40.369, "height": 5}
    rose = rm.read_rose(check.loc[frame.index], sectors=16, bin_width=0.5, **place)
    (HOME / "44065-2016.tab").write_text(tab_text(rose, "NDBC buoy 44065, 2016, at a nominal 5 m"))


def main(source: Path) -> None:
    (HOME / "runs").mkdir(parents=True, exist_ok=True)
    for run in (*source.glob("runs/*.nc"), *source.glob("between/*.nc")):
        shutil.copyfile(run, HOME / "runs" / run.name)
    for name in ("coast.geojson", "depth.tif"):
        shutil.copyfile(source / name, HOME / name)
    write_roses(source / "buoys")
    write_places()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
