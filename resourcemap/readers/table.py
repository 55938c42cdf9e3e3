"""Delimited text and Excel sheets as people save them: one table of named columns."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from resourcemap import compass
from resourcemap.compass import Array
from resourcemap.errors import InputError, some, suggestion, warn
from resourcemap.readers import cells
from resourcemap.readers.excel import is_workbook, sheet_text
from resourcemap.readers.text import read_text

MOST_COLUMNS = 2000
_SNIFFED_LINES = 3000
_DELIMITERS = ("\t", ";", ",", "|", " ")


@dataclass
class Table:
    path: Path
    names: list[str]
    """From the header; empty strings where there is none."""
    frame: pd.DataFrame
    """Columns numbered as `names`, each numeric already or still text."""
    lines: Array
    """The line of the file that each row is on."""
    preamble: list[str] = field(default_factory=list)
    """The lines above the header."""
    units: list[str] = field(default_factory=list)
    """What stands between the header and the data, by column."""
    skipped: list[int] = field(default_factory=list)
    """Lines that do not fit the header."""

    def label(self, column: int) -> str:
        """A column's name with its units."""
        return f"{self.names[column]} {self.units[column]}".strip()

    def find(self, pattern: str) -> list[int]:
        """The columns whose plain names, with brackets or without, match `pattern` whole."""
        return [
            column
            for column, name in enumerate(self.names)
            if re.fullmatch(pattern, cells.plain(name)) or re.fullmatch(pattern, cells.bare(name))
        ]

    def named(self, name: str) -> int:
        """The column that the user means by `name`."""
        for spelling in (str, cells.plain, cells.bare):
            found = [i for i, own in enumerate(self.names) if spelling(own) == spelling(name)]
            if len(found) == 1:
                return found[0]
        if name.isdigit() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        if name in self.names:
            raise InputError(f"{self.path}: several columns are called {name!r}. Give its number.")
        raise InputError(f"{self.path}: has no column {name!r}. {suggestion(name, self.names)}")

    def text(self, column: int) -> pd.Series:
        return self.frame[column].astype(str).where(self.frame[column].notna(), "").str.strip()

    def numbers(self, column: int, points: bool = False) -> tuple[Array, Array]:
        """A column's numbers, NaN for the rest, and which of the rest are not marked as missing.

        With `points`, compass points count as their degrees.
        """
        if self.frame[column].dtype.kind in "iuf":
            numbers = self.frame[column].to_numpy(float, copy=True)
            return np.where(np.isinf(numbers), np.nan, numbers), np.isinf(numbers)
        codes, words = pd.factorize(self.text(column))
        numbers = cells.numbers(
            list(words), f"{self.path}, column {self.names[column] or column + 1}"
        )
        if points:
            named = np.array([compass.point(word) for word in words], float)
            numbers = np.where(np.isnan(numbers), named, numbers)
        strange = np.isnan(numbers) & ~np.array([cells.is_missing(word) for word in words], bool)
        return numbers[codes], strange[codes]

    def strict(self, column: int, points: bool = False, gaps: bool = False) -> Array:
        """A column in which every value counts, so that a bad one is refused."""
        if self.skipped:
            raise InputError(
                f"{self.path}, line {self.skipped[0]}: does not have the table's "
                f"{len(self.names)} columns. Correct that line, or remove it."
            )
        numbers, strange = self.numbers(column, points)
        bad = np.flatnonzero(strange if gaps else np.isnan(numbers))
        if bad.size:
            raise InputError(
                f"{self.path}, line {self.lines[bad[0]]}: {self.text(column).iloc[bad[0]]!r} in the"
                f" column {self.names[column] or column + 1} is not a number. Correct it."
            )
        return numbers

    def keeping(self, rows: Array) -> "Table":
        frame = self.frame[rows].reset_index(drop=True)
        return Table(
            self.path, self.names, frame, self.lines[rows], self.preamble, self.units, self.skipped
        )

    def without_totals(self) -> "Table":
        """The table less any row of totals that a spreadsheet's owner added."""
        pattern = (
            r"(grand )?totals?|sum|summe|all( sectors| directions)?|overall|omni\w*|mean|average"
        )
        return self.keeping(
            ~self.text(0).str.lower().str.rstrip(":").str.fullmatch(pattern).to_numpy(bool)
        )

    def is_numeric(self, column: int) -> bool:
        if self.frame[column].dtype.kind in "iuf":
            return bool(self.frame[column].notna().any())
        words = [word for word in self.text(column).unique()[:50] if not cells.is_missing(word)]
        return 2 * sum(map(cells.is_number, words)) > len(words)

    def __str__(self) -> str:
        return f"Its columns are: {some(filter(None, self.names), 30) or 'unnamed'}."


