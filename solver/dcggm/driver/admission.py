"""Everything that can be refused before any solving starts."""

from dataclasses import replace

from dcggm.checks.combinations import check_options_fit
from dcggm.checks.covariance import check_covariance
from dcggm.checks.definiteness import MOST_VARIABLES_FACTORISED, needs_rounding_repair, to_correlation
from dcggm.checks.rows import check_data
from dcggm.checks.values import check_values
from dcggm.diagnosis.examination import FEWEST_CHECKED_ROWS
from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.preprocessing.refusals import check_adjustments, is_possible
from dcggm.roles.nominal import with_nominal
from dcggm.support.wording import counted
from dcggm.table.matching import with_set_aside
from dcggm.table.sample import Sample, check_layout


def check_request(sample: Sample, options: Options, *, solving_now: bool = False) -> None:
    """Raise `InputError` unless the options suit the sample and the sample can be modelled.

    A caller that is `solving_now` gains nothing from an early test of definiteness.
    """
    check_layout(sample)
    check_values(options)
    if sample.kind == "data":
        (sample,) = with_nominal([with_set_aside(tuple(options.variables), sample)], options)
    if sample.n_variables < 2:
        raise InputError(
            "too_few_variables",
            f"`{sample.kind}` has {counted(sample.n_variables, 'variable')}, and a network needs at least 2. "
            "Give one column per variable"
            + ", or name columns of words in `nominal`" * bool(sample.labels)
            + ".",
        )
    check_options_fit(sample, options)
    kept = check_adjustments(sample, options)
    if sample.kind == "data":
        _check_rows(sample, kept, options)
        return
    check_covariance(sample)
    if not solving_now and sample.n_variables <= MOST_VARIABLES_FACTORISED:
        correlation, _ = to_correlation(sample.matrix)
        needs_rounding_repair(sample.matrix, correlation, options)


def _check_rows(sample: Sample, kept: Sample, options: Options) -> None:
    try:
        check_data(kept, options)
    except InputError:
        if options.adjust != "auto" or options.min_prevalence or len(sample.matrix) < FEWEST_CHECKED_ROWS:
            raise
        # `auto` will leave out the variables that are all zero, so only a fault in the others counts.
        if not is_possible(sample, lenient := replace(options, min_prevalence=1 / len(sample.matrix))):
            raise
        check_data(check_adjustments(sample, lenient), options)
