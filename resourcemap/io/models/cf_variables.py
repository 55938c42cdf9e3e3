"""Which variables of a CF or near-CF netCDF file are winds, and at what heights and times."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, note, some, suggestion, warn_unused
from resourcemap.io import netcdf
from resourcemap.io.models.cf_grid import Layout, layout_of
from resourcemap.io.netcdf import Dataset, ModelOptions, Variable, attribute
from resourcemap.io.tables.units import SPEED_UNITS, length_factor, speed_factor

_TAIL = r"(_?\d+ ?m?(_?above_?ground)?|_height_above_ground)?"
# For each role: the start of its standard name, and its usual variable names.
ROLES = {
    "u": (
        r"(grid_)?eastward_wind|x_wind",
        rf"\d*(u|ua|uas|u_?wi?nd|wind_?u|ugrd|x_wind|u.component_of_wind){_TAIL}",
    ),
    "v": (
        r"(grid_)?northward_wind|y_wind",
        rf"\d*(v|va|vas|v_?wi?nd|wind_?v|vgrd|y_wind|v.component_of_wind){_TAIL}",
    ),
    "speed": (r"wind_speed$", rf"(ws|wspd|wspeed|(wind_?)?speed|si|sfcwind){_TAIL}"),
    "direction": (
        r"wind_(from|to)_direction",
        rf"(wd|wdir|(wind_?)?dir(ection)?(_from_which_blowing)?){_TAIL}",
    ),
    "density": (r"air_density", r"rho|air_?density"),
}


@dataclass(frozen=True)
class Field:
    """One variable that carries a part of the wind, or air density."""

    path: Path
    name: str
    role: str
    layout: Layout
    times: Array
    time_dimension: str
    levels: Array
    level_dimension: str
    factor: float
    """To m/s, or to degrees."""
    along: str
    """`earth`, `grid`, `unsaid`, or for a direction `to`."""
    above_sea: bool


def fields_of(path: Path, dataset: Dataset, choices: ModelOptions) -> tuple[list[Field], list[str]]:
    """A file's usable variables, and the reasons why any other winds in it are not."""
    fields, refusals = [], []
    layouts: dict[tuple[str, ...], Layout] = {}
    for variable in dataset.variables.values():
        role = _role(variable, choices)
        if role is None or variable.ndim < 2:
            continue
        try:
            if variable.dimensions not in layouts:
                layouts[variable.dimensions] = layout_of(path, dataset, variable, choices.crs)
            fields.append(
                _field(path, dataset, variable, role, layouts[variable.dimensions], choices)
            )
        except InputError as error:
            refusals += [str(error)] if role != "density" else []
    if "density" in choices.variables and choices.variables["density"] not in dataset.variables:
        note(f"{path}: has no variable {choices.variables['density']}, which is to be the density.")
    if not refusals and not fields:
        maps = [name for name, variable in dataset.variables.items() if variable.ndim >= 2]
        refusals.append(
            f"{path}: has no variable that is known as a wind, among: {some(maps, 12)}. Name them, "
            'as in model.variables = { u = "...", v = "..." }, or speed and direction.'
        )
    return fields, refusals


def _role(variable: Variable, choices: ModelOptions) -> str | None:
    for role, name in choices.variables.items():
        if role not in ROLES:
            raise InputError(f"variables has no part called {role}. {suggestion(role, ROLES)}")
        if name == variable.name:
            return role
    for role, (standard, usual) in ROLES.items():
        if role in choices.variables or (
            role != "density" and set(choices.variables) - {"density"}
        ):
            continue
        if re.search("gust|neutral|current|wave", attribute(variable, "long_name"), re.I):
            continue
        if re.match(standard, attribute(variable, "standard_name")) or re.fullmatch(
            usual, variable.name, re.I
        ):
            return role
    return None


