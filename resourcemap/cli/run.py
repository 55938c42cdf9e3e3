"""`resourcemap run`."""

from resourcemap.cli import options


def command(
    scenario: options.ScenarioFile,
    output: options.OutputFolder,
    settings: options.Settings = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Map the wind, rank the sites, and write a report."""
    from resourcemap.report.columns import shown
    from resourcemap.study.computing import computing
    from resourcemap.study.outcome import point_table, ranking_shown, verdict
    from resourcemap.study.run_files import write_run
    from resourcemap.study.running import carry_out
    from resourcemap.writers.staging import require_folder, writing_into

    loaded = options.scenario_with(scenario, settings)
    require_folder(output)
    with writing_into(output, "run"), computing(scheduler, workers):
        outcome = carry_out(loaded)
        write_run(outcome, output)
    if outcome.points:
        print(shown(point_table(outcome.points)), end="\n\n")
    if outcome.ranking:
        print(ranking_shown(outcome.case, outcome.ranking), end="\n\n")
        print(*verdict(outcome.ranking), sep="\n")
    if caveat := outcome.case.resource.templates.caveat:
        print(caveat)
    print(f"The maps, tables and figures are in {output}. Start with {output / 'report.html'}")
