"""A sample comes back from storage as it went in."""

import dcggm
from dcggm.options import Options
from dcggm_jobs.bundles import Bundle
from dcggm_jobs.datasets import matrix_key
from dcggm_jobs.orders import Input, Order, load_order, save_order
from tests.readers.samples import FOLDER


def test_declared_categories_are_stored_with_a_dataset_and_an_order(backend):
    table = dcggm.read(FOLDER / "nominal_codes.sav")
    dataset = backend.datasets.create(table, "owner")
    stored = backend.datasets.sample(dataset.id, "owner")
    inputs = (Input(stored, matrix_key(dataset.id)), Input(stored))
    save_order(backend.blobs, "job", Order("comparison", inputs, Options()))
    for own in (stored, *load_order(backend.blobs, "job").samples):
        assert own.nominal == table.nominal and own.nominal["marital"][2.0] == "single"


def test_a_dataset_that_was_stored_without_them_opens(backend):
    table = dcggm.read(FOLDER / "nominal_codes.sav")
    dataset = backend.datasets.create(table, "owner")
    backend.blobs.write(matrix_key(dataset.id), Bundle({}, {"matrix": table.matrix}))
    assert backend.datasets.sample(dataset.id, "owner").nominal == {}
