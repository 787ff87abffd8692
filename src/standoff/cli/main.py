"""The `standoff` command."""

import io
import sys
from typing import Annotated

import typer

from standoff import InputError, __version__
from standoff.cli import assess, calc, check, doppler, plan, terrain
from standoff.cli.interrupts import interruptible
from standoff.cli.kernel_cache import ensure_kernel_cache
from standoff.errors import ArgumentError

app = typer.Typer(
    help="What a wind farm or a radar will disturb, by how much, and what would fix it.",
    epilog="Start with: standoff demo. "
    "Exit codes: 0 done, 1 --fail-on met or a download failed, 2 bad input, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    assess.demo,
    assess.init,
    terrain.terrain,
    check.check,
    assess.assess,
    doppler.doppler,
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
    ensure_kernel_cache()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may lack a letter of a user's name for a radar.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with interruptible():
            app(prog_name="standoff")
    except InputError as error:
        flagged = isinstance(error, ArgumentError) and f"--{error.name.replace('_', '-')}: {error.cause}"
        print(f"Error: {flagged or error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("Error: interrupted. No file is left half written; run the command again.", file=sys.stderr)
        sys.exit(130)