def report_skipped(path: Path, lines: list[int], cause: str) -> None:
    if lines:
        rows = "1 row is" if len(lines) == 1 else f"{len(lines)} rows are"
        warn(f"{path}, line {some(sorted(lines))}: {rows} skipped, for {cause}.")


def text_of(path: Path, sheet: str | None = None) -> str:
    """A text file's content, or a workbook's sheet as tab-separated text."""
    return sheet_text(path, sheet) if is_workbook(path) else read_text(path)


def read_table(path: Path, sheet: str | None = None) -> Table:
    return parse_table(path, text_of(path, sheet))


def parse_table(path: Path, text: str) -> Table:
    lines = _lines(text)
    head = lines[:_SNIFFED_LINES]
    delimiter, rows, first = _layout(path, head)
    header = _header_row(rows, first)
    names = [] if header is None else rows[header]
    width = len(names) or len(rows[first])
    if delimiter == " ":
        width = len(rows[first])
    while (
        names
        and not names[-1]
        and not any(row[width - 1 :][:1] not in ([], [""]) for row in rows[first:])
    ):
        names, width = names[:-1], width - 1
    if width > MOST_COLUMNS:
        raise InputError(f"{path}: has more than the limit of {MOST_COLUMNS} columns. Remove some.")
    under = [] if header is None else rows[header + 1 : first]
    names = [cells.tidy(name) for name in (names + [""] * width)[:width]]
    names[0] = names[0].lstrip("#% ")
    units = [" ".join(row[i] for row in under if i < len(row)).strip() for i in range(width)]
    kept, skipped = _rows(lines, first, delimiter, width, None if header is None else lines[header])
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join([lines[i] for i in kept]).encode()),
            sep=r"\s+" if delimiter == " " else delimiter,
            names=range(width),
            usecols=range(width) if _has_full_row(lines, kept, delimiter, width) else None,
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=["", "NaN", "NAN", "nan", "M", "MM"],
            low_memory=False,
        )
        if len(frame) != len(kept):
            raise ValueError("a quote is not closed")
    except ValueError as error:
        raise InputError(
            f"{path}: cannot be read as a table ({error}). Save it again as CSV."
        ) from None
    above = lines[: first if header is None else header]
    return Table(path, names, frame, np.array(kept) + 1, above, units, skipped)


def _has_full_row(lines: list[str], kept: list[int], delimiter: str, width: int) -> bool:
    return any(len(_split(lines[i], delimiter)) >= width for i in kept)


