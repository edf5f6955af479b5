"""Matrix Market files, 10x's archives and AnnData."""

import gzip
import io
import sys
import tarfile

import h5py
import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_array, csc_array

import dcggm
from dcggm.readers import TooLargeError
from tests.readers.samples import FOLDER, FRAME, sample, zipped
from tests.support.files import assert_holds, codes, saved

GENES = ("TP53", "IDS", "MYC")
COUNTS = np.random.default_rng(0).poisson(2, (12, 3))  # as in cells.h5ad
MATRIX = saved(mmwrite, coo_array(COUNTS.T))
BARCODES = [f"ACGTACGT{a}{b}-1" for a in "ACG" for b in "ACGT"]
TEN_X = {
    "matrix.mtx": MATRIX,
    "features.tsv": "".join(f"ENSG{k}\t{gene}\tGene Expression\n" for k, gene in enumerate(GENES)).encode(),
    "barcodes.tsv": "\n".join(BARCODES).encode(),
}
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def tarred(members, mode="w"):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=mode) as tar:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def gzipped_within(prefix):
    return {f"{prefix}{name}.gz": gzip.compress(content) for name, content in TEN_X.items()}


def anndata(change):
    """cells.h5ad, after a change to the open file."""
    content = io.BytesIO(sample("cells.h5ad"))
    with h5py.File(content, "r+") as file:
        change(file)
    return content.getvalue()


def with_dataset(name, **dataset):
    def change(file):
        del file[name]
        file.create_dataset(name, **dataset)

    return anndata(change)


def to_csc(file):
    matrix = csc_array(COUNTS)
    for part in ("data", "indices", "indptr"):
        del file["X"][part]
        file["X"][part] = getattr(matrix, part)
    file["X"].attrs["encoding-type"] = "csc_matrix"


def test_the_linked_genes_of_a_sparse_matrix_are_found():
    table = dcggm.read(FOLDER / "sparse.mtx", transposed=True)
    assert table.matrix.shape == (300, 12) and table.reading.format == "mtx"
    edges = dcggm.select(table, transform="clr").edges
    assert {(edge.i, edge.j) for edge in edges} == {(k, k + 1) for k in range(0, 12, 2)}


@pytest.mark.parametrize("form", [coo_array, np.array])
def test_coordinates_and_arrays_are_read_whole(read, form):
    names, content = ("x1", "x2", "x3"), saved(mmwrite, form(COUNTS))
    assert_holds(read(content), COUNTS, names)
    assert_holds(read(gzip.compress(content.replace(b"\n", b"\r\n"))), COUNTS, names)
    assert_holds(read(content.replace(b"\n", b"\r")), COUNTS, names)
    symmetric = saved(mmwrite, form(np.cov(COUNTS.T)), symmetry="symmetric")
    assert_holds(read(symmetric, kind="covariance"), np.cov(COUNTS.T), names)
    assert "possibly_covariance" in codes(read(symmetric))


@pytest.mark.parametrize(
    "content",
    [
        zipped(TEN_X),
        zipped({name.replace("features", "genes"): own for name, own in TEN_X.items()} | {"README": "1"}),
        tarred(gzipped_within("GSM1_")),
        pytest.param(tarred(gzipped_within("./filtered/"), "w:gz"), marks=pytest.mark.apart),
    ],
    ids=["zip", "genes", "tar", "tar.gz"],
)
def test_an_archive_of_10x_gives_the_names(read, follow, content):
    assert read(content).names == tuple(BARCODES)
    assert_holds(follow(content, "possibly_transposed"), COUNTS, GENES)


def test_each_matrix_of_an_archive_has_its_own_names(read, refusal):
    other = {"b/matrix.mtx": MATRIX, "b/genes.tsv": b"E1\tA\nE2\tB\nE3\tA\n"}
    content = tarred(gzipped_within("a/") | other)
    assert "'a/matrix.mtx.gz', 'b/matrix.mtx'." in refusal(content).detail
    assert read(content, table="1", transposed=True).names == GENES
    assert read(content, table="b/matrix.mtx", transposed=True).names == ("E1", "B", "E3")


