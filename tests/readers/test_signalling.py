"""A signalling NaN, which is how R stores NA, is a gap like any other."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import savemat

from tests.readers.samples import measurements, sample
from tests.support.files import codes, saved

SIGNALLING = {"f8": 0x7FF00000000007A2, "f4": 0x7F8007A2, "f2": 0x7C01}
WRITERS = {
    "npy": lambda values: saved(np.save, values),
    "npy by columns": lambda values: saved(np.save, np.asfortranarray(values)),
    "npy, big-endian": lambda values: saved(np.save, values.byteswap().view(values.dtype.newbyteorder())),
    "records": lambda values: saved(np.save, np.rec.fromarrays(values.T)),
    "mat": lambda values: saved(savemat, {"X": values}),
    "parquet": lambda values: saved(
        lambda file: pq.write_table(pa.table(list(values.T.copy()), names=list("abcd")), file)
    ),
}


def test_na_in_the_last_row_of_a_data_frame(read):
    table = read(sample("last_row_na.rds"))
    assert set(table.names) == {"sleep", "mood", "energy", "focus", "pain"} and codes(table) == []
    assert np.isnan(table.matrix[-1, table.names.index("mood")])


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("dtype", SIGNALLING)
@pytest.mark.parametrize("transposed", [False, True])
def test_any_binary_format_gives_quiet_gaps(read, form, dtype, transposed):
    values = measurements(61).to_numpy(dtype).copy()
    expected, gaps = values.copy(), ([0, 30, 59, 60], [0, 1, 2, 3])
    values.view(f"u{values.itemsize}")[gaps], expected[gaps] = SIGNALLING[dtype], np.nan
    matrix = read(WRITERS[form](values), transposed=transposed).matrix
    with np.errstate(invalid="raise"):  # Arithmetic on a signalling NaN would raise.
        np.testing.assert_array_equal(matrix + 0, expected.T if transposed else expected)
