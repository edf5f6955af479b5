"""Walking a large matrix without a temporary of its size."""

from collections.abc import Iterator

BLOCK_CELLS = 1 << 20


def row_blocks(n_rows: int, cells_per_row: int) -> Iterator[slice]:
    step = max(1, BLOCK_CELLS // max(1, cells_per_row))
    return (slice(start, min(start + step, n_rows)) for start in range(0, n_rows, step))
