"""What a layout's rows say of their own turbines and farms."""

import numpy as np

from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, error_context, note, some, warn
from resourcemap.farm.turbine import Turbine, from_curves, generic
from resourcemap.io.tables.table import Table

_UNIT = r"( (in )?(m|ft|feet|met(re|er)s?|[km]?w))?"
_COLUMNS = {
    "rated power": r"(turbine )?((rated|nominal|nameplate|installed)( power| capacity)?|power"
    r"|capacity|rating|p rated|t cap|[km]w|\w*leistung)",
    "rotor diameter": r"(rotor ?)?(diam\w*|durchmesser)|rotor|t rd",
    "hub height": r"hub( ?height)?|hh|t hh|nabenhohe",
}
_FARM = r"(wind ?)?(farm|park)( name)?|project( name)?|p name"


def farms_in(table: Table) -> list[str]:
    """Each row's farm, or an empty string."""
    found = table.find(_FARM)
    return table.text(found[0]).tolist() if found else [""] * len(table.lines)


def check_unused(table: Table) -> None:
    """A site has one turbine, whatever its rows say."""
    found = [c for pattern in _COLUMNS.values() for c in table.find(f"({pattern}){_UNIT}")]
    if found:
        names = some(table.names[column] for column in found)
        warn(
            "unused-key",
            f"{table.path}: its {names} has no effect, for only a neighbour's rows give turbines.",
            "Check that the turbine given is that one.",
        )


def turbines_in(table: Table, usual: Turbine | None) -> list[Turbine]:
    """Each row's turbine: `usual`, but for what the row says.

    A row with another rating or rotor than `usual` gets the generic curve.
    """
    columns = [_column(table, what) for what in _COLUMNS]
    if usual:
        own = usual.rated_power, usual.diameter, usual.hub_height
        partial = np.isfinite(columns[1]) & np.isnan(columns[0])
        # A rotor alone is taken to be loaded as the usual one is.
        columns[0] = np.where(partial, own[0] * (columns[1] / own[1]) ** 2, columns[0])
        blank = np.isnan(columns).any(axis=0)
        if blank.any() and (np.isfinite(columns[0]).any() and not partial.all()):
            warn(
                "assumed-turbine",
                f"{table.path}, line {some(table.lines[blank])}: {blank.sum()} rows lack a rated"
                f" power, rotor or hub, and take that of {usual.name}.",
            )
        columns = [np.where(np.isnan(c), value, c) for c, value in zip(columns, own, strict=True)]
    for what, column in zip(_COLUMNS, columns, strict=True):
        if np.isnan(column).any():
            raise InputError(
                f"{table.path}, line {table.lines[np.isnan(column)][0]}: gives no {what}. Add it,"
                " or give the neighbour a turbine."
            )
    sizes, first, kind = np.unique(np.transpose(columns), True, True, axis=0)
    kinds = []
    for (rated, diameter, hub), line in zip(sizes.tolist(), table.lines[first], strict=True):
        with error_context(f"{table.path}, line {line}"):
            if not 100 <= 4000 * rated / (np.pi * max(diameter, 1e-3) ** 2) <= 1200:
                raise InputError(
                    f"no turbine has {rated:g} kW on a {diameter:g} m rotor. Give each turbine's"
                    " own rating, not its farm's, with its unit in the heading."
                )
            if usual and np.allclose([rated, diameter], own[:2], rtol=0.02):
                curves = usual.speeds, usual.powers, usual.thrusts
                kinds.append(
                    usual
                    if hub == usual.hub_height
                    else from_curves(usual.name, *curves, usual.diameter, hub, usual.air_density)
                )
            else:
                note(
                    f"{table.path}: rows that give their own turbine's size get the generic curve."
                )
                kinds.append(generic(rated, diameter, hub))
    return [kinds[number] for number in kind.ravel()]


def _column(table: Table, what: str) -> Array:
    """In kW or metres, with NaN where it is not given."""
    found = table.find(f"({_COLUMNS[what]}){_UNIT}")
    if len(found) > 1:
        names = some(table.names[column] for column in found)
        raise InputError(f"{table.path}: several columns could be the {what} ({names}). Keep one.")
    if not found:
        return np.full(len(table.lines), np.nan)
    values, unit = table.converted(
        found[0], "power" if what == "rated power" else "length", gaps=True
    )
    if unit or what != "rated power":
        return values
    in_mw = not (values > 50).any()
    note(
        f"{table.path}: {table.names[found[0]]} names no unit, and is read as"
        f" {'MW' if in_mw else 'kW'}."
    )
    return values * (1000 if in_mw else 1)
