"""One pass over all pairs of variables, a tile at a time, that keeps each variable's strongest few."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Bools, Floats, Ints, Output, Singles
from dcggm.kernel.jit import compiled, inner
from dcggm.kernel.series import WIDTH, Series

# A bad value here shows in `benchmarks.speed --parts growth`.

# A tile. Narrower ones slow the product, and larger ones leave the cache before they are searched.
STRIP = 1024
_DEPTH = 2048
# A unit takes about a second. Smaller ones spread more evenly, and each costs a trip through the queue.
_UNIT_FLOPS = 1e11
# A pair is listed by its later variable. The earlier one adds this many per unit, in case that is a hub.
_PER_EARLIER = 3
# The start of the names of a stored scan's arrays.
STORED = "scan_"


class Found(NamedTuple):
    keys: Ints
    sizes: Singles


class Scan(NamedTuple):
    """The size of a pair is |vectors[i] · vectors[j] − W_ij| · weights[i] · weights[j]."""

    vectors: Singles
    weights: Floats
    floor: float
    """Smaller pairs are passed over."""
    per_node: int
    skipped: Ints
    """The keys of pairs to pass over."""
    inverse: Series | None = None
    """W, if it is not zero, as D · inverse · D with the next on the diagonal of D."""
    spreads: Floats | None = None

    def arrays(self) -> Output:
        """Under the names that they are stored by."""
        fields = self._asdict() | ({} if self.inverse is None else self.inverse._asdict())
        kept = {name: own for name, own in fields.items() if name != "inverse" and own is not None}
        return {STORED + name: np.asarray(own) for name, own in kept.items()}

    @staticmethod
    def from_arrays(arrays: Output) -> "Scan":
        own = {name.removeprefix(STORED): array for name, array in arrays.items() if name.startswith(STORED)}
        inverse = Series(*(own[name] for name in Series._fields)) if "spreads" in own else None
        floor, per_node = float(own["floor"]), int(own["per_node"])
        return Scan(
            own["vectors"], own["weights"], floor, per_node, own["skipped"], inverse, own.get("spreads")
        )


def cut_into_units(n_variables: int, n_rows: int) -> list[range]:
    """Runs of strips, the largest first, so that the processes end together."""
    units, stop, flops = [], math.ceil(n_variables / STRIP), 0.0
    for strip in reversed(range(stop)):
        flops += 2 * max(n_rows, 250) * STRIP**2 * (strip + 1)
        if flops >= _UNIT_FLOPS or not strip:
            units.append(range(strip, stop))
            stop, flops = strip, 0.0
    return units


def scan_strips(scan: Scan, strips: range, check: Callable[[], None]) -> Found:
    p, vectors, weights = len(scan.vectors), scan.vectors, scan.weights.astype(np.float32)
    lists = [
        (np.full((p, count), -1), np.full((p, count), scan.floor, np.float32))
        for count in (_PER_EARLIER, scan.per_node)
    ]
    buffer = np.empty(_DEPTH * STRIP, np.float32)
    skipped_i, skipped_j = np.divmod(scan.skipped, p)
    for strip in strips:
        left, right = strip * STRIP, min((strip + 1) * STRIP, p)
        here = (left <= skipped_j) & (skipped_j < right)
        i, j = skipped_i[here], skipped_j[here] - left
        modelled = None if scan.inverse is None else _inverse_columns(scan, left, right, check)
        for top in range(0, right, _DEPTH):
            check()
            bottom = min(top + _DEPTH, right)
            tile = buffer[: (bottom - top) * (right - left)].reshape(bottom - top, right - left)
            np.matmul(vectors[top:bottom], vectors[left:right].T, out=tile)
            if modelled is not None:
                tile -= modelled[top:bottom]
            inside = (top <= i) & (i < bottom)
            tile[i[inside] - top, j[inside]] = 0
            _keep_strongest(tile, top, left, weights, *lists[0], *lists[1])
    found = []
    for partners, sizes in lists:
        own, slot = np.nonzero(partners >= 0)
        other = partners[own, slot]
        found.append(Found(np.minimum(own, other) * p + np.maximum(own, other), sizes[own, slot]))
    return strongest(found, p, scan.per_node)


def strongest(parts: Iterable[Found], n_variables: int, per_node: int) -> Found:
    """The pairs that are among the `per_node` largest of either end, by rising key.

    The parts are merged as they come, since together they can hold many times as many.
    """
    held, count = list[Found](), 0
    for part in parts:
        held, count = [*held, part], count + len(part.keys)
        if count > 2 * per_node * n_variables:
            held = [_merged(held, n_variables, per_node)]
            count = len(held[0].keys)
    return _merged(held, n_variables, per_node)


def _merged(parts: list[Found], n_variables: int, per_node: int) -> Found:
    keys, sizes = (np.concatenate(own) for own in zip(*parts, strict=True))
    keys, first = np.unique(keys, return_index=True)
    sizes = sizes[first]
    kept = np.flatnonzero(_is_among_largest(keys, np.argsort(-sizes, kind="stable"), n_variables, per_node))
    return Found(keys[kept], sizes[kept])


def _inverse_columns(scan: Scan, left: int, right: int, check: Callable[[], None]) -> Singles:
    assert scan.inverse is not None and scan.spreads is not None
    columns, spreads = np.empty((right, right - left), np.float32), scan.spreads.astype(np.float32)
    for start in range(left, right, WIDTH):
        check()
        own = np.arange(start, min(start + WIDTH, right))
        units = np.zeros((len(spreads), WIDTH), np.float32)
        units[own, own - start] = spreads[own]
        solved = scan.inverse.times(units)[:right, : len(own)]
        np.multiply(solved, spreads[:right, None], out=columns[:, start - left : start - left + len(own)])
    return columns


@compiled
def _is_among_largest(keys: Ints, ranking: Ints, p: int, per_node: int) -> Bools:
    counts, kept = np.zeros(p, np.int64), np.zeros(len(keys), np.bool_)
    for e in ranking:
        for node in (keys[e] // p, keys[e] % p):
            counts[node] += 1
            kept[e] |= counts[node] <= per_node
    return kept


@compiled
def _keep_strongest(
    tile: Singles,
    top: int,
    left: int,
    weights: Singles,
    later: Ints,
    later_sizes: Singles,
    earlier: Ints,
    earlier_sizes: Singles,
) -> None:
    depth, width = tile.shape
    floors, across = earlier_sizes[left : left + width, -1].copy(), weights[left : left + width]
    for row in range(depth):
        i = top + row
        for start in range(max(i + 1 - left, 0), width, 128):
            stop, floor, hits = min(start + 128, width), later_sizes[i, -1], 0
            # Nearly every stretch holds nothing, and this loop, unlike the next, is vectorised.
            for c in range(np.uint64(start), np.uint64(stop)):
                size = abs(tile[row, c]) * across[c] * weights[i]
                hits += (size > floors[c]) | (size > floor)
            for c in range(start, stop if hits else start):
                size = abs(tile[row, c]) * across[c] * weights[i]
                if size > floors[c]:
                    floors[c] = _insert(earlier, earlier_sizes, left + c, i, size)
                if size > floor:
                    floor = _insert(later, later_sizes, i, left + c, size)


@inner
def _insert(partners: Ints, sizes: Singles, node: int, partner: int, size: float) -> float:
    """Returns the least size that is left in the node's list."""
    slot = partners.shape[1] - 1
    while slot > 0 and sizes[node, slot - 1] < size:
        partners[node, slot], sizes[node, slot] = partners[node, slot - 1], sizes[node, slot - 1]
        slot -= 1
    partners[node, slot], sizes[node, slot] = partner, size
    return sizes[node, partners.shape[1] - 1]  # type: ignore[no-any-return]
