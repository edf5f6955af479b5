"""Tiny estimates that between them call every kernel, and so compile it or load it from the cache."""

import gc
from contextlib import suppress
from functools import cache

import numpy as np

from dcggm.arrays import Floats
from dcggm.driver.plan import run_plan
from dcggm.driver.planning import plan_estimate
from dcggm.driver.scanned import ScannedEstimate
from dcggm.factors.count import count_factors
from dcggm.kernel import background, interpreter
from dcggm.moments import estimate_moments
from dcggm.options import Options
from dcggm.table.sample import Sample, make_sample


@cache
def warm_up() -> None:
    """Have every kernel ready in this process, however long that takes."""
    try:
        _load_all()
    except background.NotCompiledYet:
        background.wait()
        _load_all()


def warm_up_if_compiled() -> None:
    """Otherwise it only starts the compilers."""
    with suppress(background.NotCompiledYet):
        _load_all()


def compile_part(number: int) -> None:
    """The whole work of a background process."""
    gc.disable()  # the compiler makes millions of objects, and keeps most
    background.compile_here()
    (_core_examples, _other_examples)[number]()


def _load_all() -> None:
    with interpreter.switched_off():
        _core_examples()
        _other_examples()


def _core_examples() -> None:
    rows = _rows()
    small = make_sample(rows[:, :6])
    _estimate(small, Options(max_edges=4))
    _estimate(small, Options(criterion="auto"))
    _estimate(small, Options(method="dc_paper", max_edges=4))
    _estimate(make_sample(rows), Options(method="glasso", penalty=0.6))


def _other_examples() -> None:
    """Those on a whole matrix come last, when `_core_examples` has compiled the kernels that they share."""
    rows = _rows()
    for options in (Options(criterion="auto", shrinkage=0.1), Options(method="glasso", penalty=0.6)):
        run_plan(ScannedEstimate(make_sample(rows), options, most_dense=0))
    count_factors(np.eye(12) / 2 + 0.5, 100.0, items=False)
    items = make_sample(np.where(np.eye(30, 6), np.nan, rows[:, :6].clip(-2, 2).round()))
    for correlation in ("pearson", "polychoric", "kendall"):
        estimate_moments(items, Options(max_edges=4, correlation=correlation))
    _estimate(make_sample(rows[:, :6]), Options(method="glasso", criterion="ebic"))
    _estimate(make_sample(rows), Options(method="dc_paper", max_edges=1200, shrinkage=0.9))
    _estimate(make_sample(rows[:, :6]), Options(max_edges=4, hidden_factors=1))


def _estimate(sample: Sample, options: Options) -> None:
    run_plan(plan_estimate(sample, options, resampled=True))


def _rows() -> Floats:
    rows = np.random.default_rng(0).normal(size=(30, 70))
    rows[:, 1:6] += rows[:, :5]
    return rows
