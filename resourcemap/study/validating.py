"""How far a scenario's map can be trusted: the checks of `validate`, in order."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from resourcemap import compass
from resourcemap.climate.binning import binned
from resourcemap.climate.rose import Rose, ratio
from resourcemap.climate.series import Series, within
from resourcemap.compass import Array
from resourcemap.errors import InputError, Remarks, blaming, listening, note, progress, warn
from resourcemap.grid import bilinear, covering
from resourcemap.readers.models import open_model
from resourcemap.readers.roses import FINE_SECTORS, read_series
from resourcemap.readers.wind_columns import Reading
from resourcemap.study import inputs
from resourcemap.study.loading import path_of
from resourcemap.study.memo import Memo
from resourcemap.study.places import places_of
from resourcemap.study.scenario import Scenario
from resourcemap.templates import validating as checks
from resourcemap.templates.building import SCALINGS, Recipe, build_many
from resourcemap.templates.resource import Resource
from resourcemap.templates.templates import Templates
from resourcemap.templates.turning import find_islands
from resourcemap.templates.winds import Winds, series_at
from resourcemap.wakes.turbine import GWH_PER_KW, generic

_PROFILE = (10.0, 20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 150.0, 200.0)
_MOST_PROFILES = 10


@dataclass
class Validation:
    scenario: Scenario
    templates: Templates
    remarks: Remarks
    coast: Sequence[Array]
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    hindcast_errors: dict[tuple[str, str], Array] = field(default_factory=dict)
    """In per cent, by scaling and quantity."""
    left_out_errors: dict[float, Array] = field(default_factory=dict)
    steps: checks.Steps | None = None
    profiles: tuple[Array, dict[str, dict[str, Array]]] | None = None
    stations: list[tuple[Series, Series]] = field(default_factory=list)


def validate(
    scenario: Scenario,
    hindcast: Sequence[str],
    hold_out: Sequence[str] | None,
    observed: Sequence[str],
    places: Sequence[Sequence[float]],
) -> Validation:
    """`places` gives the longitude, latitude and height of each of `observed`."""
    memo = Memo()
    with listening() as remarks, blaming(path_of(scenario)):
        model = inputs.model_of(scenario, memo)
        reference = _reference(scenario, model)
        order = inputs.order_for(scenario, reference, inputs.alpha_of(scenario.rose, memo), memo)
        runs, truth = _split(scenario, model, hindcast, hold_out)
        orders = [replace(order, model=runs or model)]
        if runs and truth:
            other = next(scaling for scaling in SCALINGS if scaling != order.recipe.scaling)
            orders.append(
                replace(orders[0], recipe=replace(order.recipe, scaling=other, tolerance=None))
            )
        own, *others = inputs.build(orders)
        own = inputs.dressed(scenario, own, memo)
        with listening(
            quiet=True
        ):  # neither the other scaling nor the sites are the user's matter here
            built = [own, *(inputs.dressed(scenario, each, memo) for each in others)]
            placed = places_of(scenario, own, memo)
        result = Validation(
            scenario,
            own,
            remarks,
            placed.constraints.coast.outlines() if placed.constraints.coast else [],
        )
        water = checks.open_water(own)
        if truth:
            progress("Comparing with the hindcast")
            _against_hindcast(result, built, truth, reference, order.alpha, water, memo)
        _leave_out(result, water)
        if runs:
            progress("Testing linear scaling")
            _by_event(result, runs, order.recipe, order.alpha)
            result.profiles = _profiles(
                runs, order.recipe, placed.points or {"reference point": (own.lon, own.lat)}
            )
        else:
            note(
                "stored templates hold no time steps, so the checks that need the runs are left"
                " out, and one scaling is tested."
            )
        if len(places) not in (0, len(observed)):
            raise InputError(
                f"there are {len(observed)} --observed and {len(places)} --at. Give one --at for"
                " each."
            )
        for number, files in enumerate(observed):
            if not (winds := truth or runs):
                raise InputError(
                    "stored templates have no time steps to compare with a station. Give"
                    " --hindcast."
                )
            _against_station(
                result, winds, files, places[number] if places else None, reference, order.alpha
            )
    return result


def _reference(scenario: Scenario, model: Winds | Templates) -> Rose:
    """Only the rose's place and height matter here, so it is read only if it must say them."""
    keys = scenario.rose
    if None in (keys.lon, keys.lat, keys.height):
        return inputs.rose_of(keys, model.grid)
    return Rose.from_table([[1]], [0, 1], lon=keys.lon, lat=keys.lat, height=keys.height)


