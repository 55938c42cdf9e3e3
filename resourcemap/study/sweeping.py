"""Many cases of one scenario: roses crossed with scenario keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product
from pathlib import Path
from typing import Any

import dask
import numpy as np

from resourcemap.climate.binning import part_of
from resourcemap.climate.rose import Rose
from resourcemap.climate.series import SEASONS
from resourcemap.climate.shear import Alpha
from resourcemap.compass import Array
from resourcemap.errors import (
    InputError,
    Remarks,
    blaming,
    listening,
    note,
    progress,
    suggestion,
    warn,
)
from resourcemap.grid import Grid
from resourcemap.readers.paths import expand
from resourcemap.siting.sites import Site
from resourcemap.study import inputs
from resourcemap.study.assessing import Case
from resourcemap.study.inputs import Order
from resourcemap.study.loading import changed, parse_value, path_of
from resourcemap.study.memo import Memo
from resourcemap.study.places import places_of
from resourcemap.study.ranking import rank
from resourcemap.study.scenario import OtherRose, RoseKeys, Scenario
from resourcemap.templates.resource import Resource
from resourcemap.templates.weighing import distinct, weigh

MOST_CASES = 100_000
SPLITS = ("year", "season", "month")
MAPPED = ("wind_speed", "power_density")
_VALUES_A_PASS = 1 << 25


@dataclass(eq=False)
class Trial:
    """One case, from its settings to its result or its error."""

    name: str
    settings: dict[str, str]
    remarks: Remarks = field(default_factory=Remarks)
    error: str | None = None
    plan: tuple[Scenario, Rose, Alpha | None, Order] | None = None
    result: dict[str, Any] = field(default_factory=dict)


@dataclass
class Spread:
    """Running sums of each map over the cases on one grid, so that no case's map is kept."""

    grid: Grid
    water: Array
    caveat: str
    count: int = 0
    sums: dict[str, list[Array]] = field(default_factory=dict)

    def add(self, resources: Sequence[Resource], height: float) -> None:
        maps = weigh(resources, [height])
        layers = {name: maps[name].data[:, 0] for name in MAPPED}
        (new,) = dask.compute(
            {name: [v.sum(0), (v * v).sum(0), v.min(0), v.max(0)] for name, v in layers.items()}
        )
        for name, values in new.items():
            joins = zip(
                (np.add, np.add, np.minimum, np.maximum),
                self.sums.get(name, ()),
                values,
                strict=False,
            )
            self.sums[name] = [join(old, added) for join, old, added in joins] or values
        self.count += len(resources)

    def statistics(self, name: str) -> dict[str, Array]:
        total, squares, least, most = self.sums[name]
        mean = total / self.count
        return {
            "mean": mean,
            "std": np.sqrt(np.maximum(squares / self.count - mean**2, 0)),
            "min": least,
            "max": most,
        }


@dataclass
class Sweep:
    scenario: Scenario
    trials: list[Trial]
    remarks: Remarks
    files: list[Path]
    spread: Spread | None = None
    coast: Sequence[Array] = ()
    resources: dict[int, tuple[Resource, tuple[float, ...]]] = field(default_factory=dict)
    """By the number of the case, where each case's map is wanted."""
    searches: dict[object, list[Site]] = field(default_factory=dict)
    found: dict[bytes, Site] = field(default_factory=dict)

    def found_for(self, case: Case) -> list[Site]:
        """The places that the first case with this search found, so that like meets like."""
        if not (search := case.scenario.search):
            return []
        key = case.places, search.count, case.scenario.rank_by
        if key not in self.searches:
            self.searches[key] = []
            taken = {site.name for site in case.places.sites}
            for site in case.search():
                used = taken | {each.name for each in self.found.values()}
                name = next(name for n in count(1) if (name := f"Found {n}") not in used)
                place = np.append(site.lon, site.lat).tobytes()
                self.searches[key].append(self.found.setdefault(place, replace(site, name=name)))
        note("a found site is the same place in every case: the first case's search chose it.")
        return self.searches[key]