def _field(
    path: Path,
    dataset: Dataset,
    variable: Variable,
    role: str,
    layout: Layout,
    choices: ModelOptions,
) -> Field:
    others = [d for d in variable.dimensions if d not in (*layout.dimensions, "expver")]
    time_dimension, times = _times(path, dataset, variable, others)
    level_dimension, levels, above_sea = "", np.empty(0), False
    for dimension in (d for d in others if d != time_dimension):
        axis = dataset.variables.get(dimension)
        factor = _height_factor(path, variable, dimension, axis)
        if factor and axis is not None:
            level_dimension, levels = dimension, netcdf.values(axis, dtype=float) * factor
            above_sea = bool(
                re.match("altitude|height_above_(mean_)?sea", attribute(axis, "standard_name"))
            )
        elif len(dataset.dimensions[dimension]) > 1:
            raise InputError(
                f"{path}: {variable.name} has the dimension {dimension}, which is neither time nor "
                "a height in metres. Export one member, on heights above the ground."
            )
    if level_dimension and role != "density" and choices.level:
        warn_unused("model.level", f"the winds in {path.parent} are on heights of their own")
    if not level_dimension and role != "density":
        levels = np.array([_single_height(path, dataset, variable, choices)])
    standard, units = attribute(variable, "standard_name"), attribute(variable, "units")
    factor = speed_factor(units) if units and role in ("u", "v", "speed") else 1.0
    if factor is None:
        raise InputError(f"{path}: {variable.name} is in {units!r}. Convert it to {SPEED_UNITS}.")
    if role == "direction" and units.startswith("rad"):
        factor = 180 / np.pi
    kinds = {"grid": r"[xy]_wind|grid_", "earth": r"(east|north)ward", "to": r"wind_to"}
    said = (standard, variable.name, attribute(variable, "long_name"))
    along = next(
        (k for text in said for k, p in kinds.items() if re.match(p, text, re.I)), "unsaid"
    )
    return Field(
        path, variable.name, role, layout, times, time_dimension, levels, level_dimension,
        factor, along, above_sea,
    )  # fmt: skip


def _times(
    path: Path, dataset: Dataset, variable: Variable, others: list[str]
) -> tuple[str, Array]:
    """The time dimension and its valid times, which are preferred to a forecast's start."""
    clocks = [
        other
        for other in dataset.variables.values()
        if (" since " in attribute(other, "units") and other.ndim <= 1)
        or (
            other.name.lower() in ("time", "times")
            and (other.dtype is str or other.dtype.kind == "S")
        )
    ]
    clocks.sort(key=lambda c: (attribute(c, "standard_name") != "time", c.name not in others))
    for dimension in sorted(others, key=lambda d: -len(dataset.dimensions[d])):
        for clock in clocks:
            if clock.dimensions[:1] == (dimension,):
                return dimension, netcdf.read_times(path, clock)
    for dimension in others:
        if dimension.lower() in ("time", "t"):
            return dimension, netcdf.counted_times(len(dataset.dimensions[dimension]))
    scalars = [clock for clock in clocks if clock.size == 1]
    return "time", netcdf.read_times(path, scalars[0]) if scalars else netcdf.counted_times(1)


def _height_factor(
    path: Path, variable: Variable, dimension: str, axis: Variable | None
) -> float | None:
    units = "" if axis is None else attribute(axis, "units")
    if re.fullmatch(r"h?pa|m(illi)?bars?|mb", units, re.I) or re.match(
        "plev|pressure|isobaric", dimension
    ):
        raise InputError(
            f"{path}: {variable.name} is on pressure levels only, which give no height above the "
            "surface. Download the winds on heights, such as 10 m and 100 m."
        )
    return length_factor(units or ("m" if dimension.lower() in ("height", "heights", "z") else ""))


def _single_height(
    path: Path, dataset: Dataset, variable: Variable, choices: ModelOptions
) -> float:
    if choices.level:
        return choices.level
    if found := re.search(r"\d+", variable.name):
        height = float(found[0])
        if height > 300 or re.search(r"hpa|pressure", attribute(variable, "long_name"), re.I):
            _height_factor(path, variable, "pressure", None)
        return height
    for name in attribute(variable, "coordinates").split():
        if name in dataset.variables and dataset[name].size == 1:
            factor = _height_factor(path, variable, name, dataset[name])
            if factor:
                return float(netcdf.values(dataset[name], dtype=float).item() * factor)
    if found := re.search(r"(\d+)[ _-]?m(et(er|re)s?)?\b", attribute(variable, "long_name")):
        return float(found[1])
    raise InputError(
        f"{path}: does not say at what height {variable.name} is. Give it as model.level or"
        " --level."
    )
