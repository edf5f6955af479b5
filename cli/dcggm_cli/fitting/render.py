"""A result as text for people, or as JSON or CSV for programs."""

import unicodedata
from collections.abc import Callable
from typing import Any

import orjson
from rich.cells import cell_len

from dcggm.network import Edge
from dcggm.support.wording import counted
from dcggm_jobs.csv_text import edge_csv

_HIDDEN_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
_JOINERS = "\u200c\u200d"


def visible(text: str) -> str:
    """Spell out the characters with which a name could drive or disorder a terminal."""
    return "".join(
        character.encode("unicode_escape").decode()
        if unicodedata.category(character) in _HIDDEN_CATEGORIES and character not in _JOINERS
        else character
        for character in text
    )


def as_table(result: dict[str, Any]) -> str:
    names = [visible(name) for name in result["names"]]
    probable = _has_probabilities(result)
    rows = [("source", "target", "partial correlation", "precision", *["probability"] * probable)] + [
        (
            names[edge["i"]],
            names[edge["j"]],
            f"{edge['partial_correlation']:+.3f}",
            f"{edge['precision']:.4g}",
            *([f"{edge['probability']:.2f}"] if probable else []),
        )
        for edge in result["edges"]
    ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = [_line(row, widths) for row in rows] if result["edges"] else []
    return "\n".join([*lines, *([""] if lines else []), _summary(result), ""])


def _line(row: tuple[str, ...], widths: list[int]) -> str:
    padding = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join(cell + padding[k] if k < 2 else padding[k] + cell for k, cell in enumerate(row))


def _summary(result: dict[str, Any]) -> str:
    rows = f", from {counted(result['n_samples'], 'row')}" if result["n_samples"] else ""
    chosen = f", criterion {result['selection']['criterion']}" if result["selection"] else ""
    size = f"{counted(result['n_edges'], 'edge')} among {counted(len(result['names']), 'variable')}"
    return visible(f"{size}{rows} (method {result['method']}{chosen}).")


def as_json(result: dict[str, Any]) -> str:
    return orjson.dumps(result, option=orjson.OPT_APPEND_NEWLINE).decode()


def as_csv(result: dict[str, Any]) -> str:
    probable = _has_probabilities(result)
    fields = [*Edge._fields[2:], *["probability"] * probable]
    edges = ([edge[field] for field in fields] for edge in result["edges"])
    return "".join(edge_csv(result["names"], edges, probable=probable))


def _has_probabilities(result: dict[str, Any]) -> bool:
    return (result["selection"] or {}).get("expected_false_edges") is not None


RENDERERS: dict[str, Callable[[dict[str, Any]], str]] = {"table": as_table, "json": as_json, "csv": as_csv}
