"""The report of a run."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from resourcemap.core.diagnostics import some
from resourcemap.farm.energy import ENERGY_KEYS, NEIGHBOUR_KEYS
from resourcemap.io.results.columns import TextTable, text_table
from resourcemap.report.figures.maps import Scene
from resourcemap.report.pages.page import Block, Code, Image, Section, Viewer, page, sentence
from resourcemap.report.pages.ranking import accounts, cost_of_energy, hanging_on, how_sure
from resourcemap.report.pages.stations import against_stations
from resourcemap.report.pages.viewer import viewer_data
from resourcemap.report.results import Findings, Study
from resourcemap.report.verdict import point_table, ranking_table, site_table, verdict
from resourcemap.siting.assessment import Assessor
from resourcemap.siting.ranking import Ranking
from resourcemap.templates.maps import distinct

_MOST_INPUTS = 40


def run_page(
    study: Study,
    scene: Scene,
    maps: xr.Dataset,
    figures: dict[str, bytes],
    summary: dict[str, Any],
) -> str:
    assessor, ranking = study.findings.assessor, study.findings.ranking
    rose, height = assessor.resource.rose.as_given, assessor.heights[0]

    def image(name: str, description: str) -> list[Block]:
        return [Image(figures[name], description)] if name in figures else []

    roses = [study.findings, *study.alternatives]
    names = distinct([each.assessor.resource.rose.name for each in roses])
    resources = {name: each.assessor.resource for name, each in zip(names, roses, strict=True)}
    data = viewer_data(scene, maps, resources, assessor.heights, assessor.constraints.reasons)
    viewer = Viewer(
        data, [_under_rose(each) for each in roses] if ranking or study.findings.points else []
    )
    points: list[Block] = (
        [text_table(point_table(study.findings.points))]
        if ranking and study.findings.points
        else []
    )
    sections = [
        Section(
            "Map and ranking",
            [viewer, *image("sites", "The sites over the power density and the exclusions")],
        ),
        Section("What the ranking hangs on", hanging_on(ranking, image) if ranking else []),
        Section("How sure it is", how_sure(ranking) if ranking else []),
        Section("Cost of energy", cost_of_energy(assessor, ranking, image)),
        Section("From gross to delivered", accounts(ranking, summary, image) if ranking else []),
        Section("Layouts", _layouts(ranking, image) if ranking and "layouts" in figures else []),
        Section("Against measurements", against_stations(study.stations)),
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
                text_table(pd.DataFrame(summary["sectors"])),
            ],
        ),
        Section(
            "Shear",
            image(f"shear_exponent_{height:g}m", "The shear exponent of the annual mean speed"),
        ),
        Section(
            "Wake losses",
            (
                [*_wakes(assessor, ranking), *image("wake_losses", "Wake loss by wind direction")]
                if "wake_losses" in figures
                else []
            ),
        ),
        Section(
            "Neighbours",
            [*_neighbours(assessor, ranking), *image("wake_shadow", "The neighbours' wake shadow")],
        ),
        Section("Inputs and versions", _inputs(study, summary)),
    ]
    answer = (
        verdict(ranking)
        if ranking
        else _overview(study, maps["power_density"].sel(height=height).values[scene.water])
    )
    return page(study.source.name, answer, study.remarks.warnings, sections)


def _overview(study: Study, power: np.ndarray) -> list[str]:
    height = study.findings.assessor.heights[0]
    answer = [
        f"At {height:g} m the power density over water runs from {power.min():,.0f} to"
        f" {power.max():,.0f} W/m²."
    ]
    if points := [point for point in study.findings.points if point["height"] == height]:
        best = max(points, key=lambda point: point["power_density"])
        level = [p["name"] for p in points if p["power_density"] > 0.9995 * best["power_density"]]
        which = f"points are {some(level, 8)}, level" if len(level) > 1 else f"point is {level[0]},"
        answer.insert(
            0,
            f"The windiest {which} with {best['power_density']:,.0f} W/m² and"
            f" {best['wind_speed']:.2f} m/s.",
        )
    return [*answer, "The scenario lists no sites, so there is no ranking and no odds."]


def _under_rose(findings: Findings) -> tuple[str, TextTable]:
    assessor, ranking = findings.assessor, findings.ranking
    opening = f"With the rose “{assessor.resource.rose.name}”"
    if ranking is None:
        return f"{opening}:", text_table(point_table(findings.points))
    return f"{opening}: {verdict(ranking)[0]}", ranking_table(assessor, ranking)


def _wakes(assessor: Assessor, ranking: Ranking | None) -> list[Block]:
    table = site_table(ranking).dropna(subset="net_energy")
    turbines = (
        dict.fromkeys(each.turbine for each in ranking.sites if each.energy) if ranking else {}
    )
    sizes = "; ".join(
        f"{t.name}, with a {t.diameter:g} m rotor at {t.hub_height:g} m" for t in turbines if t
    )
    return [
        f"Turbine: {sizes}. The loss is the mean of {', '.join(assessor.wakes.models)}, at a"
        f" turbulence of {assessor.wakes.turbulence:g}.",
        text_table(
            table, ("name", "turbine_count", "delivered_energy", "capacity_factor", *ENERGY_KEYS)
        ),
    ]


def _layouts(ranking: Ranking, image: Callable[[str, str], list[Block]]) -> list[Block]:
    table = site_table(ranking).query("laid_out")
    return [
        text_table(
            table,
            ("name", "turbine_count", "capacity", "delivered_energy", "wake_loss", "cable_length"),
        ),
        *image("layouts", "The best areas' turbines and cables"),
        "As an area fills, each further turbine adds less, for it loses more to wakes and takes"
        " more"
        " from the rest. It stops paying where the capacity factor of the MW added falls under"
        " what the costs need, which is where the LCOE is least. The dots are the capacities"
        " laid out.",
        *image("capacity_curves", "Energy and wake loss against installed capacity"),
    ]


def _neighbours(assessor: Assessor, ranking: Ranking | None) -> list[Block]:
    if ranking is None or not (assessor.neighbours or assessor.build_out):
        return []
    table = site_table(ranking).dropna(subset="net_energy")
    table["most_from"] = [
        [
            f"{name} {gwh:.1f}"
            for name, gwh in Counter(row["taken_from"]).most_common(4)
            if gwh > 0.05
        ]
        for row in ranking.rows
        if row["net_energy"] is not None
    ]
    count = sum(len(farm.lon) for farm in assessor.neighbours)
    return [
        f"{count:,} turbines of other farms count." * bool(count)
        + " The sites are taken as all built, so each is a neighbour of the rest."
        * assessor.build_out
        + " A site's wake loss is its own wakes' and its neighbours' together.",
        text_table(table, ("name", "wake_loss", *NEIGHBOUR_KEYS, "most_from")),
    ]


def _inputs(study: Study, summary: dict[str, Any]) -> list[Block]:
    inputs = summary["inputs"]
    more = (
        [f"summary.json lists the other {len(inputs) - _MOST_INPUTS} files."]
        if len(inputs) > _MOST_INPUTS
        else []
    )
    return [
        *map(sentence, study.remarks.notes),
        "To run it again, save this as a .toml file and give it to resourcemap run.",
        Code(study.source.toml),
        text_table(pd.DataFrame(inputs[:_MOST_INPUTS])),
        *more,
        "Versions: "
        + ", ".join(f"{name} {number}" for name, number in summary["versions"].items())
        + ".",
    ]
