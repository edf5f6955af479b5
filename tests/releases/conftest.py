"""A test that takes `release` runs for every folder `tests/fixtures/release-*`."""

import pytest

from tests.support.processes import ROOT

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("release-*"))
assert RELEASES, "with no release, these tests would be skipped"


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param
