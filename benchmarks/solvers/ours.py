"""Our solvers, through the library's public functions."""

from typing import Any

import dcggm
from dcggm.arrays import Floats
from dcggm.network import Network

SELECTIONS: dict[str, dict[str, Any]] = {
    "dc_auto": {},
    "dc_cv": {"criterion": "cv"},
    "glasso_cv": {"method": "glasso", "criterion": "cv"},
}


def solve(solver: str, matrix: Floats, *, kind: str = "data", **options: Any) -> Network:
    """Run one of `SELECTIONS`, or fit by the method of this name. `kind` says what the matrix is."""
    options[kind] = matrix
    if solver in SELECTIONS:
        return dcggm.select(**SELECTIONS[solver], **options)
    return dcggm.fit(method=solver, **options)
