"""GraphML and the pictures."""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import mode
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy.linalg import block_diag
from scipy.spatial.distance import pdist

import dcggm
from dcggm.analyses.bootstrap.result import Bootstrap, BootstrappedNetwork, EdgeStability
from dcggm.analyses.comparison.result import ComparedNetwork, Comparison, EdgeDifference
from dcggm.exports.plots import subject_of
from dcggm.graph.communities import communities
from dcggm.moments.nearest import nearest_variables
from dcggm.pictures.layout import lay_out, sketch
from dcggm.pictures.palette import painted
from dcggm.pictures.scene import MOST_EDGES, scene_of
from dcggm.precision import Precision
from dcggm.selection.curve import CurvePoint, Selection
from tests.support.awkward import AWKWARD_NAMES
from tests.support.networks import network_of, planted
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


def styles(svg, gid):
    marks = (
        mark
        for mark in svg.find(f".//*[@id='{gid}']").iter()
        if "clip-path" in mark.attrib or "x" in mark.attrib
    )
    return [
        dict(rule.split(": ") for rule in mark.get("style").split("; "))
        for mark in marks
        if mark.get("style")
    ]


def scene(network):
    return scene_of(subject_of(network), network.sparse_precision)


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


@pytest.mark.parametrize("kind", ["graph", "matrix", "centrality", "stability"])
def test_names_are_drawn_as_typed(awkward, kind):
    svg = drawn(awkward, kind)
    assert all(name in "\n".join(texts(svg)) for name in AWKWARD_NAMES)
    assert not list(svg.iter(f"{SVG}script"))


def test_colour_is_sign_and_width_is_strength():
    weak, strong = styles(drawn(network_of(SIGNED), "graph"), "edges")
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
    turned = network_of(awkward.precision[::-1, ::-1], AWKWARD_NAMES[::-1])
    assert dcggm.plot(turned, format="png") == dcggm.plot(
        network_of(awkward.precision, AWKWARD_NAMES), format="png"
    )


@pytest.mark.parametrize(
    "graph", [nx.star_graph(12), nx.path_graph(9), nx.complete_graph(5), nx.empty_graph(4)]
)
def test_the_layout_keeps_nodes_apart(graph):
    matrix = nx.to_numpy_array(nx.disjoint_union_all([graph, nx.path_graph(2), nx.empty_graph(1)]))
    graph = Precision.from_dense(np.eye(len(matrix)) - 0.05 * matrix)
    community = communities([f"x{node}" for node in range(len(matrix))], graph)
    places = lay_out(graph, community, sketch(graph, community))
    assert pdist(np.column_stack((places.real, places.imag))).min() > 0.8


def test_a_crowd_of_weak_edges_does_not_mix_two_groups():
    random, groups = np.random.default_rng(0), np.arange(80) // 40
    strong = (groups[:, None] == groups) & (random.random((80, 80)) < 0.1)
    sizes = np.where(strong, 0.05, 0.02 * (random.random((80, 80)) < 0.4)) * random.uniform(0.9, 1, (80, 80))
    places = scene(network_of(np.eye(80) - np.triu(sizes, 1), [f"x{node:02}" for node in range(80)])).places
    centres = np.array([places[:40].mean(), places[40:].mean()])
    assert (np.abs(places[:, None] - centres).argmin(axis=1) == groups).mean() > 0.95


@pytest.mark.parametrize("size", [12, 60])
def test_each_community_has_its_own_place_and_colour(size):
    """The larger size takes the mesh."""
    found = scene(network_of(planted(5, size)[0]))
    apart = np.abs(found.places[:, None] - found.places) + np.eye(5 * size)
    assert (found.community[apart.argmin(axis=1)] == found.community).mean() > 0.97
    assert len(set(found.colours)) == 5


def test_networks_of_the_same_data_keep_their_places_and_colours():
    precision, group = planted(6, 10)
    rows = dcggm.sample_rows(precision, 600, seed=0)
    networks = dcggm.fit(rows, max_edges=70), dcggm.fit(rows, method="glasso", max_edges=300)
    sparse, dense = map(scene, networks)
    assert np.abs(sparse.places - dense.places).mean() < 0.08
    assert (sparse.community == dense.community).mean() < 0.7
    paints = [np.array(painted(each.community, each.colours)) for each in (sparse, dense)]
    for own in range(6):
        assert len({mode(paint[group[sparse.nodes] == own]) for paint in paints}) == 1


def test_the_nearest_variables_are_the_most_correlated_of_either_sign():
    correlation = np.corrcoef(np.random.default_rng(0).standard_normal((1100, 20)))
    assert (nearest_variables(correlation) == np.argsort(-np.abs(correlation))[:, 1:6]).all()


def test_nodes_are_drawn_in_their_communities_colours():
    network = network_of(planted(3, 6)[0])
    found = scene(network)
    fills = [style["fill"] for style in styles(drawn(network, "graph"), "nodes")]
    assert fills == [found.colours[number - 1] for number in found.community]


