"""Turbines from a table, WAsP's .wtg, or FLORIS's or windIO's YAML."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from resourcemap.climate.rose import AIR_DENSITY
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, note, some, warn
from resourcemap.farm.turbine import Turbine, from_curves, generic, wind_power
from resourcemap.io.paths import PathLike, one_file
from resourcemap.io.stations.wind_columns import SPEED_NAMES
from resourcemap.io.tables import cells
from resourcemap.io.tables.table import Table, parse_table, text_of
from resourcemap.io.tables.text import MOST_DOCUMENT_BYTES, parse_yaml
from resourcemap.io.tables.units import speed_factor

REFERENCE = {
    "NREL 5 MW": (126, 90),
    "LEANWIND 8 MW": (164, 110),
    "IEA 10 MW": (198, 119),
    "IEA 15 MW": (240, 150),
}
"""Their diameters and hub heights. `reference/` has their curves, and whose they are."""


@dataclass(frozen=True)
class _Curves:
    """What a file holds, before it is checked."""

    speeds: Array
    powers: Array | None
    thrusts: Array | None
    efficiencies: Array | None = None
    """Cp, where there is no power."""
    forces: Array | None = None
    """Thrust in kN, where there is no Ct."""
    name: str = ""
    diameter: float | None = None
    hub_height: float | None = None
    air_density: float = AIR_DENSITY


def read_turbine(
    file: PathLike | None = None,
    *,
    name: str | None = None,
    diameter: float | None = None,
    hub_height: float | None = None,
    rated_power: float | None = None,
    air_density: float = AIR_DENSITY,
) -> Turbine:
    """A turbine from a file, a reference turbine, or a generic one.

    Parameters
    ----------
    file : path, optional
        A table of speed, power and Ct, a WAsP .wtg, or FLORIS or windIO YAML.
    name : {"NREL 5 MW", "LEANWIND 8 MW", "IEA 10 MW", "IEA 15 MW"}, optional
        A reference turbine, in place of a file.
    diameter, hub_height : float, optional
        In metres, in place of the file's own.
    rated_power : float, optional
        In kW, for the generic curve in place of a file.
    air_density : float
        In kg/m³, which the curves are corrected to.

    Returns
    -------
    Turbine

    Examples
    --------
    >>> float(rm.read_turbine(rated_power=3000, diameter=100, hub_height=80).power(15))
    3000.0
    """
    if sum(each is not None for each in (file, name, rated_power)) != 1:
        raise InputError(
            "give one of a turbine file, a reference turbine's name, or a rated power in kW for a"
            " generic curve."
        )
    if not 0.5 <= air_density <= 1.6:
        raise InputError(f"an air density of {air_density:g} is not in kg/m3. It is near 1.225.")
    if name is not None:
        return _turbine(_reference(name), diameter, hub_height).at_density(air_density)
    if file is None:
        if rated_power is None or diameter is None or hub_height is None:
            raise InputError(
                "a generic turbine needs a rated power, a diameter and a hub height. Give all"
                " three."
            )
        return generic(rated_power, diameter, hub_height).at_density(air_density)
    path = one_file(file)
    text = text_of(path)
    with error_context(path):
        if text.lstrip().startswith("<"):
            curves = _wtg(text)
        elif re.search(r"(power_thrust_table|performance)['\"]?\s*:", text):
            curves = [_yaml(parse_yaml(path, text))]
        else:
            curves = [_table(parse_table(path, text))]
        turbines = tuple(
            _turbine(replace(c, name=c.name or path.name), diameter, hub_height) for c in curves
        )
    return replace(replace(turbines[0], others=turbines).at_density(air_density), others=turbines)


def is_reference(name: str) -> str | None:
    """The reference turbine that a name means, however it is spaced."""
    letters = re.sub(r"[\W_]", "", name).lower()
    return next((each for each in REFERENCE if each.replace(" ", "").lower() == letters), None)


def _reference(name: str) -> _Curves:
    known = is_reference(str(name))
    if known is None:
        raise InputError(
            f"no reference turbine is called {name!r}. Choose from: {some(REFERENCE)}."
        )
    file = Path(__file__).with_name("reference") / f"{known.lower().replace(' ', '-')}.csv"
    speeds, powers, thrusts = np.loadtxt(file, delimiter=",", skiprows=1).T
    diameter, hub_height = REFERENCE[known]
    return _Curves(speeds, powers, thrusts, name=known, diameter=diameter, hub_height=hub_height)


def _turbine(curves: _Curves, diameter: float | None, hub_height: float | None) -> Turbine:
    if diameter and curves.diameter and abs(diameter / curves.diameter - 1) > 0.01:
        warn(
            "overridden",
            f"{curves.name}: its file says {curves.diameter:g} m, but the diameter is taken as"
            f" {diameter:g} m as given.",
        )
    diameter = curves.diameter if diameter is None else diameter
    hub_height = curves.hub_height if hub_height is None else hub_height
    if diameter is None or hub_height is None:
        lacking = "diameter" if diameter is None else "hub height"
        raise InputError(
            f"does not give the turbine's {lacking}. Give it in metres, as "
            f"--{lacking.replace(' ', '-')} or turbine.{lacking.replace(' ', '_')}."
        )
    passing = wind_power(np.maximum(curves.speeds, 1e-3), diameter, curves.air_density)
    powers, thrusts = curves.powers, curves.thrusts
    if powers is None:
        assert curves.efficiencies is not None
        powers = curves.efficiencies * passing
        warn(
            "power-curve",
            f"{curves.name}: has Cp but no power curve, which makes {powers.max():,.0f} kW at most."
            " If that is above its rating, Cp leaves out the generator's losses: give a power"
            " curve.",
        )
    if thrusts is None and curves.forces is not None:
        thrusts = np.minimum(curves.forces * curves.speeds / passing, 2)
        note(f"{curves.name}: Ct is made from the thrust in kN.")
    return from_curves(
        curves.name, curves.speeds, powers, thrusts, diameter, hub_height, curves.air_density
    )


def _table(table: Table) -> _Curves:
    efficiency = table.find(r"cp|c p|power coefficient( cp)?")
    ct = table.find(r"(.* )?(ct|c t|thrust co\w+( \w+)?|schubbeiwert)")
    power = [
        c
        for c in table.find(r"(.* )?(power|output|leistung|puissance|p|[km]w)( .*)?")
        if c not in (*efficiency, *ct)
    ]
    thrust = [column for column in table.find(r"thrust( .*)?") if column not in ct]
    speed = [
        c
        for c in table.find(SPEED_NAMES) + table.find("v|u|wind|m s")
        if c not in table.find(r".*(rotor|tip|generator).*")
    ]
    if not speed or not (power or efficiency):
        raise InputError(
            f"is no power curve: it needs columns of wind speed, power in kW and Ct. {table}"
        )
    if len(power) > 1 or len(set(speed)) > 1:
        raise InputError(
            "has several columns of speed or power"
            f" ({some(table.names[c] for c in speed + power)}). Keep one of each."
        )
    if thrust and not ct and "kn" not in cells.plain(table.label(thrust[0])).split():
        ct, thrust = thrust, []
    table = table.without_totals()
    speeds = table.strict(speed[0]) * (speed_factor(table.label(speed[0])) or 1)
    unit = cells.plain(table.label(power[0])) if power else ""
    factor = (
        1000
        if re.search(r"\bmw\b", unit)
        else 0.001
        if re.search(r"(?<!k )\b(w|watts?)\b", unit)
        else 1
    )

    def column(found: list[int]) -> Array | None:
        return table.strict(found[0]) if found else None

    powers = column(power)
    return _Curves(
        speeds, None if powers is None else powers * factor, column(ct),
        None if power else column(efficiency), None if ct else column(thrust),
    )  # fmt: skip


def _wtg(text: str) -> list[_Curves]:
    if len(text) > MOST_DOCUMENT_BYTES:
        raise InputError(
            f"is larger than the limit of {MOST_DOCUMENT_BYTES // 2**20} MB. Check that it is the"
            " right file."
        )
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
        heights = [float(element.text or "") for element in root.iterfind(".//{*}Height")]
        curves: dict[float, _Curves] = {}
        for table in root.iterfind(".//{*}PerformanceTable"):
            points = table.findall(".//{*}DataPoint")
            speeds, powers = (
                np.array([p.attrib[key] for p in points], float)
                for key in ("WindSpeed", "PowerOutput")
            )
            thrusts = np.array([p.get("ThrustCoEfficient", 0) for p in points], float)
            strategy = table.find("{*}StartStopStrategy")
            keep = speeds <= float(
                "inf" if strategy is None else strategy.get("HighSpeedCutOut", "inf")
            )
            density = float(table.get("AirDensity", AIR_DENSITY))
            if density in curves:
                note(f"the first of several curves for {density:g} kg/m3 is used.")
            curves.setdefault(
                density,
                _Curves(
                    speeds[keep], powers[keep] / 1000, thrusts[keep] if thrusts.any() else None,
                    name=root.get("Description", ""), diameter=float(root.attrib["RotorDiameter"]),
                    hub_height=heights[0] if heights else None, air_density=density,
                ),
            )  # fmt: skip
    except DefusedXmlException:
        raise InputError(
            "declares XML entities, which a .wtg never needs and which are not read. Remove its"
            " DOCTYPE."
        ) from None
    except (ParseError, KeyError, ValueError) as error:
        raise InputError(f"is not a whole .wtg file ({error!r}). Export it again.") from None
    if not curves:
        raise InputError(
            "is XML with no PerformanceTable, so no .wtg file. Give the turbine's .wtg."
        )
    return list(curves.values())


def _yaml(document: Any) -> _Curves:
    try:
        curves = (
            _floris(document)
            if "power_thrust_table" in document
            else _windio(document["performance"])
        )
        diameter, hub_height = (document.get(key) for key in ("rotor_diameter", "hub_height"))
        return replace(
            curves,
            name=str(document.get("turbine_type") or document.get("name") or ""),
            diameter=None if diameter is None else float(diameter),
            hub_height=None if hub_height is None else float(hub_height),
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"is not a whole FLORIS or windIO turbine ({error!r}). It needs its speeds, power and "
            "thrust as lists of numbers in the file itself."
        ) from None


def _floris(document: dict[str, Any]) -> _Curves:
    table = document["power_thrust_table"]
    speeds, powers = (np.array(table[key], float) for key in ("wind_speed", "power"))
    thrusts = table.get("thrust_coefficient", table.get("thrust"))
    density = float(table.get("ref_air_density", document.get("ref_density_cp_ct", AIR_DENSITY)))
    curves = _Curves(
        speeds, powers, None if thrusts is None else np.array(thrusts, float), air_density=density
    )
    if powers.max() < 1:  # before version 4, `power` was Cp
        return replace(
            curves,
            powers=None,
            efficiencies=powers * float(document.get("generator_efficiency", 1)),
        )
    return curves


def _windio(performance: dict[str, Any]) -> _Curves:
    def curve(name: str) -> tuple[Array, Array]:
        own = performance[f"{name}_curve"]
        return np.array(own[f"{name}_wind_speeds"], float), np.array(own[f"{name}_values"], float)

    powers = efficiencies = None
    if "power_curve" in performance:
        speeds, watts = curve("power")
        powers = watts / 1000
    elif "Cp_curve" in performance:
        speeds, efficiencies = curve("Cp")
        efficiencies = efficiencies * float(performance.get("generator_efficiency", 1))
    else:
        start, rated, stop = (
            float(performance[f"{key}_wind_speed"]) for key in ("cutin", "rated", "cutout")
        )
        speeds = np.append(np.linspace(start, rated, 100), stop)
        powers = (
            float(performance["rated_power"])
            / 1000
            * np.minimum((speeds - start) / (rated - start), 1) ** 3
        )
    thrusts = np.interp(speeds, *curve("Ct")) if "Ct_curve" in performance else None
    return _Curves(speeds, powers, thrusts, efficiencies)
