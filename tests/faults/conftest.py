import pytest

from tests.support.cluster import running_cluster
from tests.support.samples import long_selection, timeless


@pytest.fixture(scope="session")
def undisturbed(api):
    """The result of the long selection on the shared stack, where nothing goes wrong."""
    return timeless(api.run("selections", **long_selection()))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two workers of one process each. A test that ends a part starts it again."""
    with running_cluster(
        tmp_path_factory.mktemp("faults"), workers=2, lease_seconds=2, drain_seconds=1, log_level="debug"
    ) as up:
        yield up