def _split(
    scenario: Scenario,
    model: Winds | Templates,
    hindcast: Sequence[str],
    hold_out: Sequence[str] | None,
) -> tuple[Winds | None, Winds | None]:
    """The steps that the templates are built from, and those that they are tested against."""
    runs = model if isinstance(model, Winds) else None
    if hold_out:
        if hindcast or runs is None:
            raise InputError(
                "--hold-out takes a period out of the scenario's own runs. Give it no --hindcast"
                " and no stored templates."
            )
        rest = runs.keeping(lambda part: ~within(part.times, *hold_out))
        if not rest.parts:
            raise InputError(
                "--hold-out leaves no step to build templates from. Hold out a shorter period."
            )
        return rest, runs.during(*hold_out)
    if not hindcast:
        return runs, None
    options = scenario.model.opening()
    options.update(period=None, spin_up=0)
    truth = open_model(hindcast, **options)
    if not truth.grid.matches(model.grid):
        raise InputError(
            f"{truth.files[0]}: is on another grid ({truth.grid}) than the templates"
            f" ({model.grid}). Give a hindcast on theirs."
        )
    if runs is None:
        warn(
            "stored templates keep no dates. If theirs overlap the hindcast's, the errors are too"
            " small."
        )
    elif shared := int(within(truth.times, str(runs.times.min()), str(runs.times.max())).sum()):
        warn(
            f"{shared:,} of the hindcast's {len(truth.times):,} steps overlap the dates of the"
            " templates, so the errors flatter the method. Use other dates, or --hold-out."
        )
    return runs, truth


def _against_hindcast(
    result: Validation,
    built: list[Templates],
    truth: Winds,
    reference: Rose,
    alpha: float | None,
    water: Array,
    memo: Memo,
) -> None:
    """Each scaling's map from the hindcast's own rose, against the hindcast's direct mean."""
    scenario, height = result.scenario, built[0].map_heights[0]
    turbine = inputs.turbine_of(scenario, memo)
    if turbine is None:
        note(
            "the scenario has no turbine, so energy is that of a generic 3000 kW one with a 100 m"
            f" rotor at {height:g} m."
        )
        turbine = replace(generic(3000, 100, 100), hub_height=height)
    assert reference.lon is not None and reference.lat is not None and reference.height is not None
    series = series_at(truth, reference.lon, reference.lat, reference.height, alpha)
    rose = binned(
        replace(series, name="the hindcast's rose", weight=np.ones(len(series.speed))), FINE_SECTORS
    )
    truth.check([height, turbine.hub_height], alpha)
    (means,) = checks.direct_means(
        [truth], height, [lambda speed: speed, lambda speed: speed**3], alpha
    )
    (power,) = checks.direct_means([truth], turbine.hub_height, [turbine.power], alpha)
    direct = {
        "wind_speed": means[0],
        "power_density": means[1],
        "gross_energy": power[0] * GWH_PER_KW,
    }
    rows = result.tables.setdefault("hindcast", [])
    for templates in sorted(built, key=lambda each: each.scaling):
        resource = Resource(
            templates, rose, inputs.alpha_of(scenario.rose, memo) if alpha is not None else None
        )
        try:
            resource.check()
        except InputError as error:
            if templates is built[0]:
                raise
            warn(f"{templates.scaling} scaling is not tested: {error}")
            continue
        predicted = {
            "wind_speed": resource.everywhere(height, lambda local: local.wind_speed),
            "power_density": resource.everywhere(height, lambda local: local.mean_cube),
            "gross_energy": resource.everywhere(turbine.hub_height, turbine.gross_energy),
        }
        for quantity, values in predicted.items():
            relative = ratio(values.reshape(water.shape), direct[quantity], np.nan) - 1
            result.hindcast_errors[templates.scaling, quantity] = 100 * relative
            rows.append(
                {
                    "scaling": templates.scaling,
                    "quantity": quantity,
                    **asdict(checks.errors_of(relative[water])),
                }
            )


