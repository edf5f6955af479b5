"""A hierarchical model of how much several groups' networks share. docs/groups.md states it.

A pair is either *common* or in the *background*. A common pair has one signed size μ and a class (ω, τ): each
group has the edge with probability ω, and then with a size from N(μ, τ²). In the background each group has
an edge of its own with probability ε. Given μ and the class the groups are independent, so the work grows in
line with their number. The classes' shares, ε and the law of the sizes are learnt from all the pairs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from dcggm.arrays import Floats
from dcggm.posterior.bayes_factors import N_SIZES, SizeGrid
from dcggm.posterior.empirical_bayes import (
    EDGE_PSEUDOCOUNT,
    PAIR_PSEUDOCOUNT,
    ROWS_PER_NEIGHBOUR,
    censoring_cutoff,
    concordant_share,
    single_z,
    size_law,
)
from dcggm.posterior.estimates import PairEstimates
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.groups --parts joint`.

# The classes of common pairs, as (ω, τ).
_CLASSES = ((1, 0), (0.9, 0), (0.75, 0), (0.5, 0), (0.25, 0), (1, 0.08), (0.75, 0.08), (1, 0.2))
# A class is used if ω·groups reaches this. A rarer edge cannot be told from those of the background.
_FEWEST_HOLDERS = 1.75
# Under a spread τ, a size below this counts as no edge.
_NEGLIGIBLE = 0.05
# Beyond this many rows in all, the grid of sizes reaches no lower. It would only grow coarser.
_MOST_ROWS = 3600
# The edges that are added to those seen in the background, in all the groups together.
_OWN_PSEUDOCOUNT = 0.5
# However few pairs stand out, this many are modelled one by one. The rest are censored.
_FEWEST_LISTED = 300
# The most listed pairs, and the most of those times groups, which bound the memory.
_MOST_LISTED = 40_000
_MOST_ESTIMATES = 1_000_000
# steps = clip(_STEP_ESTIMATES/estimates, _FEWEST_STEPS, _MOST_STEPS): few estimates pull more slowly.
_STEP_ESTIMATES = 12_000
_FEWEST_STEPS = 3
_MOST_STEPS = 10
# Each of those steps learns ε and the sizes once, and the classes' shares this many times.
_SHARE_STEPS = 15
# No group can rule a state out by more than this factor.
_FLOOR = 1e-30


class Sharing(NamedTuple):
    """What is learnt from all the pairs."""

    shares: Floats
    """Of the pairs: in each class, and last in the background."""
    own_rate: float
    """ε."""
    sizes: Floats
    concordant: float
    """The share of the edges that reinforce the other paths between their ends."""
    conformity: Floats
    """Of each group: the share of the common pairs in which it follows the others, and not its background."""

    @property
    def own_rates(self) -> Floats:
        return np.asarray(np.minimum(self.own_rate + (1 - self.conformity) * (1 - self.shares[-1]), 0.5))


class _Likelihoods(NamedTuple):
    common: Floats
    """By pair, class, sign and size of μ, and divided by exp(`top`)."""
    top: Floats
    present: Floats
    """By group, pair, sign and size. The other fields are by group and pair."""
    absent: Floats
    degree_factor: Floats
    indirect: Floats
    weights: Floats
    """How many pairs each stands for."""


class SharingModel:
    """A *state* of a group's pair is a positive size, a negative size, or last of all no edge."""

    def __init__(self, n_variables: int, n_groups: int, n_samples: float, control: Control) -> None:
        """`n_samples` is of all the groups together."""
        self.n_variables, self._n_pairs, self._n_samples = n_variables, math.comb(n_variables, 2), n_samples
        self.grid = SizeGrid(min(n_samples, _MOST_ROWS), control)
        self._classes = np.array([own for own in _CLASSES if own[0] * n_groups >= _FEWEST_HOLDERS])
        # The pairs that are added to those seen in each class and in the background: in all, the default's.
        self._added = np.append(
            np.full(len(self._classes), 1 / len(self._classes)), PAIR_PSEUDOCOUNT - EDGE_PSEUDOCOUNT
        )
        self._added[0] += EDGE_PSEUDOCOUNT - 1
        self.transitions = np.vstack([_transitions(self.grid.sizes, *own) for own in self._classes])
        """P(state | class and μ)."""

    def factors(self, pairs: PairEstimates) -> Floats:
        """One group's likelihood of each state, relative to the likeliest."""
        blocks = pairs.n_parameters if (pairs.n_parameters > 1).any() else 1
        factors = self.grid.bayes_factors(np.abs(pairs.z), pairs.information, blocks)
        factors = np.where((pairs.estimates < 0)[:, None, None], factors[:, ::-1], factors)
        factors = np.column_stack([factors.reshape(-1, 2 * N_SIZES), np.ones(len(factors))])
        return np.asarray(np.maximum(factors / factors.max(axis=1, keepdims=True), _FLOOR))

    def terms(self, factors: Floats, sharing: Sharing, group: int) -> Floats:
        """One group's likelihood of each class and μ, and last of the background."""
        own, conformity = factors @ self.background(sharing, group), sharing.conformity[group]
        return np.column_stack(
            [conformity * factors @ self.transitions.T + (1 - conformity) * own[:, None], own]
        )

    def listed(self, groups: Sequence[PairEstimates]) -> tuple[PairEstimates, float]:
        """The pairs that stand out in some group or in all together, and how far the cutoffs were lowered."""
        keys = np.unique(np.concatenate([own.keys for own in groups]))
        weighted, information, largest = np.zeros((3, len(keys)))
        for own in (group.at(keys) for group in groups):
            weighted, information = weighted + own.estimates * own.information, information + own.information
            largest = np.maximum(largest, single_z(np.abs(own.z), own.n_parameters))
        alone, together = (censoring_cutoff(self.n_variables, count) for count in (len(groups), 1))
        excess = np.maximum(largest - alone, np.abs(weighted) / np.sqrt(information) - together)
        count = np.clip(
            np.sum(excess >= 0), _FEWEST_LISTED, min(_MOST_LISTED, _MOST_ESTIMATES // len(groups))
        )
        kept = np.argsort(-excess, kind="stable")[:count]
        keys = np.sort(keys[kept])
        return PairEstimates.side_by_side(groups, keys), -float(excess[kept[-1]]) if len(kept) else 0.0

    def first_guess(self) -> Sharing:
        return Sharing(
            self._added / self._added.sum(), 1 / self._n_pairs, self.grid.lognormal(), 0.5, np.ones(0)
        )

    def learn(self, pairs: PairEstimates, lowering: float, sharing: Sharing) -> tuple[Sharing, Floats]:
        """Also gives each pair's log posterior of every class and μ, and last of the background."""
        count, n_groups = pairs.estimates.shape
        # The last row stands for all the censored pairs.
        factors, common = (
            np.ones((n_groups, count + 1, 2 * N_SIZES + 1)),
            np.zeros((count + 1, len(self.transitions))),
        )
        for group in range(n_groups):
            factors[group, :-1] = self.factors(pairs.column(group))
            common[:-1] += np.log(self.terms(factors[group, :-1], sharing, group)[:, :-1])
        common[-1], factors[:, -1, :-1] = self._censored(np.median(pairs.information, axis=0), lowering)
        top = common.max(axis=1)
        likelihoods = _Likelihoods(
            np.exp(common - top[:, None]).reshape(count + 1, -1, 2, N_SIZES),
            top,
            factors[..., :-1].reshape(n_groups, -1, 2, N_SIZES),
            factors[..., -1],
            np.vstack([pairs.degree_factor, np.ones(n_groups)]).T,
            np.vstack([pairs.indirect, np.zeros(n_groups)]).T,
            np.append(np.ones(count), self._n_pairs - count),
        )
        for _ in range(np.clip(_STEP_ESTIMATES // max(count * n_groups, 1), _FEWEST_STEPS, _MOST_STEPS)):
            sharing = self._em_step(likelihoods, sharing)
        prior = np.append(np.outer(sharing.shares[:-1], np.tile(sharing.sizes / 2, 2)), sharing.shares[-1])
        in_background = sum(
            np.log(own @ self.background(sharing, group)) for group, own in enumerate(factors)
        )
        logs = np.column_stack([common, in_background])[:-1] + np.log(prior)
        return sharing, logs - logs.max(axis=1, keepdims=True)

    def _em_step(self, data: _Likelihoods, sharing: Sharing) -> Sharing:
        """With the default's terms for hubs and signs, which a common pair takes from the average group."""
        n_groups, shares, sizes = len(data.absent), sharing.shares, sharing.sizes
        signs = (1 + (2 * sharing.concordant - 1) * data.indirect[..., None] * [1, -1]) / 2
        own_prior = signs * data.degree_factor[..., None]
        common_prior = own_prior.mean(axis=0)
        by_sign, own_by_sign = (
            (data.common @ sizes) * common_prior[:, None],
            (data.present @ sizes) * own_prior,
        )
        present = own_by_sign.sum(axis=2)
        in_background = np.log(data.absent + sharing.own_rates[:, None] * (present - data.absent)).sum(axis=0)
        likelihoods = np.column_stack(
            [by_sign.sum(axis=2), np.exp(np.minimum(in_background - data.top, 300))]
        )
        for _ in range(_SHARE_STEPS):
            shares = shares * ((data.weights / (likelihoods @ shares)) @ likelihoods) + self._added
            shares /= shares.sum()
        scaled, sharing = data.weights / (likelihoods @ shares), sharing._replace(shares=shares, own_rate=0.0)
        background = scaled * likelihoods[:, -1] * shares[-1]
        most = min(self._n_samples / n_groups / ROWS_PER_NEIGHBOUR / (self.n_variables - 1), 0.5)
        sharing = sharing._replace(
            own_rate=_own_rate(present, data.absent, sharing.own_rates, background, most)
        )
        rates = sharing.own_rates[:, None]
        own = (background * rates / (rates * present + (1 - rates) * data.absent))[..., None]
        in_common = (scaled[:, None] * common_prior)[:, None] * shares[:-1, None]
        counts = (
            np.array(
                [
                    in_common.ravel() @ data.common.reshape(-1, N_SIZES),
                    (own * own_prior).ravel() @ data.present.reshape(-1, N_SIZES),
                ]
            )
            * sizes
        )
        mean_degree = 2 * (counts[0].sum() + counts[1].sum() / n_groups) / self.n_variables
        edges = np.concatenate([[scaled[:, None] * (shares[:-1] @ by_sign)], own * own_by_sign])
        indirect = np.vstack([data.indirect.mean(axis=0), data.indirect])[..., None] * [1, -1]
        concordant = concordant_share(
            float((edges * indirect.clip(0)).sum()), float((edges * np.abs(indirect)).sum())
        )
        return sharing._replace(
            sizes=size_law(self.grid.logs, counts.sum(axis=0), float(mean_degree), concordant),
            concordant=concordant,
        )

    def _censored(self, information: Floats, lowering: float) -> tuple[Floats, Floats]:
        """For a pair that stands out nowhere: its log-likelihood if common, and its factors by group."""
        cutoffs = (
            max(censoring_cutoff(self.n_variables, count) - lowering, 1e-3) for count in (1, len(information))
        )
        pooled = self._classes[:, :1] ** 2 * information.sum()
        together, alone = map(self.grid.censored_factors, cutoffs, (pooled, information[:, None]))
        alone = np.tile(alone, 2)
        each = np.log(
            np.maximum(np.column_stack([alone, np.ones(len(alone))]) @ self.transitions.T, _FLOOR)
        ).sum(axis=0)
        return np.minimum(np.log(np.maximum(np.tile(together, 2), _FLOOR)).ravel(), each), alone

    def background(self, sharing: Sharing, group: int) -> Floats:
        """P(state | background)."""
        rate = sharing.own_rates[group]
        return np.append(np.tile(rate * sharing.sizes / 2, 2), 1 - rate)

    def without(self, group: int, factors: Floats, sharing: Sharing, logs: Floats) -> Floats:
        """The posterior of each class and μ, and of the background, given only the other groups."""
        return normalised(logs - np.log(self.terms(factors, sharing, group)))


def normalised(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _transitions(sizes: Floats, rate: float, spread: float) -> Floats:
    bounds = np.maximum(np.concatenate(([0], np.sqrt(sizes[1:] * sizes[:-1]), [np.inf])), _NEGLIGIBLE)
    means = np.append(sizes, -sizes)[:, None]
    held = (
        np.hstack([np.diff(ndtr((bounds - sign * means) / spread)) for sign in (1, -1)])
        if spread
        else np.eye(2 * N_SIZES)
    )
    return np.column_stack([rate * held, np.maximum(1 - rate * held.sum(axis=1), 0)])


def _own_rate(present: Floats, absent: Floats, least: Floats, weights: Floats, most: float) -> float:
    """The ε up to `most` with the highest posterior, if each group's rate is ε + its `least`."""
    gains = present - absent

    def slope(log_rate: float) -> float:
        rate = math.exp(log_rate)
        scores = (gains / (absent + (least[:, None] + rate) * gains)).sum(axis=0) @ weights
        return float(rate * scores + _OWN_PSEUDOCOUNT - rate * PAIR_PSEUDOCOUNT)

    lowest = math.log(min(_OWN_PSEUDOCOUNT / (4 * len(least) * weights.sum() + 2 * PAIR_PSEUDOCOUNT), most))
    return most if slope(math.log(most)) >= 0 else math.exp(brentq(slope, lowest, math.log(most), xtol=0.02))
