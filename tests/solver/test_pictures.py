"""GraphML and the four pictures."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import dcggm
from dcggm.network import CurvePoint, Selection
from dcggm.pictures.graph import MOST_EDGES
from dcggm.pictures.layout import lay_out
from dcggm.precision import Precision
from tests.support.awkward import AWKWARD_NAMES
from tests.support.networks import network_of
from tests.support.samples import chain_rows

SVG = "{http://www.w3.org/2000/svg}"
SIGNED = np.array([[1, -0.6, 0], [-0.6, 1, 0.2], [0, 0.2, 1]])


@pytest.fixture(scope="module")
def awkward():
    rows = chain_rows(100, len(AWKWARD_NAMES))
    return dcggm.bootstrap(rows, names=AWKWARD_NAMES, method="glasso", criterion="cv", resamples=1)


def drawn(network, kind):
    return ElementTree.fromstring(dcggm.plot(network, kind))


def texts(svg):
    return [text.text for text in svg.iter(f"{SVG}text")]


def test_networkx_reads_the_graphml_back(awkward):
    graph = nx.parse_graphml(dcggm.to_graphml(awkward))
    assert list(graph) == [label for _, label in graph.nodes(data="label")] == AWKWARD_NAMES
    assert graph.number_of_edges() == awkward.n_edges
    for source, target, _, _, precision, partial in awkward.edges:
        assert graph[source][target] == {
            "weight": abs(partial),
            "partial_correlation": partial,
            "precision": precision,
        }


def test_control_characters_leave_the_xml_well_formed_and_the_nodes_apart():
    network = network_of(SIGNED, ["bell\a", r"bell\x07", "two\r\nlines\t"])
    assert list(nx.parse_graphml(dcggm.to_graphml(network))) == [r"bell\x07_", r"bell\x07", "two\r\nlines\t"]
    assert "two lines" in texts(drawn(network, "graph"))


@pytest.mark.parametrize("kind", ["graph", "matrix", "stability"])
def test_names_are_drawn_as_typed(awkward, kind):
    svg = drawn(awkward, kind)
    assert all(name in "\n".join(texts(svg)) for name in AWKWARD_NAMES)
    assert not list(svg.iter(f"{SVG}script"))


def test_colour_is_sign_and_width_is_strength():
    paths = drawn(network_of(SIGNED), "graph").find(".//*[@id='edges']")
    weak, strong = (dict(rule.split(": ") for rule in path.get("style").split("; ")) for path in paths)
    assert (weak["stroke"], strong["stroke"]) == ("#d55e00", "#0072b2")
    assert float(strong["stroke-width"]) > 2 * float(weak["stroke-width"])


def test_the_curve_marks_the_choice_and_failed_points():
    curve = (
        CurvePoint(max_edges=1, score=5),
        CurvePoint(max_edges=2, score=3),
        CurvePoint(max_edges=3, failed=True),
    )
    selection = Selection(criterion="bic", max_edges=2, penalty=None, curve=curve)
    svg = drawn(replace(network_of(SIGNED), selection=selection), "curve")
    assert {"chosen: 2 edges", "no fit"} <= set(texts(svg))
    assert len(svg.findall(f".//*[@id='chosen']//{SVG}use")) == 1


def test_a_picture_is_the_same_from_any_thread_and_in_any_column_order(awkward):
    kinds = ["graph", "curve"]
    with ThreadPoolExecutor(4) as pool:
        images = list(pool.map(lambda kind: dcggm.plot(awkward, kind), 2 * kinds))
    assert images[:2] == images[2:]
    assert dcggm.plot(
        network_of(awkward.precision[::-1, ::-1], AWKWARD_NAMES[::-1]), format="png"
    ) == dcggm.plot(awkward, format="png")


@pytest.mark.parametrize(
    "graph", [nx.star_graph(12), nx.path_graph(9), nx.complete_graph(5), nx.empty_graph(4)]
)
def test_the_layout_keeps_nodes_apart(graph):
    matrix = nx.to_numpy_array(nx.disjoint_union_all([graph, nx.path_graph(2), nx.empty_graph(1)]))
    places = lay_out(Precision.from_dense(np.eye(len(matrix)) - 0.05 * matrix))
    assert pdist(np.column_stack((places.real, places.imag))).min() > 0.3


def test_a_crowd_of_weak_edges_does_not_mix_two_groups():
    random, groups = np.random.default_rng(0), np.arange(80) // 40
    strong = (groups[:, None] == groups) & (random.random((80, 80)) < 0.1)
    sizes = np.where(strong, 0.05, 0.02 * (random.random((80, 80)) < 0.4)) * random.uniform(0.9, 1, (80, 80))
    places = lay_out(Precision.from_dense(np.eye(80) - np.triu(sizes, 1)))
    centres = np.array([places[:40].mean(), places[40:].mean()])
    assert (np.abs(places[:, None] - centres).argmin(axis=1) == groups).mean() > 0.95


def test_a_large_graph_shows_its_strongest_edges_and_says_so():
    network = network_of(dcggm.make_precision("er", 1200, seed=0, n_edges=6000))
    svg = drawn(network, "graph")
    assert len(svg.find(".//*[@id='edges']")) == MOST_EDGES
    assert "Only the 5,000 strongest edges are drawn." in texts(svg)
    assert any("block of 3 × 3" in text for text in texts(drawn(network, "matrix")))


@pytest.mark.parametrize("kind", ["graph", "matrix", "stability"])
def test_a_network_without_edges_is_drawn(kind):
    network = dcggm.bootstrap(chain_rows(20, 2), max_edges=0, resamples=1)
    assert dcggm.plot(network, kind, format="png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "code"), [("curve", "no_curve"), ("stability", "no_bootstrap"), ("canvas", "invalid_option")]
)
def test_a_picture_that_cannot_be_drawn_is_refused(kind, code):
    with pytest.raises(dcggm.InputError) as refusal:
        dcggm.plot(network_of(SIGNED), kind)
    assert refusal.value.code == code


def test_the_service_starts_without_matplotlib_or_numba():
    script = "import sys, dcggm_service.app; sys.exit(bool({'matplotlib', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
