"""`resourcemap wakes`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from resourcemap.cli import options
from resourcemap.core.diagnostics import listening


def command(
    layout: Annotated[
        Path, Option(metavar="FILE", help="Turbines as lon,lat or x,y in m, or a point layer.")
    ],
    rose: Annotated[list[str], Option(metavar="FILE", help="A rose table, or records.")],
    turbine: Annotated[
        Path | None, Option(metavar="FILE", help="A table, a .wtg, or FLORIS or windIO YAML.")
    ] = None,
    rated_power: Annotated[
        float | None, Option(help="In kW, for a generic curve in place of --turbine.")
    ] = None,
    diameter: Annotated[float | None, Option(help="Of the rotor, in m.")] = None,
    hub_height: Annotated[float | None, Option(help="In m.")] = None,
    models: Annotated[
        list[str] | None,
        Option(
            "--model",
            help=(
                "jensen, larsen, ishihara, bastankhah, niayifar or turbopark; by default the first"
                " three."
            ),
        ),
    ] = None,
    turbulence: Annotated[float, Option(help="The ambient intensity, as a fraction.")] = 0.08,
    rotor: Annotated[
        str | None, Option(help="centre or disc; by default as each model was published.")
    ] = None,
    constants: Annotated[
        list[str] | None,
        Option("--constant", metavar="MODEL.NAME=VALUE", help="Such as jensen.k=0.05."),
    ] = None,
    losses: Annotated[
        list[str] | None,
        Option("--loss", metavar="NAME=PERCENT", help="Another loss, shown apart."),
    ] = None,
    air_density: Annotated[float, Option(help="In kg/m3.")] = 1.225,
    rose_height: Annotated[
        float | None, Option(help="In m; by default the file's own, else the hub's.")
    ] = None,
    alpha: Annotated[
        float | None, Option(help="The shear exponent from the rose to the hub.")
    ] = None,
    sectors: Annotated[int, Option(min=1, max=360, help="Of the table of loss by direction.")] = 12,
    crs: options.Crs = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="A folder for the tables and the figure."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Work out one farm's energy and wake loss under one rose."""
    from resourcemap.farm.energy import PAPER_MODELS, WakeSettings
    from resourcemap.io.paths import expand, one_file
    from resourcemap.io.results.staging import writing_into
    from resourcemap.io.results.tables import json_text
    from resourcemap.io.stations.formats import read_rose
    from resourcemap.io.turbines.curves import read_turbine
    from resourcemap.io.turbines.layouts import read_layout
    from resourcemap.report.farm_files import farm_text, write_farm
    from resourcemap.workflows.wakes import at_hub, study_farm

    by_model: dict[str, dict[str, float]] = {}
    for key, value in options.pairs(constants, "--constant").items():
        model, _, name = key.partition(".")
        by_model.setdefault(model, {})[name] = options.numbers(value, "--constant", 1)[0]
    others = {
        name: options.numbers(value, "--loss", 1)[0]
        for name, value in options.pairs(losses, "--loss").items()
    }
    with listening() as remarks, writing_into(output, "wakes"):
        wakes = WakeSettings(
            tuple(dict.fromkeys(models or PAPER_MODELS)), turbulence, rotor, by_model
        )
        curve = read_turbine(
            turbine,
            diameter=diameter,
            hub_height=hub_height,
            rated_power=rated_power,
            air_density=air_density,
        )
        wind = at_hub(read_rose(rose, height=rose_height), curve, alpha)
        study = study_farm(read_layout(one_file(layout), crs), curve, wind, wakes, others, sectors)
        inputs = [layout, *expand(rose), *([turbine] if turbine else [])]
    said = remarks.summary()
    if output:
        write_farm(study, said, output, inputs)
    print(json_text(study.summary | said) if as_json else farm_text(study), end="")
