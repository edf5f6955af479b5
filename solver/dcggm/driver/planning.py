"""The way into the solver: which plan a request gets."""

from functools import cache

import numpy as np

from dcggm.driver.all_rows import DirectEstimate
from dcggm.driver.diaries import WithDiaryNetworks
from dcggm.driver.plan import Plan, run_plan
from dcggm.driver.resampled_rows import ResampledSelection
from dcggm.driver.scanned import ScannedEstimate
from dcggm.driver.width import is_wide
from dcggm.factors.count import count_factors
from dcggm.network import Network
from dcggm.options import Options
from dcggm.table.sample import Sample, make_sample


def plan_estimate(sample: Sample, options: Options, *, resampled: bool = False) -> Plan[Network]:
    """Plan a fit or a selection of a checked request. In a `resampled` sample, a column may be constant."""
    if is_wide(sample, options):
        return ScannedEstimate(sample, options, resampled)
    plan = ResampledSelection if options.selects_by_resampling else DirectEstimate
    own = plan(sample, options, resampled)
    return own if resampled or options.subject is None else WithDiaryNetworks(own, sample)


@cache
def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by running each kind of estimate."""
    rows = np.random.default_rng(0).normal(size=(30, 70))
    rows[:, 1:6] += rows[:, :5]
    small = make_sample(rows[:, :6])
    gappy = make_sample(np.where(np.eye(30, 6), np.nan, rows[:, :6]))
    for sample, options in (
        (gappy, Options(max_edges=4)),
        (small, Options(max_edges=4, correlation="kendall")),
        (small, Options(criterion="auto")),
        (small, Options(method="dc_paper", max_edges=4)),
        (make_sample(rows), Options(method="glasso", penalty=0.6)),
        (make_sample(rows), Options(method="dc_paper", max_edges=1200, shrinkage=0.9)),
        (small, Options(method="glasso", criterion="ebic")),
        (small, Options(max_edges=4, hidden_factors=1)),
    ):
        run_plan(plan_estimate(sample, options, resampled=True))
    for options in (Options(criterion="auto", shrinkage=0.1), Options(method="glasso", penalty=0.6)):
        run_plan(ScannedEstimate(make_sample(rows), options, most_dense=0))
    count_factors(np.eye(12) / 2 + 0.5, 100.0, items=False)
