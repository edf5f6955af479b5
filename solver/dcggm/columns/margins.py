"""Each variable's centre, spread and shape, measured so that a few wild values change nothing."""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from dcggm.arrays import Floats, Ints
from dcggm.support.blocks import row_blocks

# The median of |x| for a standard normal x.
MAD = 0.6745
# The variance of a normal variable within three deviations.
_INNER_VARIANCE = 0.9733
_SHAPE_LEVELS = np.linspace(0.03, 0.97, 24)


class Margins:
    def __init__(self, matrix: Floats) -> None:
        self.matrix = np.asarray(matrix, np.float64)
        self.ordered: Floats = np.array(self.matrix.T, order="C")
        """A row for each variable, with the gaps last."""
        self.ordered.sort()
        self.counts: Ints = np.count_nonzero(self.ordered == self.ordered, axis=1)

    def quantiles(self, levels: Floats | list[float]) -> Floats:
        """A row for each variable. Each is a value that occurs, or NaN for an empty variable."""
        return _at(self.ordered, np.outer(np.maximum(self.counts - 1, 0), levels))

    @cached_property
    def centre(self) -> Floats:
        return np.nan_to_num(self.quantiles([0.5])[:, 0])

    @cached_property
    def spread(self) -> Floats:
        """Estimates the standard deviation. It is never zero."""
        sizes = np.sort(np.abs(self.ordered - self.centre[:, None]))
        tied = np.count_nonzero(sizes == 0, axis=1)
        # Where most values are one and the same, the others set the scale.
        coarse = 4 * tied > self.counts
        middle = np.minimum((self.counts + tied * coarse) / 2, np.maximum(self.counts - 1, 0))
        rough = _at(sizes, middle[:, None])[:, 0] / MAD
        rough[~(rough > 0)] = 1.0
        sizes /= rough[:, None]
        inner = sizes < 3
        sizes[~inner] = 0
        refined = np.sqrt(
            np.einsum("ij,ij->i", sizes, sizes) / np.maximum(inner.sum(axis=1), 1) / _INNER_VARIANCE
        )
        return np.asarray(rough * np.where(coarse | (refined == 0), 1.0, refined))

    @cached_property
    def scores(self) -> Floats:
        """Robust z-scores, with 0 in a gap."""
        scores: Floats = (self.matrix - self.centre) / self.spread
        scores[np.isnan(scores)] = 0
        return scores

    @cached_property
    def winsorized(self) -> Floats:
        """The scores cut off at three deviations, then given mean 0 and mean square 1."""
        winsorized = self.scores.clip(-3, 3)
        winsorized -= np.ones(len(winsorized)) @ winsorized / len(winsorized)
        winsorized /= np.sqrt(
            np.maximum(np.einsum("ij,ij->j", winsorized, winsorized) / len(winsorized), 1e-12)
        )
        return winsorized

    @cached_property
    def n_levels(self) -> Ints:
        levels: Ints = np.count_nonzero(self.ordered[:, 1:] > self.ordered[:, :-1], axis=1) + 1
        return levels

    @cached_property
    def n_usual_levels(self) -> Ints:
        """Without the outer 2%, where wild cells are."""
        low, high = self.quantiles([0.02, 0.98]).T[:, :, None]
        later = self.ordered[:, 1:]
        levels: Ints = np.count_nonzero(
            (later > self.ordered[:, :-1]) & (later > low) & (later <= high), axis=1
        )
        return levels + 1

    @cached_property
    def shape(self) -> Floats:
        """The quantiles of the middle 94%."""
        return self.quantiles(_SHAPE_LEVELS)


def prevalence(matrix: Floats) -> Floats:
    """The share of each variable's observed values that are not zero."""
    observed, zeros = np.zeros((2, matrix.shape[1]))
    for rows in row_blocks(*matrix.shape):
        observed += (matrix[rows] == matrix[rows]).sum(axis=0, dtype=np.int32)
        zeros += (matrix[rows] == 0).sum(axis=0, dtype=np.int32)
    return np.asarray((observed - zeros) / np.maximum(observed, 1))


def misfit(shape: Floats) -> Floats:
    """The share of each row of quantiles that normal ones do not explain: about 0.2 for a lognormal."""
    normal = ndtri(_SHAPE_LEVELS)
    centred = np.nan_to_num(shape - shape.mean(axis=1, keepdims=True))
    centred /= np.maximum(np.abs(centred).max(axis=1, keepdims=True), 1e-300)
    total = np.einsum("ij,ij->i", centred, centred) * (normal @ normal)
    return np.asarray((total - (centred @ normal) ** 2) / np.maximum(total, 1e-300))


def _at(ordered: Floats, places: Floats) -> Floats:
    return ordered[np.arange(len(ordered))[:, None], np.rint(places).astype(np.int64)]
