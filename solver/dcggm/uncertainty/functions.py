"""The library's way to a bootstrap and a comparison."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from dcggm.inputs import check_request, make_sample
from dcggm.inputs.keywords import options_from
from dcggm.plan import run_plan
from dcggm.uncertainty import checks
from dcggm.uncertainty.bootstrap import BootstrapPlan
from dcggm.uncertainty.comparison import ComparisonPlan
from dcggm.uncertainty.results import BootstrappedNetwork, ComparedNetwork


def bootstrap(
    data: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    resamples: int = checks.DEFAULT_RESAMPLES,
    subsamples: int | None = None,
    **options: Any,
) -> BootstrappedNetwork:
    """The network of `data`, with the stability of its edges and node strengths in `.bootstrap`.

    Takes the options of `fit` or of `select`. Without a sparsity, every resample selects its own.
    """
    sample, settings = make_sample(data, names=names), checks.selecting_by_default(options_from(options))
    checks.check_resampling(sample, resamples)
    check_request(sample, settings)
    return run_plan(
        BootstrapPlan(sample, settings, resamples, checks.count_subsamples(subsamples, resamples))
    )


def compare(
    first: ArrayLike,
    second: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    resamples: int = checks.DEFAULT_RESAMPLES,
    **options: Any,
) -> ComparedNetwork:
    """The network of `first`, with a permutation test against that of `second` in `.comparison`.

    Takes the options of `fit` or of `select`. The columns of data frames are matched by name.
    """
    groups, settings = [], checks.selecting_by_default(options_from(options))
    for number, rows in enumerate((first, second), start=1):
        with checks.about_group(number):
            groups.append(make_sample(rows, names=names))
    checks.check_groups(groups, settings, resamples)
    return run_plan(ComparisonPlan(groups, settings, resamples))
