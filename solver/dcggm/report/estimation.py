"""What a report says of the method, the sparsity, and the compromises that the solver made."""

from collections.abc import Iterator

from dcggm.network import Network
from dcggm.options import Options
from dcggm.options.choices import POSTERIOR_CRITERIA
from dcggm.posterior.evidence import PRESENT
from dcggm.report import references as cite
from dcggm.report.groups import Groups
from dcggm.report.wording import by_group
from dcggm.support.wording import counted

# Each completes "The precision matrix was estimated by".
METHODS = {
    "dc": "maximum likelihood under a limit on the number of edges",
    "dc_paper": f"the difference-of-convex (DC) algorithm for a limit on the number of edges ({cite.DC})",
    "glasso": f"the graphical lasso ({cite.GLASSO})",
    "scad": f"a one-step approximation to the SCAD penalty, with a = 3.7 ({cite.REWEIGHTING})",
    "adaptive_lasso": f"the adaptive graphical lasso, with exponent 0.5 ({cite.REWEIGHTING})",
}
_PROBABILITIES = (
    "with each edge's probability estimated by a stochastic search under an empirical Bayes prior"
)
# Each completes "The penalty was chosen", and may name options in braces.
CRITERIA = {
    "auto": f"to maximise the expected F1 score of the edges, {_PROBABILITIES}",
    "fdr": "to give the most edges at an expected false discovery rate of at most {fdr:g}, " + _PROBABILITIES,
    "cv": "by {folds}-fold cross-validation of the likelihood",
    "ebic": f"by the extended Bayesian information criterion, with gamma = {{gamma:g}} ({cite.EBIC})",
    "bic": f"by the Bayesian information criterion ({cite.BIC})",
    "aic": f"by the Akaike information criterion ({cite.AIC})",
    "stars": f"by StARS, with 20 subsamples and an instability threshold of 0.05 ({cite.STARS})",
}
# By the code of the warning.
COMPROMISES = {
    "variables_left_out": "some variables were left out once the data were adjusted",
    "small_group": "groups that were too small to fit alone had their weights drawn toward the pooled ones",
    "rare_levels": "rare levels of nominal variables were merged, or taken as missing",
    "own_lags_only": "the autoregression predicted each variable from its own past alone",
    "em_not_converged": "the EM algorithm was stopped before it converged",
    "repaired": "the correlation matrix was indefinite, so its negative eigenvalues were raised to zero",
    "partly_corrected": "the weights were only partly corrected for the coarse scales, since rows were few",
    "pilot_shrunk": "the penalty's weights came from a shrunk copy of the matrix, which was singular",
    "grid_points_failed": "some of the candidate models could not be fitted",
    "best_at_grid_end": "the chosen model lay at an end of the range that was searched",
    "search_cut_short": "the search reached its limit of work, so edges may be missing",
    "weak_evidence": "the evidence for the edges was weak",
    "factors_uncertain": "other divisions between latent factors and edges fitted about as well",
    "mixed_with_full_model": "the data were not normal, so the model was mixed with a shrunk saturated one",
    "budget_exceeded": "the estimate had more edges than the limit",
    "budget_not_reached": "the estimate had fewer edges than were asked for",
    "rough_weights": "the edge weights were only a rough approximation to the optimum",
    "diagonal_raised": "the diagonal was raised to keep the estimate positive definite",
    "not_converged": "the solver was stopped before it converged",
}


def estimation_sentences(network: Network, settings: Options, samples: Groups) -> Iterator[str]:
    diagnostics, penalised = network.diagnostics, settings.penalised
    method = METHODS.get(settings.method, f"the method {settings.method}")
    diagonal = f", with the diagonal {'' if settings.penalize_diagonal else 'un'}penalised" * penalised
    yield f"The precision matrix was estimated by {method}{diagonal}."
    yield sparsity_sentence(settings)
    if settings.method == "dc":
        yield from _search(network, settings, samples)
    if diagnostics.scans is not None:
        yield "Candidate edges were screened in passes over all pairs, without forming the whole matrix."
    if diagnostics.estimator == "incomplete_factorisation":
        yield "The weights were approximated with an incomplete Cholesky factorisation."
    for pairs, verb in ((settings.required_edges, "required"), (settings.forbidden_edges, "ruled out")):
        if count := len(set(map(frozenset, pairs))):
            yield f"We {verb} {counted(count, 'edge')} in advance."
    yield _outcome(network, settings, samples)


def _search(network: Network, settings: Options, samples: Groups) -> Iterator[str]:
    diagnostics = network.diagnostics
    if settings.refit == "averaged":
        yield (
            "That graph was then replaced by an averaged model: a positive definite matrix, fitted so that "
            "each partial correlation was close to its posterior mean."
        )
    elif settings.criterion in POSTERIOR_CRITERIA:
        yield "Edges entered in order of their probability."
    elif diagnostics.objective_after_dc is not None and diagnostics.iterations:
        yield (
            f"The graph was sought by a variant of the difference-of-convex algorithm ({cite.DC}) and by "
            "forward selection, each followed by exchanges of edges."
        )
    elif not diagnostics.proven_optimal:
        yield "The graph was sought by forward selection and exchanges of edges."
    if diagnostics.proven_optimal and not settings.hidden_factors:
        yield f"No other admissible graph has a higher likelihood{samples.in_first}."


def sparsity_sentence(settings: Options) -> str:
    penalised = settings.penalised
    if settings.criterion is not None:
        rule = CRITERIA.get(settings.criterion, "by the criterion {criterion}").format_map(vars(settings))
        grid = "" if settings.grid is None else f", from {counted(len(settings.grid), 'given value')},"
        return f"The {'penalty' if penalised else 'limit'} was chosen{grid} {rule}."
    if settings.max_edges is None:
        return f"The penalty was fixed at {settings.penalty:g}."
    edges = counted(settings.max_edges, "edge")
    return f"The penalty was tuned to give at most {edges}." if penalised else f"The limit was {edges}."


def _outcome(network: Network, settings: Options, samples: Groups) -> str:
    groups, scope = samples.members, samples.scope
    text = f"This gave {by_group([counted(own.n_edges, 'edge') for own in groups])}{scope}"
    if settings.penalty is None and all(own.penalty is not None for own in groups):
        text += f", at a penalty of {by_group([f'{own.penalty:.3g}' for own in groups])}"
    if network.selection and network.n_edges and network.selection.expected_false_edges is not None:
        text += f" (expected number of false edges{samples.in_first}: "
        text += f"{network.selection.expected_false_edges:.1f})"
    return f"{text}. Edge weights are partial correlations."


def evidence_sentences(network: Network, samples: Groups) -> Iterator[str]:
    if (counts := network.verdicts) is None:
        return
    yield (
        f"We took a pair of variables as present if its posterior probability was at least {PRESENT}, and as "
        f"absent if its partial correlation was smaller than {counts.negligible} with a posterior "
        "probability of at least 0.95."
    )
    unlisted = f" The other {counts.unlisted:,} were not assessed." * bool(counts.unlisted)
    yield (
        f"Of the pairs{samples.in_first}, {counts.present:,} were present, {counts.absent:,} absent and "
        f"{counts.undecided:,} undecided.{unlisted}"
    )


def compromise_sentences(network: Network, samples: Groups) -> Iterator[str]:
    codes = {notice.code for notice in network.warnings}
    opening = "In at least one group, " * samples.several
    for code, clause in COMPROMISES.items():
        if code in codes:
            sentence = f"{opening}{clause}."
            yield sentence[0].upper() + sentence[1:]
