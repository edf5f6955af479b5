"""The comparison, as the rest of the product sees it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dcggm.analyses.base import Analysis, Columns, Records
from dcggm.analyses.comparison.options import Comparing
from dcggm.analyses.comparison.plan import ComparisonPlan
from dcggm.analyses.comparison.result import ComparedNetwork, Comparison
from dcggm.analyses.comparison.sentences import comparison_sentences
from dcggm.analyses.comparison.splitting import Split, split_by
from dcggm.analyses.resampling.checks import check_resampling
from dcggm.driver.admission import check_request
from dcggm.driver.plan import Plan
from dcggm.errors import about_group
from dcggm.network import Network
from dcggm.options import Options
from dcggm.report.groups import Group, Groups
from dcggm.roles.given import roles
from dcggm.support.json import restore
from dcggm.support.wording import counted
from dcggm.table.matching import in_order_of
from dcggm.table.sample import Sample

_EDGE_COLUMNS = {"first": "+.3f", "second": "+.3f", "p_value": ".3g", "adjusted_p_value": ".3g"}


class ComparisonAnalysis(Analysis[Comparison]):
    name = "comparison"
    options = Comparing
    part = Comparison
    network = ComparedNetwork
    edge_columns = _EDGE_COLUMNS
    lists_own_edges = True

    def admit(
        self, samples: Sequence[Sample], options: Options, own: Mapping[str, Any]
    ) -> tuple[Sequence[Sample], dict[str, Any]]:
        groups, split = (samples, None) if own["by"] is None else split_by(samples[0], own["by"], options)
        _check_groups(groups, options, own["resamples"], split)
        return groups, {"split": split and split.document(), "resamples": own["resamples"]}

    def plan(
        self, samples: Sequence[Sample], options: Options, parameters: Mapping[str, Any]
    ) -> Plan[Network]:
        split = restore(Split | None, parameters.get("split"))
        return ComparisonPlan(samples, options, parameters["resamples"], split)

    def summary(self, part: Comparison) -> str:
        return (
            f"Largest difference {part.max_difference:.3f} (p = {part.p_value:.3g}); "
            f"difference in strength {part.strength_difference:+.3f} "
            f"(p = {part.strength_p_value:.3g}); {counted(part.resamples, 'permutation')}."
        )

    def sentences(self, part: Comparison, network: Network, settings: Options) -> Iterator[str]:
        return comparison_sentences(part, network, settings)

    def groups(self, part: Comparison, network: Network) -> Groups:
        return Groups(part.groups or [Group.of(network)], True, part.by, part.unassigned)

    def extend_edge_table(self, table: Columns, edges: Records) -> Columns:
        """An edge that the first group lacks may be the very difference, so such edges follow its own."""
        by_pair = {(edge["i"], edge["j"]): edge for edge in edges}
        listed = [by_pair.pop(pair) for pair in zip(table["i"].tolist(), table["j"].tolist(), strict=True)]
        others = list(by_pair.values())
        added = {end: np.array([edge[end] for edge in others], np.int64) for end in "ij"}
        added |= {"probability": np.full(len(others), np.nan)}
        longer = {name: np.append(own, added.get(name, np.zeros(len(others)))) for name, own in table.items()}
        return super().extend_edge_table(longer, listed + others)


def _check_groups(groups: Sequence[Sample], options: Options, resamples: int, split: Split | None) -> None:
    first, second = groups
    for number, (group, other) in enumerate(((first, second), (second, first)), start=1):
        with about_group(number, split.describe(number) if split else ""):
            check_resampling(group, resamples)
            variables = tuple(name for name in other.names if name not in roles(options))
            in_order_of(variables, group.rows(slice(0)), "the other group")
            check_request(group, options)


ANALYSIS = ComparisonAnalysis()
