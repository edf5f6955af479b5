"""A methods paragraph, and the works that it cites."""

from typing import Any

from dcggm.analyses.registry import groups_of, part_of
from dcggm.exports.document import from_document
from dcggm.network import Network, Report
from dcggm.options import Options
from dcggm.report.data import data_sentences
from dcggm.report.diaries import diary_sentences
from dcggm.report.estimation import compromise_sentences, estimation_sentences, evidence_sentences
from dcggm.report.references import BRIDGES, LEIDEN, cited_in
from dcggm.report.wording import joined

_COMMUNITIES = (
    f"Communities were found by maximising modularity with the Leiden algorithm ({LEIDEN}), with the "
    "absolute partial correlations as weights, and a variable's bridge strength is the sum of its weights "
    f"to other communities ({BRIDGES})."
)


def report_of_result(result: dict[str, Any]) -> Report:
    """From a result's JSON, as any version wrote it."""
    communities = any(node.get("community") for node in result["nodes"])
    return write_report(from_document(result), version=result["version"], communities=communities)


def write_report(network: Network, *, version: str | None = None, communities: bool = True) -> Report:
    """`version` serves a result from before `diagnostics.software`, which has no `communities` either."""
    settings = network.settings or Options(method=network.method, correlation=network.correlation)
    analysis, part = part_of(network)
    groups = groups_of(network)
    estimated = (
        []
        if analysis and analysis.simulates
        else [
            *data_sentences(network, settings, groups),
            *estimation_sentences(network, settings, groups),
            *evidence_sentences(network, groups),
            *diary_sentences(network),
            *compromise_sentences(network, groups),
            *[_COMMUNITIES] * (communities and network.n_edges > 0),
        ]
    )
    sentences = [
        *estimated,
        *(analysis.sentences(part, network, settings) if analysis else ()),
        _software(network, settings, version),
    ]
    text = " ".join(" ".join(sentences).split())  # a column's name may hold a line break
    return Report(text, cited_in(text))


def _software(network: Network, settings: Options, version: str | None) -> str:
    ours, *others = network.diagnostics.software or [f"dcggm {version}" if version else "dcggm"]
    if network.diagnostics.software and ours == "dcggm 0.1.0":
        ours = "dcggm 0.2.0"  # the first release to record its software, which misnamed itself
    stack = f" (on {joined(others)})" if others else ""
    return f"The analysis was run in {ours}{stack}, with random seed {settings.seed}."
