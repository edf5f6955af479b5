"""What a kind of job must supply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from dcggm.plan import Plan
from dcggm_jobs.outcomes import Outcome

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Work(Generic[Answer]):
    plan: Plan[Answer]
    present: Callable[[Answer], Outcome]
