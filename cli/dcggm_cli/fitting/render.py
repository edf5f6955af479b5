"""A result as text for people, or as JSON or CSV for programs."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

import orjson
from rich.cells import cell_len

from dcggm.analyses.registry import analysis_in, groups_of, part_of
from dcggm.exports.document import from_document
from dcggm.exports.edge_table import edge_table
from dcggm.graph.pairs import Pair, pairs
from dcggm.support.wording import counted
from dcggm_jobs.csv_text import csv_lines, levels_text

_HIDDEN_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
# Of the edges between subjects, and of the lagged effects.
_MOST_FURTHER = 30
_JOINERS = "\u200c\u200d"
# The columns that a table shows if the result has them, and how.
_NUMBERS = {"partial_correlation": "+.3f", "precision": ".4g", "probability": ".2f"}


def visible(text: str) -> str:
    """Spell out the characters with which a name could drive or disorder a terminal."""
    return "".join(
        character.encode("unicode_escape").decode()
        if unicodedata.category(character) in _HIDDEN_CATEGORIES and character not in _JOINERS
        else character
        for character in text
    )


def as_table(result: dict[str, Any]) -> str:
    analysis = analysis_in(result)
    if analysis and analysis.simulates:
        return "\n".join([*analysis.summary(part_of(from_document(result))[1]), ""])
    shown = dict(analysis.edge_columns) if analysis else {}
    if analysis and analysis.lists_own_edges:
        edges = result[analysis.name]["edges"]
        if edges and edges[0].get("partial_correlations"):
            edges = [
                edge | {f"group_{at}": own for at, own in enumerate(edge["partial_correlations"], 1)}
                for edge in edges
            ]
            groups = {field: "+.3f" for field in edges[0] if field.startswith("group_")}
            shown = groups | {
                field: style for field, style in shown.items() if field not in ("first", "second")
            }
    else:
        columns = _edge_columns(result)
        edges = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        shown = {field: style for field, style in _NUMBERS.items() if field in columns} | shown
    names = [visible(name) for name in result["names"]]
    rows = [("source", "target", *(field.replace("_", " ") for field in shown))] + [
        (names[edge["i"]], names[edge["j"]], *(_number(edge, field, style) for field, style in shown.items()))
        for edge in edges
    ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = [_line(row, widths) for row in rows] if edges else []
    lines += [
        visible(f"{edge['source']}–{edge['target']} has no sign. {levels_text(edge['levels'])}")
        for edge in result["edges"]
        if edge.get("levels")
    ]
    return "\n".join([*lines, *([""] if lines else []), *map(visible, _summary(result)), ""])


def _number(edge: dict[str, Any], field: str, style: str) -> str:
    return format(edge[field], style if edge.get("signed", True) else style.lstrip("+"))


def _line(row: tuple[str, ...], widths: list[int]) -> str:
    padding = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join(cell + padding[k] if k < 2 else padding[k] + cell for k, cell in enumerate(row))


def _summary(result: dict[str, Any]) -> Iterator[str]:
    chosen = f", criterion {result['selection']['criterion']}" if result["selection"] else ""
    among, how = f"among {counted(len(result['names']), 'variable')}", f"(method {result['method']}{chosen})"
    network = from_document(result)
    analysis, part = part_of(network)
    groups = groups_of(network)
    if network.verdicts:
        yield f"{'First group. ' * groups.several}{network.verdicts}"
    count = len(groups.members)
    orders = ["First group", "Second group"] if count <= 2 else [f"Group {own + 1}" for own in range(count)]
    for order, group in zip(orders, groups.members, strict=False):
        level = "" if groups.by is None else f" ({groups.by} = {group.level})"
        whose = f"{order}{level}: " if groups.several else ""
        rows = f", from {counted(group.n_samples, 'row')}" if group.n_samples else ""
        yield f"{whose}{counted(group.n_edges, 'edge')} {among}{rows} {how}."
    if analysis:
        yield from analysis.summary(part)
    for title, edges, sign, weight in (
        ("Between subjects", result.get("between_edges"), "–", "partial_correlation"),
        ("Lagged effects, standardised", result.get("lagged_edges"), " → ", "standardized"),
    ):
        if edges is not None:
            some = f", of which the strongest {_MOST_FURTHER}" * (len(edges) > _MOST_FURTHER)
            yield f"{title}: {counted(len(edges), 'edge')}{some}."
        for edge in (edges or ())[:_MOST_FURTHER]:
            chance = "" if edge.get("probability") is None else f" (probability {edge['probability']:.2f})"
            yield f"  {edge['source']}{sign}{edge['target']} {edge[weight]:+.3f}{chance}"


def as_json(result: dict[str, Any]) -> str:
    return orjson.dumps(result, option=orjson.OPT_APPEND_NEWLINE).decode()


def as_csv(result: dict[str, Any]) -> str:
    if answer := result.get("sample_size"):
        return "".join(
            csv_lines({name: [own[name] for own in answer["curve"]] for name in answer["curve"][0]})
        )
    return "".join(csv_lines(_edge_columns(result)))


def pairs_csv(result: dict[str, Any]) -> str:
    found = pairs(from_document(result))
    return "".join(csv_lines({own.name: [getattr(pair, own.name) for pair in found] for own in fields(Pair)}))


def _edge_columns(result: dict[str, Any]) -> dict[str, list[Any]]:
    network = from_document(result)
    table = edge_table(network.names, network.sparse_precision, network.probabilities, result, network.mixed)
    return {field: values.tolist() for field, values in table.items()}


RENDERERS: dict[str, Callable[[dict[str, Any]], str]] = {"table": as_table, "json": as_json, "csv": as_csv}
