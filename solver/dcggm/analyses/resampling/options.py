"""The options of every analysis that resamples."""

from dataclasses import dataclass, replace

from dcggm.options.declaration import option
from dcggm.options.estimation import Options


@dataclass(kw_only=True, eq=False, repr=False)
class Resampling:
    resamples: int = option(1000, "How many times to resample the rows and refit.", least=1)


def selecting_by_default(options: Options) -> Options:
    """With no sparsity and no criterion, the default criterion chooses afresh in every resample."""
    given = (options.max_edges, options.penalty, options.criterion)
    return replace(options, criterion="auto") if all(value is None for value in given) else options