def sweep(
    scenario: Scenario,
    roses: Sequence[str],
    vary: Mapping[str, Sequence[str]],
    split: str | None,
    keep_maps: bool,
) -> Sweep:
    """With no `roses`, the scenario's own is swept, and its alternatives unless a key is varied."""
    if split not in (None, *SPLITS):
        raise InputError(f"cannot split a record by {split}. {suggestion(str(split), SPLITS)}")
    memo, files = Memo(), list(expand(roses)) if roses else []
    if np.prod([float(len(values)) for values in vary.values()]) * max(len(files), 1) > MOST_CASES:
        raise InputError(
            f"that makes more than the limit of {MOST_CASES:,} cases. Vary fewer keys."
        )
    with listening() as remarks:
        trials = []
        for values in product(*vary.values()):
            settings = dict(zip(vary, values, strict=True))
            variant = changed(
                scenario, {key: parse_value(value) for key, value in settings.items()}
            )
            choices: list[Path | OtherRose | None] = [*files] or [
                None,
                *(() if vary or split else variant.roses),
            ]
            for choice, label in zip(choices, _labels(variant, choices), strict=True):
                trials += _planned(variant, choice, label, settings, split, memo)
        for trial, name in zip(trials, distinct([trial.name for trial in trials]), strict=True):
            trial.name = name
        result = Sweep(scenario, trials, remarks, files)
        for batch in _batches(trials):
            _run_batch(result, batch, memo, keep_maps)
    if all(trial.error for trial in trials):
        raise InputError(f"no case could be run. The first, {trials[0].name}: {trials[0].error}")
    return result


def _labels(scenario: Scenario, choices: Sequence[Path | OtherRose | None]) -> list[str]:
    """Files go by their names, with their folders where the names alone do not differ."""
    paths = [choice for choice in choices if isinstance(choice, Path)]
    if paths:
        return (
            [path.name for path in paths]
            if len({path.name for path in paths}) == len(paths)
            else [str(path) for path in paths]
        )
    own = scenario.rose.name or Path(scenario.rose.files[0]).name
    return [choice.name if isinstance(choice, OtherRose) else own for choice in choices]


def _planned(
    scenario: Scenario,
    choice: Path | OtherRose | None,
    label: str,
    settings: dict[str, str],
    split: str | None,
    memo: Memo,
) -> list[Trial]:
    """The trials of one rose under one set of keys: one, or one for each part of its record."""

    def trial(rose_name: str, remarks: Remarks) -> Trial:
        name = ", ".join([rose_name, *(f"{key}={value}" for key, value in settings.items())])
        return Trial(
            name, {"rose": rose_name} | settings, Remarks([*remarks.warnings], [*remarks.notes])
        )

    with listening() as remarks:
        try:
            with blaming(path_of(scenario)):
                grid = inputs.model_of(scenario, memo).grid
                varied = {key.removeprefix("rose.") for key in settings if key.startswith("rose.")}
                keys, rose = memo.once(
                    (repr(scenario.rose), repr(choice), grid),
                    lambda: _rose(scenario, choice, varied, grid, memo),
                )
                alpha = inputs.alpha_of(keys, memo)
                order = inputs.order_for(scenario, rose, alpha, memo)
                places_of(scenario, order.model, memo)
                parts = list(_parts(replace(rose, name=label), split))
        except InputError as error:
            return [replace(trial(label, remarks), error=str(error))]
    return [
        replace(trial(part.name, remarks), plan=(scenario, part, alpha, order)) for part in parts
    ]


def _rose(
    scenario: Scenario, choice: Path | OtherRose | None, varied: set[str], grid: Grid, memo: Memo
) -> tuple[RoseKeys, Rose]:
    base = scenario.rose
    if choice is None:
        return base, inputs.rose_of(base, grid)
    if isinstance(
        choice, Path
    ):  # as `--set rose.files` would have it, but for what the file itself says
        kept = base.model_dump(
            include={"season", "months", "period", "calm", *varied} - {"files", "name"}
        )
        choice = OtherRose.model_construct(name=choice.name, files=[str(choice)], **kept)
    main = None
    if None in (base.lon, base.lat, base.height):
        main = memo.once((repr(base), grid), lambda: inputs.rose_of(base, grid))
    return inputs.other_rose(scenario, main, choice, grid)


