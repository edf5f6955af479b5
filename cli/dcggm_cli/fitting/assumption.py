"""The file of `dcggm sample-size`, as the fields of its request."""

from pathlib import Path
from typing import Any

from dcggm.analyses.sample_size.assumption import earlier_network
from dcggm.errors import InputError
from dcggm.exports.saved import load
from dcggm.library.inputs import read


def assumed_network(path: Path) -> dict[str, Any]:
    try:
        network = load(path)
    except InputError as error:
        if error.code != "not_a_network":
            raise
        table = read(path, kind="covariance")
        return {"precision": table.matrix.tolist(), "names": list(table.names)}
    sample = earlier_network(network.names, network.sparse_precision, network.mixed)
    return {"precision": sample.matrix.tolist(), "names": list(sample.names)}
