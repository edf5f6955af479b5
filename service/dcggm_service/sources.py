"""From the input fields of a request to a sample."""

from dcggm.arrays import Floats
from dcggm.inputs import Sample, make_sample
from dcggm_jobs.backend import Backend
from dcggm_jobs.datasets import matrix_key
from dcggm_jobs.models.dataset import Dataset
from dcggm_jobs.models.requests import Source
from dcggm_jobs.orders import Input
from dcggm_jobs.problems import Invalid
from dcggm_jobs.readers import Table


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
        sample = sample_of(backend.datasets.matrix(dataset.id, owner), dataset, source)
        return Input(sample, matrix_key(dataset.id), tuple(dataset.warnings))
    return Input(make_sample(source.data, source.covariance, source.n_samples, source.names))


def sample_of(matrix: Floats, file: Dataset | Table, source: Source) -> Sample:
    """The request's `names` and `n_samples` take the place of the file's."""
    return make_sample(
        **{file.kind: matrix},
        n_samples=file.n_samples if source.n_samples is None else source.n_samples,
        names=file.names if source.names is None else source.names,
    )
