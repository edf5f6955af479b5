"""A test of each candidate pair, given the rest of the current graph.

With r the correlation of i and j given their other neighbours, of which they have d_i and d_j:

    df          = (n_ij − 5/2 − (d_i + d_j)/2)·reliability_i·reliability_j
    z           = √(−df·log(1 − r²))
    information = df·var(i | …)·var(j | …)·Ω_ii·Ω_jj

z is about normal with variance 1, and with mean |ρ|·√information if the partial correlation is ρ. For a block
of m parameters, z² is about χ² with m degrees of freedom, and √m − 1 more come off df.
"""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.kernel.jit import compiled
from dcggm.precision import Precision
from dcggm.search.search import PairStatistics

# Bartlett's (1938) correction, which makes −df·log(1 − r²) nearly χ² in a small sample.
BARTLETT = 2.5
# Keeps z finite.
_LARGEST_SQUARE = 0.999
# A link through other paths that is weaker than this says little of a sign, and may be rounding error.
_FAINT_PATH = 0.05


class PairTests(NamedTuple):
    pairs: Precision
    z: Floats
    information: Floats
    sign_concordance: Floats
    """From −1 to 1: whether r has the sign of the link that other paths make between i and j."""
    degrees: Ints
    """Of each variable in the current graph."""
    other_neighbours: tuple[Ints, Ints]
    """d_i and d_j."""
    n_parameters: Ints | int
    present: Bools
    partial: Floats
    """r."""
    df: Floats

    @property
    def positive(self) -> Bools:
        return self.partial >= 0


def pair_tests(statistics: PairStatistics, n_samples: Floats, reliability: Floats) -> PairTests:
    """`n_samples` is n_ij. `reliability` is what a row tells of each variable, beside an exact measure."""
    pairs, present, partial, variances, indirect, n_parameters = statistics
    if not isinstance(n_parameters, int):
        n_samples, variances = n_samples - (np.sqrt(n_parameters) - 1), np.ascontiguousarray(variances)
    degrees, (d_i, d_j), (df, information) = _df_and_information(
        pairs, present, variances, n_samples, reliability
    )
    concordance = np.tanh(indirect / _FAINT_PATH) * np.sign(partial)
    z = z_scores(partial, df)
    return PairTests(
        pairs, z, information, concordance, degrees, (d_i, d_j), n_parameters, present, partial, df
    )


def z_scores(partial: Floats, df: Floats) -> Floats:
    return np.asarray(np.sqrt(-df * np.log1p(-np.minimum(partial * partial, _LARGEST_SQUARE))))


@compiled
def _df_and_information(
    pairs: Precision, present: Bools, variances: Floats, n_samples: Floats, reliability: Floats
) -> tuple[Ints, Ints, Floats]:
    """The degrees; d_i and d_j; df and the information."""
    count, degrees = len(present), np.zeros(len(reliability), np.int64)
    others, found = np.empty((2, count), np.int64), np.empty((2, count))
    for e in range(count):
        degrees[pairs.i[e]] += present[e]
        degrees[pairs.j[e]] += present[e]
    for e in range(count):
        i, j = pairs.i[e], pairs.j[e]
        d_i, d_j = degrees[i] - present[e], degrees[j] - present[e]
        df = max(n_samples[e] - BARTLETT - (d_i + d_j) / 2, 1.0) * reliability[i] * reliability[j]
        others[0, e], others[1, e] = d_i, d_j
        found[0, e], found[1, e] = df, df * variances[e] * pairs.diagonal[i] * pairs.diagonal[j]
    return degrees, others, found
