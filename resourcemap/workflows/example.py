"""The studies that ship with the package."""

import os
from pathlib import Path

from resourcemap.io.results.staging import result_folder

_PACKAGE = Path(__file__).parent.parent


def write_example(folder: str | os.PathLike[str]) -> Path:
    """Write the two example studies, with their data.

    Parameters
    ----------
    folder : path

    Returns
    -------
    pathlib.Path
        Of the Block Island scenario. `new-york-bight.toml` is beside it.

    Examples
    --------
    >>> rm.write_example("study").name
    'block-island.toml'
    """
    home = (
        _PACKAGE / "_example" if (_PACKAGE / "_example").is_dir() else _PACKAGE.parent
    )  # a wheel, or a checkout
    with result_folder(Path(folder), "example") as files:
        for path in sorted((*home.glob("scenarios/**/*"), *home.glob("grids/**/*"))):
            if path.is_file() and path.suffix != ".pyc":
                files.write(path.relative_to(home).as_posix(), path.read_bytes())
    return Path(folder) / "scenarios" / "block-island.toml"
