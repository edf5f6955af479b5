"""What the parts on simulated recipes share: the graphs, the size, and one selection of ours."""

from argparse import Namespace

from benchmarks.complications.recipes import RECIPES, simulate
from benchmarks.harness import judge
from benchmarks.harness.command import seeds
from benchmarks.harness.tasks import Record
from benchmarks.solvers import ours
from dcggm.synthetic import Graph

CLEAN = "clean"
GRAPHS: tuple[Graph, ...] = ("er", "sf", "band")


def laid_on(recipe: str) -> list[str]:
    """The names in `RECIPES` that a case's `recipe` joins with plus signs."""
    return [] if recipe == CLEAN else recipe.split("+")


def title(recipe: str) -> str:
    return " + ".join(RECIPES[name].title for name in laid_on(recipe)) or "Clean"


def size(arguments: Namespace) -> Record:
    return {"p": 10, "n": 100} if arguments.quick else {"p": 50, "n": 500}


def every_graph(arguments: Namespace) -> list[Record]:
    graphs = GRAPHS[:1] if arguments.quick else GRAPHS
    return [{"graph": graph, "seed": seed} for seed in seeds(arguments) for graph in graphs]


def graphs_in_turn(arguments: Namespace) -> list[Record]:
    return [{"graph": GRAPHS[seed % len(GRAPHS)], "seed": seed} for seed in seeds(arguments)]


def measure(
    solver: str, recipe: str, graph: Graph, p: int, n: int, seed: int, strength: float = 1.0
) -> Record:
    truth, rows, labels = simulate(laid_on(recipe), graph, p, n, seed, strength)
    network = ours.solve(solver, rows, labels=labels or None)
    return judge.recovery(network.precision, truth) | {
        "adjustments": [notice.code for notice in network.adjustments]
    }
