"""Groups of variables that the box lets us solve apart."""

import numpy as np

from dcggm.arrays import Ints
from dcggm.kernel.box import Box, measure_excess
from dcggm.kernel.jit import compiled

# A bad value here shows in `benchmarks.speed --parts glasso`.

# Below this size a call costs more than the solve, so small components share one.
_GROUP_SIZE = 64
# Copying out a component this large costs more than carrying the rest along.
_DOMINANT_SHARE = 0.9


def split(box: Box) -> list[Ints]:
    """Partition the variables so that the optimum has no edge between two parts."""
    p = len(box.diagonal)
    if p <= _GROUP_SIZE or box.width == np.inf:
        return [np.arange(p)]
    labels = _label_components(box)
    sizes = np.bincount(labels, minlength=p)
    if sizes.max() >= _DOMINANT_SHARE * p:
        return [np.arange(p)]
    small = sizes < _GROUP_SIZE
    group = np.where(small, p + np.cumsum(sizes * small) // _GROUP_SIZE, np.arange(p))[labels]
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


@compiled
def _label_components(box: Box) -> Ints:
    """Connected components of the pairs whose box excludes zero."""
    p = len(box.diagonal)
    labels, stack = np.full(p, -1), np.empty(p, np.int64)
    zero, excess = np.zeros(p), np.empty(p)
    for root in range(p):
        if labels[root] >= 0:
            continue
        labels[root], stack[0], height = root, root, 1
        while height:
            height -= 1
            measure_excess(box, stack[height], zero, excess)
            for i in range(p):
                if (labels[i] < 0) & (excess[i] > 0):
                    labels[i], stack[height] = root, i
                    height += 1
    return labels
