"""Small tables, and the files that programs make of them."""

import io

import numpy as np
import openpyxl
import pandas as pd

NAMES = ("größe", "income", "score")


def people(n_rows=14):
    rng = np.random.default_rng(0)
    columns = (rng.normal(170, 9, n_rows).round(1), rng.normal(3000, 2500, n_rows).round(2))
    return pd.DataFrame(dict(zip(NAMES, (*columns, rng.integers(1, 7, n_rows)), strict=True)))


def saved(write, *arguments, **options):
    """The bytes that `write(file, ...)` produces."""
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def codes(table):
    return [notice.code for notice in table.warnings]


def assert_holds(table, frame, names=None):
    assert table.names == tuple(names or frame.columns)
    np.testing.assert_allclose(table.matrix, np.asarray(frame, dtype=float), rtol=1e-12)
