"""`resourcemap mast`."""

from typing import Annotated

from typer import Option

from resourcemap.cli import options


def command(
    files: options.Files,
    output: options.OutputFolder,
    sensors: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="IEA Task 43 JSON, or TOML of sensors and test factors."),
    ] = None,
    log: Annotated[
        str | None, Option(metavar="FILE", help="A table of Sensor, Start, Stop: periods to drop.")
    ] = None,
    reference: Annotated[
        list[str] | None, Option(metavar="FILE", help="A long record to correct against.")
    ] = None,
    reference_speed: Annotated[
        str | None, Option(metavar="COLUMN", help="The reference's column of speed.")
    ] = None,
    reference_direction: Annotated[
        str | None, Option(metavar="COLUMN", help="The reference's column of direction.")
    ] = None,
    sectors: Annotated[int, Option(help="Of the roses, the shear and the correction.")] = 12,
    shear_threshold: Annotated[float, Option(min=0, help="The least speed for shear, in m/s.")] = 4,
    day_first: options.DayFirst = None,
) -> None:
    """Test a mast's record, and write a wind data report."""
    from resourcemap.readers.paths import expand
    from resourcemap.readers.wind_columns import Reading
    from resourcemap.report.columns import shown
    from resourcemap.study.mast_files import answer, write_mast
    from resourcemap.study.masts import study_mast
    from resourcemap.writers.staging import require_folder, writing_into

    require_folder(output)
    reading = Reading(reference_speed, reference_direction, day_first=day_first)
    with writing_into(output, "mast"):
        study = study_mast(
            files, sensors or [], log, reference or [], reading, sectors, shear_threshold
        )
        inputs = [*files, *(sensors or ()), *(reference or ()), *([log] if log else [])]
        write_mast(study, output, list(expand(inputs)))
    keys = (
        "sensor",
        "height",
        "actual",
        "hours_out_of_range",
        "hours_icing",
        "hours_fault",
        "hours_shadow",
        "percent_good",
        "mean",
    )
    print(shown(study.tables["sensors"], keys), end="\n\n")
    print(
        *answer(study),
        f"The tables and records are in {output}. Start with {output / 'report.html'}",
        sep="\n",
    )
