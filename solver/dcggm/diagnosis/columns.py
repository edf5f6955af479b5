"""Columns of numbers that are no variables, or are not as many as they seem."""

from collections.abc import Iterator

from dcggm.diagnosis.finding import Finding
from dcggm.errors import Notice
from dcggm.options import Options
from dcggm.roles.design import Design
from dcggm.roles.given import roles
from dcggm.support.wording import listed, quoted
from dcggm.table.sample import Sample


def column_findings(design: Design, sample: Sample, options: Options) -> Iterator[Finding]:
    """Each cure leaves out the columns of the findings before it too."""
    given, numbers, unused = roles(options), set(sample.names), tuple(options.unused)
    others = [name for name, own in design.roles.items() if own.role != "variable" and name not in given]
    for name in set(design.having("imputation")) - given.keys():
        seen = f"{quoted(name)} numbers stacked imputations of the same rows."
        harm = (
            "Every copy of a row is then counted, so chance patterns become edges, with high probabilities."
        )
        yield Finding("stacked_imputations", seen, harm, {"imputation": name})
        others.remove(name)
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


def category_findings(design: Design) -> Iterator[Finding]:
    """Each cure names the columns of one category."""
    for name in design.declared_nominal:
        seen = f"The file declares {quoted(name)} nominal."
        harm = (
            "Taken as ordered, its codes miss its real links, and leave false edges between its neighbours."
        )
        yield Finding("possibly_nominal", seen, harm, {"nominal": (name,)})
    for members in design.indicators:
        seen = f"Indicator columns of one category: {listed([*map(quoted, members)])}."
        harm = "An edge between two of them shows only that they exclude each other."
        yield Finding("indicator_columns", seen, harm, {"nominal": members})


def weight_warnings(design: Design, options: Options) -> Iterator[Notice]:
    """Whether to weight depends on the study's question, so `auto` only offers it."""
    for name in design.having("weight") if options.weights is None else ():
        message = (
            f"{quoted(name)} looks like a sampling weight, and the rows were not weighted by it. If the "
            "chance of being sampled depended on the variables, some edges may come from that. Set `weights` "
            f"to {quoted(name)} for the network of the population."
        )
        yield Notice("unweighted", message, {"weights": name})
