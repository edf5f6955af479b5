import pytest

from dcggm.errors import InputError
from dcggm.readers import ReadLimits, read_file
from dcggm_jobs.models.dataset import UploadQuery


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file whose name gives nothing away."""

    def read(content, max_bytes=1 << 30, max_variables=20_000, **options):
        path = tmp_path / f"upload-{len(list(tmp_path.iterdir()))}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, UploadQuery(**options).options(), ReadLimits(max_bytes, max_variables))

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return caught.value

    return refusal
