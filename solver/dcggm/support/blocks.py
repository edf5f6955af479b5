"""Walking a large matrix without a temporary of its size."""

from collections.abc import Iterator

BLOCK_CELLS = 1 << 20


def row_blocks(n_rows: int, cells_per_row: int, most_rows: int = BLOCK_CELLS) -> Iterator[slice]:
    step = max(1, min(most_rows, BLOCK_CELLS // max(1, cells_per_row)))
    return (slice(start, min(start + step, n_rows)) for start in range(0, n_rows, step))


def triangle_blocks(size: int) -> Iterator[slice]:
    """Rows for work on one triangle. Thin blocks waste little beside the diagonal, and stay in the cache."""
    return row_blocks(size, size, most_rows=64)
