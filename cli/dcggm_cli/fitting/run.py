"""One run of `dcggm fit`: its input, its progress bar, its output and its exit code."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import orjson
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from dcggm.errors import InputError
from dcggm.support.late import load
from dcggm_cli.fitting.render import RENDERERS, visible
from dcggm_cli.fitting.task import FAULT, INTERRUPTED, REFUSED, Failure, Report, Task, make_task
from dcggm_jobs.problems import Invalid
from dcggm_jobs.settings import StartupError


def run_fit(
    file: Path,
    reading: dict[str, Any],
    job: dict[str, Any],
    output: Path | None,
    output_format: str | None,
    url: str | None,
    key: str | None,
) -> int:
    try:
        _check_output(output, file)
        with _as_regular_file(file) as path, _progress_bar() as report:
            result = orjson.loads(_solve(make_task(path, reading, job), url, key, report))
        _write(result, output, output_format)
    except (InputError, Invalid, StartupError, Failure) as error:
        _tell(f"error: {error}")
        return error.exit_code if isinstance(error, Failure) else REFUSED
    except BrokenPipeError:
        raise  # Typer ends quietly when the reader, such as `head`, has had enough.
    except OSError as error:
        _tell(f"error: {error}")
        return FAULT
    except KeyboardInterrupt:
        return INTERRUPTED
    for adjustment in result.get("adjustments", ()):
        _tell(f"adjusted: {adjustment['message']}")
    for warning in result["warnings"]:
        _tell(f"warning: {warning['message']}")
    return 0


def _solve(task: Task, url: str | None, key: str | None, report: Report) -> Any:
    """Each way has imports that the other need not wait for."""
    if url:
        return load("dcggm_cli.fitting.remote").solve_remotely(task, url, key, report)
    return load("dcggm_cli.fitting.local").solve_locally(task, report)


def _check_output(output: Path | None, file: Path) -> None:
    """Before the solving, so that no result is lost to a mistyped path."""
    if output is None:
        return
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise Failure(REFUSED, f"Cannot write to {output}. Check that its folder exists and is writable.")
    if output.resolve() == file.resolve():
        raise Failure(REFUSED, "--output would overwrite the input file. Choose another name.")


@contextmanager
def _as_regular_file(file: Path) -> Iterator[Path]:
    """The readers make several passes, which a pipe does not allow."""
    from_stdin = str(file) == "-"
    if file.is_file() and not from_stdin:
        yield file
        return
    with (
        nullcontext(sys.stdin.buffer) if from_stdin else file.open("rb") as pipe,
        tempfile.NamedTemporaryFile(prefix="dcggm-") as copy,
    ):
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        yield Path(copy.name)


@contextmanager
def _progress_bar() -> Iterator[Report]:
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as progress:

        def report(stage: str, done: int, total: int | None) -> None:
            if [task.description for task in progress.tasks] != [stage]:
                for earlier in progress.task_ids:
                    progress.remove_task(earlier)
                progress.add_task(stage, total=None)
            # A single step has no share to show, so its bar pulses instead.
            progress.update(progress.task_ids[0], completed=done, total=total if (total or 0) > 1 else None)

        yield report


def _write(result: dict[str, Any], output: Path | None, output_format: str | None) -> None:
    by_suffix = output.suffix.lower().removeprefix(".") if output else ""
    chosen = output_format or (by_suffix if by_suffix in RENDERERS else "table")
    text = RENDERERS[chosen](result)
    if output:
        output.write_bytes(text.encode())
        return
    if sys.stdout.isatty():
        text = "\n".join(map(visible, text.split("\n")))
    encoding = sys.stdout.encoding if chosen == "table" else "utf-8"
    sys.stdout.buffer.write(text.encode(encoding, "backslashreplace"))
    sys.stdout.flush()


def _tell(message: str) -> None:
    print(visible(message), file=sys.stderr)
