"""The options of a search for a sample size."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from dcggm.options.declaration import option

Measure: TypeAlias = Literal["recall", "precision", "f1"]

MOST_VARIABLES = 1000
FEWEST_ROWS = 20


@dataclass(kw_only=True, eq=False, repr=False)
class Planning:
    n_variables: int | None = option(
        None,
        "With `density` and `typical_size`, it describes the network to expect.",
        least=2,
        most=MOST_VARIABLES,
    )
    density: float | None = option(None, "The share of the pairs that are edges.", most=1)
    typical_size: float | None = option(None, "The median size of the edges' partial correlations.", most=1)
    positive_share: float | None = option(
        None, "The share of those edges that are positive. By default half.", most=1
    )
    n_levels: int | None = option(
        None, "For ordinal items: how many equally common levels each has.", least=2, most=100
    )
    measure: Measure = option(
        "recall",
        "recall is the share of the real edges that are found, and precision of those found that are real.",
    )
    target: float = option(0.6, "The value of `measure` that a study should reach.", most=1)
    power: float = option(0.8, "The share of the studies that should reach it.", least=0.1, most=0.95)
    max_rows: int = option(20_000, "The largest study to consider.", least=2 * FEWEST_ROWS)
    resamples: int = option(400, "How many studies to simulate. More narrow the interval.", least=100)
