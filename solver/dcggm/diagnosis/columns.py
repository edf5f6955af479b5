"""Columns of numbers that are no variables, or are not as many as they seem."""

from collections.abc import Iterator

from dcggm.diagnosis.finding import Finding
from dcggm.errors import Notice
from dcggm.options import Options
from dcggm.roles.design import Design
from dcggm.roles.given import roles
from dcggm.support.wording import LONGEST_LIST, listed, quoted
from dcggm.table.sample import Sample


def column_findings(design: Design, sample: Sample, options: Options) -> Iterator[Finding]:
    """Each cure leaves out the columns of the findings before it too."""
    given, numbers, unused = roles(options), set(sample.names), tuple(options.unused)
    others = [name for name, own in design.roles.items() if own.role != "variable" and name not in given]
    kinds = (
        (
            "possible_identifier",
            [name for name in others if name in numbers and name not in design.derived],
            "These describe the rows, and seem to be no variables",
            "As nodes they get edges that mean nothing, and change the others.",
        ),
        (
            "derived_columns",
            list(design.derived),
            "These were worked out from other columns",
            "Their edges show that arithmetic, and hide the real links.",
        ),
    )
    for code, names, what, harm in kinds:
        if names:
            unused += tuple(names)
            seen = f"{what}: {listed([*map(quoted, names)])}. `roles` says why."
            yield Finding(code, seen, harm, {"unused": unused})


def column_warnings(design: Design, options: Options) -> Iterator[Notice]:
    """What no option of `auto` treats."""
    for name in design.having("weight"):
        message = (
            f"{quoted(name)} looks like a sampling weight, and the rows were not weighted by it. If the "
            "chance of being sampled depended on the variables, some edges may come from that."
        )
        yield Notice("unweighted", message)
    for name in design.having("imputation"):
        message = (
            f"{quoted(name)} numbers stacked imputations, and every copy of a row was counted. The "
            "probabilities are therefore too high. Send one imputation, or the rows with their gaps."
        )
        yield Notice("stacked_imputations", message)
    if members := [name for own in design.indicators for name in own]:
        sets = "; ".join(listed([*map(quoted, own)]) for own in design.indicators[:LONGEST_LIST])
        message = (
            f"Indicator columns of one category: {sets}. An edge between two of one set shows only that they "
            "exclude each other. To account for the category without its nodes, name them in `covariates`."
        )
        yield Notice("indicator_columns", message, {"covariates": [*options.covariates, *members]})
