"""`bootstrap` and `compare`."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, cast

from dcggm.analyses.bootstrap.options import Bootstrapping
from dcggm.analyses.bootstrap.result import BootstrappedNetwork
from dcggm.analyses.comparison.options import Comparing
from dcggm.analyses.comparison.result import ComparedNetwork
from dcggm.analyses.registry import analysis_named
from dcggm.analyses.resampling.options import selecting_by_default
from dcggm.driver.admission import check_request
from dcggm.errors import InputError, about_group
from dcggm.kinds import plan_job
from dcggm.library.inputs import LABELS, ROWS, Data, Labels, Naming, sample_of
from dcggm.library.running import Running, run
from dcggm.library.signatures import takes
from dcggm.network import Network
from dcggm.options import Options
from dcggm.options.adjusting import Adjusting
from dcggm.options.declaration import option, required
from dcggm.options.estimation import Estimation, Sparsity, Tuning
from dcggm.table.sample import Sample


@dataclass
class _Data:
    data: Data = required(ROWS)
    _: KW_ONLY
    labels: Labels | None = option(None, LABELS)


@dataclass
class _Groups:
    first: Data = required(ROWS)
    second: Data | None = option(
        None, "The other group's rows, unless `by` divides `first`. Named columns are matched by name."
    )
    _: KW_ONLY
    labels: tuple[Labels | None, Labels | None] | Labels | None = option(
        None, f"{LABELS} With `second`, give a pair: one for each group."
    )


@dataclass(kw_only=True)
class _BootstrapArguments(Running, Adjusting, Estimation, Tuning, Sparsity, Bootstrapping, Naming, _Data):
    pass


@dataclass(kw_only=True)
class _CompareArguments(Running, Adjusting, Estimation, Tuning, Sparsity, Comparing, Naming, _Groups):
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
    sample = sample_of(arguments.data, arguments.names, labels=arguments.labels)
    return cast(BootstrappedNetwork, _run("bootstrap", [sample], arguments, given))


@takes(_CompareArguments)
def compare(arguments: _CompareArguments, given: dict[str, Any]) -> ComparedNetwork:
    """Test whether two groups have the same network, by dealing their rows out afresh many times.

    Give each group's rows, or one table and the column to divide it `by`.
    Give `max_edges` or `penalty` to fix the sparsity. Otherwise every fit chooses its own.

    Returns
    -------
    Network
        That of the first group, which `comparison.groups` describes with the second.
        `comparison.p_value` tests the largest difference of a partial correlation,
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
    return cast(ComparedNetwork, _run("comparison", _inputs(arguments), arguments, given))


def _run(name: str, samples: Sequence[Sample], arguments: Running, given: dict[str, Any]) -> Network:
    analysis, options = analysis_named(name), selecting_by_default(Options(**given))
    samples, parameters = analysis.admit(samples, options, vars(arguments))
    for sample in samples:
        check_request(sample, options)
    return run(plan_job(name, samples, options, given, **parameters), arguments)


def _inputs(arguments: _CompareArguments) -> list[Sample]:
    if (arguments.second is None) == (arguments.by is None):
        raise InputError(
            "invalid_input", "Give either the `second` group's rows, or a column to divide the first `by`."
        )
    if arguments.by is not None:
        return [sample_of(arguments.first, arguments.names, labels=arguments.labels)]
    groups = []
    labels = (None, None) if arguments.labels is None else arguments.labels
    if not (isinstance(labels, tuple | list) and len(labels) == 2):
        raise InputError(
            "invalid_labels", "Give `labels` as a pair: those of `first`, and those of `second`."
        )
    for number, rows in enumerate((arguments.first, arguments.second), start=1):
        with about_group(number):
            groups.append(sample_of(rows, arguments.names, labels=labels[number - 1]))
    return groups
