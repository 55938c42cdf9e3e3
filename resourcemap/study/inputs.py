"""A scenario's model, roses, turbine and templates."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from resourcemap.climate.rose import Rose
from resourcemap.climate.series import Series
from resourcemap.climate.shear import Alpha
from resourcemap.errors import InputError, blaming, caveat, listening, note, progress, warn
from resourcemap.grid import Grid
from resourcemap.readers.models import open_model
from resourcemap.readers.paths import expand, one_file
from resourcemap.readers.rose_tables import read_exponents
from resourcemap.readers.roses import Binning, load_rose
from resourcemap.readers.stored import open_templates
from resourcemap.readers.turbines import read_turbine
from resourcemap.readers.wind_columns import Reading
from resourcemap.study.layers import coast_of
from resourcemap.study.loading import path_of
from resourcemap.study.memo import Memo
from resourcemap.study.places import places_of
from resourcemap.study.scenario import OtherRose, RoseKeys, Scenario
from resourcemap.templates.building import Recipe, build_many
from resourcemap.templates.patterns import patterns_of
from resourcemap.templates.resource import Resource
from resourcemap.templates.templates import Templates
from resourcemap.templates.turning import find_islands
from resourcemap.templates.winds import Winds
from resourcemap.wakes.turbine import Turbine

DEFAULT_HEIGHT = 80.0
_SELECTION = {"season", "months", "period", "calm"}
# More steps than this in a sector are weather that wanders, not a steady run.
_STEADY_STEPS = 100


def model_of(scenario: Scenario, memo: Memo) -> Winds | Templates:
    """The runs, opened but unread, or the stored templates."""
    model = scenario.model
    if model.runs is None:
        return memo.once(model.templates, lambda: open_templates(str(model.templates)))
    runs = model.runs
    return memo.once(repr((runs, model.opening())), lambda: open_model(runs, **model.opening()))


def turbine_of(scenario: Scenario, memo: Memo) -> Turbine | None:
    section = scenario.turbine
    return memo.once(section, lambda: read_turbine(**section.model_dump())) if section else None


def heights_of(scenario: Scenario, memo: Memo) -> tuple[float, ...]:
    """Those asked for, else the stored templates', else the hub's."""
    model, turbine = model_of(scenario, memo), turbine_of(scenario, memo)
    if scenario.heights:
        return tuple(dict.fromkeys(scenario.heights))
    if isinstance(model, Templates):
        return model.map_heights
    return (turbine.hub_height if turbine else DEFAULT_HEIGHT,)


def rose_of(keys: RoseKeys, grid: Grid, fallback: RoseKeys | None = None) -> Rose:
    """The rose of `keys`. `fallback` gives a place or height that neither they nor the file do."""

    def settle(found: Series | Rose) -> dict[str, Any]:
        place: dict[str, Any] = {}
        if keys.lon is None and keys.lat is None:
            if (
                found.lon is not None
                and found.lat is not None
                and grid.holds(*grid.locate(found.lon, found.lat))
            ):
                note(
                    f"{found.name} is taken to hold at its own place, {found.lon:g}, {found.lat:g}."
                )
            elif fallback:
                place = {"lon": fallback.lon, "lat": fallback.lat}
        if fallback and keys.height is None:
            if found.height and fallback.height and found.height != fallback.height:
                note(f"{found.name} is taken at its own height, {found.height:g} m.")
            place["height"] = found.height or fallback.height
        return place

    reading = Reading(**keys.model_dump(include={each.name for each in fields(Reading)}))
    how = Binning(**keys.model_dump(include={each.name for each in fields(Binning)}))
    rose = load_rose(keys.files or [], reading, how, keys.lon, keys.lat, settle)
    if rose.lon is None or rose.lat is None or rose.height is None:
        lacking = (
            "rose.height, in metres"
            if rose.height is None
            else "rose.lon and rose.lat, its place on the grid"
        )
        raise InputError(f"{rose.name} does not say where it was measured. Give {lacking}.")
    grid.require(rose.lon, rose.lat, f"the reference point of {rose.name} (rose.lon, rose.lat)")
    return rose


def other_rose(
    scenario: Scenario, main: Rose | None, other: OtherRose, grid: Grid
) -> tuple[RoseKeys, Rose]:
    """An alternative: `[rose]` with some keys replaced. With its own files, their header counts."""
    own = other.model_dump(exclude_unset=True, exclude={"name"})
    base = scenario.rose
    inherited = base.model_dump(
        exclude={"name", *((*_SELECTION, "lon", "lat", "height") if other.files else ())}
    )
    keys = RoseKeys.model_construct(**(inherited | own))
    fallback = (
        RoseKeys.model_construct(lon=main.lon, lat=main.lat, height=main.height) if main else base
    )
    return keys, replace(rose_of(keys, grid, fallback), name=other.name)


def alpha_of(keys: RoseKeys, memo: Memo) -> Alpha | None:
    alpha = keys.alpha
    return (
        memo.once(("alpha", alpha), lambda: read_exponents(one_file(alpha)))
        if isinstance(alpha, str)
        else alpha
    )


@dataclass(frozen=True)
class Order:
    """What one case needs built. Equal orders share their templates."""

    model: Winds | Templates
    recipe: Recipe
    density: bool
    alpha: float | None


def order_for(scenario: Scenario, rose: Rose, alpha: Alpha | None, memo: Memo) -> Order:
    model, section, turbine = model_of(scenario, memo), scenario.model, turbine_of(scenario, memo)
    assert rose.lon is not None and rose.lat is not None and rose.height is not None
    heights = heights_of(scenario, memo)
    if isinstance(model, Templates):
        for height in (*heights, *([turbine.hub_height] if turbine else [])):
            model.level(height)
        return Order(model, _reused(scenario, model, heights), False, None)
    extra = (turbine.hub_height,) if turbine else ()
    recipe = Recipe(
        rose.lon,
        rose.lat,
        heights,
        rose.height,
        section.sectors,
        section.tolerance,
        section.scaling,
        section.turning,
        extra,
    )
    one_level = any(len(part.levels) == 1 for part in model.parts)
    mean_alpha = float(np.mean(alpha)) if one_level and alpha is not None else None
    order = Order(model, recipe, scenario.air_density == "model", mean_alpha)
    model.check(recipe.stored(model), order.alpha)
    return order


def _reused(scenario: Scenario, stored: Templates, heights: tuple[float, ...]) -> Recipe:
    """Stored templates take the scenario's scaling and turning, where it gives them."""
    section = scenario.model
    given = section.model_dump(exclude_unset=True, exclude_none=True, exclude={"templates", "runs"})
    fixed = {"sectors": stored.sectors, "tolerance": stored.tolerance}
    for key in sorted(given.keys() - {"scaling", "turning"}):
        if given[key] != fixed.get(key):
            warn(
                f"model.{key} has no effect on stored templates. Build them again from the runs to"
                " change it."
            )
    scaling = given.get("scaling", stored.scaling)
    if scaling != stored.scaling:
        warn(
            f"the stored templates' steps were sorted for {stored.scaling} scaling. For {scaling}"
            " at its best, build them again."
        )
    return Recipe(
        stored.lon,
        stored.lat,
        heights,
        heights[0],
        stored.sectors,
        stored.tolerance,
        scaling,
        given.get("turning", stored.turning),
    )


