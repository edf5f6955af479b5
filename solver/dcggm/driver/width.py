"""Which requests are solved without a p × p matrix."""

from dcggm.driver.registry import criterion_of, fitter_of
from dcggm.options import Options
from dcggm.options.declaration import declared
from dcggm.table.sample import Sample

# Beyond this many variables, scans of the rows are quicker than the matrix and find nearly the same graph. A
# bad value shows in `benchmarks.speed --parts growth`.
MOST_VARIABLES_DENSE = 3000
# One matrix then takes 3.2 GB, and a method holds several.
LARGEST_MATRIX = 20_000


def is_wide(sample: Sample, options: Options) -> bool:
    n, p = sample.matrix.shape
    # With more rows than variables, the matrix is the smaller of the two.
    return p > MOST_VARIABLES_DENSE and (n < p or p > LARGEST_MATRIX) and not obstacle(sample, options)


def obstacle(sample: Sample, options: Options) -> tuple[str, str] | None:
    """What in the request needs the whole matrix, and what to ask for instead."""
    if sample.kind != "data":
        return "A `covariance`", "Give the rows as `data`"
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
    if found := fitter_of(scanning).obstacle(options, *sample.matrix.shape):
        return found
    if options.criterion is not None and not criterion_of(options.criterion).suits_scans(options):
        return (
            f"`criterion` {options.criterion}, as it is set,",
            "Use auto, fdr, or ebic with its usual `gamma`",
        )
    return None
