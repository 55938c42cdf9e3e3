"""`resourcemap inspect`."""

from resourcemap.cli import options
from resourcemap.errors import InputError


def command(
    files: options.Files,
    crs: options.Crs = None,
    variables: options.Variables = None,
    level: options.Level = None,
) -> None:
    """Say what files are and what they hold."""
    from resourcemap.readers.netcdf import Choices
    from resourcemap.study.inspecting import describe

    errors = []
    for result in describe(files, Choices(options.pairs(variables, "--variable"), crs, level)):
        if isinstance(result, InputError):
            errors.append(str(result))
        else:
            print(result)
    if errors:
        raise InputError("\nerror: ".join(errors))