def test_a_tar_archive_may_hold_any_table(read, refusal):
    content = tarred({"README.md": b"1,2", "genes.tsv": FRAME.to_csv(index=False).encode()})
    assert_holds(read(content), FRAME)
    assert "a tar archive but is damaged" in refusal(content[:1600]).detail


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (zipped(TEN_X | {"barcodes.tsv": "A\nC"}), "barcodes has 2 lines, but the matrix has 12 columns"),
        (MATRIX[:-20], "damaged or cut short"),
        (BANNER + "3 3 1\n4 1 2\n", "Line 3"),
        (BANNER + "3 3 1\n1 1 x\n", "Line 3"),
        (BANNER + "3 3 2\n1 1 1\n2 2 2,5\n", "Line 4"),
        (BANNER + "3 3 99999999999\n1 1 1\n", "damaged or cut short"),
        (BANNER + "0 3 0\n", "no cells"),
        (BANNER.replace("real", "complex") + "2 2 1\n1 1 1 1\n", "complex numbers"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_cause(refusal, content, said):
    assert said in refusal(content).detail


@pytest.mark.apart
def test_an_integer_may_have_an_exponent_and_the_last_line_no_end(read):
    content = BANNER.replace("real", "integer") + "% as R writes, for one\n2 2 2\n1 1 1e+05\n2 2 3 "
    assert read(content.encode("utf-8-sig")).matrix.tolist() == [[100_000, 0], [0, 3]]


def test_the_limits_apply_to_the_dense_size(refusal):
    assert isinstance(refusal(BANNER + "1000000000000 3 1\n1 1 1\n"), TooLargeError)
    assert refusal(BANNER + "3 1000000 1\n1 1 1\n").code == "too_many_variables"
    assert isinstance(
        refusal(anndata(lambda file: file["X"].attrs.create("shape", [10**12, 3]))), TooLargeError
    )
    for name, shape in (("X", (10**12, 3)), ("obs/depth", (10**12,))):
        assert isinstance(refusal(with_dataset(name, shape=shape, dtype="f4", chunks=True)), TooLargeError)
    swollen = zipped(TEN_X | {"barcodes.tsv": gzip.compress(b"A\n" * 100_000)})
    assert isinstance(refusal(swollen, max_bytes=50_000), TooLargeError)


@pytest.mark.apart
def test_anndata_gives_names_and_labels(read):
    table = read(sample("cells.h5ad"))
    assert_holds(table, COUNTS, GENES)
    assert table.matrix.dtype == np.float32 and table.reading.format == "h5ad"
    texts = {name: [own.text(value) for value in own.values[:3]] for name, own in table.labels.items()}
    assert texts == {
        "batch": ["a", "b", ""],
        "depth": ["0", "1.5", "3"],
        "age": ["30", "", "50"],
        "note": ["é0", "é1", "é2"],
    }


def test_anndata_may_be_dense_or_stored_by_columns(read):
    assert_holds(read(with_dataset("X", data=COUNTS, compression="gzip")), COUNTS, GENES)
    assert_holds(read(anndata(to_csc)), COUNTS, GENES)


def test_the_categories_of_an_older_anndata_are_labels(read):
    def change(file):
        file.move("obs/batch", "obs/__categories")
        file.move("obs/__categories/codes", "obs/batch")
        file["obs/batch"].attrs["categories"] = file["obs/__categories/categories"].ref

    assert read(anndata(change)).labels["batch"].levels == ("a", "b")


def test_options_apply_to_anndata(read):
    table = read(sample("cells.h5ad"), last_row=8, exclude=["IDS"])
    assert_holds(table, COUNTS[:8, ::2], GENES[::2])
    assert {len(own.values) for own in table.labels.values()} == {8}
    turned = read(sample("cells.h5ad"), transposed=True, columns=["cell0-cell2"])
    assert turned.names == ("cell0", "cell1", "cell2") and turned.labels == {}


def test_other_hdf5_files_are_refused_with_the_cause(refusal):
    assert "not AnnData" in refusal(anndata(lambda file: file.pop("obs"))).detail
    assert "save -v7.3" in refusal(b"MATLAB 7.3 MAT-file".ljust(512) + sample("cells.h5ad")).detail
    beyond = np.full(np.count_nonzero(COUNTS), 10**6)
    for content in (
        sample("cells.h5ad")[:5000],
        with_dataset("X/indices", data=beyond),
        with_dataset("obs/depth", data=[1, 2]),
    ):
        assert "damaged" in refusal(content).detail


def test_anndata_never_leads_to_another_file(refusal, tmp_path):
    (other := tmp_path / "other").write_bytes(sample("cells.h5ad"))
    layout = h5py.VirtualLayout((12,), "f8")
    layout[:] = h5py.VirtualSource(str(other), "obs/depth", (12,))

    def linked(file):
        del file["obs/depth"]
        file["obs/depth"] = h5py.ExternalLink(str(other), "obs/depth")

    def virtual(file):
        del file["obs/depth"]
        file.create_virtual_dataset("obs/depth", layout)

    stored = with_dataset("X", shape=(12, 3), dtype="u1", external=[(str(other), 0, 36)])
    for content in (anndata(linked), anndata(virtual), stored):
        assert "refers to other files" in refusal(content).detail


def test_without_h5py_the_refusal_names_what_to_install(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "`h5ad` extra" in refusal(sample("cells.h5ad")).detail
