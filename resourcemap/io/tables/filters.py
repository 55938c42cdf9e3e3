"""A layer's `where`, for a table: the rows that pass an SQL test of their columns."""

import sqlite3
from contextlib import closing
from itertools import count

import numpy as np

from resourcemap.core.diagnostics import InputError
from resourcemap.io.tables.table import Table

_MOST_STEPS = 5000
"""Of ten thousand instructions each: far more than any plain test of a table takes."""


def rows_where(table: Table, where: str) -> Table:
    names = {name.lower(): column for column, name in enumerate(table.names) if name}
    columns = [
        table.numbers(column)[0].tolist() if table.is_numeric(column) else table.text(column)
        for column in names.values()
    ]
    kinds = ("REAL" if table.is_numeric(c) else "TEXT COLLATE NOCASE" for c in names.values())
    heads = ('"{}" {}'.format(n.replace('"', '""'), k) for n, k in zip(names, kinds, strict=True))
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE layer ({', '.join(heads)})")
        database.executemany(
            f"INSERT INTO layer VALUES ({', '.join('?' * len(names))})", zip(*columns, strict=True)
        )
        steps = count()
        database.set_progress_handler(lambda: next(steps) > _MOST_STEPS, 10_000)
        try:
            found = database.execute(f"SELECT _rowid_ FROM layer WHERE ({where})").fetchall()
        except sqlite3.Error as error:
            raise InputError(
                f"{table.path}: cannot be tested by where = {where!r} ({error}). {table} Write the"
                " test as in \"phase = 'A' AND year < 2020\"."
            ) from None
    if not found:
        raise InputError(f"{table.path}: holds no row where {where}. {table} Check the test.")
    return table.keeping(np.isin(np.arange(1, len(table.lines) + 1), np.ravel(found)))
