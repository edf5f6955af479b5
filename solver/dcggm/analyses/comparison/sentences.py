"""What a report says of a comparison."""

from collections.abc import Iterator

from dcggm.analyses.comparison.result import Comparison
from dcggm.analyses.resampling.sentences import TROUBLES, UNITS, caveats, refitted
from dcggm.network import Network
from dcggm.options import Options
from dcggm.report import references as cite
from dcggm.report.wording import by_group, joined, named
from dcggm.support.wording import counted

GROUP_TROUBLES = {
    "paired_groups": "Some subjects were in both groups, which the test does not allow for.",
    "interleaved_groups": "Each group's observations were taken as consecutive, though they were not.",
}


def comparison_sentences(comparison: Comparison, network: Network, settings: Options) -> Iterator[str]:
    units = [UNITS[unit] for unit in comparison.units]
    yield (
        f"The groups were compared by a permutation test (after {cite.COMPARISON}), with "
        f"{counted(comparison.resamples, 'permutation')} of "
        f"{units[0] if len(set(units)) == 1 else by_group(units)}; "
        f"{'all' if comparison.contrasts else 'both'} networks were {refitted(settings)} each time."
    )
    if comparison.paired:
        yield (
            "The groups were paired, so observations were exchanged only within subjects "
            f"({named([str(comparison.subject)])})."
        )
    if settings.correlation != "polychoric":
        scaled = " and brought to a common scale" * settings.standardize
        yield f"Before pooling, the groups were centred{scaled}."
        if set(comparison.units) == {"blocks"}:
            yield "First-order autocorrelation was removed before each permutation and restored after it."
    which = "between any two groups" if comparison.contrasts else "first group minus second"
    yield (
        "The test statistics were the largest absolute difference in an edge weight "
        f"({comparison.max_difference:.3f}, p = {comparison.p_value:.3g}) and the difference in global "
        f"strength, {which} ({comparison.strength_difference:.3f}, two-sided "
        f"p = {comparison.strength_p_value:.3g}). The p-values of single edges were adjusted for multiple "
        f"testing by the single-step maximum statistic ({cite.MAXIMUM_STATISTIC})."
    )
    if comparison.contrasts:
        found = [
            f"{named([own.first])} and {named([own.second])} (p = {own.adjusted_p_value:.3g})"
            for own in comparison.contrasts
            if own.adjusted_p_value <= 0.05
        ]
        yield (
            "Differences were scaled by the sizes of the two groups, and the contrasts between every two "
            "groups were adjusted in the same way. At the 5% level, "
            f"{'differences were found between ' + joined(found) if found else 'no two groups differed'}."
        )
    yield from caveats(network, comparison.failed, TROUBLES | GROUP_TROUBLES)
