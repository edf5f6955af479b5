"""Which requests are solved without a p × p matrix."""

import numpy as np

from dcggm.driver.registry import criterion_of, fitter_of
from dcggm.options import Options
from dcggm.options.declaration import declared
from dcggm.preprocessing.pipeline import adjusts_rows
from dcggm.table.sample import Sample

# A bad value here shows in `benchmarks.speed --parts growth engines`.

# Beyond this many variables the matrix is too slow, even where it would find a little more.
MOST_VARIABLES_DENSE = 3000
# One matrix then takes 3.2 GB, and a method holds several.
LARGEST_MATRIX = 20_000
# The search costs about p² on the matrix, and p·(800 + n)/4 by scans. So scans are tried if
# p > _FEWEST_SCANNED and n ≤ _MOST_ROWS_PER_VARIABLE·p. Among fewer variables they would save little time.
_FEWEST_SCANNED = 750
_MOST_ROWS_PER_VARIABLE = 3
# With fewer rows the matrix finds a little more than scans, and is worth its time.
_FEWEST_ROWS = 500


def is_wide(sample: Sample, options: Options) -> bool:
    """Whether scans are the only way, so that the matrix needs no memory."""
    n, p = sample.matrix.shape
    # With more rows than variables, the matrix is the smaller of the two.
    return p > MOST_VARIABLES_DENSE and (n < p or p > LARGEST_MATRIX) and not obstacle(sample, options)


def scans_are_quicker(sample: Sample, options: Options) -> bool:
    """And about as good, unless the variables prove to be entangled. A lasso is quicker on the matrix."""
    (n, p), n_samples = sample.matrix.shape, sample.n_samples or 0
    if p <= _FEWEST_SCANNED or n > _MOST_ROWS_PER_VARIABLE * p or options.penalised:
        return False
    if p <= MOST_VARIABLES_DENSE and n_samples < _FEWEST_ROWS:
        return False
    # The matrix treats these more exactly.
    special = options.hidden_factors or options.refit == "averaged" or options.grid is not None
    if special or adjusts_rows(options) or _obstacle_in_options(options, n_samples, p):
        return False
    return not np.isnan(sample.matrix).any()


def obstacle(sample: Sample, options: Options) -> tuple[str, str] | None:
    """What in the request needs the whole matrix, and what to ask for instead."""
    if sample.kind != "data":
        return "A `covariance`", "Give the rows as `data`"
    return _obstacle_in_options(options, *sample.matrix.shape)


def _obstacle_in_options(options: Options, n_rows: int, n_variables: int) -> tuple[str, str] | None:
    if (scanning := fitter_of(options.method).scanning) is None:
        return f"`method` {options.method}", "Use dc or glasso"
    if options.correlation not in ("pearson", "nonparanormal"):
        return f"`correlation` {options.correlation}", "Use nonparanormal or pearson"
    for name in ("nominal", "imputation"):
        if not declared(Options)[name].is_default(options[name]):
            return f"`{name}`", "Leave it out"
    if options.missing in ("em", "pairwise"):
        return f"`missing` {options.missing}", "Set it to auto"
    if isinstance(options.shrinkage, str) and options.shrinkage != "auto":
        return f"`shrinkage` {options.shrinkage}", "Set it to auto or a number"
    if found := fitter_of(scanning).obstacle(options, n_rows, n_variables):
        return found
    if options.criterion is not None and not criterion_of(options.criterion).suits_scans(options):
        return (
            f"`criterion` {options.criterion}, as it is set,",
            "Use auto, fdr, or ebic with its usual `gamma`",
        )
    return None
