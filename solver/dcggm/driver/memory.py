"""What a request will take of memory, and its refusal if that is too much."""

from collections.abc import Sequence

from dcggm.driver.registry import criterion_of, fitter_of
from dcggm.driver.scanned import LARGEST_FALLBACK
from dcggm.driver.width import MOST_VARIABLES_DENSE, is_wide, obstacle
from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.preprocessing.pipeline import adjusts_rows
from dcggm.support.memory import GIB
from dcggm.table.sample import Sample

# A bad value here shows in `benchmarks.speed --parts growth`.

# Of a scanned estimate, beside its rows: for candidates, tiles and the result.
_BYTES_PER_VARIABLE = 13_000
# And for a factorisation.
_FIXED_BYTES = 400_000_000


def peak_bytes(samples: Sequence[Sample], options: Options) -> int:
    """About the most that one unit takes, counted in p × p matrices and copies of the rows."""
    p, n = max(sample.n_variables for sample in samples), sum(len(sample.matrix) for sample in samples)
    adjusting = options.adjust == "auto" or bool(options.hidden_factors) or adjusts_rows(options)
    matrices = (
        fitter_of(options.method).matrices + criterion_of(options.criterion).matrices(options) + adjusting
    )
    if all(is_wide(sample, options) for sample in samples):
        # The input, and two copies in single precision.
        cell = samples[0].matrix.itemsize * (1 + 2 * (adjusting or options.correlation != "pearson")) + 8
        scanned = p * (cell * n + _BYTES_PER_VARIABLE) + _FIXED_BYTES
        falls_back = options.penalised and p <= LARGEST_FALLBACK
        return int(max(scanned, 8 * matrices * p * p * falls_back))
    copies = 7 + adjusting * (3 + options.lags)  # 7 with gaps or ranks; plain rows take 3
    return int(8 * p * (matrices * p + copies * n))


def has_parallel_units(samples: Sequence[Sample], options: Options) -> bool:
    return options.selects_by_resampling or is_wide(samples[0], options)


def check_memory(
    samples: Sequence[Sample], options: Options, available: int, owner: str, side_by_side: int = 1
) -> None:
    """`owner` says whose memory is `available`, with {} in the place of the amount."""
    if (each := peak_bytes(samples, options)) * side_by_side <= available:
        return
    need, cure = f"about {each / GIB:.3g} GiB of memory", "Send fewer variables"
    if each <= available:
        need += f" for each of {side_by_side} steps that run side by side"
        cure = f"Give each worker at most {available // each} solver processes, or send fewer variables"
    if samples[0].n_variables > MOST_VARIABLES_DENSE and (cause := obstacle(samples[0], options)):
        cure = f"{cause[0]} needs every pair of variables at once. {cause[1]}. Otherwise send fewer"
    raise InputError(
        "not_enough_memory",
        f"This job needs {need}, and {owner.format(f'{available / GIB:.3g} GiB')}. {cure}, or check whether "
        "the matrix is transposed.",
    )
