"""`resourcemap validate`."""

from typing import Annotated

from typer import Option

from resourcemap.cli import options


def command(
    scenario: options.ScenarioFile,
    output: options.OutputFolder,
    hindcast: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Model output of other dates, on the same grid."),
    ] = None,
    hold_out: Annotated[
        str | None,
        Option(
            metavar="FIRST,LAST", help="Test against this period of the runs, such as 2000,2008."
        ),
    ] = None,
    observed: Annotated[
        list[str] | None, Option(metavar="FILE", help="One station's record.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(metavar="LON,LAT,HEIGHT", help="Where each --observed is, in the same order."),
    ] = None,
    settings: options.Settings = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Show how far to trust a scenario's map."""
    import pandas as pd

    from resourcemap.readers.paths import expand
    from resourcemap.report.columns import shown
    from resourcemap.study.computing import computing
    from resourcemap.study.validating import validate
    from resourcemap.study.validation_files import TABLES, answer, write_validation
    from resourcemap.writers.staging import require_folder, writing_into

    loaded = options.scenario_with(scenario, settings)
    places = [options.numbers(text, "--at", 3) for text in at or ()]
    files = [*(hindcast or ()), *(observed or ())]
    require_folder(output)
    with writing_into(output, "validate"), computing(scheduler, workers):
        result = validate(
            loaded, hindcast or [], options.dates(hold_out, "--hold-out"), observed or [], places
        )
        write_validation(result, output, list(expand(files)) if files else [])
    for key, (title, _) in TABLES.items():
        if result.tables.get(key) and key != "scaling_events":
            print(title, shown(pd.DataFrame(result.tables[key])), sep="\n", end="\n\n")
    print(
        *answer(result),
        f"The tables and maps are in {output}. Start with {output / 'report.html'}",
        sep="\n",
    )
