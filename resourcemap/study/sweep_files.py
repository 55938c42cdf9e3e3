"""The files of a sweep."""

from collections import Counter
from pathlib import Path

import pandas as pd

from resourcemap.errors import progress
from resourcemap.report import charts
from resourcemap.report.columns import shown
from resourcemap.report.maps import Scene, sheet
from resourcemap.report.page import Code, Image, Section, page
from resourcemap.siting.sites import MEASURES
from resourcemap.study.inputs import input_files
from resourcemap.study.loading import as_toml
from resourcemap.study.outcome import POINT_COLUMNS, SITE_COLUMNS, level_with_best
from resourcemap.study.sweeping import MAPPED, Spread, Sweep, Trial
from resourcemap.templates.dataset import QUANTITIES, described, on_grid
from resourcemap.templates.weighing import weigh
from resourcemap.writers.geotiff import write_geotiffs
from resourcemap.writers.netcdf import write_dataset
from resourcemap.writers.staging import Folder, result_folder
from resourcemap.writers.tables import csv_text, summary_text

_STATISTICS = {"mean": "mean", "std": "standard deviation", "min": "least", "max": "most"}
_MOST_ROWS_SHOWN = 300


def tidy_table(sweep: Sweep) -> pd.DataFrame:
    """A row for each case and site or point."""
    rows = []
    for trial in sweep.trials:
        head = {"case": trial.name} | {
            f"set_{key}" if key in SITE_COLUMNS else key: value
            for key, value in trial.settings.items()
        }
        rows += [
            head | site | {"turbine_count": len(site["turbines"])}
            for site in trial.result.get("sites", ())
        ]
        rows += [head | point | {"kind": "point"} for point in trial.result.get("points", ())]
    settings = (
        [key for key in rows[0] if key not in (*SITE_COLUMNS, "turbines", "models")]
        if rows
        else ["case"]
    )
    has_sites = any(trial.result.get("sites") for trial in sweep.trials)
    return pd.DataFrame(
        rows, columns=[*settings, *(SITE_COLUMNS if has_sites else ("kind", *POINT_COLUMNS))]
    )


def _first(trial: Trial) -> list[str]:
    """The best site, or with no sites the windiest point, and any that are level with it."""
    if sites := trial.result.get("sites"):
        return level_with_best(sites)
    points = [p for p in trial.result.get("points", ()) if p["height"] == trial.result["height"]]
    most = max((point["power_density"] for point in points), default=0)
    return [point["name"] for point in points if point["power_density"] > 0.9995 * most]


def overview(sweep: Sweep) -> pd.DataFrame:
    """Each case's best site, or with no sites its windiest point."""
    rows = []
    for trial in sweep.trials:
        points = [
            point
            for point in trial.result.get("points", ())
            if point["height"] == trial.result["height"]
        ]
        order = trial.result.get("sites") or sorted(
            points, key=lambda point: -point["power_density"]
        )
        best = (
            {key: order[0].get(key) for key in ("wind_speed", "power_density", "net_energy")}
            if order
            else {}
        )
        names = dict(
            zip(("best", "second", "third"), (each["name"] for each in order), strict=False)
        )
        if len(level := _first(trial)) > 1:
            names = {"best": " = ".join(level)}
        rows.append({"case": trial.name, **names, **best, "failed": bool(trial.error)})
    return pd.DataFrame(rows).astype(object).where(lambda table: table.notna(), None)


def write_sweep(sweep: Sweep, target: Path) -> None:
    assert sweep.spread is not None
    done = [trial for trial in sweep.trials if not trial.error]
    failed = [{"name": trial.name, "error": trial.error} for trial in sweep.trials if trial.error]
    table = tidy_table(sweep)
    progress("Writing the tables, maps and report")
    with result_folder(target, "sweep", [*input_files(sweep.scenario), *sweep.files]) as folder:
        folder.write("cases.csv", csv_text(table))
        figures = _ranking_figure(sweep, table) | _maps(sweep, sweep.spread, folder)
        for name, png in figures.items():
            folder.write(f"figures/{name}.png", png)
        for number, (resource, heights) in sweep.resources.items():
            maps = weigh([resource], heights).isel(rose=0, drop=True)
            write_dataset(
                maps, folder.path(f"cases/{number + 1}.nc"), sweep.trials[number].name, "maps"
            )
        cases = [
            {
                "name": trial.name,
                "number": number,
                "settings": trial.settings,
                "warnings": trial.remarks.warnings,
                **trial.result,
            }
            for number, trial in enumerate(sweep.trials, 1)
            if not trial.error
        ]
        warnings = [
            *(f"the case {each['name']} failed: {each['error']}" for each in failed),
            *sweep.remarks.warnings,
        ]
        folder.write("report.html", _page(sweep, figures, warnings, len(done)))
        summary = {
            "warnings": warnings,
            "notes": sweep.remarks.notes,
            "cases": cases,
            "failed": failed,
        }
        folder.write(
            "summary.json", summary_text(summary | {"scenario": sweep.scenario.model_dump()})
        )


