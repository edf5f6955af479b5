"""What a report says of any resampling."""

from collections.abc import Iterator, Mapping

from dcggm.network import Network
from dcggm.options import Options
from dcggm.support.wording import counted

UNITS = {"rows": "observations", "subjects": "whole subjects", "blocks": "blocks of consecutive observations"}
# By the code of the warning.
TROUBLES = {
    "resamples_shrunk": "Some resampled matrices were singular, and were shrunk toward the diagonal.",
    "resamples_not_converged": "Some resampled fits did not converge, and were used as they stood.",
}


def refitted(settings: Options) -> str:
    return "estimated afresh" if settings.criterion is None else "selected and estimated afresh"


def caveats(network: Network, failed: int, troubles: Mapping[str, str] = TROUBLES) -> Iterator[str]:
    if {notice.code for notice in network.adjustments} - {"correlation", "hidden_factors", "time"}:
        yield "The data were adjusted once, before resampling."
    if failed:
        yield f"We left out {counted(failed, 'resample')} that could not be fitted."
    codes = {notice.code for notice in network.warnings}
    yield from (sentence for code, sentence in troubles.items() if code in codes)
