"""The paper's way of preparing a covariance and of choosing the sparsity."""

from typing import Any

import numpy as np

import dcggm
from dcggm.arrays import Floats
from dcggm.moments import estimate_moments
from dcggm.network import Network
from dcggm.options import Method, Options
from dcggm.table.sample import make_sample

METHODS: tuple[Method, ...] = ("dc", "dc_paper", "glasso", "scad", "adaptive_lasso")
GRID_POINTS = 100
SCAD_A = 3.7
ADAPTIVE_GAMMA = 0.5


def options(method: Method) -> dict[str, Any]:
    """The paper works in the data's units, and its Algorithm 1 penalises the diagonal."""
    diagonal = {"penalize_diagonal": True} if method == "glasso" else {}
    return {"method": method, "shrinkage": "touloumis", "standardize": False, **diagonal}


def shrunk_covariance(rows: Floats) -> Floats:
    moments = estimate_moments(make_sample(rows), Options(shrinkage="touloumis"))
    shrunk = (1 - moments.shrinkage) * moments.correlation
    np.fill_diagonal(shrunk, 1)
    return shrunk * np.outer(moments.scale, moments.scale)


def cross_validate(method: Method, rows: Floats) -> Network:
    return dcggm.select(rows, criterion="cv", folds=5, grid=grid(method, rows), **options(method))


def grid(method: Method, rows: Floats) -> list[float] | None:
    """The paper's hundred even steps. `dc` is not in the paper, and keeps its own adaptive grid."""
    if method == "dc":
        return None
    if method == "dc_paper":
        p = rows.shape[1]
        entries = np.linspace(p + 1, p * (p + 1) // 2, GRID_POINTS).astype(int)
        return [int(k) - p for k in np.unique(entries)]
    return [float(x) for x in np.linspace(0, emptying_penalty(method, shrunk_covariance(rows)), GRID_POINTS)]


def emptying_penalty(method: Method, covariance: Floats) -> float:
    """The smallest λ at which every pair's weight reaches |S_ij|, so that no edge is left."""
    size, pilot = np.abs(np.triu(covariance, 1)), np.abs(np.triu(np.linalg.inv(covariance), 1))
    if method == "scad":
        size = np.maximum(size, ((SCAD_A - 1) * size + pilot) / SCAD_A)
    elif method == "adaptive_lasso":
        size = size * pilot**ADAPTIVE_GAMMA
    return float(size.max())


def timing_budget(p: int) -> int:
    """K is half of all pairs, and counts the p diagonal entries."""
    return p * (p - 1) // 4 - p


def timing_penalty(covariance: Floats) -> float:
    return float(np.median(np.abs(covariance[np.triu_indices(len(covariance), 1)])))
