"""Uploads, and jobs that refer to them."""

import gzip
import json
import resource
import socket
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import dcggm
from dcggm_jobs.connection import PREFIX, connect
from tests.readers.samples import FOLDER, items, sample, zipped
from tests.support.client import Api, problem
from tests.support.cluster import running_cluster
from tests.support.command import dcggm_fit
from tests.support.files import NAMES, people, saved
from tests.support.processes import eventually
from tests.support.samples import timeless

FRAME = people(40)
CLEAN = FRAME.to_csv(index=False)
PUBLIC_DATA = Path(__file__).parents[3] / "shared" / "data"


def upload(api, content, headers=None, **query):
    response = api.post("/v1/datasets", content=content, params=query, headers=headers)
    assert response.status_code == 201, response.text
    assert api.get(response.headers["location"]).json() == response.json()
    return response.json()


@pytest.mark.parametrize("media_type", ["application/x-www-form-urlencoded", "application/json", "image/png"])
def test_the_content_decides_the_format(api, media_type):
    dataset = upload(api, gzip.compress(CLEAN.encode()), {"Content-Type": media_type})
    assert (dataset["names"], dataset["shape"], dataset["warnings"]) == (list(NAMES), [40, 3], [])
    assert (dataset["reading"]["format"], dataset["reading"]["compression"]) == ("csv", "gzip")


def test_a_messy_file_gives_the_result_of_its_matrix_and_says_what_was_skipped(api):
    frame = FRAME.assign(income=FRAME.income.mask(FRAME.index == 4))
    text = "Survey\n" + frame.assign(who="x").to_csv(sep=";", decimal=",", index=False)
    dataset = upload(api, text.encode("utf-16"))
    assert dataset["n_missing"] == 1
    assert dataset["reading"]["skipped_columns"] == [{"name": "who", "position": 4, "reason": "text"}]
    assert [warning["code"] for warning in dataset["warnings"]] == ["rows_skipped", "columns_skipped"]
    inline = timeless(api.run("fits", data=frame.to_numpy(), names=NAMES, max_edges=2))
    result = timeless(api.run("fits", dataset_id=dataset["id"], max_edges=2))
    assert result["roles"].pop(0)["column"] == "who"
    assert result == inline | {"warnings": dataset["warnings"] + inline["warnings"]}


def test_a_covariance_takes_its_sample_size_and_new_names_from_the_job(api):
    dataset = upload(api, saved(np.save, FRAME.cov().to_numpy()), kind="covariance")
    assert "n_samples" in problem(api.send_job("selections", dataset_id=dataset["id"]), 422)["detail"]
    result = api.run("selections", dataset_id=dataset["id"], n_samples=40, names=["a", "b", "c"])
    assert (result["names"], result["n_samples"]) == (["a", "b", "c"], 40)


def test_the_query_overrides_guesses_and_is_checked(api):
    assert upload(api, CLEAN, columns=["score", "1"])["names"] == ["score", "größe"]
    for query in ({"decimal": "x"}, {"encoding": "zip"}, {"separator": "ab"}, {"seperator": ";"}):
        refused = problem(api.post("/v1/datasets", content=CLEAN, params=query), 422)
        assert next(iter(query)) in refused["detail"]
    assert "Row 42" in problem(api.post("/v1/datasets", content=CLEAN + "1,x,2"), 422)["detail"]


def test_a_long_table_is_cured_by_its_pivot_as_in_the_command(api):
    warnings = upload(api, sample("long_layout.csv"))["warnings"]
    (cure,) = (own["cure"] for own in warnings if own["code"] == "possibly_long")
    dataset = upload(api, sample("long_layout.csv"), **cure)
    assert (dataset["shape"], dataset["labels"]) == ([150, 6], ["SampleID"])
    edges = api.run("fits", dataset_id=dataset["id"], max_edges=5)["edges"]
    chain = set(pairwise(f"PROT{letter}" for letter in "ABCDEF"))
    assert {(edge["source"], edge["target"]) for edge in edges} == chain
    printed = dcggm_fit(FOLDER / "long_layout.csv", "--pivot", "SampleID,Assay,NPX", "--max-edges", 5).stdout
    assert {tuple(line.split()[:2]) for line in printed.splitlines()[1:6]} == chain