def test_the_matrix_is_ordered_by_community_with_lone_variables_last():
    network = network_of(block_diag([[1]], planted(3, 6)[0]))
    axes = dcggm.plot(network, "matrix", ax=Figure().add_subplot())
    order = [network.names.index(tick.get_text()) for tick in axes.get_yticklabels()]
    nodes = dcggm.node_measures(network)
    assert [nodes[node].community for node in order] == [1] * 6 + [2] * 6 + [3] * 6 + [None]
    assert ((axes.images[0].get_array().filled(1) != 0) == (network.precision[order][:, order] != 0)).all()


def test_the_centrality_plot_shows_the_node_measures_strongest_first():
    network = network_of(planted(4, 20)[0])
    panels = dcggm.plot(network, "centrality", ax=Figure().add_subplot()).child_axes
    nodes = sorted(dcggm.node_measures(network), key=lambda node: -node.strength)[:60]
    assert [tick.get_text() for tick in panels[0].get_yticklabels()] == [node.name for node in nodes]
    for panel, measure in zip(panels, ("strength", "expected_influence", "bridge_strength"), strict=True):
        assert panel.collections[-1].get_offsets()[:, 0].tolist() == [
            getattr(node, measure) for node in nodes
        ]


def test_a_difference_shows_both_groups_on_one_layout_and_dims_what_may_be_chance():
    edges = (
        EdgeDifference("x1", "x3", 0, 2, 0, 0.5, 0.001, 0.01),
        EdgeDifference("x1", "x2", 0, 1, 0.6, 0.2, 0.01, 0.2),
        EdgeDifference("x2", "x3", 1, 2, -0.2, -0.2, 1, 1),
    )
    comparison = Comparison(
        resamples=99,
        failed=0,
        max_difference=0.5,
        p_value=0.01,
        strength_difference=0,
        strength_p_value=1,
        edges=edges,
    )
    network = ComparedNetwork(**vars(network_of(SIGNED)), comparison=comparison)
    svg = drawn(network, "difference")
    first, second, change = (styles(svg, gid) for gid in ("edges", "edges1", "edges2"))
    assert (len(first), len(second)) == (2, 3)
    assert [style["stroke"] for style in change] == ["#0072b2", "#d55e00"]
    assert float(change[0]["stroke-opacity"]) < 0.2 < 0.8 < float(change[1]["stroke-opacity"])
    marks = dcggm.plot(network, "difference", ax=Figure().add_subplot()).collections[1::2]
    assert np.ptp(np.array(marks[2].get_offsets() - marks[0].get_offsets()), axis=0).max() < 1e-9


def test_the_stability_plot_names_more_edges_than_one_column_holds():
    network = network_of(planted(4, 8)[0])
    edges = tuple(EdgeStability(*edge[:4], edge.partial_correlation, 1, -0.5, 0.5) for edge in network.edges)
    assert len(edges) > 75
    bootstrap = Bootstrap(resamples=1, failed=0, edges=edges, strength_stability=None)
    svg = drawn(BootstrappedNetwork(**vars(network), bootstrap=bootstrap), "stability")
    assert {f"{edge.source} – {edge.target}" for edge in edges} <= set(texts(svg))


def test_the_formats_for_print_carry_no_caption():
    network = network_of(SIGNED)
    png, svg = Image.open(io.BytesIO(dcggm.plot(network, format="png"))), drawn(network, "graph")
    assert png.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert png.info["Description"] == "3 variables, 2 edges." in texts(svg)
    assert png.height * 72 / 300 < float(svg.get("height").removesuffix("pt")) - 9
    pdf = dcggm.plot(network, format="pdf")
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf and b"CreationDate" not in pdf


def test_many_variables_without_an_edge_are_drawn_as_nothing():
    names = tuple(f"x{node}" for node in range(2001))
    network = replace(network_of(SIGNED), names=names, sparse_precision=Precision.edgeless(np.ones(2001)))
    assert "Left out, with no edge to draw: 2,001 variables." in texts(drawn(network, "graph"))


def test_a_large_graph_shows_its_strongest_edges_and_says_so():
    network = network_of(dcggm.make_precision("er", 1200, seed=0, n_edges=6000))
    svg = drawn(network, "graph")
    assert len(svg.find(".//*[@id='edges']")) == MOST_EDGES
    assert "Only the 5,000 strongest edges are drawn." in texts(svg)
    assert any("block of 3 × 3" in text for text in texts(drawn(network, "matrix")))


@pytest.mark.parametrize("kind", ["graph", "matrix", "centrality", "stability"])
def test_a_network_without_edges_is_drawn(kind):
    network = dcggm.bootstrap(chain_rows(20, 2), max_edges=0, resamples=1)
    assert dcggm.plot(network, kind, format="png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        ("curve", "no_curve"),
        ("stability", "no_bootstrap"),
        ("difference", "no_comparison"),
        ("canvas", "invalid_option"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused(kind, code):
    with pytest.raises(dcggm.InputError) as refusal:
        dcggm.plot(network_of(SIGNED), kind)
    assert refusal.value.code == code


def test_the_service_starts_without_matplotlib_or_numba():
    script = "import sys, dcggm_service.app; sys.exit(bool({'matplotlib', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