def _parts(rose: Rose, split: str | None) -> Iterator[Rose]:
    series = rose.series
    if split is None:
        yield rose
        return
    if series is None:
        raise InputError(
            f"{rose.name} is a table with no times, so it cannot be split by {split}. Give the"
            " record that it came from."
        )
    if split == "season":
        pieces = {name: np.isin(series.months, series.season(name)) for name in SEASONS}
    else:
        keys = series.years if split == "year" else series.months
        pieces = {
            f"{split} {key:02d}".removeprefix("year "): keys == key for key in np.unique(keys)
        }
    covered = {name: series.weight[rows].sum() for name, rows in pieces.items()}
    for name, rows in pieces.items():
        share = covered[name] / max(covered.values())
        if share < 0.75:
            fate = "is left out" if share < 0.02 else "may mislead"
            warn(
                f"{rose.name}: {name} has only {100 * share:.0f} % as much data as the fullest"
                f" {split}, and {fate}."
            )
        if share >= 0.02:
            if np.isnan(series.direction[rows & (series.speed > 0)]).all():
                warn(f"{rose.name}: {name} has no directions, and takes those of the whole record.")
            yield part_of(rose, rows, f"{rose.name} {name}")


def _batches(trials: Sequence[Trial]) -> Iterator[dict[Order, list[int]]]:
    """Orders that one pass over the model can serve, as many as memory allows."""
    passes: dict[object, dict[Order, list[int]]] = {}
    for number, trial in enumerate(trials):
        if trial.plan:
            order = trial.plan[3]
            passes.setdefault((order.model, order.density, order.alpha), {}).setdefault(
                order, []
            ).append(number)
    for orders in passes.values():
        batch: dict[Order, list[int]] = {}
        size = 0
        for order, numbers in orders.items():
            # Enough for the sums, and for a small grid's turned patterns.
            values = max(
                order.model.grid.lon.size
                * order.recipe.sectors
                * 2
                * (len(order.recipe.heights) + 8),
                1 << 17,
            )
            if batch and size + values > _VALUES_A_PASS:
                yield batch
                batch, size = {}, 0
            batch[order], size = numbers, size + values
        yield batch


def _run_batch(result: Sweep, batch: dict[Order, list[int]], shared: Memo, keep_maps: bool) -> None:
    try:
        built = inputs.build(list(batch))
    except InputError as error:
        for numbers in batch.values():
            for number in numbers:
                result.trials[number].error = str(error)
        return
    for numbers in batch.values():
        templates = built.pop(0)
        alike: dict[object, list[Resource]] = {}
        with shared.forgetting():
            for number in numbers:
                trial = result.trials[number]
                assert trial.plan is not None
                (scenario, rose, alpha, _), trial.plan = trial.plan, None
                try:
                    with listening(trial.remarks), blaming(path_of(scenario)):
                        case = Case(
                            scenario,
                            inputs.resource_of(
                                scenario, inputs.dressed(scenario, templates, shared), rose, alpha
                            ),
                            shared,
                        )
                        trial.result = _result(case, result.found_for(case))
                except InputError as error:
                    trial.error = str(error)
                    continue
                light = replace(case.resource, rose=replace(rose, series=None))
                alike.setdefault((light.templates, scenario.air_density), []).append(light)
                if keep_maps:
                    result.resources[number] = light, case.heights
                if result.spread is None:
                    result.spread = Spread(
                        light.templates.grid, light.templates.water, light.templates.caveat
                    )
                    result.coast = (
                        coast.outlines() if (coast := case.places.constraints.coast) else []
                    )
                if (number + 1) % max(len(result.trials) // 10, 1) == 0:
                    progress(f"Case {number + 1} of {len(result.trials)}")
        for resources in alike.values():
            assert result.spread is not None
            if resources[0].templates.grid.matches(result.spread.grid):
                result.spread.add(resources, resources[0].templates.map_heights[0])
            else:
                warn(
                    "some cases are on another grid than the first, and are left out of the maps"
                    " across cases."
                )


def _result(case: Case, found: Sequence[Site]) -> dict[str, Any]:
    ranking = rank(case, [*case.places.sites, *found], explain=False)
    return {
        "height": case.heights[0],
        "sectors": case.sectors(),
        "points": case.points(),
        "ranked_by": ranking and ranking.measure,
        "sites": ranking.rows if ranking else [],
    }
