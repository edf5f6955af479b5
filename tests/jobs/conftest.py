import pytest

from dcggm_jobs.backend import Backend
from dcggm_jobs.settings import Settings
from tests.support.cluster import empty_cluster


@pytest.fixture
def backend(tmp_path):
    """A real Redis and a directory, with no API and no worker."""
    with empty_cluster(tmp_path) as cluster:
        cluster.start_redis()
        yield Backend(Settings(redis_url=cluster.redis_url, storage_url=str(cluster.blobs)))
