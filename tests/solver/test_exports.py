"""A network in files, in other libraries, on a caller's axes and in a notebook."""

import base64
import io
import json
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

import dcggm
from tests.support.awkward import AWKWARD_NAMES
from tests.support.samples import chain_rows

ROWS = chain_rows(80, len(AWKWARD_NAMES)) + 5
MAKERS = {
    "fit": lambda: dcggm.fit(
        ROWS, names=AWKWARD_NAMES, max_edges=np.int64(6), forbidden_edges={tuple(AWKWARD_NAMES[:2])}
    ),
    "empty": lambda: dcggm.fit(covariance=np.eye(3), max_edges=0),
    "selection": lambda: dcggm.select(ROWS, method="glasso", criterion="cv", correlation="kendall"),
    "grid": lambda: dcggm.select(ROWS, criterion="bic", grid=range(8)),
    "bootstrap": lambda: dcggm.bootstrap(ROWS, names=AWKWARD_NAMES, resamples=10),
    "joint": lambda: dcggm.joint(groups=[ROWS[:40], ROWS[40:]]),
    "comparison": lambda: dcggm.compare(ROWS[:40], ROWS[40:], max_edges=6, resamples=10),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_saved_network_comes_back_whole(kind, tmp_path):
    network = MAKERS[kind]()
    network.save(tmp_path / "network")
    loaded = dcggm.load(str(tmp_path / "network"))
    assert_same_network(loaded, network)
    assert [path.name for path in tmp_path.iterdir()] == ["network"]


def assert_same_network(loaded, network):
    assert type(loaded) is type(network) and loaded.edges == network.edges
    assert_array_equal(loaded.precision, network.precision)
    assert_array_equal(loaded.mean, network.mean)
    assert_array_equal(loaded.probabilities, network.probabilities)
    assert_array_equal(loaded.nearest, network.nearest)
    assert loaded.posterior is None
    assert not network.evidence or dcggm.pairs(loaded) == dcggm.pairs(network)
    arrays = {"sparse_precision", "mean", "probabilities", "posterior", "nearest", "evidence"}
    for field in vars(network).keys() - arrays - {"settings", "group_networks"}:
        assert getattr(loaded, field) == getattr(network, field)
    for level in network.group_networks or ():
        assert_same_network(loaded.group(level), network.group(level))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_downloaded_result_loads_and_scores_as_the_service_does(api, tmp_path, encoding):
    job_id = api.submit("bootstraps", data=ROWS, resamples=5)
    (tmp_path / "result.json").write_text(json.dumps(api.result(job_id)), encoding=encoding)
    network = dcggm.load(tmp_path / "result.json")
    served = api.post(f"/v1/jobs/{job_id}/scores", json={"data": ROWS[:3].tolist()}).json()
    assert dcggm.score(network, ROWS[:3]).log_likelihood == pytest.approx(served["log_likelihood"])
    assert network.bootstrap.resamples == 5 and network.selection.criterion == "auto"


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda text: text[:-9], "not_a_network"),
        (lambda text: "a,b\n1,2\n", "not_a_network"),
        (lambda text: "[1]", "not_a_network"),
        (lambda text: '{"id": "a job, and not its result"}', "not_a_network"),
        (lambda text: re.sub(r'"j":\d', '"j":99', text), "not_a_network"),
        (lambda text: text.replace('"converged":true', '"converged":"yes"'), "not_a_network"),
        (lambda text: re.sub(r'"format":\d', '"format":99', text), "newer_format"),
    ],
)
def test_what_is_no_network_is_refused(change, code, tmp_path):
    MAKERS["fit"]().save(path := tmp_path / "network.json")
    path.write_text(change(path.read_text()))
    with pytest.raises(dcggm.InputError) as caught:
        dcggm.load(path)
    assert caught.value.code == code


@pytest.mark.parametrize("kind", ["fit", "empty"])
def test_conversions_hold_the_same_network(kind):
    network = MAKERS[kind]()
    frame, graph = network.to_pandas(), network.to_networkx()
    assert [row[:6] for row in frame.itertuples(index=False, name=None)] == network.edges
    assert list(frame.columns[:6]) == ["source", "target", "i", "j", "precision", "partial_correlation"]
    assert tuple(graph) == network.names and graph.number_of_edges() == network.n_edges
    assert all(graph.edges[edge[:2]]["weight"] == abs(edge.partial_correlation) for edge in network.edges)
    numbers = [node.community for node in dcggm.node_measures(network)]
    assert [number for _, number in graph.nodes(data="community")] == numbers
    assert_array_equal(network.to_scipy().toarray(), network.precision)


def test_an_absent_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="pip install networkx"):
        MAKERS["empty"]().to_networkx()


def test_a_notebook_shows_the_picture_and_the_edges_with_names_as_text():
    network, parser, tags, texts = MAKERS["fit"](), HTMLParser(), [], []
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(network._repr_html_())
    (image,) = (attributes for tag, attributes in tags if tag in ("img", "script"))
    assert base64.b64decode(image["src"].partition(",")[2]) == dcggm.plot(network)
    assert all(
        f"{edge.source}{edge.target}{edge.partial_correlation:+.3f}" in "".join(texts)
        for edge in network.edges
    )


@pytest.mark.parametrize("kind", ["graph", "matrix", "curve", "stability"])
def test_a_picture_keeps_to_the_axes_that_it_is_given(kind):
    figure = Figure(figsize=(9, 4))
    left, right = figure.subplots(1, 2)
    assert dcggm.plot(MAKERS["bootstrap"](), kind, ax=left) is left
    figure.savefig(io.BytesIO())  # a name between dollar signs would fail here
    assert left.has_data() or left.child_axes
    assert not right.has_data() and not figure.texts and figure.get_size_inches().tolist() == [9, 4]


def test_whatever_takes_a_network_takes_a_fitted_estimator():
    model = dcggm.SparsePrecisionSelector()
    uses = [
        dcggm.plot,
        dcggm.node_measures,
        dcggm.to_graphml,
        lambda network: dcggm.score(network, ROWS).mahalanobis.tolist(),
        lambda network: dcggm.edge_scores(network, np.ones((7, 7))),
        lambda network: dcggm.sample_rows(network, 3, seed=0).tolist(),
    ]
    for use in uses:
        with pytest.raises(dcggm.InputError, match="not fitted"):
            use(model)
    model.fit(ROWS)
    assert all(use(model) == use(model.network_) for use in uses)
