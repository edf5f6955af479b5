"""Scores every solver's answer in the same way, with nothing from the solver itself."""

import math

import numpy as np

from benchmarks.harness.tasks import Record
from dcggm.arrays import Floats
from dcggm.synthetic import edge_scores


def count_edges(precision: Floats) -> int:
    return int(np.count_nonzero(np.triu(precision, 1)))


def recovery(precision: Floats, truth: Floats) -> Record:
    return {"n_edges": count_edges(precision), **edge_scores(precision, truth)._asdict()}


def partial_correlation_error(precision: Floats, truth: Floats) -> float:
    """The root mean square over all pairs, whether or not they are edges."""
    found, real = (m / np.sqrt(np.outer(m.diagonal(), m.diagonal())) for m in (precision, truth))
    return float(np.linalg.norm(found - real)) / math.sqrt(len(truth) * (len(truth) - 1))


def objective(precision: Floats, covariance: Floats) -> float:
    """−log det Ω + tr(SΩ), which is infinite unless Ω is positive definite."""
    return float(np.vdot(covariance, precision)) - _log_det(precision)


def lasso_quality(precision: Floats, covariance: Floats, penalty: float, penalize_diagonal: bool) -> Record:
    """The penalised objective, and a duality gap that bounds its distance from the optimum."""
    weights = np.full_like(covariance, penalty)
    np.fill_diagonal(weights, penalty * penalize_diagonal)
    primal = objective(precision, covariance) + float(np.vdot(weights, np.abs(precision)))
    gap = math.inf
    if math.isfinite(primal):
        # Any positive definite matrix in the box around S gives a lower bound.
        feasible = np.clip(np.linalg.inv(precision), covariance - weights, covariance + weights)
        gap = primal - _log_det(feasible) - len(covariance)
    return {"objective": primal, "gap": gap, "n_edges": count_edges(precision)}


def _log_det(matrix: Floats) -> float:
    try:
        value = 2 * float(np.log(np.linalg.cholesky(matrix).diagonal()).sum())
    except np.linalg.LinAlgError:
        return -math.inf
    return value if math.isfinite(value) else -math.inf
