"""`bootstrap` and `compare`."""

from dataclasses import dataclass
from typing import Any

from dcggm.checks.request import check_request
from dcggm.library.inputs import ROWS, Data, Naming, sample_of
from dcggm.library.running import Running, run
from dcggm.library.signatures import takes
from dcggm.options import Options
from dcggm.options.declaration import required
from dcggm.options.estimation import Estimation, Search, Sparsity
from dcggm.options.resampling import Bootstrapping, Resampling
from dcggm.uncertainty import checks
from dcggm.uncertainty.bootstrap import BootstrapPlan
from dcggm.uncertainty.comparison import ComparisonPlan
from dcggm.uncertainty.results import BootstrappedNetwork, ComparedNetwork


@dataclass
class _Rows:
    data: Data = required(ROWS)


@dataclass
class _Groups:
    first: Data = required(ROWS)
    second: Data = required("The other group's rows. Named columns are matched by name.")


@dataclass(kw_only=True)
class _BootstrapArguments(Running, Estimation, Search, Sparsity, Bootstrapping, Naming, _Rows):
    pass


@dataclass(kw_only=True)
class _CompareArguments(Running, Estimation, Search, Sparsity, Resampling, Naming, _Groups):
    pass


@takes(_BootstrapArguments)
def bootstrap(arguments: _BootstrapArguments, given: dict[str, Any]) -> BootstrappedNetwork:
    """Learn a network, and measure how stable its edges are by refitting to resampled rows.

    Give `max_edges` or `penalty` to fix the sparsity. Otherwise every resample chooses its own.

    Returns
    -------
    Network
        That of all the rows. `bootstrap.edges` gives each pair's `inclusion_rate`, and the `lower` and
        `upper` ends of the middle 95% of its partial correlations. `bootstrap.strength_stability` says
        what share of the rows can be dropped before the nodes' strengths change order.

    Raises
    ------
    InputError
        If the data or an option cannot be used. Its `code` is stable, and its text names the cure.

    Examples
    --------
    >>> import dcggm
    >>> rows = dcggm.sample_rows(dcggm.make_precision("sf", 6, seed=1), 500, seed=1)
    >>> strongest = dcggm.bootstrap(rows, max_edges=5, resamples=50).bootstrap.edges[0]
    >>> strongest.inclusion_rate, strongest.lower < strongest.partial_correlation < strongest.upper
    (1.0, True)
    """
    sample, options = (
        sample_of(arguments.data, arguments.names),
        checks.selecting_by_default(Options(**given)),
    )
    checks.check_resampling(sample, arguments.resamples)
    check_request(sample, options)
    subsamples = checks.count_subsamples(arguments.subsamples, arguments.resamples)
    return run(BootstrapPlan(sample, options, arguments.resamples, subsamples), arguments)


@takes(_CompareArguments)
def compare(arguments: _CompareArguments, given: dict[str, Any]) -> ComparedNetwork:
    """Test whether two groups have the same network, by dealing their rows out afresh many times.

    Give `max_edges` or `penalty` to fix the sparsity. Otherwise every fit chooses its own.

    Returns
    -------
    Network
        That of `first`. `comparison.p_value` tests the largest difference of a partial correlation,
        and `strength_p_value` that of their total size. `comparison.edges` gives each edge's value in
        both groups, with an `adjusted_p_value` that allows for testing every pair.

    Raises
    ------
    InputError
        If the data or an option cannot be used. Its `code` is stable, and its text names the cure.

    Examples
    --------
    >>> import dcggm
    >>> first, second = (
    ...     dcggm.sample_rows(dcggm.make_precision("sf", 6, seed=seed), 300, seed=seed) for seed in (1, 2)
    ... )
    >>> dcggm.compare(first, second, max_edges=5, resamples=99).comparison.p_value
    0.01
    """
    groups, options = [], checks.selecting_by_default(Options(**given))
    for number, rows in enumerate((arguments.first, arguments.second), start=1):
        with checks.about_group(number):
            groups.append(sample_of(rows, arguments.names))
    checks.check_groups(groups, options, arguments.resamples)
    return run(ComparisonPlan(groups, options, arguments.resamples), arguments)
