"""What is resampled as a whole."""

from typing import Literal, TypeAlias

from dcggm.preprocessing.resampling_blocks import ResamplingBlocks

Unit: TypeAlias = Literal["rows", "subjects", "blocks"]


def unit_of(units: ResamplingBlocks) -> Unit:
    if units.in_time:
        return "blocks"
    return "rows" if units.size == units.bounds[-1] else "subjects"
