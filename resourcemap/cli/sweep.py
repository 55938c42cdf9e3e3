"""`resourcemap sweep`."""

from typing import Annotated

from typer import Option

from resourcemap.cli import options
from resourcemap.errors import InputError


def command(
    scenario: options.ScenarioFile,
    output: options.OutputFolder,
    roses: Annotated[
        list[str] | None, Option("--rose", metavar="GLOB", help="Each file is one rose.")
    ] = None,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B,C", help="A scenario key, and the values to try.")
    ] = None,
    split: Annotated[str | None, Option(help="Split each record by year, season or month.")] = None,
    maps: Annotated[bool, Option("--maps", help="Write each case's maps too.")] = False,
    settings: options.Settings = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Run a scenario over many roses and settings."""
    from resourcemap.report.columns import shown
    from resourcemap.study.computing import computing
    from resourcemap.study.loading import split_values
    from resourcemap.study.sweep_files import overview, write_sweep
    from resourcemap.study.sweeping import sweep
    from resourcemap.writers.staging import require_folder, writing_into

    loaded = options.scenario_with(scenario, settings)
    values = {key: split_values(text) for key, text in options.pairs(vary, "--vary").items()}
    require_folder(output)
    with writing_into(output, "sweep"), computing(scheduler, workers):
        result = sweep(loaded, roses or [], values, split, maps)
        write_sweep(result, output)
    print(shown(overview(result)))
    print(f"\nThe tables and maps are in {output}. Start with {output / 'report.html'}")
    if failed := [trial for trial in result.trials if trial.error]:
        causes = "".join(f"\n  {trial.name}: {trial.error}" for trial in failed)
        raise InputError(
            f"{len(failed)} of the {len(result.trials)} cases failed, and the rest are"
            f" written.{causes}"
        )
