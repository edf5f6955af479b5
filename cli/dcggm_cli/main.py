"""The command table. Commands import what they need when they run, which keeps `--help` instant."""

import typer

from dcggm_cli import fit, roles

COMMANDS = (
    fit.fit,
    roles.serve,
    roles.api,
    roles.worker,
)


def main() -> None:
    app = typer.Typer(
        help="Learn which variables are directly linked. Settings come from DCGGM_* environment variables.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for command in COMMANDS:
        app.command()(command)
    app(prog_name="dcggm")
