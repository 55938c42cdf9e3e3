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
    from resourcemap.io.results.staging import require_folder, writing_into
    from resourcemap.report.pages.validation import TABLES, shown, validation_answer
    from resourcemap.workflows.cluster import dask_scheduler
    from resourcemap.workflows.validate import validate

    loaded = options.scenario_with(scenario, settings)
    places = [options.numbers(text, "--at", 3) for text in at or ()]
    period = options.dates(hold_out, "--hold-out")
    require_folder(output)
    with writing_into(output, "validate"), dask_scheduler(scheduler, workers):
        result = validate(
            loaded, hindcast=hindcast or [], hold_out=period, observed=observed or [], at=places
        )
        result.write(output)
    for key, (title, _) in TABLES.items():
        if key in result.tables and key != "scaling_events":
            print(title, shown(result, key), sep="\n", end="\n\n")
    print(
        *validation_answer(result),
        f"The tables and maps are in {output}. Start with {output / 'report.html'}",
        sep="\n",
    )
