"""What a result was made from, as its files record it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True, eq=False)
class Provenance:
    name: str
    path: Path
    """Of the scenario, for messages."""
    settings: Mapping[str, Any]
    """Every key, with its default where it was not given."""
    toml: str
    """The keys that were given, as a file that runs the study again."""
    files: Sequence[Path]
    """The inputs, which no output may replace."""
