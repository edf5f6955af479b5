"""From the sampler's averages to the evidence for every pair, by one more test of each."""

import numpy as np
from scipy.special import expit

from dcggm.arrays import Floats, Ints
from dcggm.methods.block_problem import BlockProblem
from dcggm.methods.graph_space import GraphSpace
from dcggm.methods.problem import Problem
from dcggm.posterior.empirical_bayes import EmpiricalBayesPrior, single_z
from dcggm.posterior.evidence import RESOLUTION, Evidence
from dcggm.posterior.inclusion import InclusionProbabilities
from dcggm.posterior.pair_tests import PairTests
from dcggm.posterior.sampler import tests_in
from dcggm.posterior.saturated import saturated_tests
from dcggm.posterior.sizes import Sizes
from dcggm.precision import merged

# A bad value here shows in `benchmarks.evidence --parts pairs`.

# Up to this many variables, every pair is assessed. That takes time and storage in line with their square.
_MOST_VARIABLES_IN_FULL = 500
# Among more, a pair is assessed from this probability up.
_LEAST_LISTED = 0.01
# Updates of a prior that has not been through the sampler.
_LEARNING_STEPS = 4
# The highest probability of a pair that the sampler passed over, and of any if all may be independent.
_TOSS_UP = 0.5
# With hidden factors, an absent pair's z is divided by max((1 − leverage_i)·(1 − leverage_j), _LEAST_LEFT).
_LEAST_LEFT = 0.25
# Its p-value is the least that a float can hold.
_LARGEST_Z = 37.0


def assess_pairs(
    space: GraphSpace, posterior: InclusionProbabilities, prior: EmpiricalBayesPrior | None, chosen: Ints
) -> Evidence:
    """The `chosen` pairs keep their probabilities."""
    problem, p = space.problem, space.problem.size
    # With fewer edges, the links that were left out would pass into the other pairs' tests.
    likeliest = posterior.keys[: posterior.best_f1_size(posterior.probabilities.cumsum())]
    graph = space.search.refit(space.pattern(merged(likeliest)))
    if prior is None:
        prior = EmpiricalBayesPrior(p, problem.moments, space.control)
        candidates = tests_in(space, graph, space.search.pair_statistics(graph))
        for _ in range(_LEARNING_STEPS):
            prior.update(candidates)
    width = len(problem.nodes) if isinstance(problem, BlockProblem) else p
    if problem.dense and width <= _MOST_VARIABLES_IN_FULL:
        keys = np.flatnonzero(np.tri(p, k=-1, dtype=np.bool_).T)
    else:
        keys = merged(posterior.keys[posterior.probabilities >= _LEAST_LISTED], chosen)
    tests = tests_in(space, graph, space.search.pair_statistics(graph, np.sort(space.pattern(keys).keys)))
    tested = space.keys_of(tests.pairs.keys)
    order = np.argsort(tested)
    places = order[np.searchsorted(tested, keys, sorter=order)]

    n_parameters = np.broadcast_to(tests.n_parameters, len(tested))[places]
    unsigned = np.zeros(len(keys), np.bool_)
    if isinstance(problem, BlockProblem):
        unsigned = problem.nominal[keys // p] | problem.nominal[keys % p]
    log_factors, means, variances = prior.sizes(Sizes(*(own[places] for own in Sizes.of(tests))), unsigned)
    # Wherever the sampler passed a pair over, it counts with its probability in this graph.
    probabilities, passed_over = posterior.of(keys), 1 - posterior.share_tested(keys)
    passed_over[np.searchsorted(keys, chosen)] = 0
    probabilities += passed_over * expit(log_factors + np.log(prior.odds(tests)[places])).clip(0, _TOSS_UP)
    visited, sizes = posterior.sizes_of(keys)
    _, means[visited], variances[visited] = prior.sizes(sizes, unsigned[visited])

    z = _z_for_p_values(problem, tests, keys, places)
    resolutions: Floats = RESOLUTION * n_parameters**0.25 / np.sqrt(tests.df[places])
    forbidden = np.isin(keys, problem.keys_of(problem.forbidden))
    probabilities[forbidden] = resolutions[forbidden] = 0
    singles = (means.clip(-1, 1), np.sqrt(variances.clip(1e-18)), resolutions, np.minimum(z, _LARGEST_Z))
    probabilities = probabilities.clip(0, 1 if posterior.any_edge else _TOSS_UP)
    return Evidence(keys, probabilities, *(own.astype(np.float32) for own in singles))


def _z_for_p_values(problem: Problem, tests: PairTests, keys: Ints, places: Ints) -> Floats:
    """With gaps, the test given all the variables would rest on fewer rows than the pair shares."""
    if not (problem.shrinkage or problem.moments.missing in ("em", "pairwise")) and (
        saturated := saturated_tests(problem)
    ):
        return np.asarray(saturated.z[np.searchsorted(saturated.pairs.keys, keys)])
    z = single_z(tests.z, tests.n_parameters)[places]
    if problem.leverage is None:
        return z
    # Hidden factors absorb a share of an absent pair's residual, so what is left of it counts for more.
    left = (1 - problem.leverage[keys // problem.size]) * (1 - problem.leverage[keys % problem.size])
    return np.asarray(z / np.where(tests.present[places], 1, np.maximum(left, _LEAST_LEFT)))
