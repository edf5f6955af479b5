"""What a check reports."""

from typing import Any, NamedTuple


class Finding(NamedTuple):
    code: str
    seen: str
    """A sentence that says what, and in which variables."""
    harm: str
    cure: dict[str, Any]
    """Options and their values. The first is the one that treats it."""
    doubt: str = ""
    """What else it may be. `auto` then leaves the rows alone, and only warns."""
