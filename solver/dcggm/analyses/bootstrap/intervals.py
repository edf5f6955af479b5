"""From the edges of every resample to each pair's inclusion rate and interval."""

import numpy as np

from dcggm.analyses.bootstrap.result import EdgeStability
from dcggm.arrays import Floats, Ints
from dcggm.network import Network
from dcggm.support.blocks import row_blocks

# Keeps a result to a few megabytes, at the price of its rarest pairs.
MOST_OTHER_PAIRS = 50_000
_ENDS = (0.025, 0.975)


def edge_stabilities(
    network: Network, keys: Ints, values: Floats, n_resamples: int
) -> tuple[tuple[EdgeStability, ...], int]:
    """Takes the resamples' edges end to end. Also returns how many rare pairs were left off the list."""
    fitted, names = network.sparse_precision, network.names
    seen, times = np.unique(keys, return_counts=True)
    by_rate = seen[np.argsort(-times, kind="stable")]
    others = by_rate[~np.isin(by_rate, fitted.keys)]
    listed = np.concatenate((fitted.keys, others[:MOST_OTHER_PAIRS]))

    order = np.argsort(keys, kind="stable")
    starts, stops = (np.searchsorted(keys, listed, side, order) for side in ("left", "right"))
    counts = stops - starts
    intervals = _intervals(values[order], starts, counts, n_resamples)
    estimates = np.pad(fitted.partial_correlations(), (0, len(listed) - fitted.n_edges))
    columns = (*np.divmod(listed, len(names)), estimates, counts / n_resamples, *intervals)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    edges = tuple(EdgeStability(names[i], names[j], i, j, *rest) for i, j, *rest in rows)
    return edges, len(others[MOST_OTHER_PAIRS:])


def _intervals(values: Floats, starts: Ints, counts: Ints, n_resamples: int) -> Floats:
    intervals, offsets = np.empty((len(_ENDS), len(starts))), np.arange(n_resamples)
    for pairs in row_blocks(len(starts), n_resamples):
        present = offsets < counts[pairs, None]
        draws = np.zeros(present.shape)
        draws[present] = values[(starts[pairs, None] + offsets)[present]]
        intervals[:, pairs] = np.quantile(draws, _ENDS, axis=1)
    return intervals
