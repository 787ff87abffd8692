"""Starts and stops the server."""

import secrets
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from standoff.errors import ArgumentError, InputError, system_cause
from standoff.report.common.street_map import street_map
from standoff.web.guard import Guard
from standoff.web.routes import application
from standoff.web.workspace import Workspace

_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Served:
    url: str
    is_running: Callable[[], bool]
    # What became of unsaved work, as a sentence.
    last_word: Callable[[], str]


@contextmanager
def serving(study: Path, port: int = 0, base_url: str | None = None) -> Iterator[Served]:
    """Serves a study file, or the study.toml of a folder, which need not be there yet."""
    if base_url and not base_url.startswith(("https://", "http://")):
        raise ArgumentError("base_url", f'"{base_url}" is not a web address. Begin it with https://.')
    path, tiles, token = _study_file(study), street_map(), secrets.token_urlsafe(24)
    with _listening(port) as listener, closing(Workspace(path, base_url)) as workspace:
        port = listener.getsockname()[1]
        app = Guard(application(workspace, f"/{token}"), token, port, tiles.origin)
        # A log of requests would hold the token.
        config = uvicorn.Config(
            app,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield Served(f"http://{_LOOPBACK}:{port}/{token}/", thread.is_alive, workspace.last_word)
        finally:
            server.should_exit = True
            thread.join(5)


def _study_file(study: Path) -> Path:
    if study.is_dir():
        return study / "study.toml"
    if not study.exists() and not (study.suffix == ".toml" and study.parent.is_dir()):
        raise InputError(
            f"{study}: there is no such file or folder. To start a study, name a folder, or a new .toml file in one."
        )
    return study


def _listening(port: int) -> socket.socket:
    # With the protocol named, asyncio sends each answer at once, and not 40 ms later.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        # On Windows, reusing an address would let another program take the port over.
        option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
        listener.setsockopt(socket.SOL_SOCKET, option, 1)
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise ArgumentError("port", f"{port} cannot be used: {system_cause(error)}. Leave it out.") from error
    return listener
