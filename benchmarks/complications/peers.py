"""The peers on one recipe, each at several settings of which the best is reported."""

from itertools import product

from benchmarks.complications.by_hand import TREATMENTS
from benchmarks.complications.design import laid_on
from benchmarks.complications.recipes import simulate
from benchmarks.harness import judge
from benchmarks.harness.records import column, mean_of, succeeded
from benchmarks.harness.tasks import Record
from benchmarks.solvers.isolated import run_isolated
from benchmarks.solvers.peers import LATENT_LAMBDAS, LATENT_MUS
from dcggm.arrays import Floats
from dcggm.synthetic import Graph

CAP_SECONDS = 120
# This one runs after the textbook treatment.
BY_HAND = "bdgraph_mpl"
# In the order in which each peer returns its answers.
SETTINGS = {
    "qgraph_settings": ["`cor_auto`", "`cor_auto`, threshold", "npn", "npn, threshold"],
    "huge_settings": ["StARS", "RIC", "npn, StARS", "npn, RIC"],
    "bdgraph_settings": ["cut 0.5", "cut 0.9", "npn, cut 0.5", "npn, cut 0.9"],
    "gglasso_latent": ["eBIC", *(f"λ {a}, μ {b}" for a, b in product(LATENT_LAMBDAS, LATENT_MUS))],
    BY_HAND: ["cut 0.5", "cut 0.9"],
}
LOW_RANK = ("factors", "batches")


def applies(solver: str, recipe: str) -> bool:
    if solver == BY_HAND:
        return recipe in TREATMENTS
    return solver != "gglasso_latent" or recipe in LOW_RANK


def measure(solver: str, recipe: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows, labels = simulate(laid_on(recipe), graph, p, n, seed)
    settings: Record = {}
    if solver == BY_HAND:
        rows, settings = TREATMENTS[recipe](rows, labels), {"cuts": [0.5, 0.9]}

    def score(*answers: Floats) -> Record:
        scores = (judge.recovery(answer, truth)["f1"] for answer in answers)
        return {"f1": dict(zip(SETTINGS[solver], scores, strict=True))}

    return run_isolated(solver, rows, settings, score, cap=CAP_SECONDS)


def best_cell(records: list[Record]) -> str:
    """One peer's best mean on one recipe, and the setting that gave it, over the runs that finished."""
    finished = column(succeeded(records), "f1")
    unfinished = f"{len(records) - len(finished)} of {len(records)} did not finish"
    if not finished:
        return unfinished
    means = {setting: mean_of(column(finished, setting)).value for setting in finished[0]}
    best = max(means, key=means.__getitem__)
    return f"{means[best]:.2f} ({best}{'' if len(finished) == len(records) else f'; {unfinished}'})"
