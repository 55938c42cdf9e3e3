"""Rows that cannot be read: a few are skipped with a warning, and many are an error."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from resourcemap.core.diagnostics import InputError, some, warn

MOST_SKIPPED = 0.05
"""Of the rows. One alone, such as the last of a download that was cut off, is always allowed."""


class Skipped(NamedTuple):
    lines: Sequence[int]
    cause: str
    first: str = ""
    """The text at fault in the first of them."""
    fate: str = "skipped"


def account_for(path: Path, rows: int, allowed: bool, *faults: Skipped) -> None:
    """`rows` counts them all. If `allowed`, any number may be skipped."""
    found = sorted((fault for fault in faults if len(fault.lines)), key=lambda f: -len(f.lines))
    count = len({line for fault in found for line in fault.lines})
    if count > max(MOST_SKIPPED * rows, 1) and not allowed:
        lines, cause, first, _ = found[0]
        raise InputError(
            f"{path}, line {min(lines)}: {first[:80]!r} cannot be used, for {cause}. In all,"
            f" {count:,} of {rows:,} rows ({100 * count / rows:.0f} %) cannot be read, which is too"
            " many to leave out unasked. Correct them, or go on without them with --skip-bad-rows"
            " or rose.skip_bad_rows = true."
        )
    for lines, cause, first, fate in found:
        warn(
            "skipped-rows" if fate == "skipped" else "missing-values",
            f"{path}, line {some(sorted(lines))}:"
            f" {'1 row is' if len(lines) == 1 else f'{len(lines)} rows are'} {fate}, for"
            f" {cause}{f', as in {first[:60]!r}' if first else ''}.",
        )
