"""How long a job still needs."""

import math

# The first steps of a job are unlike the rest, and a quick job is over before anyone reads an estimate.
_FEWEST_STEPS = 3
_FEWEST_SECONDS = 2.0


def seconds_left(done: int, total: int, elapsed: float) -> int | None:
    """None while there is too little to go by."""
    if done < _FEWEST_STEPS or elapsed < _FEWEST_SECONDS:
        return None
    return math.ceil(elapsed * max(total - done, 0) / done)
