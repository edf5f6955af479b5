"""The Python peers, at their default tolerances. Each is imported only by the process that runs it."""

from contextlib import redirect_stdout

import numpy as np

from dcggm.arrays import Floats

# GGLasso's penalties on the sparse part and on the low-rank part.
LATENT_LAMBDAS = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025)
LATENT_MUS = (1.6, 0.8, 0.4, 0.2, 0.1)
# GGLasso's penalties on each entry, and on an entry in all the groups together.
JOINT_PENALTIES = (
    (0.02, 0.2),
    (0.02, 0.3),
    (0.05, 0.2),
    (0.1, 0.1),
    (0.1, 0.2),
    (0.15, 0.05),
    (0.15, 0.15),
    (0.2, 0.05),
)


def sklearn_glasso(covariance: Floats, penalty: float, penalize_diagonal: bool) -> Floats:
    from sklearn.covariance import graphical_lasso

    # A penalty on the diagonal is the same as none on S + λI.
    shifted = covariance + penalty * penalize_diagonal * np.eye(len(covariance))
    return np.asarray(graphical_lasso(shifted, penalty)[1])


def sklearn_cv(rows: Floats) -> Floats:
    from sklearn.covariance import GraphicalLassoCV

    return np.asarray(GraphicalLassoCV(cv=5).fit(rows).precision_)


def pyhuge(covariance: Floats, penalty: float, penalize_diagonal: bool) -> Floats:
    from pyhuge import huge_glasso

    if not penalize_diagonal:
        raise ValueError("pyhuge always penalises the diagonal")
    return np.asarray(huge_glasso(covariance, [penalty], verbose=False, input_type="covariance").icov[0])


def gglasso(covariance: Floats, penalty: float, penalize_diagonal: bool) -> Floats:
    from gglasso.solver.single_admm_solver import block_SGL

    start = np.eye(len(covariance))
    return np.asarray(block_SGL(covariance, penalty, start, off_diagonal_l1=not penalize_diagonal)["Theta"])


def gglasso_latent(rows: Floats) -> Floats:
    """The sparse part that its own eBIC picks, then that at every point of the grid."""
    from gglasso.helper.model_selection import single_grid_search

    lambdas, mus, correlation = np.array(LATENT_LAMBDAS), np.array(LATENT_MUS), np.corrcoef(rows.T)
    best, grid, *_ = single_grid_search(
        correlation, lambdas, len(rows), latent=True, mu_range=mus, tol=1e-6, rtol=1e-4
    )
    return np.array([best["Theta"], *grid.reshape(-1, *correlation.shape)])


def gglasso_joint(groups: list[Floats], each: float, together: float) -> Floats:
    from gglasso.solver.admm_solver import ADMM_MGL

    correlations = np.array([np.corrcoef(rows.T) for rows in groups])
    start = np.array([np.eye(correlations.shape[1])] * len(groups))
    with redirect_stdout(None):
        return np.asarray(ADMM_MGL(correlations, each, together, "GGL", start)[0]["Theta"])


def benjamini_hochberg(rows: Floats, level: float) -> Floats:
    """The pairs that pass t-tests of their sample partial correlations. Needs more rows than variables."""
    from scipy import stats

    (n, p), inverse = rows.shape, np.linalg.inv(np.corrcoef(rows.T))
    i, j = np.triu_indices(p, 1)
    partial = inverse[i, j] / np.sqrt(inverse[i, i] * inverse[j, j])
    p_values = 2 * stats.t.sf(np.abs(partial) * np.sqrt((n - p) / (1 - partial**2)), n - p)
    graph = np.zeros((p, p))
    graph[i, j] = graph[j, i] = stats.false_discovery_control(p_values) <= level
    return graph
