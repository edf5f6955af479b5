"""Maximum likelihood for the correlation behind a contingency table, with the thresholds fixed."""

import numpy as np
from scipy.special import ndtr, owens_t

from dcggm.arrays import Floats

# Stands for infinity, and pads a scale that has fewer levels than the others.
FAR_THRESHOLD = 30.0
LARGEST_CORRELATION = 1 - 1e-6
# A cell's probability is a difference of numbers near 1, so below this it is rounding error.
SMALLEST_PROBABILITY = 1e-14
TOLERANCE = 1e-8
# Newton's method has settled by then unless it is bouncing, and bisection takes over.
NEWTON_STEPS = 20
# Enough halvings to bring any bracket within the tolerance.
BISECTION_STEPS = 30
# Up to this correlation, six nodes are exact to rounding.
_LARGEST_BY_QUADRATURE = 0.3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def fit_tables(tables: Floats, row_cuts: Floats, column_cuts: Floats, start: Floats) -> Floats:
    """One correlation per table, by Newton's method inside a shrinking bracket."""
    rho = start.copy()
    low, high = np.full_like(rho, -LARGEST_CORRELATION), np.full_like(rho, LARGEST_CORRELATION)
    live = np.arange(len(rho))
    for step in range(NEWTON_STEPS + BISECTION_STEPS):
        current = rho[live]
        slope, curvature = _derivatives(tables[live], row_cuts[live], column_cuts[live], current)
        low[live] = np.where(slope >= 0, current, low[live])
        high[live] = np.where(slope <= 0, current, high[live])
        newton = current + slope / np.maximum(curvature, 1e-100)
        trusted = (low[live] <= newton) & (newton <= high[live]) & (step < NEWTON_STEPS)
        rho[live] = np.where(trusted, newton, (low[live] + high[live]) / 2)
        # After a Newton step, the error is about step²/(1 − |ρ|).
        moved = np.abs(rho[live] - current)
        live = live[np.where(trusted, moved**2 / (1 - np.abs(current)), moved) > TOLERANCE]
        if not len(live):
            break
    return rho


def _derivatives(tables: Floats, row_cuts: Floats, column_cuts: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood's first derivative, and minus its second."""
    # Owen's formula divides by each threshold.
    h, k = (np.where(cuts == 0, 1e-15, cuts) for cuts in (row_cuts[:, :, None], column_cuts[:, None, :]))
    r = rho[:, None, None]
    residual = 1 - r**2
    distance = (h**2 - 2 * r * h * k + k**2) / residual
    density = np.exp(-distance / 2) / (2 * np.pi * np.sqrt(residual))

    cumulative = _framed(_bivariate_cdf(h, k, r))
    cumulative[:, 1:-1, -1], cumulative[:, -1, 1:-1], cumulative[:, -1, -1] = (
        ndtr(row_cuts),
        ndtr(column_cuts),
        1,
    )
    probability = _cells(cumulative)
    too_extreme = ((probability < SMALLEST_PROBABILITY) & (tables > 0)).any(axis=(1, 2))
    probability = np.maximum(probability, SMALLEST_PROBABILITY)
    first = _cells(_framed(density)) / probability
    second = _cells(_framed(density * (r + h * k - r * distance) / residual)) / probability

    slope = np.where(too_extreme, -np.sign(rho), (tables * first).sum(axis=(1, 2)))
    curvature = np.where(too_extreme, 0.0, (tables * (first**2 - second)).sum(axis=(1, 2)))
    return slope, curvature


def _bivariate_cdf(h: Floats, k: Floats, r: Floats) -> Floats:
    """Φ(h)·Φ(k) + ∫ φ₂(h, k; t) dt from 0 to r, by Gauss–Legendre. Owen's slower formula serves large r."""
    nodes = r * (1 + _NODES[:, None, None, None]) / 2
    residual = 1 - nodes**2
    densities = np.exp((nodes * (h * k) - (h * h + k * k) / 2) / residual)
    scaled = _WEIGHTS[:, None, None, None] * r / (4 * np.pi * np.sqrt(residual))
    cdf: Floats = ndtr(h) * ndtr(k) + (densities * scaled).sum(axis=0)
    if (large := np.abs(r[:, 0, 0]) > _LARGEST_BY_QUADRATURE).any():
        h, k, r = h[large], k[large], r[large]
        root = np.sqrt(1 - r**2)
        wedges = owens_t(h, (k / h - r) / root) + owens_t(k, (h / k - r) / root)
        cdf[large] = (ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - wedges
    return cdf


def _framed(corners: Floats) -> Floats:
    """Add the thresholds at minus and plus infinity, with the value 0."""
    count, rows, columns = corners.shape
    framed = np.zeros((count, rows + 2, columns + 2))
    framed[:, 1:-1, 1:-1] = corners
    return framed


def _cells(corners: Floats) -> Floats:
    strips = corners[:, 1:] - corners[:, :-1]
    return strips[:, :, 1:] - strips[:, :, :-1]
