"""Groups that share part of a graph, series whose graph changes, and diaries."""

import numpy as np

import dcggm

# The smallest eigenvalue of `make_precision`'s sparse graphs.
SMALLEST_EIGENVALUE = 0.2


def swapped(precision, share, random):
    """With that share of its edges moved to pairs that had none, under a new sign and size."""
    upper = np.triu(precision, 1)
    edges, free = np.flatnonzero(upper), np.flatnonzero(np.triu(precision == 0, 1))
    count = round(share * len(edges))
    moved = upper.flat[random.choice(edges, count)] * random.choice([-1, 1], count)
    upper.flat[random.choice(edges, count, replace=False)] = 0
    upper.flat[random.choice(free, count, replace=False)] = moved
    links = upper + upper.T
    diagonal = max(SMALLEST_EIGENVALUE - np.linalg.eigvalsh(links)[0], precision[0, 0])
    return links + diagonal * np.eye(len(links))


def groups(sizes, share, seed, n_variables=40, graph="er"):
    """Each group's precision matrix, and its rows."""
    base, random = dcggm.make_precision(graph, n_variables, seed=seed), np.random.default_rng(seed)
    truths = [swapped(base, share, random) if share else base for _ in sizes]
    seeds = range(1000 * seed, 1000 * seed + len(sizes))
    return truths, [dcggm.sample_rows(*own, seed=at) for *own, at in zip(truths, sizes, seeds, strict=True)]


def stretches(seed, lengths=(400, 400, 400), share=0.3, n_variables=30):
    """Each stretch's precision matrix, and the whole series."""
    truths, random = [dcggm.make_precision("er", n_variables, seed=seed)], np.random.default_rng(seed)
    for _ in lengths[1:]:
        truths.append(swapped(truths[-1], share, random))
    seeds = range(1000 * seed, 1000 * seed + len(lengths))
    rows = [dcggm.sample_rows(*own, seed=at) for *own, at in zip(truths, lengths, seeds, strict=True)]
    return truths, np.concatenate(rows)


def _persistent(rows, random):
    for at in range(1, len(rows)):
        rows[at] += 0.7 * rows[at - 1]
    return rows


def _volatile(rows, random):
    """Each variable's log scale wanders on its own."""
    scales = _persistent(random.normal(0, 0.4, (len(rows) // 20 + 1, rows.shape[1])), random)
    return rows * np.exp(scales.repeat(20, axis=0)[: len(rows)])


def _stepping(rows, random):
    """Each variable's scale jumps at the same row."""
    rows[random.integers(len(rows) // 10, len(rows)) :] *= np.exp(random.normal(0.5, 0.5, rows.shape[1]))
    return rows


# What a series may have without any change in its network.
UNCHANGING = {
    "normal": lambda rows, random: rows,
    "heavy tails": lambda rows, random: rows / np.sqrt(random.chisquare(3, (len(rows), 1)) / 3),
    "autocorrelated": _persistent,
    "growing variance": lambda rows, random: rows * np.linspace(1, 4, len(rows))[:, None],
    "variances that jump": _stepping,
    "variances that wander": _volatile,
}


def _ordinal(rows, random):
    return np.digitize(rows / rows.std(axis=0) + random.normal(0, 0.3, rows.shape[1]), [-1, -0.2, 0.5, 1.2])


# How groups may differ without any difference in their networks.
ALIKE = {
    "normal": UNCHANGING["normal"],
    "own means and scales": lambda rows, random: (
        rows * np.exp(random.normal(0, 0.4, rows.shape[1])) + random.normal(0, 1, rows.shape[1])
    ),
    "heavy tails": UNCHANGING["heavy tails"],
    "ordinal, own means": _ordinal,
}


def diaries(seed, people=100, occasions=50, n_variables=10, spread=0.1, between=1.0):
    """The precision within and between people, the mean lagged effects, the rows, and whose they are.

    Each person has their own means, whose spread is `between` times that of a surprise, and each lagged
    effect varies between people by `spread`.
    """
    random, p = np.random.default_rng(seed), n_variables
    within, of_means = (dcggm.make_precision("er", p, seed=2 * seed + own) for own in (0, 1))
    lagged = np.diag(np.full(p, 0.33))
    lagged.flat[random.choice(np.flatnonzero(lagged == 0), p, replace=False)] = random.choice([-0.2, 0.2], p)
    effects = lagged + random.normal(0, spread, (people, p, p)) * (lagged != 0)
    surprises, means = (
        dcggm.sample_rows(own, count, seed=2 * seed + number) / np.sqrt(np.linalg.inv(own).diagonal())
        for number, (own, count) in enumerate(((within, people * (occasions + 20)), (of_means, people)))
    )
    series = surprises.reshape(-1, people, p)
    for at in range(1, len(series)):
        series[at] += np.einsum("ni,nij->nj", series[at - 1], effects)
    rows = (series[20:] + between * means).swapaxes(0, 1).reshape(-1, p)
    return within, of_means, lagged, rows, np.arange(people).repeat(occasions)


def paired(truths, people, seed, correlation=0.7):
    """The same people under each precision matrix. What lies behind their rows correlates by so much."""
    random, rows = np.random.default_rng(seed), []
    lasting = random.normal(size=(people, len(truths[0])))
    for truth in truths:
        roots, axes = np.linalg.eigh(truth)
        scores = np.sqrt(correlation) * lasting + np.sqrt(1 - correlation) * random.normal(size=lasting.shape)
        rows.append(scores @ (axes / np.sqrt(roots) @ axes.T))
    return rows
