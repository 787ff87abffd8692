"""Makes Ctrl-C and termination stop a command cleanly, wherever they strike."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_AFTER_S = 0.1


@contextmanager
def interruptible() -> Iterator[None]:
    """Raises `KeyboardInterrupt` for either signal, after the block has cleaned up."""
    struck: list[int] = []

    def strike(number: int, _: object) -> None:
        struck.append(number)
        raise KeyboardInterrupt

    def on_unraisable(event: "sys.UnraisableHookArgs") -> None:
        # Python drops an exception in a callback or a finaliser, and Numba's compiler runs many.
        if event.exc_type is KeyboardInterrupt:
            threading.Timer(_REPEAT_AFTER_S, signal.raise_signal, struck[:1] or [signal.SIGINT]).start()
        else:
            usual_hook(event)

    # A job in the background is started with Ctrl-C ignored.
    numbers = [one for one in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(one) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, strike) for number in numbers}
    usual_hook, sys.unraisablehook = sys.unraisablehook, on_unraisable
    try:
        yield
    except (Exception, SystemExit) as error:
        # Typer turns the interrupt into an exit, and compiled code into other errors.
        if struck and not (isinstance(error, SystemExit) and error.code == 0):
            raise KeyboardInterrupt from error
        raise
    finally:
        sys.unraisablehook = usual_hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
