"""Fixtures for every test that needs the running service."""

import pytest

from dcggm.driver.planning import warm_up
from tests.support.stack import running_stack


def pytest_xdist_setupnodes():
    """Compile once, before the test processes would each do it."""
    warm_up()


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One `dcggm serve` with default settings. Tests share it, so none may harm it."""
    with running_stack(tmp_path_factory.mktemp("stack")) as running:
        yield running


@pytest.fixture(scope="session")
def api(stack):
    return stack.api
