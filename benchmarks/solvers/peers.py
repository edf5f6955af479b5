"""The Python peers, at their default tolerances. Each is imported only by the process that runs it."""

import numpy as np

from dcggm.arrays import Floats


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


def cholesky_inverse(matrix: Floats) -> Floats:
    """LAPACK's own route, which fills one triangle. The transpose is already in its column order."""
    from scipy.linalg.lapack import dpotrf, dpotri

    factor, failed = dpotrf(matrix.T, lower=True)
    if failed:
        raise ValueError("the matrix is not positive definite")
    return np.asarray(dpotri(factor, lower=True, overwrite_c=True)[0])
