"""Rows with complications, and requests that treat them."""

import numpy as np
import pandas as pd

from tests.support.processes import ROOT
from tests.support.samples import chain_rows

FILES = ROOT / "tests" / "adjustments" / "files"
CHAIN = {(0, 1), (1, 2), (2, 3), (3, 4)}

TREATMENTS = {
    "log": {"transform": "log"},
    "clr": {"transform": "clr"},
    "differences": {"transform": "differences"},
    "log_returns": {"transform": "log_returns", "time": "day", "subject": "who"},
    "prevalence": {"min_prevalence": 0.2},
    "outliers": {"outliers": "robust"},
    "covariates": {"covariates": ["site", "age"]},
    "subject": {"subject": "who"},
    "trend": {"trend": 2},
    "season": {"season": 12},
    "season by label": {"season": "day"},
    "discount": {"serial": "discount"},
    "remove": {"serial": "remove", "lags": 2},
    "weights": {"weights": "age"},
    "factors": {"hidden_factors": 1},
}


def labelled(n_rows=120, n_variables=5, seed=0):
    """A chain of positive variables, and labels that have no effect on it. A subject has 12 rows."""
    rng, row = np.random.default_rng([seed, 1]), np.arange(n_rows)
    labels = {
        "who": [f"person {code}" for code in row // 12],
        "day": (row % 12).tolist(),
        "site": rng.choice(["north", "south", "west"], n_rows).tolist(),
        "age": rng.normal(40, 9, n_rows).round(1).tolist(),
    }
    return 20 + chain_rows(n_rows, n_variables, seed), labels


def diary(n_rows=240, seed=0):
    """The same, with each subject's own means and each row following from the one before."""
    rows, labels = labelled(n_rows, seed=seed)
    for row in np.flatnonzero(labels["day"]):
        rows[row] += 0.6 * (rows[row - 1] - 20)
    shifts = np.random.default_rng([seed, 2]).normal(0, 3, (n_rows // 12, 5))
    return rows + shifts.repeat(12, axis=0), labels


def survey(n_rows=600, seed=0):
    """A chain: region, job, pay, mood, sleep. The first two are words."""
    rng = np.random.default_rng(seed)
    job = rng.integers(4, size=n_rows)
    region = np.where(rng.random(n_rows) < 0.4, job % 3, rng.integers(3, size=n_rows))
    pay = np.array([-0.3, 0.3, 1.2, -1.2])[job] + rng.standard_normal(n_rows)
    mood = 0.5 * pay + rng.standard_normal(n_rows)
    numbers = {"pay": pay, "mood": mood, "sleep": 0.5 * mood + rng.standard_normal(n_rows)}
    jobs, regions = np.array(["clerk", "nurse", "pilot", "farmer"]), np.array(["north", "south", "west"])
    return pd.DataFrame(numbers | {"job": jobs[job], "region": regions[region]})


def with_every_step():
    """A request whose model stores each kind of step."""
    rows, labels = labelled(240, 9)
    rng = np.random.default_rng(3)
    rows = 20 + (rows - 20) / np.sqrt(rng.chisquare(4, (240, 1)) / 4).clip(0.4)
    rows[:, 6], rows[:, 7], rows[:, 8] = 1.0 + np.arange(240) // 12, 0, 1 + (rows[:, 8] > 20)
    rows[[5, 50, 99], 0] = 9999
    options = {"min_prevalence": 0.1, "outliers": "robust", "transform": "log", "hidden_factors": 1}
    options |= {"subject": "who", "time": "day", "covariates": ["site", "age"]}
    options |= {"trend": 1, "season": 4, "serial": "remove", "correlation": "polychoric"}
    return {"data": rows.round(3), "labels": labels, "max_edges": 5, **options}


def pairs(network):
    return {(edge.i, edge.j) for edge in network.edges}


def by_code(notices):
    return {notice.code: notice.message for notice in notices}
