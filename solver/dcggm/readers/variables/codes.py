"""Numbers that stand for a missing value. Their shape gives them away: repeated, and far from the rest."""

import re

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.readers.source import Source
from dcggm.readers.variables.extent import Extent, count
from dcggm.support.blocks import row_blocks
from dcggm.support.wording import listed, quoted

# A value like this is suspect even if it comes once.
NINES = re.compile(r"-?9[9.]*9|-9")
# Surveys use several codes side by side, such as 97, 98 and 99.
MOST_CODES = 4
# The gap to the other values, as a share of their spread. A 9 beside a scale of 1 to 5 has 1.
FAR = 0.7
VERY_FAR = 3.0
# So many different values make a measurement, whose repeats are no chance.
FEWEST_MEASURED = 20
ROWS_SCREENED = 500
MOST_ENTRIES = 200


def warn_of_missing_codes(
    matrix: Floats, extent: Extent, names: list[str], keys: list[str], source: Source
) -> None:
    found: dict[float, list[int]] = {}
    for sign, extremes in ((-1, extent.low), (1, extent.high)):
        for column in _suspects(matrix, extremes, extent, sign).tolist():
            for code in _codes(matrix[:, column], sign):
                found.setdefault(code, []).append(column)
    places, advice = [], []
    for code in sorted(found, key=lambda code: -len(found[code]))[:MOST_ENTRIES]:
        columns, text = found[code], _spelt(matrix.dtype.type(code))
        places.append(f"{text} in {listed([quoted(names[column]) for column in columns])}")
        # An age of 9 is no code, though a 9 beside it on a scale of 1 to 5 is.
        others = set(np.flatnonzero((extent.low <= code) & (code <= extent.high)).tolist()) - set(columns)
        local = len(columns) <= MOST_ENTRIES and any(_is_ordinary(code, matrix[:, k]) for k in others)
        advice += [f"{keys[column]}:{text}" for column in columns] if local else [text]
    if found:
        source.warn(
            "possible_missing_code",
            f"Far from all other values, and read as a number: {'; '.join(places[:8])}. A code for a missing "
            f"value makes false edges. If that is what it is, set `na_values` to {','.join(advice)}.",
            na_values=advice,
        )


def _spelt(value: np.floating) -> str:
    return str(value).removesuffix(".0")


def _is_ordinary(value: float, column: Floats) -> bool:
    others = column[(column != value) & ~np.isnan(column)]
    if not (len(others) and (column == value).any()):
        return False
    return bool(np.abs(others - value).min() <= max(FAR * np.ptp(others), 1))


def _suspects(matrix: Floats, extremes: Floats, extent: Extent, sign: int) -> Ints:
    """A quick screen: the extreme is repeated, and a sample of the rows shows a wide gap."""
    suspects: Bools = count(matrix, lambda block, columns: block == extremes[columns]) > 1
    large = np.flatnonzero(~suspects & (np.abs(extremes) >= 9))
    suspects[large] = [NINES.fullmatch(_spelt(value)) is not None for value in extremes[large]]
    columns, some = np.flatnonzero(suspects), matrix[:: len(matrix) // ROWS_SCREENED + 1]
    for part in row_blocks(len(columns), len(some)):
        own = columns[part]
        low, high = extent.low[own], extent.high[own]
        ordered = np.sort(np.vstack([some[:, own], low, high]).T)
        steps = np.diff(ordered)
        apart = np.fmax.reduce(steps, axis=1) > (high - low) / 4
        apart |= 2 * (steps > 0).sum(axis=1) > len(some)  # A long tail can hide the gap.
        few_below_zero = ((ordered[:, 1:] < 0) & (steps > 0)).sum(axis=1) < MOST_CODES
        suspects[own] = apart | ((sign < 0) & (low < 0) & few_below_zero)
    return np.flatnonzero(suspects)


def _codes(column: Floats, sign: int) -> list[float]:
    """The highest values, or with a `sign` of −1 the lowest, if they stand apart as codes do."""
    values, counts = np.unique(sign * column[~np.isnan(column)], return_counts=True)
    if values[-1] == 0 and (3 * counts[-1] > counts.sum() or len(values) < FEWEST_MEASURED):
        return []  # Zero is how often most things happen.
    for n_codes in range(min(MOST_CODES, len(values) - 2), 0, -1):
        codes = sign * values[-n_codes:]
        nines = [NINES.fullmatch(_spelt(code)) is not None for code in codes]
        if _are_alike(codes, counts, nines) and _stand_apart(values, counts, n_codes, any(nines), sign):
            return [float(code) for code in codes]
    return []


def _are_alike(codes: Floats, counts: Ints, nines: list[bool]) -> bool:
    """Whether several values could all be codes, and are neither a second cluster nor a wild value."""
    repeats = counts[-len(codes) :]
    beside_another = (np.abs(codes[:, None] - codes) <= 2).sum(axis=1) > 1
    if len(codes) == 1 or not (any(nines) or 3 * repeats.sum() < counts.sum()):
        return len(codes) == 1
    return bool(
        (np.array(nines) | (repeats > 2) | (beside_another & (codes % 1 == 0) & (repeats.max() > 2))).all()
    )


def _stand_apart(values: Floats, counts: Ints, n_codes: int, nines: bool, sign: int) -> bool:
    rest, codes, repeats = values[:-n_codes], values[-n_codes:], counts[-n_codes:].sum()
    gap, spread, widest = codes[0] - rest[-1], rest[-1] - rest[0], np.diff(rest).max()
    if nines and gap > VERY_FAR * spread:
        return True
    if measured := len(rest) >= FEWEST_MEASURED and 4 * len(rest) > counts[:-n_codes].sum():
        quartiles = rest[3 * len(rest) // 4] - rest[len(rest) // 4]
        spread = min(spread, quartiles * (5 if repeats < 4 else 1 if nines else 3))  # without long tails
    if repeats < (2 if measured or nines else 3) or (len(rest) < 3 and 3 * repeats > counts.sum()):
        return False
    if gap > VERY_FAR * spread or (len(rest) > 2 and gap >= FAR * spread and (measured or gap >= 3 * widest)):
        return True
    # Whole numbers below zero, where all else is an amount or a step of a scale.
    negative = sign < 0 and codes[0] > 0 >= rest[-1] and not (codes % 1).any()
    return bool(negative and len(rest) > 2 and (gap > widest or (measured and (rest % 1).any()) or gap > 4))