def test_single_cells_are_uploaded_as_matrix_market_or_anndata(api):
    dataset = upload(api, gzip.compress(sample("sparse.mtx")), transposed=True)
    edges = api.run("selections", dataset_id=dataset["id"], transform="clr")["edges"]
    assert {(edge["i"], edge["j"]) for edge in edges} == {(k, k + 1) for k in range(0, 12, 2)}
    dataset = upload(api, sample("cells.h5ad"))
    result = api.run("fits", dataset_id=dataset["id"], max_edges=1, covariates=["depth"])
    assert (result["names"], result["settings"]["covariates"]) == (["TP53", "IDS", "MYC"], ["depth"])


@pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="the public data sets are not beside the checkout")
@pytest.mark.parametrize(
    ("name", "shape", "pair"),
    [
        ("bfi.csv", [2800, 25], {"N1", "N2"}),
        ("sachs.csv", [7466, 11], {"raf", "mek"}),
        ("stock_returns.csv.gz", [1257, 452], {"HD", "LOW"}),
    ],
)
def test_public_data_goes_from_the_raw_file_to_a_network(api, name, shape, pair):
    dataset = upload(api, (PUBLIC_DATA / name).read_bytes())
    assert (dataset["shape"], dataset["warnings"]) == (shape, [])
    edges = api.run("selections", dataset_id=dataset["id"], adjust="auto")["edges"]
    assert pair in [{edge["source"], edge["target"]} for edge in edges[: shape[1] // 3]]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """An API with keys, tight limits and a short memory, and no worker."""
    settings = {"api_keys": "ours,theirs", "max_upload_bytes": 50_000, "retention_seconds": 2}
    with running_cluster(tmp_path_factory.mktemp("datasets"), workers=0, **settings) as cluster:
        cluster.api.headers["Authorization"] = "Bearer ours"
        yield cluster


def test_a_dataset_belongs_to_its_key(small):
    dataset_id = upload(small.api, CLEAN)["id"]
    with Api(small.api.base_url, "theirs") as other, Api(small.api.base_url) as nobody:
        problem(other.get(f"/v1/datasets/{dataset_id}"), 404)
        problem(other.delete(f"/v1/datasets/{dataset_id}"), 404)
        problem(other.send_job("fits", dataset_id=dataset_id, max_edges=1), 404)
        problem(nobody.post("/v1/datasets", content=CLEAN), 401)
    assert small.api.delete(f"/v1/datasets/{dataset_id}").status_code == 204


def test_a_job_outlives_its_dataset(small):
    dataset_id = upload(small.api, CLEAN)["id"]
    job_id = small.api.submit("fits", dataset_id=dataset_id, max_edges=1)
    small.api.delete(f"/v1/datasets/{dataset_id}").raise_for_status()
    problem(small.api.get(f"/v1/datasets/{dataset_id}"), 404)
    assert not (small.blobs / "datasets" / dataset_id).exists()
    worker = small.start_worker(retention_seconds=60)
    assert small.api.result(job_id, seconds=400)["names"] == list(NAMES)
    worker.close()


def test_a_dataset_expires_with_its_blob(small):
    dataset_id = upload(small.api, CLEAN)["id"]
    folder = small.blobs / "datasets" / dataset_id
    assert folder.exists()
    eventually(lambda: not folder.exists())
    problem(small.api.get(f"/v1/datasets/{dataset_id}"), 404)


def test_a_record_from_a_later_version_is_refused(small):
    dataset_id = upload(small.api, CLEAN)["id"]
    with connect(small.redis_url) as client:
        key = f"{PREFIX}datasets/{dataset_id}"
        client.set(key, json.dumps(json.loads(client.get(key)) | {"format": 99}))
    assert small.api.get(f"/v1/datasets/{dataset_id}").json()["code"] == "newer_format"


def test_the_size_limit_holds_however_the_bytes_come(small):
    large = (CLEAN * 100).encode()
    for content in (large, iter([large]), gzip.compress(large)):
        assert "50,000 bytes" in problem(small.api.post("/v1/datasets", content=content), 413)["detail"]
    with socket.create_connection(("127.0.0.1", small.api.base_url.port), timeout=10) as connection:
        head = "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ours\r\n"
        connection.sendall(f"{head}Content-Length: 50001\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    assert not list(small.api_process.cwd.rglob("dcggm-*"))


def test_a_full_disk_is_a_503_and_leaves_nothing(small):
    process = small.api_process.family()[0]
    if not hasattr(process, "rlimit"):
        pytest.skip("another process's limits can be set only on Linux")
    before = process.rlimit(resource.RLIMIT_FSIZE)
    stored = set(small.blobs.rglob("*"))
    process.rlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))
    try:
        for n_rows in (2000, 5000):  # first the matrix does not fit, then the file itself
            response = small.api.post("/v1/datasets", content="a,b\n" + "1,2\n3,5\n" * n_rows)
            assert (problem(response, 503)["code"], response.headers["retry-after"]) == ("storage_full", "5")
    finally:
        process.rlimit(resource.RLIMIT_FSIZE, before)
    assert set(small.blobs.rglob("*")) <= stored


def test_a_command_line_client_needs_the_key(small, tmp_path):
    (tmp_path / "table.csv").write_text(CLEAN, encoding="utf-8")
    arguments = (tmp_path / "table.csv", "--url", small.api.base_url, "--max-edges", 99)
    without = dcggm_fit(*arguments)
    assert without.returncode == 3 and "DCGGM_API_KEY" in without.stderr
    accepted = dcggm_fit(*arguments, api_key="ours")
    assert accepted.returncode == 2 and "max_edges" in accepted.stderr


def test_a_file_that_crashes_its_reader_is_refused_and_the_api_carries_on(api):
    """SciPy 1.17 ends in a segmentation fault on this one."""
    assert problem(api.post("/v1/datasets", content=sample("damaged.mat")), 422)["code"] == "unreadable_file"
    upload(api, CLEAN)


def test_the_options_for_files_work_alike_everywhere(api, tmp_path):
    answers = items().map(lambda step: ["nie", "selten", "manchmal", "oft", "immer"][step - 1])
    frame = answers.assign(age=[-77, -77, *range(78, 0, -1)], lead=["<0.2", *range(79)], spare=items().a)
    (path := tmp_path / "survey.zip").write_bytes(
        zipped({"a.csv": CLEAN, "b.csv": frame.to_csv(index=False)})
    )
    options = {"table": 2, "levels": "nie,selten,manchmal,oft,immer", "na_values": -77}
    options |= {"exclude": "d-e,spare", "detection_limit": "half"}
    table = dcggm.read(path, **options)
    assert table.names == ("a", "b", "c", "age", "lead") and table.matrix[0, -1] == 0.1
    dataset = upload(api, path.read_bytes(), **options)
    assert (dataset["names"], dataset["n_missing"]) == (list(table.names), 2)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    printed = dcggm_fit(path, *flags, "--max-edges", 2, "--format", "json", "--url", api.base_url)
    assert (
        json.loads(printed.stdout)["edges"] == api.run("fits", dataset_id=dataset["id"], max_edges=2)["edges"]
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("code_minus_99_99.csv", {"na_values": "-99.99"}),
        ("zero_gene.tsv", {"transposed": True}),
        ("series_matrix.txt", {"transposed": True}),
        ("qualtrics.csv", {}),
        ("likert_words.csv", {"levels": "auto"}),
        ("below_lod.csv", {"detection_limit": "half"}),
        ("second_table.csv", {}),
        ("spss_correlations.tsv", {}),
    ],
)
def test_files_as_people_bring_them_give_their_chain(api, name, options):
    dataset = upload(api, sample(name), **options)
    edges = api.run("selections", dataset_id=dataset["id"], adjust="auto")["edges"]
    assert {(edge["source"], edge["target"]) for edge in edges} == set(pairwise(dataset["names"][-5:]))
