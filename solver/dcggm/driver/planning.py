"""The way into the solver: which plan a request gets."""

from dcggm.driver.all_rows import DirectEstimate
from dcggm.driver.diaries import WithDiaryNetworks
from dcggm.driver.plan import Plan
from dcggm.driver.resampled_rows import ResampledSelection
from dcggm.driver.scanned import ScannedEstimate
from dcggm.driver.width import is_wide, scans_are_quicker
from dcggm.network import Network
from dcggm.options import Options
from dcggm.table.sample import Sample


def plan_estimate(
    sample: Sample, options: Options, *, resampled: bool = False, rough: bool = False
) -> Plan[Network]:
    """Plan a fit or a selection of a checked request. In a `resampled` sample, a column may be constant."""
    if is_wide(sample, options):
        return ScannedEstimate(sample, options, resampled)
    if scans_are_quicker(sample, options):
        return ScannedEstimate(sample, options, resampled, most_dense=0, optional=True)
    own: Plan[Network] = (
        ResampledSelection(sample, options, resampled)
        if options.selects_by_resampling
        else DirectEstimate(sample, options, resampled, rough)
    )
    return own if resampled or options.subject is None else WithDiaryNetworks(own, sample)
