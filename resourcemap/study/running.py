"""The whole study: from a scenario to maps, points and a ranking."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import xarray as xr

from resourcemap.errors import blaming, listening, progress
from resourcemap.study.assessing import Case
from resourcemap.study.inputs import input_files, resource_of, templates_of
from resourcemap.study.loading import load_scenario, path_of
from resourcemap.study.mapping import maps_of
from resourcemap.study.memo import Memo
from resourcemap.study.outcome import Outcome, point_table, site_table
from resourcemap.study.ranking import rank
from resourcemap.study.scenario import Scenario
from resourcemap.templates.templates import Templates
from resourcemap.writers.netcdf import store_templates
from resourcemap.writers.staging import atomically


@dataclass(frozen=True, eq=False)
class Study:
    """The result of `run`."""

    maps: xr.Dataset = field(repr=False)
    points: pd.DataFrame = field(repr=False)
    sites: pd.DataFrame = field(repr=False)
    """The best first."""
    templates: Templates = field(repr=False)
    warnings: list[str]
    _outcome: Outcome = field(repr=False)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the maps, tables, figures, report and summary, in place of an earlier run's."""
        from resourcemap.study.run_files import write_run  # the plotting libraries load slowly

        write_run(self._outcome, Path(folder))


def run(scenario: Scenario | str | os.PathLike[str]) -> Study:
    """Carry out a scenario, or the scenario in a file. Nothing is written until `Study.write`."""
    outcome = carry_out(scenario if isinstance(scenario, Scenario) else load_scenario(scenario))
    points, sites = point_table(outcome.points), site_table(outcome.ranking)
    return Study(
        outcome.maps,
        points,
        sites,
        outcome.case.resource.templates,
        outcome.remarks.warnings,
        outcome,
    )


def carry_out(scenario: Scenario) -> Outcome:
    memo = Memo()
    with listening() as remarks, blaming(path_of(scenario)):
        (templates, rose, alpha), *alternatives = templates_of(scenario, memo, alternatives=True)
        progress("Weighing the templates")
        case = Case(scenario, resource_of(scenario, templates, rose, alpha), memo)
        if scenario.search:
            progress("Searching for sites")
        sites = [*case.places.sites, *case.search()]
        ranking = rank(case, sites)
        others = []
        for other in alternatives:
            alternative = Case(scenario, resource_of(scenario, *other), memo)
            others.append((alternative, rank(alternative, sites, explain=False)))
        return Outcome(case, maps_of(case), case.points(), ranking, others, remarks)


def store_templates_of(scenario: Scenario, target: Path) -> Templates:
    templates, rose, alpha = templates_of(scenario, Memo())[0]
    with blaming(path_of(scenario)):
        resource_of(scenario, templates, rose, alpha)
    with atomically(target, input_files(scenario)) as path:
        store_templates(templates, path)
    return templates
