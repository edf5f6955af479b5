"""What a report says of the networks that `subject` adds."""

from collections.abc import Iterator

from dcggm.network import Network
from dcggm.report import references as cite
from dcggm.support.wording import counted


def diary_sentences(network: Network) -> Iterator[str]:
    if network.between_edges is not None:
        yield (
            f"A between-subjects network ({counted(len(network.between_edges), 'edge')}) was estimated from "
            "the subjects' means, whose covariance was corrected for the sampling error in each mean."
        )
    if network.lagged_edges and network.lagged_edges[0].probability is not None:
        yield (
            "The temporal network holds the average coefficients of a vector autoregression on all subjects, "
            f"corrected for the bias of centring short series ({cite.NICKELL}), with standard errors "
            f"clustered by subject. We kept the {counted(len(network.lagged_edges), 'effect')} with an "
            "empirical Bayes probability of at least 0.5."
        )
