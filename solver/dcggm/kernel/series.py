"""A function of a sparse positive definite matrix, applied to vectors as a Chebyshev series."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import linalg, sparse

from dcggm.arrays import Floats, Ints, Singles
from dcggm.kernel.jit import compiled

# The vectors that go through the matrix together. More would fall out of the cache.
WIDTH = 64
_ERROR = 1e-6
_MOST_TERMS = 2000
_LANCZOS_ROUND = 30
_MOST_LANCZOS_STEPS = 3000


def spectrum(matrix: sparse.csr_array) -> tuple[float, float]:
    """The least and the greatest eigenvalue, by Lanczos's method, which needs only two vectors for them."""
    vector = np.random.default_rng(0).standard_normal(matrix.shape[0])
    vector, last, least = vector / np.linalg.norm(vector), np.zeros(len(vector)), np.inf
    diagonal: list[float] = []
    beside = [0.0]
    for step in range(1, _MOST_LANCZOS_STEPS + 1):
        image = matrix @ vector - beside[-1] * last
        diagonal.append(float(image @ vector))
        image -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(image)))
        spent = beside[-1] < 1e-12 * abs(diagonal[0])
        if spent or not step % _LANCZOS_ROUND:
            values = linalg.eigvalsh_tridiagonal(np.array(diagonal), np.array(beside[1:-1]))
            if spent or least - values[0] < 1e-3 * abs(values[0]):
                break
            least = values[0]
        vector, last = image / beside[-1], vector
    return float(values[0]), float(values[-1])


class Series(NamedTuple):
    """The matrix is mapped so that its eigenvalues lie within ±2."""

    starts: Ints
    others: Ints
    values: Singles
    terms: Singles

    @staticmethod
    def of(matrix: sparse.csr_array, function: Callable[[Floats], Floats]) -> "Series":
        low, high = spectrum(matrix)
        low, high = 0.9 * low, 1.02 * high
        root = math.sqrt(high / low)
        degree = min(math.ceil(math.log(_ERROR / root) / math.log((root - 1) / (root + 1))), _MOST_TERMS)
        terms = Chebyshev.interpolate(function, degree, (low, high)).coef
        mapped = sparse.csr_array(
            (4 * matrix - 2 * (high + low) * sparse.eye_array(matrix.shape[0])) / (high - low)
        )
        starts, others = mapped.indptr.astype(np.int64), mapped.indices.astype(np.int64)
        return Series(starts, others, mapped.data.astype(np.float32), terms.astype(np.float32))

    def times(self, vectors: Singles) -> Singles:
        """It is quickest for `WIDTH` columns."""
        return _clenshaw(self, vectors)


@compiled
def _clenshaw(series: Series, vectors: Singles) -> Singles:
    starts, others, values, terms = series
    newer, older, width = np.zeros_like(vectors), np.zeros_like(vectors), np.uint64(vectors.shape[1])
    for k in range(len(terms) - 1, -1, -1):
        half, term = np.float32(1.0 if k else 0.5), terms[k]
        for row in range(np.uint64(len(vectors))):
            for c in range(width):
                older[row, c] = term * vectors[row, c] - older[row, c]
            for at in range(starts[row], starts[row + np.uint64(1)]):
                value, other = half * values[at], np.uint64(others[at])
                for c in range(width):
                    older[row, c] += value * newer[other, c]
            for c in range(width):
                # Numbers that have all but vanished would slow the processor a hundredfold.
                older[row, c] *= np.float32(abs(older[row, c]) > np.float32(1e-20))
        newer, older = older, newer
    return newer
