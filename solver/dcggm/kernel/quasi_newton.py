"""Minimise −log det Ω + tr(SΩ) + Σ λ_ij |Ω_ij| over a sparse pattern, knowing S only there.

This is L-BFGS within an orthant (Andrew and Gao, 2007). Each step starts from the guess at the curvature
that best explains the last one.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import UnboundedError
from dcggm.kernel.curvature import Curvature, Guess
from dcggm.kernel.factor import Factor, nearest_factor
from dcggm.kernel.ordering import LARGEST_CORE, QUICK_CORE
from dcggm.kernel.scales import best_scales
from dcggm.kernel.series import spectrum
from dcggm.precision import Precision

# A bad value here shows in `benchmarks.speed --parts growth`.

# The inverse must match S within max(_TOLERANCE, _NEGLECT_SHARE·the fill that is neglected).
_TOLERANCE = 1e-7
_NEGLECT_SHARE = 0.03
# A fit counts as converged if its error ≤ _ACCEPTED·that tolerance.
_ACCEPTED = 100
# The factorisations allowed: as many as the work pays for, within bounds. More follow nearly singular fits.
_FEWEST_TRIALS = 50
_MOST_TRIALS = 600
_MOST_WORK = 4e11
# After max(_EARLY_STOP_WORK·p/the work of one, _EARLY_STOP_TRIALS) factorisations, a fit ends if
# the steps that it needs at its present rate > _RATE_MARGIN·the factorisations left.
# Common causes that are left in make such fits.
_EARLY_STOP_WORK = 1.5e7
_EARLY_STOP_TRIALS = 8
_RATE_MARGIN = 1.5
_MEMORY = 12
_SCALING_STEPS = 200
_MOST_HALVINGS = 20
# On correlations, a larger diagonal means that the others all but determine a variable.
_SINGULAR = 1e7
_LEAST_EIGENVALUE = 1e-3


class Fitted(NamedTuple):
    precision: Precision
    objective: float
    """Without the penalty."""
    steps: int
    gap: float | None
    """How far the objective, with its penalty, may be above its least, to first order."""
    converged: bool
    neglected: float
    lifted: float = 0.0
    """The share that was added to the diagonal to keep the matrix positive definite."""


def assess(target: Precision, start: Precision, neglected: float = 0.0) -> Fitted:
    """The objective of `start`, made definite if need be. `target` holds S on the same pattern."""
    start, factoriser, factor = nearest_factor(start, QUICK_CORE, neglected)
    return Fitted(start, _trace(target, start) - factor.log_det, 0, None, False, factoriser.neglected)


def _best_scaled(target: Precision, precision: Precision) -> Precision:
    """Weakening the edges, or raising the diagonal, leaves the variables' scales far off."""
    products = Precision(
        target.diagonal * precision.diagonal, precision.i, precision.j, target.values * precision.values
    )
    return precision.rescaled(np.sqrt(products.diagonal) / best_scales(products.balanced(), _SCALING_STEPS))


def minimise(target: Precision, start: Precision, penalties: Floats, check: Callable[[], object]) -> Fitted:
    fitted = _descend(target, start, penalties, check, QUICK_CORE)
    if fitted.neglected and fitted.converged:
        # Few steps are left, so they can be dear. The fill is also chosen afresh, for the matrix as it now
        # is.
        closer = _descend(target, fitted.precision, penalties, check, LARGEST_CORE)
        fitted = closer._replace(steps=fitted.steps + closer.steps)
    if not fitted.neglected:
        return fitted
    # An inexact factorisation does not prove the matrix definite.
    precision = fitted.precision
    if (least := spectrum(precision.balanced())[0]) > 0:
        return fitted
    lifted = _LEAST_EIGENVALUE - 1.1 * least
    raised = precision._replace(diagonal=precision.diagonal * (1 + lifted))
    safe = assess(target, raised if penalties.any() else _best_scaled(target, raised), fitted.neglected)
    return safe._replace(steps=fitted.steps, lifted=lifted)


def _trace(target: Precision, precision: Precision) -> float:
    return float(target.diagonal @ precision.diagonal + 2 * target.values @ precision.values)


