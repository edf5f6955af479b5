"""`fit` and `select`."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from dcggm.driver.admission import check_request
from dcggm.errors import InputError
from dcggm.kinds import plan_job
from dcggm.library.inputs import LABELS, ROWS, Data, Labels, Naming, sample_of
from dcggm.library.running import Running, run
from dcggm.library.signatures import takes
from dcggm.network import Network
from dcggm.options import Options
from dcggm.options.adjusting import Adjusting
from dcggm.options.declaration import option
from dcggm.options.estimation import Estimation, Selecting, Sparsity


@dataclass
class _Input:
    data: Data | None = option(None, ROWS)
    _: KW_ONLY
    covariance: Data | None = option(None, "A covariance or correlation matrix, in place of `data`.")
    n_samples: int | None = option(None, "The number of rows behind `covariance`. A selection needs it.")
    labels: Labels | None = option(None, LABELS)


@dataclass(kw_only=True)
class _FitArguments(Running, Adjusting, Estimation, Sparsity, Naming, _Input):
    pass


@dataclass(kw_only=True)
class _SelectArguments(Running, Adjusting, Estimation, Selecting, Naming, _Input):
    pass


@takes(_FitArguments)
def fit(arguments: _FitArguments, given: dict[str, Any]) -> Network:
    """Learn which variables are directly linked, at a given `max_edges` or `penalty`.

    With S the correlation matrix, the default method minimises −log det Ω + tr(SΩ) over the precision
    matrices Ω with at most `max_edges` edges (Shiratori and Takano, arXiv 2408.04206). The graphical
    lasso adds `penalty` · Σ |Ω_ij| instead. To have the sparsity chosen for you, call `select`.

    Returns
    -------
    Network
        With `edges`, strongest first, the `precision` matrix, `diagnostics` and `warnings`.

    Raises
    ------
    InputError
        If the data or an option cannot be used. Its `code` is stable, and its text names the cure.

    Examples
    --------
    >>> import dcggm
    >>> covariance = [[1, 0.6, 0.3], [0.6, 1, 0.5], [0.3, 0.5, 1]]
    >>> network = dcggm.fit(covariance=covariance, names=["rain", "soil", "growth"], max_edges=2)
    >>> [(edge.source, edge.target) for edge in network.edges]
    [('rain', 'soil'), ('soil', 'growth')]
    """
    if "criterion" in given:
        raise InputError("inapplicable_option", "`criterion` does not apply to a fit. Call `select` instead.")
    return _estimate(arguments, given)


@takes(_SelectArguments)
def select(arguments: _SelectArguments, given: dict[str, Any]) -> Network:
    """Learn which variables are directly linked, and let a criterion choose how many links there are.

    The default estimates each pair's probability of being an edge, and returns the graph with the best
    expected F1 score. `ebic` keeps only convincing edges, and `cv` those that predict new rows best.

    Real rows are seldom independent and normal. Give `adjust="auto"` to have trends, outliers, batches
    and the like found and treated; without it they only bring warnings.

    Returns
    -------
    Network
        With `edges`, strongest first, the `precision` matrix, `diagnostics` and `warnings`.
        `selection` holds the sparsity that was chosen, and the score of each that was tried.

    Raises
    ------
    InputError
        If the data or an option cannot be used. Its `code` is stable, and its text names the cure.

    Examples
    --------
    >>> import dcggm
    >>> truth = dcggm.make_precision("sf", 10, seed=1)
    >>> network = dcggm.select(dcggm.sample_rows(truth, 2000, seed=1))
    >>> network.n_edges, dcggm.edge_scores(network, truth).f1
    (9, 1.0)
    """
    return _estimate(arguments, given | {"criterion": arguments.criterion})


def _estimate(arguments: _FitArguments | _SelectArguments, given: dict[str, Any]) -> Network:
    sample = sample_of(
        arguments.data, arguments.names, arguments.covariance, arguments.n_samples, arguments.labels
    )
    options = Options(**given)
    check_request(sample, options, solving_now=True)
    return run(plan_job("fit", [sample], options, given), arguments)
