"""An answer for every pair of variables, whether or not it is an edge."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Bools
from dcggm.errors import InputError
from dcggm.network import Model, network_of
from dcggm.posterior.evidence import (
    NEGLIGIBLE,
    VERDICTS,
    Evidence,
    Verdict,
    likeliest_first,
    require_evidence,
)
from dcggm.support.scalars import is_number
from dcggm.support.wording import quoted


@dataclass
class Pair:
    """`estimate` is the posterior mean partial correlation, and `lower` and `upper` its 95% interval.

    `p_value` tests that it is zero, and holds only for a pair that was named before the data were seen.
    If an end is nominal, the pair is not `signed`, and its estimate and interval are of a size from 0 to 1.
    """

    source: str
    target: str
    i: int
    j: int
    probability: float
    estimate: float
    lower: float
    upper: float
    p_value: float
    verdict: Verdict
    signed: bool = True


def pairs(network: Model, negligible: float = NEGLIGIBLE) -> list[Pair]:
    """What the data say of each pair, edge or not, from the likeliest down.

    A pair is `present` if its probability is 0.9 or more, `absent` if its partial correlation is 95% sure to
    be smaller than `negligible`, and otherwise `undecided`. Beyond 500 variables, only the pairs with some
    sign of a link are listed. It needs a selection by the criterion auto or fdr.

    >>> import dcggm
    >>> truth = dcggm.make_precision("sf", 10, seed=1)
    >>> found = dcggm.pairs(dcggm.select(dcggm.sample_rows(truth, 2000, seed=1)))
    >>> len(found), found[0].verdict, found[-1].verdict
    (45, 'present', 'absent')
    """
    network = network_of(network)
    if not (is_number(negligible) and 0 < negligible < 1):
        detail = f"`negligible` is {quoted(negligible)}. Give a partial correlation above 0 and below 1."
        raise InputError("invalid_option", detail)
    evidence, mixed = require_evidence(network.evidence, network.settings), network.mixed
    listed = evidence.keeping(likeliest_first(evidence))
    table = pair_table(network.names, listed, mixed.nominal if mixed else None, float(negligible))
    return [Pair(*row) for row in zip(*(column.tolist() for column in table.values()), strict=True)]


def pair_table(
    names: Sequence[str], evidence: Evidence, nominal: Bools | None, negligible: float
) -> dict[str, NDArray[Any]]:
    """A column for each field of `Pair`."""
    (i, j), signed = np.divmod(evidence.keys, len(names)), evidence.with_no_end_in(nominal)
    texts, (lower, upper) = np.array(names, object), evidence.intervals(signed)
    return {
        "source": texts[i],
        "target": texts[j],
        "i": i,
        "j": j,
        "probability": evidence.probabilities,
        "estimate": evidence.estimates,
        "lower": lower,
        "upper": upper,
        "p_value": evidence.p_values,
        "verdict": np.array(VERDICTS, object)[evidence.verdicts(negligible)],
        "signed": signed,
    }
