"""Times one Python solver in a process of its own. `child.R` does the same for R."""

import json
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.solvers import peers
from benchmarks.solvers.catalogue import SOLVERS
from dcggm.arrays import Floats
from dcggm.network import Network

WARM_UP_VARIABLES = 5


def main(directory: Path) -> None:
    request = json.loads((directory / "request.json").read_text())
    matrix = np.fromfile(directory / "input.bin").reshape(request["shape"])
    with redirect_stdout(sys.stderr):
        solve = _warmed_up(request["solver"], request["settings"])
    print("ready", flush=True)
    times: list[float] = []
    while not times or (len(times) < request["runs"] and sum(times) + times[-1] < request["budget"]):
        answer = None  # or the last answer would count towards this run's memory
        with redirect_stdout(sys.stderr):
            started = time.perf_counter()
            answer = solve(matrix)
            times.append(time.perf_counter() - started)
    print(json.dumps(times), flush=True)
    sys.stdin.readline()  # the parent reads our peak memory before the answer is made dense
    np.asarray(answer.precision if isinstance(answer, Network) else answer).tofile(directory / "output.bin")


def _warmed_up(name: str, settings: dict[str, Any]) -> Callable[[Floats], Floats | Network]:
    """Import and compile now, so that neither is timed."""
    if SOLVERS[name].ours:
        from benchmarks.solvers import ours
        from dcggm.driver.examples import warm_up

        warm_up()
        return partial(ours.solve, name, **settings)
    solve = partial(getattr(peers, name), **settings)
    if name in ("sklearn_cv", "gglasso_latent"):
        solve(np.random.default_rng(0).standard_normal((20, 2)))
    else:
        solve((np.eye(WARM_UP_VARIABLES) + 1) / 2)
    return solve


if __name__ == "__main__":
    main(Path(sys.argv[1]))
