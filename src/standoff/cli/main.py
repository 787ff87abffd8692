"""Starts the `standoff` command.

Nothing is imported before `main` runs: Ctrl-C during an import up here would end in a traceback.
"""

import sys

_OBJECTS_PER_COLLECTION = 50_000


def main() -> None:
    try:
        sys.exit(_run())
    except KeyboardInterrupt:
        print("Error: interrupted. No file is left half written; run the command again.", file=sys.stderr)
        sys.exit(130)


def _run() -> int:
    import atexit
    import gc
    import io

    from standoff.cli.failures import explained
    from standoff.cli.interrupts import interruptible

    # The libraries and the compiler make millions of objects that live on. Looking them over less often,
    # and not at all on the way out, saves seconds.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may lack a letter of a user's name for a radar.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with interruptible():
            from standoff.cli.app import run

            sys.exit(run())
    except Exception as error:
        message, code = explained(error)
    print(f"Error: {message}", file=sys.stderr)
    return code


def __getattr__(name: str) -> object:
    """The commands, as `app`."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from standoff.cli.app import app

    return app
