"""Whether fresh studies confirm a planned sample size, and what planning costs."""

import time
from argparse import Namespace

import numpy as np
from scipy.special import ndtri

import dcggm
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.tasks import Record, Task

DESCRIBED = {"n_variables": 20, "density": 0.15, "typical_size": 0.2}
PLANS = {
    "`er`": lambda seed: {"network": dcggm.make_precision("er", 20, seed=seed)},
    "`dense`": lambda seed: {"network": dcggm.make_precision("dense", 20, seed=seed)},
    "Density 0.15, size 0.2": lambda seed: DESCRIBED,
    "The same, 5 levels": lambda seed: DESCRIBED | {"n_levels": 5, "correlation": "polychoric"},
}


def measure(solver: str, plan: str, seed: int, studies: int) -> Record:
    arguments = PLANS[plan](seed)
    options = {name: own for name, own in arguments.items() if name == "correlation"}
    dcggm.select(dcggm.sample_rows(np.eye(3), 20, seed=0), **options)
    started = time.perf_counter()
    planned = dcggm.sample_size(**arguments, seed=seed, resamples=max(studies, 100))
    planning, selecting, reached = time.perf_counter() - started, 0.0, 0
    scale = np.sqrt(np.linalg.inv(planned.precision).diagonal())
    for study in range(studies):
        rows = dcggm.sample_rows(planned, planned.n_samples, seed=seed + study) / scale
        if levels := arguments.get("n_levels"):
            rows = np.digitize(rows, ndtri(np.arange(1, levels) / levels))
        started = time.perf_counter()
        network = dcggm.select(rows, **options)
        selecting += time.perf_counter() - started
        reached += dcggm.edge_scores(network, planned).recall >= planned.sample_size.target
    answer = {name: getattr(planned.sample_size, name) for name in ("n_samples", "lower", "upper")}
    return answer | {"reached": reached / studies, "cost": planning / selecting * studies}


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(
            measure,
            "dc_auto",
            {"plan": plan, "seed": seeds(arguments)[0], "studies": 10 if arguments.quick else 400},
        )
        for plan in list(PLANS)[: 1 if arguments.quick else None]
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [
            own["plan"],
            own["n_samples"],
            f"{own['lower']} to {own['upper']}",
            f"{own['reached']:.2f}",
            f"{own['cost']:.0f}",
        ]
        for own in records
    ]
    header = ["Network", "Rows", "Interval", "Fresh studies that reach it", "Cost, in selections"]
    return {"sample-size": table(header, rows)}