def build(orders: Sequence[Order]) -> list[Templates]:
    """Templates for orders that differ only in recipe, from one reading of the model."""
    first = orders[0]
    recipes = [order.recipe for order in orders]
    if isinstance(first.model, Templates):
        return [
            replace(first.model, map_heights=r.heights, scaling=r.scaling, turning=r.turning)
            for r in recipes
        ]
    files = len(first.model.files)
    progress(
        f"Reading {len(first.model.times):,} model steps from {files:,} file{'s' * (files > 1)}"
    )
    with listening(quiet=True):  # `order_for` has said it all, case by case
        return build_many(first.model, recipes, first.density, first.alpha)


def dressed(scenario: Scenario, templates: Templates, memo: Memo) -> Templates:
    """With the scenario's caveat, and with its coast for a land mask if the model has none."""

    def dress() -> Templates:
        land = templates.land
        if land is None and (coast := coast_of(scenario, templates.grid, memo)) and coast.areas:
            land = coast.near(*templates.grid.metres).astype(np.float32)
        result = replace(templates, land=land, caveat=scenario.caveat or templates.caveat)
        if result.caveat:
            caveat(result.caveat)
        patterns_of(result)
        _advise(result, scenario.model.runs is not None)
        return result

    return memo.once((templates, scenario.caveat, scenario.constraints.coast), dress)


def _advise(templates: Templates, from_runs: bool) -> None:
    """Say in one line where another method would be more accurate."""
    steady = np.median(templates.steps) <= _STEADY_STEPS
    if steady and not templates.turning:
        with listening(quiet=True):
            islands = find_islands(templates.grid, templates.land)
        if islands:
            note(
                "a few steady runs print their lees on the map as a star. model.turning = true"
                " would remove it."
            )
    elif not steady and templates.scaling == "linear":
        note(
            'from a record this long, model.scaling = "moments" would be more'
            f" accurate{'' if from_runs else ', with new templates'}."
        )


def templates_of(
    scenario: Scenario, memo: Memo, alternatives: bool = False
) -> list[tuple[Templates, Rose, Alpha | None]]:
    """For the scenario's rose, then perhaps each of `[[roses]]`: its templates and exponents."""
    with blaming(path_of(scenario)):
        grid = model_of(scenario, memo).grid
        main = rose_of(scenario.rose, grid)
        main = replace(main, name=scenario.rose.name or main.name)
        roses: list[tuple[RoseKeys, Rose]] = [(scenario.rose, main)]
        roses += [
            other_rose(scenario, main, other, grid) for other in scenario.roses if alternatives
        ]
        alphas = [alpha_of(keys, memo) for keys, _ in roses]
        orders = [order_for(scenario, r, a, memo) for (_, r), a in zip(roses, alphas, strict=True)]
        places_of(scenario, orders[0].model, memo)  # a fault there should not wait for a long read
        built: dict[Order, Templates] = {}
        for alpha in dict.fromkeys(order.alpha for order in orders):
            alike = list(dict.fromkeys(order for order in orders if order.alpha == alpha))
            built |= zip(alike, build(alike), strict=True)
        return [
            (dressed(scenario, built[order], memo), rose, alpha)
            for order, (_, rose), alpha in zip(orders, roses, alphas, strict=True)
        ]


def resource_of(
    scenario: Scenario, templates: Templates, rose: Rose, alpha: Alpha | None
) -> Resource:
    resource = Resource(templates, rose, alpha, scenario.air_density)
    resource.check()
    return resource


def input_files(scenario: Scenario) -> list[Path]:
    """Every file that the scenario names, and the scenario itself."""

    def paths(value: Any, key: str) -> Iterator[str]:
        if isinstance(value, dict):
            for name, each in value.items():
                yield from paths(each, key if key == "runs" else name)
        elif isinstance(value, list):
            for each in value:
                yield from paths(each, key)
        elif isinstance(value, str) and key in ("file", "files", "runs", "templates", "alpha"):
            yield value

    files = [path_of(scenario).absolute()]
    for path in paths(scenario.model_dump(), ""):
        with suppress(InputError):  # a command may not need it
            files += expand(path)
    return [file for file in dict.fromkeys(files) if file.is_file()]
