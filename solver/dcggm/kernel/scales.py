"""The factors d with which DΩD fits a covariance S best: d_i·((Ω∘S)·d)_i = 1."""

import numpy as np
from scipy.sparse import csr_array

from dcggm.arrays import Floats


def best_scales(products: Floats | csr_array, steps: int) -> Floats:
    """`products` is Ω∘S. Each step goes halfway to every factor's own optimum."""
    own, scales = np.maximum(products.diagonal(), 1e-6), np.ones(products.shape[0])
    for _ in range(steps):
        others = products @ scales - own * scales
        scales = (scales + (np.sqrt(others**2 + 4 * own) - others) / (2 * own)) / 2
    return scales
