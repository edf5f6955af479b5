"""Second moments of held-out rows, on the terms that a training fold has set."""

from dcggm.arrays import Floats
from dcggm.inputs import Sample
from dcggm.inputs.data_checks import varies
from dcggm.moments.estimate import Moments
from dcggm.moments.standard import extremes, mean_products
from dcggm.options import Options


def held_out_moments(training: Sample, moments: Moments, held_out: Sample, options: Options) -> Floats:
    assert moments.mean is not None
    scores = (held_out.matrix - moments.mean) / moments.scale
    constant = ~varies(*extremes(training.matrix))
    scores[:, constant] = 0
    products = mean_products(scores)
    products[constant, constant] = 1
    return products
