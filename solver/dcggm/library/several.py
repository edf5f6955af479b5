"""`joint`."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, cast

from dcggm.analyses.joint.options import Joining
from dcggm.analyses.joint.result import JointNetwork
from dcggm.errors import InputError
from dcggm.library.analyses import GROUPS, group_samples, run_analysis
from dcggm.library.inputs import LABELS, ROWS, Data, Labels, Naming, sample_of
from dcggm.library.running import Running
from dcggm.library.signatures import takes
from dcggm.options.adjusting import Adjusting
from dcggm.options.declaration import option
from dcggm.options.estimation import Estimation, Selecting


@dataclass
class _Inputs:
    data: Data | None = option(None, f"With `by` or `segments`. {ROWS}")
    _: KW_ONLY
    groups: Sequence[Any] | Mapping[str, Any] | None = option(None, GROUPS)
    n_samples: Sequence[int] | None = option(None, "If `groups` are covariances: the rows behind each.")
    labels: Labels | Sequence[Labels | None] | None = option(None, f"{LABELS} With `groups`, give a list.")


@dataclass(kw_only=True)
class _JointArguments(Running, Adjusting, Estimation, Selecting, Joining, Naming, _Inputs):
    pass


@takes(_JointArguments)
def joint(arguments: _JointArguments, given: dict[str, Any]) -> JointNetwork:
    """Learn the networks of several groups together, and which pairs differ between them.

    Give one table and the column to divide it `by`, or the `groups`, or one series and `segments`. How
    much the groups share is learnt from the data, so there is nothing to tune.

    Returns
    -------
    Network
        The edges that most groups have. `group(level)` gives one group's own network, and
        `joint.differences` each pair's `probability` of differing, in presence or in size.

    Raises
    ------
    InputError
        If the data or an option cannot be used. Its `code` is stable, and its text names the cure.

    Examples
    --------
    >>> import dcggm
    >>> truth = dcggm.make_precision("sf", 8, seed=1)
    >>> sites = {site: dcggm.sample_rows(truth, 300, seed=seed) for seed, site in enumerate("abc")}
    >>> network = dcggm.joint(groups=sites)
    >>> network.group("b").n_edges, len(network.joint.clear_differences)
    (7, 0)
    """
    if (arguments.data is None) == (arguments.groups is None):
        raise InputError("invalid_input", "Give exactly one of `data` and `groups`.")
    groups = arguments.groups
    if (
        arguments.by is None
        and arguments.segments is None
        and isinstance(arguments.data, Mapping | list | tuple)
    ):
        groups = arguments.data
    if groups is None:
        samples = [
            sample_of(arguments.data, arguments.names, None, cast(Any, arguments.n_samples), arguments.labels)
        ]
    else:
        samples = group_samples(groups, arguments.names, arguments.labels, arguments.n_samples)
    if isinstance(groups, Mapping) and arguments.group_names is None:
        arguments = replace(arguments, group_names=list(groups))
    return cast(JointNetwork, run_analysis("joint", samples, arguments, given))
