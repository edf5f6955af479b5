"""Rows that are converted a block at a time give just what rows read one by one give."""

import numpy as np
import pytest

from dcggm.errors import InputError
from dcggm.readers.formats import csv
from dcggm.readers.formats import workbook as workbooks
from dcggm.readers.sheets import chunks, sheet, tables
from tests.support.files import workbook

CELLS = ["", "NA", " 2.5 ", "-", "1e3", "+.5", "5.", '"7"', "nan", "(3)", "−4", "1,234.5", "-999", '""', "$3"]
FAULTS = [
    "oops",
    "<0.1",
    "1_0",
    "inf",
    "1e999",
    "2024-01-05",
    "1.2.3",
    "5%",
    "2,5",
    '"open',
    'a"b',
    "0x10",
    "#DIV/0!",
]
TEXTS = ['"a, b; c"', '"say ""x"""', '"two\nlines"', "größe", "#17", "Total", "", "12", "2024-01-05 10:00"]
LINES = [
    "",
    "# note",
    "{header}",
    "{blank}",
    "Title",
    "1{s}2",
    "{row}{s}",
    "{row}{s}9",
    "{row}{s}{s}note",
    "\nMore\n{header}",
]


def made_up(rng):
    separator, labelled = str(rng.choice(list(",,;\t| "))), rng.random() < 0.6
    rows = [
        [f"p{k}"] * labelled + [f"{x:.2f}" for x in rng.normal(size=4)] for k in range(rng.integers(40, 120))
    ]
    for choices, count in ((CELLS, 6), (FAULTS, rng.random() < 0.3)):
        for _ in range(count):
            cell = str(rng.choice(choices))
            cell = f'"{cell}"' if separator in cell or (separator == " " and not cell) else cell
            rows[rng.integers(25, len(rows))][labelled + rng.integers(4)] = cell
    for _ in range(3 * labelled):
        rows[rng.integers(25, len(rows))][0] = str(rng.choice(TEXTS))
    header = separator.join(["who"] * labelled + list("abcd"))
    lines = [separator.join(row) for row in rows]
    for _ in range(rng.integers(3)):
        line = str(rng.choice(LINES)).format(header=header, s=separator, blank=separator * 3, row=lines[0])
        lines.insert(rng.integers(25, len(lines) + 1), line)
    text = "\n".join([header, *lines]) + str(rng.choice(["", "\n", "\n\x1a"]))
    text = text.translate(str.maketrans(".,", ",.")) if separator == ";" else text
    return text.replace("\n", str(rng.choice(["\n", "\r\n"]))), separator


def outcome(read, content, **options):
    try:
        table = read(content, **options)
    except InputError as error:
        return error.detail
    labels = {name: (label.values.tobytes(), label.levels) for name, label in table.labels.items()}
    return table.names, np.nan_to_num(table.matrix, nan=-7e7).tolist(), table.warnings, labels, table.reading


def both_ways(read, monkeypatch, content, **options):
    quick = outcome(read, content, **options)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "_scanned", lambda sheet, *_: sheet.rows())
        assert outcome(read, content, **options) == quick, content
    return isinstance(quick, str)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for module in (csv, sheet):
        monkeypatch.setattr(module, "HEAD_ROWS", 20)
    monkeypatch.setattr(csv, "CHUNK_CHARACTERS", 300)
    monkeypatch.setattr(csv, "SMALLEST_CHUNK", 1)
    monkeypatch.setattr(workbooks, "CELLS_AT_ONCE", 50)


def test_text(read, monkeypatch):
    rng, scanned, scan = np.random.default_rng(0), [], chunks.scan
    monkeypatch.setattr(chunks, "scan", lambda *arguments: scanned.append(found := scan(*arguments)) or found)
    refused = [both_ways(read, monkeypatch, made_up(rng)[0], transposed=k % 4 == 0) for k in range(100)]
    assert 10 < sum(refused) < 80 and sum(map(bool, scanned)) > 200


def test_workbooks(read, monkeypatch):
    def value(cell):
        try:
            return float(cell) if np.isfinite(float(cell)) else cell
        except ValueError:
            return cell.strip("\x1a") or None

    rng, refused = np.random.default_rng(1), []
    for k in range(25):
        text, separator = made_up(rng)
        rows = [list(map(value, line.split(separator))) for line in text.splitlines()]
        refused.append(both_ways(read, monkeypatch, workbook(a=rows), transposed=k % 4 == 0))
    assert len(set(refused)) == 2
