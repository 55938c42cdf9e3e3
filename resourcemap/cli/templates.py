"""`resourcemap templates`."""

from resourcemap.cli import options


def command(
    scenario: options.ScenarioFile,
    output: options.OutputFile,
    settings: options.Settings = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Build and store a scenario's templates alone."""
    from resourcemap.study.computing import computing
    from resourcemap.study.running import store_templates_of

    loaded = options.scenario_with(scenario, settings)
    with computing(scheduler, workers):
        templates = store_templates_of(loaded, output)
    print(
        f"{templates.sectors} templates from {templates.steps.sum():,} time steps are in {output}"
    )
