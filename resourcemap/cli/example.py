"""`resourcemap example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument


def command(folder: Annotated[Path, Argument(metavar="DIR", help="Where to write.")]) -> None:
    """Write the Block Island study, with its data."""
    from resourcemap.workflows.example import write_example

    scenario = write_example(folder)
    print(f"The example is in {folder}. Its model runs are idealised. To run it:")
    print(f"  resourcemap run {scenario} -o out")
