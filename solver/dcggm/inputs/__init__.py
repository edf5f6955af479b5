"""The boundary: what a caller hands over, and every refusal that is cheap to find."""

from dcggm.inputs.edges import edge_indices
from dcggm.inputs.request import check_request
from dcggm.inputs.sample import Sample, make_sample

__all__ = ["Sample", "check_request", "edge_indices", "make_sample"]
