"""Choosing, for each variable, the few earlier values that predict it."""

import numpy as np
from scipy.special import chdtri

from dcggm.arrays import Bools, Floats, Ints
from dcggm.support.blocks import row_blocks

# The chance of any false lagged edge.
FALSE_ALARM = 0.1
# The most lagged edges that one variable may have from others.
_MOST_SOURCES = 8


def own_fits(now: Floats, past: list[Floats], usable: Bools) -> tuple[Floats, Floats, Floats]:
    """Each variable on its own lags alone: coefficients and t², a row per lag, and the intercepts."""
    design, now = np.array([*past, np.ones(now.shape)]) * usable, now * usable
    gram = np.einsum("aij,bij->jab", design, design) + 1e-9 * len(now) * np.eye(len(design))
    inverse, pulls = np.linalg.inv(gram), np.einsum("aij,ij->ja", design, now)
    slopes = np.einsum("jab,jb->aj", inverse, pulls)
    left = np.maximum(np.einsum("ij,ij->j", now, now) - np.einsum("aj,ja->j", slopes, pulls), 1e-12)
    squares = (
        slopes**2 / np.einsum("jaa->aj", inverse) * np.maximum(usable.sum(axis=0) - len(design), 0) / left
    )
    return slopes[:-1], squares[:-1], slopes[-1]


def sparse_fits(now: Floats, past: Floats, usable: Bools) -> list[tuple[Ints, Floats, Floats, float]]:
    """For each variable: its sources, their coefficients and t², and the intercept.

    Sources enter one at a time by their correlation with the residuals, and leave if others explain them.
    """
    (n, p), width = now.shape, past.shape[1]
    threshold = float(chdtri(1, FALSE_ALARM / (p * width)))
    # By variable, so that each is contiguous.
    earlier, residuals = np.ones((width + 1, n), past.dtype), np.zeros((p, n))
    earlier[:width] = past.T

    def fit(target: int, sources: Ints) -> tuple[Ints, Floats, Floats, float]:
        rows, values = usable[:, target].astype(np.float64), now[:, target]
        design, values = earlier[np.append(sources, width)] * rows, np.where(rows, values, 0)
        inverse = np.linalg.inv(design @ design.T + 1e-9 * n * np.eye(len(design)))
        slopes = inverse @ (design @ values)
        left, df = values - slopes @ design, max(int(np.count_nonzero(rows)) - len(slopes), 0)
        squares = (slopes**2 / inverse.diagonal())[:-1] * df / max(float(left @ left), 1e-300)
        others = np.where(sources % p == target, np.inf, squares)
        if others.min() < threshold:
            return fit(target, np.delete(sources, others.argmin()))
        residuals[target] = left
        return sources, slopes[:-1], squares, float(slopes[-1])

    fits = [fit(target, np.arange(target, width, p)) for target in range(p)]
    growing = np.arange(p)
    for _ in range(min(2 * _MOST_SOURCES, n // 10)):
        grown = []
        for block in row_blocks(len(growing), width):
            own = residuals[growing[block]]
            gains = (own @ past) ** 2 / np.maximum(np.einsum("ij,ij->i", own, own), 1e-300)[:, None]
            for target, best, gain in zip(
                growing[block].tolist(), gains.argmax(axis=1), gains.max(axis=1), strict=True
            ):
                # The gain ignores what the present sources share with the new one, so it is an underestimate.
                sources = fits[target][0]
                if gain > threshold / 3 and best not in sources and len(sources) < width // p + _MOST_SOURCES:
                    fits[target] = fit(target, np.append(sources, best))
                    grown += [target] * bool(best in fits[target][0])
        if not len(growing := np.array(grown, np.int64)):
            break
    return fits
