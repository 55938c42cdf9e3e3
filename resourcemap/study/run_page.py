"""The report of a run."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from resourcemap.errors import some
from resourcemap.report.columns import Shown, shown
from resourcemap.report.maps import Scene
from resourcemap.report.page import Code, Image, Part, Section, Viewer, page, sentence
from resourcemap.report.viewer import viewer_data
from resourcemap.siting.sites import MEASURES
from resourcemap.study.assessing import Case
from resourcemap.study.loading import as_toml
from resourcemap.study.mapping import reasons_of
from resourcemap.study.outcome import Outcome, point_table, ranking_shown, site_table, verdict
from resourcemap.study.ranking import Ranking
from resourcemap.templates.weighing import distinct
from resourcemap.wakes.energy import ENERGY_KEYS

_MOST_INPUTS = 40


def run_page(
    outcome: Outcome,
    scene: Scene,
    maps: xr.Dataset,
    figures: dict[str, bytes],
    summary: dict[str, Any],
) -> str:
    case, ranking, height = outcome.case, outcome.ranking, outcome.case.heights[0]
    rose = case.resource.rose

    def image(name: str, description: str) -> list[Part]:
        return [Image(figures[name], description)] if name in figures else []

    cases = [(case, ranking), *outcome.others]
    names = distinct([each.resource.rose.name for each, _ in cases])
    resources = {name: each.resource for name, (each, _) in zip(names, cases, strict=True)}
    data = viewer_data(scene, maps, resources, case.heights, reasons_of(case.places.constraints))
    viewer = Viewer(
        data, [_under_rose(*each) for each in cases] if ranking or outcome.points else []
    )
    points: list[Part] = [shown(point_table(outcome.points))] if ranking and outcome.points else []
    sections = [
        Section(
            "Map and ranking",
            [viewer, *image("sites", "The sites over the power density and the exclusions")],
        ),
        Section("How sure it is", _uncertainty(ranking) if ranking else []),
        Section("Points", points),
        Section(
            "The rose",
            [
                (
                    f"{rose.name} is taken to hold at longitude {rose.lon:g}, latitude {rose.lat:g}"
                    f" and {rose.height:g} m."
                ),
                *image("roses", "The rose before and after raising"),
            ],
        ),
        Section(
            "Templates",
            [
                (
                    "Each is one direction's mean speed over the speed at the reference point. The"
                    " map is their sum, weighted by the rose."
                ),
                *image("templates", "The template of each sector"),
                shown(pd.DataFrame(summary["sectors"])),
            ],
        ),
        Section(
            "Shear",
            image(f"shear_exponent_{height:g}m", "The shear exponent of the annual mean speed"),
        ),
        Section(
            "Wake losses",
            (
                [*_wakes(case, ranking), *image("wake_losses", "Wake loss by wind direction")]
                if "wake_losses" in figures
                else []
            ),
        ),
        Section("Inputs and versions", _inputs(outcome, summary)),
    ]
    answer = (
        verdict(ranking)
        if ranking
        else _overview(outcome, maps["power_density"].sel(height=height).values[scene.water])
    )
    return page(case.scenario.name, answer, outcome.remarks.warnings, sections)


def _overview(outcome: Outcome, power: np.ndarray) -> list[str]:
    height = outcome.case.heights[0]
    answer = [
        f"At {height:g} m the power density over water runs from {power.min():,.0f} to"
        f" {power.max():,.0f} W/m²."
    ]
    if points := [point for point in outcome.points if point["height"] == height]:
        best = max(points, key=lambda point: point["power_density"])
        level = [p["name"] for p in points if p["power_density"] > 0.9995 * best["power_density"]]
        which = f"points are {some(level, 8)}, level" if len(level) > 1 else f"point is {level[0]},"
        answer.insert(
            0,
            f"The windiest {which} with {best['power_density']:,.0f} W/m² and"
            f" {best['wind_speed']:.2f} m/s.",
        )
    return [*answer, "The scenario lists no sites, so there is no ranking and no odds."]


def _under_rose(case: Case, ranking: Ranking | None) -> tuple[str, Shown]:
    opening = f"With the rose “{case.resource.rose.name}”"
    if ranking is None:
        return f"{opening}:", shown(point_table(case.points()))
    return f"{opening}: {verdict(ranking)[0]}", ranking_shown(case, ranking)


def _uncertainty(ranking: Ranking) -> list[Part]:
    table = site_table(ranking)
    table["of"] = ["{} ({})".format(*MEASURES[quantity]) for quantity in table["p_of"]]
    parts = pd.DataFrame(ranking.parts)
    parts["part"] = parts["part"].str.replace("_", " ")
    return [
        (
            "P90 is exceeded nine times in ten. The chance of being best is the share of random"
            " draws in which a site comes first."
        ),
        shown(table, ("name", "of", "p50", "p75", "p90", "chance_best", "breaches")),
        f"What each part adds, alone, to the standard deviation for {ranking.rows[0]['name']}:",
        shown(parts),
    ]


def _wakes(case: Case, ranking: Ranking | None) -> list[Part]:
    assert case.turbine is not None
    turbine, table = case.turbine, site_table(ranking).dropna(subset="net_energy")
    others = ", ".join(f"{name} {loss:g} %" for name, loss in case.scenario.losses.items())
    return [
        f"Turbine: {turbine.name}, with a {turbine.diameter:g} m rotor at {turbine.hub_height:g} m."
        f" The loss is the mean of {', '.join(case.wakes.models)}, at a turbulence of"
        f" {case.wakes.turbulence:g}." + (f" Other losses: {others}." if others else ""),
        shown(
            table, ("name", "turbine_count", "capacity_factor", *ENERGY_KEYS, "delivered_energy")
        ),
    ]


def _inputs(outcome: Outcome, summary: dict[str, Any]) -> list[Part]:
    inputs = summary["inputs"]
    more = (
        [f"summary.json lists the other {len(inputs) - _MOST_INPUTS} files."]
        if len(inputs) > _MOST_INPUTS
        else []
    )
    return [
        *map(sentence, outcome.remarks.notes),
        "To run it again, save this as a .toml file and give it to resourcemap run.",
        Code(as_toml(outcome.case.scenario)),
        shown(pd.DataFrame(inputs[:_MOST_INPUTS])),
        *more,
        "Versions: "
        + ", ".join(f"{name} {number}" for name, number in summary["versions"].items())
        + ".",
    ]
