"""Variables in rows, headers of several rows, and several tables in a file."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import items, measurements, packaged, sample
from tests.support.files import assert_holds, codes, saved, workbook

RNG = np.random.default_rng(0)
GENES = pd.DataFrame(
    RNG.poisson(RNG.lognormal(4, 1.5, (30, 1)) + 5, (30, 12)),
    index=[f"{'ABCDEF'[k % 6]}RK{k}" for k in range(30)],
    columns=[f"{group}_{k}" for group in ("ctl", "trt") for k in range(6)],
)
WRITERS = {
    "csv": lambda frame: frame.to_csv(),
    "r": lambda frame: frame.to_csv(sep="\t", index_label=False),
    "named": lambda frame: frame.rename_axis("gene").to_csv(sep="\t"),
    "counted": lambda frame: frame.rename_axis("symbol").reset_index().to_csv(),
    "xlsx": lambda frame: saved(frame.to_excel),
    "parquet": lambda frame: saved(frame.to_parquet),
    "json": lambda frame: frame.rename_axis("gene").reset_index().to_json(orient="records"),
    "sav": lambda frame: packaged("sav", frame.rename_axis("gene").reset_index()),
}


@pytest.mark.parametrize("form", WRITERS)
def test_variables_in_rows_are_noticed_and_read_without_their_annotation(read, follow, form):
    assert_holds(follow(WRITERS[form](GENES), "possibly_transposed"), GENES.T)
    annotated = GENES.assign(note="a, b", Chr=[*range(1, 23), *"XY"] + ["1"] * 6, Length=np.arange(30) * 70)
    table = read(
        WRITERS[form](annotated.astype({"Chr": str})[["Chr", "Length", *GENES, "note"]]), transposed=True
    )
    assert_holds(table, GENES.T)
    assert {"Chr", "Length", "note"} <= {column.name for column in table.reading.skipped_columns}


@pytest.mark.parametrize("form", ["csv", "r", "named", "xlsx", "parquet"])
@pytest.mark.parametrize("name", [None, "entrez", "marker"])
def test_an_index_of_whole_numbers_gives_the_names(read, form, name):
    frame = GENES.set_axis(RNG.permutation(9000)[:30] + 100).rename_axis(name)
    for own in (frame, frame.set_axis(range(12), axis=1) + 0.5):
        assert_holds(read(WRITERS[form](own), transposed=True), own.T, [str(k) for k in frame.index])


def test_observations_in_rows_are_not_questioned(read):
    people = [f"P{k}" for k in range(80)]
    general = (RNG.normal(size=(80, 1)) + RNG.normal(size=(80, 10))).round()
    for frame in (GENES.T, items().set_axis(people), pd.DataFrame(general, people).add_prefix("Q")):
        assert "possibly_transposed" not in codes(read(frame.to_csv()))


def sequences(count, length):
    return ["".join(row) for row in np.random.default_rng(length).choice(list("ACGT"), (count, length))]


CELLS = pd.DataFrame(np.random.default_rng(2).poisson(1.5, (30, 20)), GENES.index)


def test_a_table_of_genes_by_cells(follow):
    assert follow(sample("cell_barcodes.tsv"), "possibly_transposed").matrix.shape == (70, 120)


@pytest.mark.parametrize("form", ["csv", "r", "xlsx", "parquet"])
@pytest.mark.parametrize(
    ("pattern", "length"),
    [("{}-1", 16), ("{}.1", 14), ("pbmc_{}", 12), ("2_{}-1", 16), ("T1:{}x", 8), ("{}", 24)],
)
def test_barcodes_name_observations(read, follow, form, pattern, length):
    frame = CELLS.set_axis([pattern.format(own) for own in sequences(20, length)], axis=1)
    assert_holds(follow(WRITERS[form](frame), "possibly_transposed"), frame.T)
    assert "possibly_transposed" not in codes(read(WRITERS[form](frame.T)))


@pytest.mark.parametrize(("length", "row"), [(250, "gut{}"), (4, "contig{}"), (20, "sample{}")])
def test_sequences_of_taxa_motifs_and_guides_name_variables(read, length, row):
    frame = CELLS.set_axis(sequences(20, length), axis=1).set_axis(map(row.format, range(30)))
    assert "possibly_transposed" not in codes(read(frame.to_csv()))


def test_rows_of_words_are_labels_and_options_apply_to_rows(read):
    groups = pd.DataFrame([["a", "b"] * 6], ["batch"], GENES.columns)
    for parts in ([groups, GENES], [GENES[:9], groups, GENES[9:]], [GENES, groups]):
        table = read(pd.concat(parts).rename_axis("gene").to_csv(), transposed=True)
        assert_holds(table, GENES.T)
        assert table.labels["batch"].levels == ("a", "b") and table.labels["gene"].levels == tuple(GENES)
    table = read(GENES.to_csv(), transposed=True, columns=["ARK0-DRK3"], exclude=["BRK1,trt_5"])
    assert_holds(table, GENES.iloc[[0, 2, 3], :-1].T)
    words = items().map(lambda step: ["never", "rarely", "sometimes", "often", "always"][step - 1])
    assert_holds(read(words.T.add_prefix("p").to_csv(), transposed=True, levels=["auto"]), items())


def test_repeated_names_in_rows(refusal, follow):
    assert "'Ga' is repeated, in rows 2 and 6" in refusal(sample("repeated_gene.tsv"), transposed=True).detail
    for write in WRITERS.values():
        assert_holds(follow(write(pd.concat([GENES, GENES[3:6] + 1])), None, transposed=True), GENES.T)


def test_the_files_of_genomics(read):
    counts = sample("featurecounts.tsv")
    for content in (counts, counts.replace(b"\t", b",")):
        assert (read(content).matrix.shape, read(content, transposed=True).matrix.shape) == ((22, 6), (6, 22))
    series = sample("series_matrix.txt")
    long = b"".join(b'!Sample_note\t"it is, 1"' + b'\t"7"' * 59 + b"\n" for _ in range(700)) + series
    assert read(long, transposed=True).names == ("Ga", "Gb", "Gc", "Gd", "Ge")


PRICES = measurements(30, range(6), mean=100).set_axis(pd.date_range("2024-01-01", periods=30, name="Date"))
PRICES.columns = pd.MultiIndex.from_product(
    [["Close", "Open"], ["AAA", "BBB", "CCC"]], names=["Price", "Ticker"]
)
JOINED = [" ".join(pair) for pair in PRICES.columns]
BODY = PRICES.to_csv(header=False)


@pytest.mark.parametrize(
    "content",
    [
        PRICES.to_csv(),
        saved(PRICES.to_excel),
        PRICES.rename_axis(None).to_csv(),
        f"Prices\n,Close,,,Open,,\nDate,AAA,BBB,CCC,AAA,BBB,CCC\n{BODY}",
        f"Date,Close,,,Open,,\n,AAA,BBB,CCC,AAA,BBB,CCC\n,USD,USD,USD,USD,USD,USD\n{BODY}",
    ],
    ids=["pandas", "merged cells", "no index name", "groups", "units"],
)
def test_header_rows_are_joined(read, content):
    table = read(content)
    assert_holds(table, PRICES, JOINED)
    assert "headers_joined" in codes(table) and next(iter(table.labels.values())).dated


@pytest.mark.parametrize(
    ("header", "last"),
    [
        ("id,pre,,,post,,\n,1,2,3,1,2,3", "post 3"),
        ("id,pre,pre,pre,post,post,post\n,1,2,3,1,2,3", "post 3"),
        (",2020,2020,2020,2021,2021,2021\nid,a,b,c,a,b,c", "2021 c"),
        (",2020,,,2021,,\nid,a,b,c,a,b,c", "2021 c"),
    ],
)
def test_a_header_row_may_hold_numbers(read, header, last):
    table = read(f"{header}\n{BODY}")
    assert (table.matrix.shape, table.names[-1]) == ((30, 6), last)


def test_header_rows_are_joined_on_request(read):
    assert read("Body,,Mind\nheight,weight,mood\n1,2,3\n4,7,5\n", header="1-2").names[1] == "Body weight"


FIRST, SECOND, OTHER = measurements(), measurements(40, seed=1, mean=3), measurements(400, "uvwxyz", 2)


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def cells(frame):
    return [list(frame), *frame.to_numpy().tolist()]


STACKS = {
    "titled": (f"Wave 1\n{text(FIRST)}\nWave 2\n{text(SECOND)}", SECOND),
    "comments": (f"# A\n{text(FIRST)}# B\n{text(SECOND - 3)}", SECOND - 3),
    "blank row": (f"{text(FIRST)}\n{text(SECOND)}", SECOND),
    "header alone": (text(FIRST) + text(SECOND), SECOND),
    "title alone": (f"{text(FIRST)}\nWave 2\n{text(SECOND, header=False)}", SECOND),
    "totals between": (f"{text(FIRST)}Mean,1,2,3\n\nWave 2\n{text(SECOND)}Source: us\n", SECOND),
    "wider": (f"{text(FIRST)}\nMore\n\n{text(OTHER)}", OTHER),
    "narrower": (f"{text(FIRST)}\n{text(OTHER[['u', 'v']])}", OTHER[["u", "v"]]),
    "other names at once": (text(FIRST) + text(OTHER.iloc[:, :4]), OTHER.iloc[:, :4]),
    "workbook": (workbook(a=[*cells(FIRST), [], ["More"], *cells(OTHER)]), OTHER),
    "workbook, narrower": (workbook(a=[*cells(FIRST), [], *cells(OTHER[["u", "v"]])]), OTHER[["u", "v"]]),
    "side by side": (text(pd.concat([FIRST, pd.Series(name="", dtype=float), SECOND], axis=1)), SECOND),
}


@pytest.mark.parametrize("form", STACKS)
def test_the_first_table_is_read_and_the_advice_gives_the_second(read, refusal, follow, form):
    content, second = STACKS[form]
    assert_holds(read(content), FIRST)
    assert_holds(follow(content, "other_tables"), second)
    assert "has 2 tables" in refusal(content, table="3").detail


def test_tables_of_one_shape_can_be_joined(read, follow):
    assert_holds(read(STACKS["titled"][0], table="all"), pd.concat([FIRST, SECOND]))
    unclear = f"{text(FIRST)}\n{text(SECOND, header=False)}"
    assert len(read(unclear).matrix) == 100
    assert_holds(follow(unclear, "other_tables"), FIRST)
    assert codes(read(f"{text(FIRST)}\n{text(measurements(seed=5), header=False)}")) == []
