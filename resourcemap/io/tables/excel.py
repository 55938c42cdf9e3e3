"""An Excel sheet as tab-separated text, so that it takes the same path as any other table."""

import datetime
import warnings
import zipfile
from pathlib import Path

from resourcemap.core.diagnostics import InputError, note, some, suggestion
from resourcemap.io.archives import members
from resourcemap.io.paths import signature

MOST_CELLS = 20_000_000


def is_workbook(path: Path) -> bool:
    start = signature(path)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or locked Excel workbook. Save it as .xlsx or CSV.")
    if not start.startswith(b"PK\x03\x04") or not zipfile.is_zipfile(path):
        return False
    return path / "xl" / "workbook.xml" in members(path)


def sheet_text(path: Path, sheet: str | None) -> str:
    """The named sheet, or else the one sheet that holds a table of numbers."""
    sheets = _sheets(path)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{path}: has no sheet {sheet!r}. {suggestion(sheet, sheets)}")
    if sheet is None:
        tables = [name for name, (_, rows) in sheets.items() if rows > 1]
        if len(tables) > 1:
            raise InputError(
                f"{path}: several sheets hold tables ({some(tables)}). Choose one with --sheet or "
                "rose.sheet, or save it alone."
            )
        sheet = tables[0] if tables else max(sheets, key=lambda name: sheets[name][1])
        if len(sheets) > 1:
            note(f"{path}: the sheet {sheet} is read.")
    return sheets[sheet][0]


def _sheets(path: Path) -> dict[str, tuple[str, int]]:
    """Each sheet's text, and how many of its rows hold a number beside something else."""
    import openpyxl

    sheets = {}
    count = 0
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                lines, numeric = [], 0
                for row in sheet.iter_rows(values_only=True):
                    count += len(row) + 1
                    if count > MOST_CELLS:
                        raise ValueError(f"it has more than the limit of {MOST_CELLS:,} cells")
                    words = [_text(value) for value in row]
                    numeric += sum(word[:1].isdigit() for word in words) > 1
                    lines.append(words)
                width = max(map(len, lines), default=0)
                if width * len(lines) > MOST_CELLS:
                    raise ValueError(f"it spans more than the limit of {MOST_CELLS:,} cells")
                text = "\n".join("\t".join(words + [""] * (width - len(words))) for words in lines)
                sheets[sheet.title] = text, numeric
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise InputError(
                f"{path}: cannot be read as a workbook ({error}). Save it as CSV."
            ) from None
    if not sheets:
        raise InputError(f"{path}: has no worksheet. Save the table as CSV.")
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):  # a serial date is a hair off the second
        return (value + datetime.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S")
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
