"""The commands of `standoff`."""

import sys
from typing import Annotated

import typer

from standoff import __version__
from standoff.cli import assess, calc, check, compare, display, doppler, plan, serve, terrain
from standoff.cli.usage import UsageError, usage_fault
from standoff.errors import InputError

app = typer.Typer(
    help="What a wind farm or a radar will disturb, by how much, and what would fix it.",
    epilog="Start with: standoff serve, or standoff demo. "
    "Exit codes: 0 done, 1 --fail-on met or a download failed, 2 bad input, 3 out of memory, "
    "4 a fault in Standoff, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    serve.serve,
    assess.demo,
    assess.init,
    terrain.terrain,
    check.check,
    assess.assess,
    display.display,
    doppler.doppler,
    compare.compare,
    plan.ceiling,
    plan.repair,
    plan.site,
):
    app.command()(command)
app.add_typer(calc.app, name="calc")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"standoff {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before the command."""


def run() -> int:
    """Runs the command that the command line names, and gives its exit code."""
    try:
        return int(app(prog_name="standoff", standalone_mode=False) or 0)
    except UsageError as error:
        if type(error).__name__ != "NoArgsIsHelpError":
            raise InputError(usage_fault(error)) from error
        print(error.message, file=sys.stderr)
        return 2
