"""`dcggm fit`: a file in, an edge table out."""

import csv
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, get_args

import typer

from dcggm.options import Correlation, Criterion, Method, Missing

Kind: TypeAlias = Literal["data", "covariance"]
Format: TypeAlias = Literal["table", "json", "csv"]
MODEL, SELECTING, READING, OUTPUT, SERVICE = "Model", "Selection", "Reading the file", "Output", "Service"


def _option(panel: str, help_text: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=help_text, rich_help_panel=panel, **settings)


def _choice(panel: str, choices: Any, *flags: str, **settings: Any) -> Any:
    """Listed in the text, because Typer's own list is broken in mid-word on a narrow terminal."""
    return _option(panel, f"One of {', '.join(get_args(choices))}.", *flags, metavar="NAME", **settings)


def fit(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="CSV, TSV, xlsx, Parquet, .npy or JSON, gzipped or not; - reads standard input.",
            exists=True,
            dir_okay=False,
            allow_dash=True,
        ),
    ],
    max_edges: Annotated[
        int | None, _option(MODEL, "The most edges allowed.", show_default="selected")
    ] = None,
    penalty: Annotated[float | None, _option(MODEL, "For glasso, scad and adaptive_lasso.")] = None,
    method: Annotated[Method, _choice(MODEL, Method)] = "dc",
    correlation: Annotated[Correlation, _choice(MODEL, Correlation)] = "pearson",
    missing: Annotated[Missing, _choice(MODEL, Missing)] = "auto",
    shrinkage: Annotated[str, _option(MODEL, "auto, none, touloumis, ledoit_wolf, or 0 to 1.")] = "auto",
    unscaled: Annotated[bool, _option(MODEL, "Solve on the covariance's scale.", "--no-standardize")] = False,
    penalize_diagonal: Annotated[
        bool, _option(MODEL, "Penalise the diagonal too.", "--penalize-diagonal")
    ] = False,
    forbidden_edge: Annotated[
        list[str] | None, _option(MODEL, "Never linked. Repeatable.", metavar="A,B")
    ] = None,
    required_edge: Annotated[
        list[str] | None, _option(MODEL, "Always linked. Repeatable.", metavar="A,B")
    ] = None,
    n_samples: Annotated[int | None, _option(MODEL, "The rows behind a covariance.")] = None,
    seed: Annotated[int, _option(MODEL, "For folds and subsamples.")] = 0,
    criterion: Annotated[Criterion | None, _choice(SELECTING, Criterion, show_default="auto")] = None,
    folds: Annotated[int | None, _option(SELECTING, "For cv.", show_default="5")] = None,
    gamma: Annotated[float | None, _option(SELECTING, "For ebic.", show_default="0.5")] = None,
    grid: Annotated[str | None, _option(SELECTING, "Budgets or penalties to try.", metavar="5,10,20")] = None,
    kind: Annotated[Kind | None, _choice(READING, Kind)] = None,
    sheet: Annotated[str | None, _option(READING, "A sheet's name, or its number from 1.")] = None,
    separator: Annotated[str | None, _option(READING, "A character, or tab or space.")] = None,
    decimal: Annotated[str | None, _option(READING, "The decimal mark: point or comma.")] = None,
    header: Annotated[str | None, _option(READING, "true, false, or the row that holds the names.")] = None,
    columns: Annotated[list[str] | None, _option(READING, "Names, numbers or ranges: a,b,5-9.")] = None,
    transposed: Annotated[bool, _option(READING, "Each row is a variable.", "--transposed")] = False,
    encoding: Annotated[str | None, _option(READING, "Such as cp1250.")] = None,
    output: Annotated[
        Path | None, _option(OUTPUT, "Write to a file.", "--output", "-o", dir_okay=False)
    ] = None,
    output_format: Annotated[
        Format | None,
        _choice(OUTPUT, Format, "--format", show_default="by --output, or table"),
    ] = None,
    url: Annotated[str | None, _option(SERVICE, "Solve on this service, not in this process.")] = None,
    key: Annotated[str | None, _option(SERVICE, "The service's key.", envvar="DCGGM_API_KEY")] = None,
) -> None:
    """Learn a network from a file and print its edges.

    Without --max-edges or --penalty, the sparsity is selected from the data.

    Exit codes: 0 done; 1 internal fault; 2 file or option refused;
    3 service unreachable or refusing; 130 interrupted.
    """
    from dcggm_cli.fitting.run import run_fit

    job = {
        "max_edges": max_edges,
        "penalty": penalty,
        "method": method,
        "correlation": correlation,
        "missing": missing,
        "shrinkage": _number_or_word(shrinkage),
        "standardize": not unscaled,
        "penalize_diagonal": penalize_diagonal or None,
        "forbidden_edges": _pairs(forbidden_edge),
        "required_edges": _pairs(required_edge),
        "n_samples": n_samples,
        "seed": seed,
        "criterion": criterion,
        "folds": folds,
        "gamma": gamma,
        "grid": grid and [_number_or_word(point) for point in grid.split(",")],
    }
    reading = {
        "kind": kind,
        "sheet": sheet,
        "separator": separator,
        "decimal": decimal,
        "header": header,
        "columns": columns,
        "transposed": transposed,
        "encoding": encoding,
    }
    raise typer.Exit(run_fit(file, reading, job, output, output_format, url, key))


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _pairs(edges: list[str] | None) -> list[list[str]] | None:
    """A name that holds a comma goes in double quotes, as in CSV."""
    return [next(csv.reader([edge], skipinitialspace=True), []) for edge in edges] if edges else None
