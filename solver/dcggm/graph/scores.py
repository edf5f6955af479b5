"""How well new rows agree with a fitted model, and which of their values do not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from dcggm.arrays import Bools, Floats
from dcggm.errors import InputError, Notice
from dcggm.graph.adjacency import balanced
from dcggm.graph.elimination import log_determinant
from dcggm.network import Network
from dcggm.precision import Precision
from dcggm.support.wording import listed, quoted
from dcggm.table.matching import in_order_of
from dcggm.table.sample import Sample

# A dense copy makes rows with gaps quicker to score, and up to here takes at most 8 MB.
_MOST_VARIABLES_DENSE = 1000


@dataclass(frozen=True)
class Scores:
    """One entry per row. NaN marks the z-score of a gap, and the scores of a row with no value at all."""

    names: tuple[str, ...]
    log_likelihood: Floats
    mahalanobis: Floats
    z_scores: Floats
    """How many standard deviations each value lies from what the rest of its row predicts."""
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Scorer:
    names: tuple[str, ...]
    precision: Precision
    mean: Floats | None
    log_determinant: float
    correlation: str

    def score(self, sample: Sample, *, by_name: bool) -> Scores:
        rows = in_order_of(self.names, sample, "the model", by_name=by_name).matrix
        gaps, root = np.isnan(rows), np.sqrt(self.precision.diagonal)
        with np.errstate(over="ignore", invalid="ignore"):
            deviations = np.where(gaps, 0.0, (rows - (0 if self.mean is None else self.mean)) * root)
        self._refuse_overflow(deviations)
        z_scores, squares, gap_log_dets = _condition(balanced(self.precision), deviations, gaps)
        log_dets = self.log_determinant - gap_log_dets - 2 * gaps @ np.log(root)
        observed = (~gaps).sum(axis=1)
        squares = np.where(observed > 0, np.maximum(squares, 0), np.nan)
        log_likelihood = (log_dets - squares - observed * np.log(2 * np.pi)) / 2
        notices = self._notices(sample.names if by_name else ())
        return Scores(self.names, log_likelihood, np.sqrt(squares), z_scores, notices)

    @staticmethod
    def of(network: Network) -> "Scorer":
        precision = network.sparse_precision
        return Scorer(network.names, precision, network.mean, log_determinant(precision), network.correlation)

    def _refuse_overflow(self, deviations: Floats) -> None:
        for row, column in np.argwhere(~(np.abs(deviations) < 1e145))[:1]:
            raise InputError(
                "non_finite",
                f"Row {row + 1}, column {quoted(self.names[column])} is infinite or too far from the mean "
                "to score. Correct it, or mark it as missing.",
            )

    def _notices(self, given: Sequence[str]) -> tuple[Notice, ...]:
        known = set(self.names)
        unknown = [quoted(name) for name in given if name not in known]
        candidates = {
            "columns_ignored": (unknown, f"Not in the model, and so left out: {listed(unknown)}."),
            "mean_assumed_zero": (
                self.mean is None,
                "The model has no means, as a covariance gives none, so the rows were taken as centred. "
                "Subtract the means first, and for a correlation matrix divide by the standard deviations.",
            ),
            "scored_as_normal": (
                self.correlation != "pearson",
                f"The model was fitted to {self.correlation} correlations, but the rows were scored as "
                "normal values with the training means and standard deviations. If variables are skewed or "
                "coarse, compare the scores with those of ordinary rows, not with normal tables.",
            ),
        }
        return tuple(Notice(code, message) for code, (applies, message) in candidates.items() if applies)


def _condition(matrix: sparse.csr_array, deviations: Floats, gaps: Bools) -> tuple[Floats, Floats, Floats]:
    """The z-scores, the squared distances, and the log determinant of each row's block of gaps.

    The precision matrix of a row's observed values is the Schur complement of that block.
    """
    pulls = deviations @ matrix
    stiffness, log_dets = np.ones(pulls.shape), np.zeros(len(pulls))
    dense = matrix.toarray() if matrix.shape[0] <= _MOST_VARIABLES_DENSE else None
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(gaps.any(axis=1)).tolist():
        alike.setdefault(gaps[row].tobytes(), []).append(row)
    for rows in alike.values():
        absent = np.flatnonzero(gaps[rows[0]])
        links = matrix[absent].toarray() if dense is None else dense[absent]
        factor = np.linalg.cholesky(links[:, absent])
        whitened = linalg.solve_triangular(factor, links, lower=True, check_finite=False)
        pulls[rows] -= deviations[rows] @ whitened.T @ whitened
        stiffness[rows] -= np.einsum("ij,ij->j", whitened, whitened)
        log_dets[rows] = 2 * np.log(factor.diagonal()).sum()
    stiffness = np.where(gaps, np.nan, np.maximum(stiffness, np.finfo(float).eps))
    return pulls / np.sqrt(stiffness), np.einsum("ij,ij->i", deviations, pulls), log_dets
