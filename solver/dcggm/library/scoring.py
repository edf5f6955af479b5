"""`score`."""

from collections.abc import Sequence

from dcggm.errors import InputError
from dcggm.graph.scores import Scorer, Scores
from dcggm.library.inputs import Data, Labels, sample_of
from dcggm.network import Model, network_of
from dcggm.table.sample import Sample


def score(
    network: Model, data: Data, *, names: Sequence[str] | None = None, labels: Labels | None = None
) -> Scores:
    """Score new rows under a network or a fitted estimator, each row on its observed values.

    Columns are matched by `names`, or those of a frame or a table, and without either by position.
    The rows go through the model's adjustments, so give them as the model's own were given.
    The answer has each row's `log_likelihood` and `mahalanobis` distance, and the `z_scores` of its values.
    """
    sample = sample_of(data, names, labels=labels)
    if sample.kind != "data":
        raise InputError("needs_data", "That table is a covariance, which has no rows to score. Give rows.")
    by_name = names is not None or hasattr(data, "columns") or isinstance(data, Sample)
    return Scorer.of(network_of(network)).score(sample, by_name=by_name)
