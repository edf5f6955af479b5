"""Every solver that a benchmark can run."""

import platform
from dataclasses import dataclass

from benchmarks.harness.machine import python_version, r_versions


@dataclass(frozen=True)
class Solver:
    """A peer names its package; the function of the solver's name in `peers.py` or `peers.R` calls it."""

    label: str
    package: str | None = None
    in_r: bool = False

    @property
    def ours(self) -> bool:
        return self.package is None


SOLVERS = {
    "dc": Solver("`dc`"),
    "dc_auto": Solver("`dc`, `auto` (default)"),
    "dc_cv": Solver("`dc`, `cv`"),
    "dc_ebic": Solver("`dc`, `ebic`"),
    "dc_fdr": Solver("`dc`, `fdr`"),
    "dc_averaged": Solver("`refit` averaged"),
    "dc_adjusted": Solver("`adjust` auto"),
    "checks": Solver("The checks alone"),
    "dc_paper": Solver("`dc_paper`"),
    "glasso": Solver("`glasso`"),
    "glasso_cv": Solver("`glasso`, `cv`"),
    "glasso_ebic": Solver("`glasso`, `ebic`"),
    "scad": Solver("`scad`"),
    "adaptive_lasso": Solver("`adaptive_lasso`"),
    "service": Solver("`dcggm serve`"),
    # A rival in the accuracy tables, although it runs on our `dc_paper`.
    "paper_protocol": Solver("The paper's DC and CV", "dcggm"),
    "sklearn_glasso": Solver("scikit-learn", "scikit-learn"),
    "sklearn_cv": Solver("`GraphicalLassoCV`", "scikit-learn"),
    "sklearn_imputer": Solver("`IterativeImputer`", "scikit-learn"),
    "pyhuge": Solver("pyhuge", "pyhuge"),
    "gglasso": Solver("gglasso", "gglasso"),
    "r_glasso": Solver("R glasso", "glasso", in_r=True),
    "r_algorithm2": Solver("Algorithm 2 in R", "glasso", in_r=True),
    "qgraph_ebic": Solver("qgraph `EBICglasso`", "qgraph", in_r=True),
    "huge_stars": Solver("huge, MB with StARS", "huge", in_r=True),
    "bdgraph_mpl": Solver("BDgraph `bdgraph.mpl`", "BDgraph", in_r=True),
    "qgraph_modselect": Solver("qgraph `ggmModSelect`", "qgraph", in_r=True),
    "benjamini_hochberg": Solver("Benjamini–Hochberg", "scipy"),
    # Each of these gives an answer for every one of several settings.
    "qgraph_settings": Solver("qgraph", "qgraph", in_r=True),
    "huge_settings": Solver("huge", "huge", in_r=True),
    "bdgraph_settings": Solver("BDgraph", "BDgraph", in_r=True),
    "gglasso_joint": Solver("GGLasso, group penalty", "gglasso"),
    "gglasso_latent": Solver("GGLasso, latent", "gglasso"),
}


def label(name: str) -> str:
    return SOLVERS[name].label


def installed(name: str) -> bool:
    solver = SOLVERS[name]
    if solver.package is None:
        return True
    if solver.in_r:
        return {solver.package, "jsonlite"} <= r_versions().keys()
    return python_version(solver.package) is not None


def versions(name: str) -> dict[str, str]:
    """The installed versions of what this solver runs on."""
    solver = SOLVERS[name]
    package = solver.package or "dcggm"
    if solver.in_r:
        # qgraph and our refit of huge's graph both call glasso.
        used = {"R": "base"} | {f"R {each}": each for each in ("glasso", package, "jsonlite")}
        return {title: r_versions()[each] for title, each in used.items() if each in r_versions()}
    found = {
        each: version for each in (package, "numpy", "scipy", "numba") if (version := python_version(each))
    }
    return {"Python": platform.python_version(), **found}