def _ranking_figure(sweep: Sweep, table: pd.DataFrame) -> dict[str, bytes]:
    assert sweep.spread is not None
    sites = table[table["kind"] != "point"]
    rows = sites if len(sites) else table.drop_duplicates(["case", "name"])
    if rows.empty:
        return {}
    measures = {trial.result["ranked_by"] for trial in sweep.trials if trial.result}
    measure = (
        measures.pop()
        if measures <= {"net_energy", "tdi"} and len(measures) == 1
        else "power_density"
    )
    cases, names = list(dict.fromkeys(rows["case"])), list(dict.fromkeys(rows["name"]))
    values = (
        rows.pivot(index="case", columns="name", values=measure)
        .reindex(index=cases, columns=names)
        .astype(float)
    )
    ranks = (
        rows.pivot(index="case", columns="name", values="rank").reindex_like(values)
        if len(sites)
        else values.rank(axis=1, ascending=False)
    )
    label = (
        f"{MEASURES[measure][0].capitalize()}"
        f" {MEASURES[measure][1] and f'({MEASURES[measure][1]})'}"
    )
    return {"ranking": charts.ranking_moves(sweep.spread.caveat, cases, values, label, ranks)}


def _maps(sweep: Sweep, spread: Spread, folder: Folder) -> dict[str, bytes]:
    maps, figures = on_grid(spread.grid), {}
    scene = Scene(spread.grid, spread.water, sweep.coast)
    for name in MAPPED:
        quantity, statistics = QUANTITIES[name], spread.statistics(name)
        for key, values in statistics.items():
            title = (
                f"{quantity.title}: {_STATISTICS[key]} over {spread.count} cases, each at its first"
                " height"
            )
            maps[f"{name}_{key}"] = described(
                f"{name}_{key}", ("y", "x"), values, long_name=title, units=quantity.cf_unit
            )
        panels = {_STATISTICS[key].capitalize(): values for key, values in statistics.items()}
        figures[name] = sheet(
            spread.caveat, scene, panels, name, f"{quantity.label} over {spread.count} cases", None
        )
    maps.attrs = {"comment": spread.caveat} if spread.caveat else {}
    write_dataset(maps, folder.path("maps.nc"), sweep.scenario.name, "sweep")
    write_geotiffs(maps, spread.grid, folder)
    return figures


def _page(sweep: Sweep, figures: dict[str, bytes], warnings: list[str], count: int) -> str:
    table = overview(sweep)
    firsts = Counter(tuple(names) for trial in sweep.trials if (names := _first(trial)))
    answer = [
        f"{' and '.join(names)} {'are level at the top' if len(names) > 1 else 'comes first'} in"
        f" {wins} of the {count} cases."
        for names, wins in firsts.most_common(5)
    ] or [f"{count} cases were mapped."]
    if sweep.found:
        answer.append("A found site is the same place in every case that has it.")
    more = [f"cases.csv has all {len(table)} cases."] if len(table) > _MOST_ROWS_SHOWN else []
    sections = [
        Section(
            "How the ranking moves",
            (
                [Image(figures["ranking"], "Rank and value in each case")]
                if "ranking" in figures
                else []
            ),
        ),
        Section("Cases", [shown(table.head(_MOST_ROWS_SHOWN)), *more]),
        Section(
            "Maps across the cases",
            [Image(figures[name], f"{QUANTITIES[name].title} across the cases") for name in MAPPED],
        ),
        Section("The scenario that was varied", [Code(as_toml(sweep.scenario))]),
    ]
    return page(f"{sweep.scenario.name}: sweep", answer, warnings, sections)
