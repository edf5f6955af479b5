"""How well each missing-value policy recovers the graph when 20% of the values are missing."""

from argparse import ArgumentParser
from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.random import Generator
from rich.console import Console
from rich.progress import track

import dcggm
from benchmarks.harness import inputs, markdown
from benchmarks.harness.command import FIRST_FRESH_SEED, RESULTS
from benchmarks.harness.records import mean_of
from dcggm.arrays import Bools, Floats
from dcggm.errors import InputError
from dcggm.options import Missing
from dcggm.synthetic import Graph, edge_scores

GRAPHS: tuple[Graph, ...] = ("band", "er", "sf", "grid")
SIZES = ((9, 200), (25, 100), (25, 400), (100, 100), (100, 400))
POLICIES: tuple[Missing, ...] = ("auto", "pairwise", "listwise")


def by_chance(rows: Floats, rng: Generator) -> Bools:
    return rng.random(rows.shape) < 0.2


def by_neighbour(rows: Floats, rng: Generator) -> Bools:
    """Every second column has gaps, seven times as many where the column before it is positive."""
    chance = np.zeros(rows.shape)
    chance[:, 1::2] = np.where(rows[:, :-1:2] > 0, 7, 1)
    return rng.random(rows.shape) < chance * 0.2 / chance.mean()


MECHANISMS = {"by chance": by_chance, "by another column": by_neighbour}


def f1(rows: Floats, truth: Floats, policy: Missing) -> float:
    """A refusal, for want of complete rows, recovers nothing."""
    try:
        return edge_scores(dcggm.select(rows, missing=policy).precision, truth).f1
    except InputError:
        if policy != "listwise":
            raise
        return 0.0


def trial(
    mechanism: Callable[[Floats, Generator], Bools], graph: Graph, p: int, n: int, seed: int
) -> list[float]:
    """F1 with nothing missing, then under each policy."""
    truth, rows = inputs.simulate(graph, p, n, seed)
    gappy = np.where(mechanism(rows, np.random.default_rng([seed, p, n])), np.nan, rows)
    return [f1(rows, truth, "error"), *(f1(gappy, truth, policy) for policy in POLICIES)]


def summary(trials: list[list[float]]) -> list[str]:
    scores = np.array(trials)
    lead = mean_of((scores[:, 1] - scores[:, 2]).tolist())
    return [*(f"{mean:.3f}" for mean in scores.mean(axis=0)), lead.text()]


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.missing_data", description=__doc__)
    parser.add_argument("--repeats", type=int, default=10, help="seeds per graph and size (default 10)")
    parser.add_argument("--first-seed", type=int, default=FIRST_FRESH_SEED)
    parser.add_argument("--publish", action="store_true", help="rewrite the published table")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.repeats)

    lines, everything = [], []
    for name, (p, n) in track(list(product(MECHANISMS, SIZES)), console=Console(stderr=True), transient=True):
        trials = [trial(MECHANISMS[name], graph, p, n, seed) for graph, seed in product(GRAPHS, seeds)]
        lines.append([name, str(p), str(n), *summary(trials)])
        everything += trials
    table = markdown.table(
        ["Gaps", "p", "n", "No gaps", *(f"`{policy}`" for policy in POLICIES), "`auto` − `pairwise`"],
        [*lines, ["all", "", "", *summary(everything)]],
        f"Mean F1 over {len(GRAPHS)} graphs and seeds {seeds[0]} to {seeds[-1]}; ± is a standard error.",
    )
    print(table)
    if arguments.publish:
        markdown.publish(RESULTS / "missing-data.md", {"missing": table})


if __name__ == "__main__":
    main()
