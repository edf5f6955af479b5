"""From the input fields of a request to a sample."""

from dcggm.inputs import make_sample
from dcggm_jobs.backend import Backend
from dcggm_jobs.models.requests import Source
from dcggm_jobs.orders import Input
from dcggm_jobs.problems import Invalid, NotFound


def resolve(source: Source, backend: Backend, owner: str) -> Input:
    given = [name for name in ("data", "covariance", "dataset_id") if getattr(source, name) is not None]
    if len(given) != 1:
        raise Invalid(
            "one_input_needed",
            "Send exactly one of `data`, `covariance` and `dataset_id`; "
            f"this request has {' and '.join(f'`{name}`' for name in given) or 'none of them'}.",
        )
    if source.dataset_id is not None:
        raise NotFound("dataset_not_found", "There is no dataset with this id.")
    return Input(make_sample(source.data, source.covariance, source.n_samples, source.names))