def _descend(
    target: Precision, start: Precision, penalties: Floats, check: Callable[[], object], core: int
) -> Fitted:
    p = len(start.diagonal)
    given, (start, factoriser, first) = start, nearest_factor(start, core)
    if not (penalties.any() or np.array_equal(start.values, given.values)):
        scaled = _best_scaled(target, start)
        if rescaled := factoriser.factorise(scaled.diagonal, scaled.values):
            start, first = scaled, rescaled
        del rescaled
    tolerance = max(_TOLERANCE, _NEGLECT_SHARE * min(factoriser.neglected, 1e-3))
    # A point is the diagonal and then the edges, each of which stands twice in the matrix.
    point, known = (
        np.concatenate((start.diagonal, start.values)),
        np.concatenate((target.diagonal, target.values)),
    )
    counts, l1_weights = np.repeat([1.0, 2.0], [p, start.n_edges]), np.concatenate((np.zeros(p), penalties))
    curvature = Curvature(start)

    def cost(at: Floats, factor: Factor | None) -> float:
        return (
            np.inf
            if factor is None
            else float(counts @ (known * at + l1_weights * np.abs(at)) - factor.log_det)
        )

    value, gradient = cost(point, first), known - np.concatenate(factoriser.invert(first))
    del first
    length = 1.0
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    trials = int(np.clip(_MOST_WORK / (factoriser.work + 1), _FEWEST_TRIALS, _MOST_TRIALS))
    may_stop_at, errors = trials - max(_EARLY_STOP_WORK * p / (factoriser.work + 1), _EARLY_STOP_TRIALS), []
    for step in itertools.count():  # noqa: B007
        check()
        signs = np.where(point != 0, np.sign(point), -np.sign(gradient))
        free = (point != 0) | (np.abs(gradient) > l1_weights)
        slope = (gradient + l1_weights * signs) * free
        errors.append(error := float(np.abs(slope).max()))
        if error <= tolerance or trials <= 0:
            break
        if trials <= may_stop_at and _steps_needed(errors, _ACCEPTED * tolerance) > _RATE_MARGIN * trials:
            break
        if point[:p].max() > _SINGULAR:
            raise UnboundedError

        remembered = [(move * free, change * free) for move, change in history]
        guesses = curvature.guesses(point, known - gradient, free)
        if remembered:
            move, change = remembered[-1]
            guesses.sort(key=lambda guess: np.linalg.norm(guess(change) - move))
        directions = (-_two_loops(slope, remembered, counts, guess) for guess in guesses)
        direction = next((own for own in directions if own @ (counts * slope) < 0), -slope)
        # Far from the optimum, a whole step can be thousands of times too long.
        length = min(4 * length, 1 / max(np.abs(direction[:p] / point[:p]).max(), 1))
        for _ in range(_MOST_HALVINGS):
            trial = point + length * direction
            trial[(l1_weights > 0) & (trial * signs < 0)] = 0
            factor, trials = factoriser.factorise(trial[:p], trial[p:]), trials - 1
            # The last term allows for rounding, once the gains are too small to see.
            if cost(trial, factor) <= value + 1e-4 * counts @ (slope * (trial - point)) + 1e-14 * p:
                break
            length /= 2
        else:
            if not history:
                break
            history.clear()
            length = 1.0
            continue
        assert factor is not None
        value, newer = cost(trial, factor), known - np.concatenate(factoriser.invert(factor))
        history.append((trial - point, newer - gradient))
        point, gradient = trial, newer
    objective = value - float(counts @ (l1_weights * np.abs(point)))
    precision = start._replace(diagonal=point[:p].copy(), values=point[p:].copy())
    gap = abs(float(counts @ (slope * point)))
    return Fitted(precision, objective, step, gap, error <= _ACCEPTED * tolerance, factoriser.neglected)


def _steps_needed(errors: list[float], goal: float) -> float:
    """At the rate at which the error fell over the second half of the steps so far."""
    half = (len(errors) + 1) // 2
    earlier, now = min(errors[:half]), min(errors)
    if now <= goal:
        return 0.0
    if not now < earlier:
        return math.inf
    return (len(errors) - half) * math.log(now / goal) / math.log(earlier / now)


def _two_loops(slope: Floats, history: list[tuple[Floats, Floats]], counts: Floats, guess: Guess) -> Floats:
    """The inverse Hessian times `slope`, as `guess` and the remembered moves have it."""
    pairs = [
        (move, change, bend) for move, change in history if (bend := float(move @ (counts * change))) > 0
    ]
    shares = []
    for move, change, bend in reversed(pairs):
        shares.append(move @ (counts * slope) / bend)
        slope = slope - shares[-1] * change
    direction = guess(slope)
    if pairs and (guessed := guess(pairs[-1][1]) @ (counts * pairs[-1][1])) > 0:
        direction *= pairs[-1][2] / guessed
    for (move, change, bend), share in zip(pairs, reversed(shares), strict=True):
        direction += (share - change @ (counts * direction) / bend) * move
    return direction
