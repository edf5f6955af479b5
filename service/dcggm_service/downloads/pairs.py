"""The answer for each pair, or for some, as a page of JSON or as CSV."""

from typing import Any, Literal

import numpy as np
import orjson
from pydantic import BaseModel, Field

from dcggm.errors import InputError
from dcggm.graph.pairs import Pair, pair_table
from dcggm.posterior.evidence import NEGLIGIBLE, Verdict, Verdicts, likeliest_first
from dcggm_jobs.outcomes import StoredOutcome
from dcggm_jobs.problems import Conflict
from dcggm_service.context import GROUP
from dcggm_service.downloads.edges import place_of

# Enough for all the pairs, wherever all are assessed.
_PAGE_PAIRS = 125_000


class PairQuery(BaseModel):
    format: Literal["json", "csv"] = "json"
    negligible: float = Field(
        NEGLIGIBLE, gt=0, lt=1, description="A pair is absent if it is 95% sure to be smaller than this."
    )
    verdict: Verdict | None = Field(None, description="Only the pairs with this verdict.")
    variable: str | None = Field(None, description="Only the pairs of the variable with this name.")
    limit: int | None = Field(
        None,
        ge=1,
        le=_PAGE_PAIRS,
        description=f"The most pairs. Default: {_PAGE_PAIRS} as `json`, otherwise all.",
    )
    cursor: str | None = Field(None, pattern="^[0-9]{1,15}$", description="A `next_cursor`.")
    group: str | None = Field(None, description=GROUP)


class PairPage(BaseModel):
    pairs: list[Pair] = Field(description="Likeliest first.")
    verdicts: Verdicts = Field(description="Of all the pairs, whatever was filtered out.")
    next_cursor: str | None = Field(description="Send it as `cursor` for the next page. Null on the last.")


def choose_pairs(outcome: StoredOutcome, query: PairQuery) -> tuple[dict[str, list[Any]], dict[str, Any]]:
    """Their columns, and the other fields of a page."""
    try:
        evidence, names, mixed = outcome.evidence, outcome.model.names, outcome.mixed
    except InputError as error:
        raise Conflict(error.code, error.detail) from None
    evidence = evidence.keeping(likeliest_first(evidence))
    wanted = np.arange(len(evidence.keys)) >= int(query.cursor or 0)
    if query.verdict is not None:
        wanted &= evidence.judged(query.verdict, query.negligible)
    if query.variable is not None:
        wanted &= np.any(
            np.equal(np.divmod(evidence.keys, len(names)), place_of(query.variable, names)), axis=0
        )
    limit = query.limit or (_PAGE_PAIRS if query.format == "json" else len(wanted))
    chosen, rest = np.split(np.flatnonzero(wanted), [limit])
    table = pair_table(names, evidence.keeping(chosen), mixed.nominal if mixed else None, query.negligible)
    return {name: column.tolist() for name, column in table.items()}, {
        "verdicts": evidence.counted(len(names), query.negligible),
        "next_cursor": str(rest[0]) if len(rest) else None,
    }


def pair_page(columns: dict[str, list[Any]], others: dict[str, Any]) -> bytes:
    pairs = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return orjson.dumps({"pairs": pairs, **others})
