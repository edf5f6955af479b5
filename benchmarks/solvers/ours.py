"""Our solvers, through the library's public functions."""

from typing import Any

import dcggm
from dcggm.arrays import Floats
from dcggm.network import Network

FDR = 0.1
SELECTIONS: dict[str, dict[str, Any]] = {
    "dc_auto": {},
    "dc_cv": {"criterion": "cv"},
    "dc_ebic": {"criterion": "ebic"},
    "dc_fdr": {"criterion": "fdr", "fdr": FDR},
    "dc_adjusted": {"adjust": "auto"},
    "glasso_cv": {"method": "glasso", "criterion": "cv"},
    "glasso_ebic": {"method": "glasso", "criterion": "ebic"},
}


def solve(solver: str, matrix: Floats, *, kind: str = "data", **options: Any) -> Network:
    """Run one of `SELECTIONS`, or fit by the method of this name. `kind` says what the matrix is."""
    options[kind] = matrix
    if solver in SELECTIONS:
        return dcggm.select(**SELECTIONS[solver], **options)
    return dcggm.fit(method=solver, **options)
