"""The marker `needs`, and fixtures for every test that uses the running service."""

import shutil

import pytest

from dcggm.driver.examples import warm_up
from tests.support.stack import running_stack


def pytest_xdist_setupnodes():
    """Compile once, before the test processes would each do it."""
    warm_up()


def pytest_runtest_setup(item):
    programs = [program for marker in item.iter_markers("needs") for program in marker.args]
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"needs {' and '.join(missing)} on the PATH")


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One `dcggm serve` with default settings. Tests share it, so none may harm it."""
    with running_stack(tmp_path_factory.mktemp("stack")) as running:
        yield running


@pytest.fixture(scope="session")
def api(stack):
    return stack.api
