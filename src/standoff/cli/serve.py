"""The `standoff serve` command."""

import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from standoff.cli.console import flag
from standoff.cli.first_run import compiling_ahead


def serve(
    study: Annotated[
        Path,
        typer.Argument(
            metavar="[STUDY]", help="A study file or a folder; default this folder.", show_default=False
        ),
    ] = Path(),
    port: Annotated[
        int,
        typer.Option(min=0, max=65_535, metavar="N", help="Default: any that is free.", show_default=False),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    base_url: Annotated[str | None, flag("A mirror of the terrain tiles.", "URL")] = None,
) -> None:
    """Open a study in the browser, to be edited on the map."""
    import time
    import webbrowser

    from standoff.web.server import serving

    # A request then waits less for its turn while another thread assesses.
    sys.setswitchinterval(0.001)
    # The page tells of the compiling.
    with compiling_ahead(lambda: None), serving(study, port, base_url) as served:
        try:
            print(
                f"Standoff is at {served.url}\nOnly this computer can open it. Ctrl-C stops it.", flush=True
            )
            if not no_browser:
                # A browser in the terminal would not return.
                threading.Thread(target=webbrowser.open, args=(served.url,), daemon=True).start()
            while served.is_running():
                time.sleep(0.5)
        except KeyboardInterrupt:
            print(f"\nStopped. {served.last_word()}".rstrip())
