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
from dcggm.table.sample import make_sample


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


def compile_part(name: str) -> None:
    """The whole work of a background process."""
    gc.disable()  # the compiler makes millions of objects, and keeps most
    background.compile_here()
    {"on_a_matrix": _on_a_matrix, "on_rows": _on_rows}[name]()


def _load_all() -> None:
    with interpreter.switched_off():
        _on_a_matrix()
        _on_rows()


def _on_a_matrix() -> None:
    rows = _rows()
    small = make_sample(rows[:, :6])
    for sample, options in (
        (small, Options(max_edges=4)),
        (small, Options(criterion="auto")),
        (small, Options(method="dc_paper", max_edges=4)),
        (make_sample(rows), Options(method="glasso", penalty=0.6)),
        (make_sample(rows), Options(method="dc_paper", max_edges=1200, shrinkage=0.9)),
        (small, Options(method="glasso", criterion="ebic")),
        (small, Options(max_edges=4, hidden_factors=1)),
    ):
        run_plan(plan_estimate(sample, options, resampled=True))


def _on_rows() -> None:
    rows = _rows()
    run_plan(ScannedEstimate(make_sample(rows), Options(criterion="auto", shrinkage=0.1), most_dense=0))
    count_factors(np.eye(12) / 2 + 0.5, 100.0, items=False)
    items = make_sample(np.where(np.eye(30, 6), np.nan, rows[:, :6].clip(-2, 2).round()))
    for correlation in ("pearson", "polychoric", "kendall"):
        estimate_moments(items, Options(max_edges=4, correlation=correlation))
    run_plan(ScannedEstimate(make_sample(rows), Options(method="glasso", penalty=0.6), most_dense=0))


def _rows() -> Floats:
    rows = np.random.default_rng(0).normal(size=(30, 70))
    rows[:, 1:6] += rows[:, :5]
    return rows