def _lines(text: str) -> list[str]:
    """The lines, with a quoted cell that holds line ends drawn up into its first line."""
    lines = text.split("\n")
    if '"' not in text:
        return lines
    for number, line in enumerate(lines):
        if line.count('"') % 2:
            ends = (n for n in range(number + 1, min(number + 8, len(lines))) if '"' in lines[n])
            end = next(ends, None)
            opens = re.search(r'(^|[,;\t|]) *"([^"]|"")*$', line)
            if opens and end and re.match(r'([^"]|"")*"\s*($|[,;\t|])', lines[end]):
                lines[number : end + 1] = [" ".join(lines[number : end + 1])] + [""] * (
                    end - number
                )
            elif opens:
                lines[number] = line.replace('"', "'")
    return lines


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        line = " ".join(line.split()) if delimiter == " " else line
        try:
            return [
                cell.strip()
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
        except csv.Error:
            return [line]
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _layout(path: Path, head: list[str]) -> tuple[str, list[list[str]], int]:
    """The delimiter, the rows that it gives, and the first row of data."""
    filled = [line for line in head if line.strip(" \t,;|") and not line.lstrip().startswith("#")]
    sample = filled[len(filled) // 3 :]
    sample = sample[:: max(1, len(sample) // 40)]
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [_split(line, delimiter) for line in sample]
        data = [row for row in rows if _is_data(row)]
        clean = [sum(map(cells.is_value, row)) / max(1, sum(map(bool, row))) for row in data]
        # A true delimiter parts nearly every line; blanks and decimal commas only seem to.
        scores[delimiter] = len(data) >= 0.5 * len(rows) and bool(data), sum(clean)
    delimiter = next((d for d in _DELIMITERS if scores[d][0]), max(scores, key=scores.__getitem__))
    width = Counter(len(row) for line in sample if _is_data(row := _split(line, delimiter)))
    if not width:
        raise InputError(
            f"{path}: holds no table of numbers. It should have a header row, and under it rows "
            "parted by commas, semicolons, tabs or blanks."
        )
    usual = width.most_common(1)[0][0]
    filling = np.median([sum(map(cells.is_value, _split(line, delimiter))) for line in sample])
    rows = []
    for line in head:
        rows.append(_split(line, delimiter))
        if len(rows) > 600 and all(_is_data(row) and len(row) == usual for row in rows[-50:]):
            break
    return delimiter, rows, _first_data_row(rows, usual, filling)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    values = sum(map(cells.is_value, filled))
    return (
        len(row) >= 2
        and values >= min(2, len(filled) / 2)
        and values > 0
        and not row[0].startswith("#")
    )


def _first_data_row(rows: list[list[str]], usual: int, filling: float) -> int:
    """The row after the last that is fit to be a header, above the first run of data."""

    def full(row: list[str]) -> bool:
        return (
            _is_data(row)
            and len(row) >= min(usual, 2 + usual // 2)
            and sum(map(cells.is_value, row)) >= filling
        )

    filled = [i for i, row in enumerate(rows) if any(row)]
    start = next(
        (i for n, i in enumerate(filled) if all(full(rows[j]) for j in filled[n : n + 3])), None
    )
    if start is None:
        start = next(
            (i for i in filled if full(rows[i])), next(i for i in filled if _is_data(rows[i]))
        )
    # Rows with gaps may come first; they belong to the data if a header stands right above them.
    above = [i for i in filled if i < start]
    while above and _is_data(rows[above[-1]]) and not _is_header(rows[above[-1]], rows[start]):
        above.pop()
    if above and _is_header(rows[above[-1]], rows[start]):
        return next(i for i in filled if i > above[-1])
    # A header of numbers, such as a matrix's directions, has a word or nothing in its corner.
    later = [i for i in filled if i > start]
    if (
        later
        and not cells.is_value(rows[start][0])
        and all(cells.is_value(rows[i][0]) for i in later[:3])
    ):
        return later[0]
    return start


def _is_header(row: list[str], data: list[str]) -> bool:
    """Whether `row` has words, and no numbers, over most of the values of `data`."""
    over = [name for name, cell in zip(row, data, strict=False) if cells.is_value(cell)]
    if cells.are_units(row):
        return not any(cells.is_number(name) and name != "1" for name in over)
    words = [
        name for name in over if not cells.is_missing(name) and not cells.is_value(name, False)
    ]
    return 2 * len(words) > sum(map(cells.is_value, data))


def _header_row(rows: list[list[str]], first: int) -> int | None:
    """The row of names: the nearest above the data, unless that holds units or logger codes."""
    above = [i for i in range(first - 1, -1, -1) if any(rows[i])]
    wide = max(2, sum(map(cells.is_value, rows[first])) // 2)
    while (
        len(above) > 1
        and cells.are_units(rows[above[0]])
        and sum(map(bool, rows[above[1]])) >= wide
    ):
        above.pop(0)
    return above[0] if above and sum(map(bool, rows[above[0]])) >= wide else None


def _rows(
    lines: list[str], first: int, delimiter: str, width: int, header: str | None
) -> tuple[list[int], list[int]]:
    """The indices of the lines that are rows, and the numbers of those that do not fit."""
    body = lines[first:]
    if delimiter == " ":
        counts = np.array([len(_split(line, " ")) for line in body])
    else:
        counts = np.array(
            [len(_split(x, delimiter)) if '"' in x else x.count(delimiter) + 1 for x in body]
        )
    blank = np.array(
        [not line.strip(' \t,;|"') or line[0] == "#" or line == header for line in body]
    )
    usual = min(np.bincount(counts[~blank]).argmax(), width) if not blank.all() else width
    fits = (counts >= usual) & (counts <= width)
    for index in np.flatnonzero(counts > width):
        fits[index] = not any(_split(body[index], delimiter)[width:])
    kept = np.flatnonzero(fits & ~blank)
    # Remarks under a table, which hold no number, are no rows.
    odd = [
        i
        for i in np.flatnonzero(~fits & ~blank)
        if not kept.size or i < kept[-1] or cells.is_value(_split(body[i], delimiter)[0])
    ]
    return (kept + first).tolist(), [int(i) + first + 1 for i in odd]
