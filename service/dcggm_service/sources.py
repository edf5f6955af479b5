"""From the input fields of a request to a sample."""

from dcggm.table.sample import Sample, make_sample
from dcggm_jobs.backend import Backend
from dcggm_jobs.datasets import matrix_key
from dcggm_jobs.models.requests import Source
from dcggm_jobs.orders import Input
from dcggm_jobs.problems import Invalid


def resolve(source: Source, backend: Backend, owner: str) -> Input:
    given = [name for name in ("data", "covariance", "dataset_id") if getattr(source, name) is not None]
    if len(given) != 1:
        raise Invalid(
            "one_input_needed",
            "Send exactly one of `data`, `covariance` and `dataset_id`; "
            f"this request has {' and '.join(f'`{name}`' for name in given) or 'none of them'}.",
        )
    if source.dataset_id is not None:
        dataset = backend.datasets.get(source.dataset_id, owner)
        matrix, names = backend.datasets.matrix(dataset.id, owner), tuple(dataset.names)
        file = Sample(matrix, dataset.kind, names, dataset.n_samples, tuple(dataset.warnings))
        return Input(
            make_sample(file, n_samples=source.n_samples, names=source.names), matrix_key(dataset.id)
        )
    return Input(make_sample(source.data, source.covariance, source.n_samples, source.names))
