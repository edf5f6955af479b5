"""The default selection: beside one fit, and on inputs that are far from normal."""

from argparse import Namespace

import numpy as np

from benchmarks.harness import inputs, judge, wide_inputs
from benchmarks.harness.markdown import BLANK, figures, table
from benchmarks.harness.records import grouped, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.isolated import run_isolated
from benchmarks.speed.comparison import footnote, ratio
from dcggm.arrays import Floats

ROWS, RUNS, CAP_SECONDS = 500, 3, 120
# Each with its variables and rows.
HARD = {"prices": (452, 1258), "taxa": (770, 34)}
ENTANGLED = ("factors", "trends", "walks", "taxa")
WIDE = (4000, 300)
TITLES = {
    "prices": "Stocks as prices",
    "factors": "Three hidden factors",
    "trends": "Trends",
    "walks": "Random walks",
    "taxa": "Rare taxa",
}


def tasks(arguments: Namespace) -> list[Task]:
    sizes = [
        Task(measure, solver, {"data": "er", "p": p, "n": ROWS})
        for p in ((20,) if arguments.quick else (100, 500, 1000, 2000))
        for solver in ("dc", "dc_auto")
    ]
    hard = [
        Task(measure, "dc_auto", {"data": data, "p": p, "n": n}, "stocks" if data == "prices" else None)
        for name, (p, n) in ({"taxa": (20, 12)} if arguments.quick else HARD).items()
        for data in (name, "normal")
    ]
    wide = [
        Task(measure, "dc_auto", {"data": data, "p": WIDE[0], "n": WIDE[1]})
        for data in (() if arguments.quick else (*ENTANGLED, "normal"))
    ]
    return sizes + hard + wide


def measure(solver: str, data: str, p: int, n: int) -> Record:
    settings = {}
    if data == "prices":
        rows = inputs.stock_prices()
    elif data == "taxa":
        rows = _rare_taxa(p, n)
    elif (p, n) == WIDE:
        rows = wide_inputs.simulate("er", p, n, 0, factors=3 * (data == "factors"))[1].astype(np.float64)
        if data == "trends":
            rows += np.outer(np.linspace(-2, 2, n), np.random.default_rng(0).standard_normal(p))
        rows = rows.cumsum(axis=0) if data == "walks" else rows
    else:
        truth, rows = inputs.simulate("er", p, n, 0)
        settings = {"max_edges": judge.count_edges(truth)} if solver == "dc" else {}
    return run_isolated(solver, rows, settings, _edges, cap=CAP_SECONDS, runs=RUNS)


def _rare_taxa(p: int, n: int) -> Floats:
    """Counts that are mostly zero. Every taxon is seen at least once, and many only once."""
    rng = np.random.default_rng(0)
    present = rng.random((n, p)) < rng.beta(0.4, 4, p)
    present[rng.integers(n, size=p), np.arange(p)] = True
    return np.asarray(present * np.ceil(rng.lognormal(1, 1.5, (n, p))))


def _edges(precision: Floats) -> Record:
    return {"n_edges": judge.count_edges(precision)}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    sizes = where(records, data="er")
    hard = [record for record in records if record["data"] != "er"]
    return {"default": _sizes(sizes), "default-hard": _hard(hard)}


def _sizes(records: list[Record]) -> str:
    rows = []
    for (p, n), group in grouped(records, "p", "n").items():
        times = (_seconds(where(group, solver=solver)) for solver in ("dc_auto", "dc"))
        rows.append([f"{p:,}", n, *times, ratio(group, "dc_auto", "dc") or BLANK])
    return table(["p", "n", "Default, seconds", "One fit, seconds", "Ratio"], rows, footnote(records))


def _hard(records: list[Record]) -> str:
    rows = []
    for (p, n), group in grouped(records, "p", "n").items():
        for name in TITLES:
            if own := where(group, data=name):
                multiple = ratio([record | {"solver": record["data"]} for record in group], name, "normal")
                times = _seconds(own), _seconds(where(group, data="normal"))
                edges = f"{own[0]['n_edges']:,}" if "n_edges" in own[0] else BLANK
                rows.append([TITLES[name], f"{p:,}", f"{n:,}", edges, *times, multiple or BLANK])
    header = ["Input", "p", "n", "Edges", "Seconds", "Normal data, seconds", "Ratio"]
    return table(header, rows, footnote(records))


def _seconds(records: list[Record]) -> str:
    return (records[0].get("failure") or figures(records[0]["seconds"])) if records else BLANK
