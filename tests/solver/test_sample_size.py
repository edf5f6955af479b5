"""How many rows a study needs."""

import numpy as np
import pytest

import dcggm
from dcggm import InputError
from tests.support.networks import codes

TRUTH = dcggm.make_precision("er", 6, seed=0)
QUICK = {"criterion": "bic", "resamples": 100}


def test_a_fresh_simulation_confirms_the_answer(tmp_path):
    plan = dcggm.sample_size(TRUTH, criterion="bic", target=0.8)
    answer = plan.sample_size
    assert answer.lower < answer.n_samples == plan.n_samples <= answer.upper < 1.4 * answer.lower

    def power(n):
        studies = (dcggm.sample_rows(TRUTH, n, seed=seed) for seed in range(150))
        return np.mean(
            [dcggm.edge_scores(dcggm.select(rows, criterion="bic"), TRUTH).recall >= 0.8 for rows in studies]
        )

    assert 0.74 < power(plan.n_samples) < 0.93 and power(plan.n_samples * 2 // 3) < 0.7
    assert sum(point.studies for point in answer.curve) == 400
    assert all(point.lower <= point.power <= point.upper for point in answer.curve)
    assert str(answer) in plan.report().text and "We estimated" not in plan.report().text
    assert str(answer) in repr(plan) and str(answer).encode() in dcggm.plot(plan, "power")
    plan.save(tmp_path / "plan.json")
    assert dcggm.load(tmp_path / "plan.json").sample_size == answer


def test_a_result_stands_for_its_matrix_and_coarse_items_need_more_rows():
    earlier = dcggm.select(dcggm.sample_rows(TRUTH, 500, seed=0), names=list("abcdef"))
    plan = dcggm.sample_size(earlier, **QUICK)
    assert plan.names == earlier.names and [own[:4] for own in plan.edges] == [
        own[:4] for own in earlier.edges
    ]
    assert dcggm.sample_size(precision=earlier.precision, **QUICK).sample_size == plan.sample_size
    assert dcggm.sample_size(earlier, n_levels=2, **QUICK).n_samples > 1.5 * plan.n_samples


def test_a_described_network_has_that_density_and_size_or_says_why_not():
    plan = dcggm.sample_size(n_variables=6, density=0.6, typical_size=0.15, positive_share=1, **QUICK)
    sizes = [edge.partial_correlation for edge in plan.edges]
    assert len(sizes) == 9 and np.median(sizes) == pytest.approx(0.15) and min(sizes) > 0
    assert "sizes_lowered" in codes(dcggm.sample_size(n_variables=4, density=1, typical_size=0.8, **QUICK))


def test_an_unreachable_target_is_said_to_be_so():
    plan = dcggm.sample_size(n_variables=5, density=0.5, typical_size=0.02, max_rows=500, **QUICK)
    assert not plan.sample_size.reachable and plan.n_samples is plan.sample_size.n_samples is None
    assert codes(plan) == {"target_unreachable"} and b"No sample of up to 500" in dcggm.plot(plan, "power")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({}, "one_input_needed"),
        ({"n_variables": 5, "density": 0.5}, "one_input_needed"),
        ({"network": TRUTH, "density": 0.5}, "one_input_needed"),
        ({"network": TRUTH, "precision": TRUTH}, "one_input_needed"),
        ({"network": np.eye(3)}, "no_edges"),
        ({"n_variables": 5, "density": 0.01, "typical_size": 0.2}, "no_edges"),
        ({"n_variables": 5, "density": 0.5, "typical_size": 0}, "no_edges"),
        ({"network": [[1, 2], [2, 1]]}, "not_positive_definite"),
        ({"network": [[1, 0.5], [0, 1]]}, "not_positive_definite"),
        ({"network": [[0, 0.5], [0.5, 0]]}, "not_positive_definite"),
        ({"network": [[1, None], [None, 1]]}, "not_positive_definite"),
        ({"network": np.ones((5, 3))}, "not_square"),
        ({"network": TRUTH, "power": 1}, "invalid_option"),
        ({"network": TRUTH, "max_rows": 10**8}, "limit_exceeded"),
        ({"network": TRUTH, "subject": "id"}, "inapplicable_option"),
        ({"network": TRUTH, "refit": "averaged"}, "conflicting_options"),
    ],
)
def test_what_cannot_be_simulated_is_refused(arguments, code):
    with pytest.raises(InputError) as refusal:
        dcggm.sample_size(**arguments)
    assert refusal.value.code == code
