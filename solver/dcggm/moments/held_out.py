"""Second moments of held-out rows, on the terms that a training fold has set."""

import numpy as np

from dcggm.arrays import Bools, Floats
from dcggm.checks.rows import varies
from dcggm.columns.standard import extremes, find_gaps, mean_products, root_weighted, standardise
from dcggm.moments.gaps import usable_rows
from dcggm.moments.kinds import KINDS
from dcggm.moments.summary import Moments
from dcggm.options import Options
from dcggm.table.sample import Sample


def held_out_moments(training: Sample, moments: Moments, held_out: Sample, options: Options) -> Floats:
    """The matrix that scores a model of `moments.correlation`. With gaps it may be indefinite.

    A column that is constant in the training fold adds the same to every model's score.
    """
    kind = KINDS[options.correlation]
    known = usable_rows(training, options)
    values, _, _, weights, _ = usable_rows(held_out, options)
    mean, scale = moments.mean, moments.scale
    if options.correlation != "pearson":
        trained = kind.scores(known.values, known.values, known.weights)
        _, mean, scale, _ = standardise(trained, known.gaps, known.weights)
    assert mean is not None
    scores = (kind.scores(known.values, values, known.weights) - mean) / scale
    constant = ~varies(*extremes(known.values))
    scores[:, constant] = 0
    gaps = find_gaps(scores)
    if gaps is None:
        products = mean_products(scores, weights)
    else:
        products = _shared_products(scores, gaps, weights, moments.correlation)
    if kind.information is not None:
        _undo_coarsening(products, kind.information(known.values))
    unseen = constant | np.isnan(scores).all(axis=0)
    products[unseen, unseen] = 1
    return products


def _shared_products(scores: Floats, gaps: Bools, weights: Floats | None, trained: Floats) -> Floats:
    """Each pair's mean product over its shared rows.

    Filling the gaps from the training fold would reward that fold's own noise.
    """
    filled = np.where(gaps, 0.0, scores)
    filled, present, squared = (
        root_weighted(own, weights) for own in (filled, np.where(gaps, 0.0, 1.0), filled * filled)
    )
    shared = present.T @ present
    counts = np.maximum(shared, 1e-300)
    squares = squared.T @ present / counts
    # A control variate, of mean zero. Without it, shared rows that happen to be larger than the
    # others would put a strongly related pair's correlation far beyond 1.
    excess = squares - squares.diagonal()[:, None]
    products = filled.T @ filled / counts - trained / (1 + trained**2) * (excess + excess.T)
    # With no shared row, half the trained value neither rewards nor punishes the edge.
    return np.where(shared > 0, products, trained / 2)


def _undo_coarsening(products: Floats, information: Floats) -> None:
    """Scores of a few levels correlate more weakly than the latent variables that the model is of."""
    root = np.sqrt(products.diagonal())
    bound = np.outer(root, root)
    products /= np.sqrt(np.outer(information, information))
    np.clip(products, -bound, bound, out=products)