def _leave_out(result: Validation, water: Array) -> None:
    templates, rows = result.templates, []
    with listening(quiet=True):
        turnable = find_islands(templates.grid, templates.land) is not None
    for turning in (False, True) if turnable else (False,):
        errors = checks.left_out(
            replace(templates, turning=turning), templates.map_heights[0], water
        )
        method = "turned" if turning else "blended"
        rows += [
            {"method": method, "sector": compass.name(d), **asdict(checks.errors_of(error[water]))}
            for d, error in errors.items()
        ]
        if errors:
            rows.append(
                {
                    "method": method,
                    "sector": "all",
                    **asdict(checks.errors_of(np.array(list(errors.values()))[:, water])),
                }
            )
        if turning == (templates.turning and turnable):
            result.left_out_errors = {direction: 100 * error for direction, error in errors.items()}
    result.tables["left_out"] = rows


def _by_event(result: Validation, runs: Winds, recipe: Recipe, alpha: float | None) -> None:
    direction = series_at(runs, recipe.lon, recipe.lat, recipe.sorting_height, alpha).direction
    steps = result.steps = checks.sorted_steps(runs, recipe, direction)
    rows, sectors = (
        result.tables.setdefault("scaling_events", []),
        result.tables.setdefault("scaling", []),
    )
    for sector, events in checks.events(steps):
        means = [
            mean[0]
            for mean in checks.direct_means(
                [checks.only(runs, e) for e in events],
                recipe.heights[0],
                [lambda speed: speed],
                alpha,
            )
        ]
        scalings = checks.linear_scaling(means, [len(event) for event in events])
        name = compass.name(compass.centres(recipe.sectors)[sector])
        for event, scaling in zip(events, scalings, strict=True):
            when = {"start": str(steps.time[event[0]]), "end": str(steps.time[event[-1]])}
            rows.append(
                {
                    "sector": name,
                    "run": PurePath(steps.run[event[0]]).name,
                    **when,
                    "steps": len(event),
                    **asdict(scaling),
                }
            )
        sectors.append(
            {
                "sector": name,
                "events": len(events),
                "difference": np.mean([s.difference for s in scalings]),
                "rms": np.sqrt(np.mean([s.rms**2 for s in scalings])),
            }
        )
    if not sectors:
        note(
            "no sector has two runs or events, so linear scaling cannot be tested. Add a run at"
            " another speed."
        )


def _profiles(
    runs: Winds, recipe: Recipe, points: dict[str, tuple[float, float]]
) -> tuple[Array, dict[str, dict[str, Array]]] | None:
    low, high = (
        max(part.levels[0] for part in runs.parts),
        min(part.levels[-1] for part in runs.parts),
    )
    heights = tuple(height for height in _PROFILE if low <= height <= high)
    if len(heights) < 2:
        return None
    points = dict(list(points.items())[:_MOST_PROFILES])
    lon, lat = np.array([*points.values(), (recipe.lon, recipe.lat)]).T
    window = tuple(
        covering(*each) for each in zip(runs.grid.locate(lon, lat), runs.grid.shape, strict=True)
    )
    with listening(quiet=True):
        (tall,) = build_many(
            runs.cropped((window[0], window[1])),
            [replace(recipe, other_heights=heights, for_reuse=False)],
        )
    speeds = bilinear(tall.speed, *tall.grid.locate(lon, lat))
    fed = np.flatnonzero(tall.steps)
    return tall.heights, {
        name: {compass.name(tall.directions[s]): speeds[s, :, i] for s in fed}
        for i, name in enumerate(points)
    }


def _against_station(
    result: Validation,
    winds: Winds,
    files: str,
    place: Sequence[float] | None,
    reference: Rose,
    alpha: float | None,
) -> None:
    keys = result.scenario.rose
    try:
        observed = read_series(files, Reading(), "a comparison")
    except InputError:  # it may be the rose's own kind of file, whose columns the scenario names
        observed = read_series(
            files,
            Reading(
                keys.speed_column, keys.direction_column, keys.unit, keys.sheet, keys.day_first
            ),
            "a comparison",
        )
    if place is None:
        own = (observed.lon, observed.lat, observed.height)
        place = [
            float(value if value is not None else other or 0)
            for value, other in zip(
                own, (reference.lon, reference.lat, reference.height), strict=True
            )
        ]
        if None in own:
            warn(
                f"{observed.name} is taken to be at {place[0]:g}, {place[1]:g} and {place[2]:g} m,"
                " as the rose is. If not, give --at LON,LAT,HEIGHT."
            )
    pair = checks.concurrent(series_at(winds, place[0], place[1], place[2], alpha), observed)
    result.stations.append(pair)
    row = {"station": observed.name, "lon": place[0], "lat": place[1], "height": place[2]}
    result.tables.setdefault("stations", []).append(row | checks.agreement(*pair))
