"""What the functions of the analyses share."""

from collections.abc import Mapping, Sequence
from typing import Any

from dcggm.analyses.registry import analysis_named
from dcggm.analyses.resampling.options import selecting_by_default
from dcggm.driver.admission import check_request
from dcggm.errors import InputError, about_group
from dcggm.kinds import plan_job
from dcggm.library.inputs import sample_of
from dcggm.library.running import Running, run
from dcggm.network import Network
from dcggm.options import Options
from dcggm.support.scalars import is_list
from dcggm.table.sample import Sample

GROUPS = "The groups' inputs, as a list or a dict by name. Named columns are matched by name."


def run_analysis(name: str, samples: Sequence[Sample], arguments: Running, given: dict[str, Any]) -> Network:
    samples, options, parameters = analysis_named(name).admit(
        samples, selecting_by_default(Options(**given)), vars(arguments)
    )
    for sample in samples:
        check_request(sample, options)
    return run(plan_job(name, samples, options, given, **parameters), arguments)


def group_samples(groups: Any, names: Any, labels: Any, n_samples: Any = None) -> list[Sample]:
    """With `n_samples` they are covariances. A group may also be a dict of the arguments of `select`."""
    if not isinstance(groups, Mapping | list | tuple) or len(groups) < 2:
        raise InputError("too_few_groups", "Give `groups` as a list or a dict with at least two inputs.")
    groups = list(groups.values() if isinstance(groups, Mapping) else groups)
    for name, values in (("labels", labels), ("n_samples", n_samples)):
        if values is not None and (
            isinstance(values, Mapping) or not is_list(values) or len(values) != len(groups)
        ):
            raise InputError(f"invalid_{name}", f"Give `{name}` as a list, with one entry for each group.")
    samples = []
    for place, own in enumerate(groups):
        source = {"data": None, "names": names, "labels": None if labels is None else labels[place]}
        if isinstance(own, dict) and own.keys() <= {*source, "covariance", "n_samples"}:
            source |= own
        else:
            source |= (
                {"data": own} if n_samples is None else {"covariance": own, "n_samples": n_samples[place]}
            )
        with about_group(place + 1):
            samples.append(sample_of(**source))
    return samples
