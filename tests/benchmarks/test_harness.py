import math
from argparse import Namespace

import numpy as np
import pytest

from benchmarks.harness import judge, markdown
from benchmarks.harness.tasks import Cache, Task, fill
from benchmarks.speed import lasso
from benchmarks.speed.comparison import ratio, ratio_line

COVARIANCE = np.array([[1, 0.5], [0.5, 1]])


def test_an_interrupted_run_repeats_nothing_that_it_finished(tmp_path):
    calls = []

    def measure(solver, size):
        calls.append(size)
        if calls == [1, 2]:
            raise KeyboardInterrupt
        return {"square": size**2}

    cache, tasks = Cache(tmp_path), [Task(measure, "dc", {"size": size}) for size in (1, 2, 3)]
    with pytest.raises(KeyboardInterrupt):
        fill(cache, tasks)
    fill(cache, tasks, deadline=0)
    assert calls == [1, 2]
    fill(cache, tasks)
    assert calls == [1, 2, 2, 3]
    assert [cache.load(task)["square"] for task in tasks] == [1, 4, 9]


def test_publishing_rewrites_only_the_named_block(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- begin x -->\nold\n<!-- end x -->\n<!-- begin y -->\nkept\n<!-- end y -->\n")
    expected = page.read_text().replace("old", r"new \1")
    markdown.publish(page, {"x": r"new \1"})
    assert page.read_text() == expected
    with pytest.raises(LookupError, match="no place"):
        markdown.publish(page, {"z": "lost"})


@pytest.mark.parametrize("diagonal", [False, True])
def test_the_gap_is_zero_at_the_optimum_and_bounds_the_loss_elsewhere(diagonal):
    optimum = np.linalg.inv(np.array([[1, 0.4], [0.4, 1]]) + 0.1 * diagonal * np.eye(2))
    best, worse = (judge.lasso_quality(answer, COVARIANCE, 0.1, diagonal) for answer in (optimum, np.eye(2)))
    assert best["gap"] == pytest.approx(0, abs=1e-12)
    assert worse["gap"] + 1e-12 >= worse["objective"] - best["objective"] > 0.1


def test_an_indefinite_answer_has_no_finite_objective():
    assert judge.objective(-np.eye(2), COVARIANCE) == math.inf


def test_a_capped_time_shows_as_a_lower_bound_and_is_never_divided_by():
    records = [{"solver": "slow", "cap": 30}, {"solver": "fast", "seconds": 2}]
    assert ratio_line("x", ratio(records, "slow", "fast")) == "- x: **> 15.0×**."
    assert ratio_line("x", ratio(records, "fast", "slow")) == "- x: not measured."


def test_a_mean_of_ratios_is_a_lower_bound_if_one_of_them_is():
    case = {"data": "er", "n": 9, "penalty": 0.1, "diagonal": True, "date": "2026-01-01"}
    records = [
        case | {"p": 3, "solver": "glasso", "seconds": 1},
        case | {"p": 3, "solver": "r_glasso", "seconds": 1.2},
        case | {"p": 4, "solver": "glasso", "seconds": 1},
        case | {"p": 4, "solver": "r_glasso", "failure": "over 30 s", "cap": 30},
    ]
    block = lasso.main_report(records, Namespace())["glasso"]
    assert "| over 30 s | – | > 30.0× |" in block
    assert "- R glasso over ours, geometric mean, diagonal penalised: **> 6.00×**." in block
