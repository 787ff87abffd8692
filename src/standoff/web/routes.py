"""The server's addresses."""

import json
from collections.abc import Awaitable, Callable, Mapping
from functools import cache, wraps
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from standoff.errors import InputError
from standoff.formats.decoding.file_view import OutsideError
from standoff.formats.editing.dropped_files import TooLargeError
from standoff.model.quantities.faults import fault_cause, fault_key
from standoff.report.assessment.web_map import relief_picture
from standoff.report.common.html import ASSETS, leaflet
from standoff.web.actions import study, tables, turbines, uploads, work
from standoff.web.actions.action import Action
from standoff.web.faults import FieldsError, told
from standoff.web.views.forms import forms_view
from standoff.web.views.preview import systems_like
from standoff.web.views.results import layers_view, turbine_view
from standoff.web.views.state import state_view
from standoff.web.workspace import Workspace

_ACTIONS: Mapping[str, type[Action]] = {
    "move": turbines.Move,
    "resize": turbines.Resize,
    "add": turbines.Add,
    "delete": turbines.Delete,
    "set": tables.SetTable,
    "preview": tables.PreviewTable,
    "no-sensitive-sites": tables.DenySensitiveSites,
    "undo": study.Undo,
    "redo": study.Redo,
    "save": study.Save,
    "open": study.Open,
    "start": work.Start,
    "cancel": work.Cancel,
    "try": work.Try,
    "end-trial": work.EndTrial,
    "count-tiles": work.CountTiles,
    "use-tiles": work.UseTiles,
    "discard": uploads.Discard,
}
# A form holds no more than a study file may.
_MAX_ACTION_BYTES = 16 * 2**20
# While there is work, the page asks again at once, and so shows progress this often.
_LONGEST_WAIT_S = 0.4
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_Endpoint = Callable[[Request], Awaitable[Response]]


class _MalformedError(InputError):
    """The page would not have sent this."""


def application(workspace: Workspace, prefix: str) -> Starlette:
    api = _Api(workspace)
    gets = {
        "state": api.state,
        "forms": api.forms,
        "turbine": api.turbine,
        "layers": api.layers,
        "relief": api.relief,
        "systems": api.systems,
        "job": api.job,
        "studies": api.studies,
    }
    routes = [
        *(Route(f"{prefix}/api/{name}", api.answering(_in_thread(view))) for name, view in gets.items()),
        Route(f"{prefix}/api/upload", api.answering(api.upload), methods=["POST"]),
        Route(f"{prefix}/api/{{action}}", api.answering(api.act), methods=["POST"]),
        Route(f"{prefix}/download/{{name}}", api.download),
        Route(f"{prefix}/{{name:path}}", _asset),
    ]
    return Starlette(routes=routes)


@cache
def _assets() -> dict[str, bytes]:
    """By name. No request ever becomes a path on disk."""
    folders = {"": Path(__file__).with_name("page"), "map/": ASSETS / "map"}
    found = {
        prefix + file.relative_to(folder).as_posix(): file.read_bytes()
        for prefix, folder in folders.items()
        for file in folder.rglob("*.*")
        if file.suffix in _MEDIA_TYPES
    }
    return found | {name: leaflet(name).encode() for name in ("leaflet.js", "leaflet.css")}


def _asset(request: Request) -> Response:
    name = request.path_params["name"] or "index.html"
    if name not in _assets():
        return Response("There is no such page.", 404, media_type="text/plain")
    return Response(_assets()[name], media_type=_MEDIA_TYPES[Path(name).suffix])


def _in_thread(view: Callable[[Mapping[str, str]], Any]) -> _Endpoint:
    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(lambda: JSONResponse(view(request.query_params)))

    return endpoint


def _numbers(text: str, count: int) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(abs(number) < 1e15 for number in numbers):
        raise _MalformedError(f"Give {count} numbers.")
    return numbers


class _Api:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def answering(self, endpoint: _Endpoint) -> _Endpoint:
        """A user's slip is an ordinary answer, which says what is wrong. A browser logs any other as an error."""

        @wraps(endpoint)
        async def answer(request: Request) -> Response:
            try:
                return await endpoint(request)
            except ClientDisconnect:
                return Response(status_code=400)
            except Exception as error:
                statuses = {
                    OutsideError: 403,
                    TooLargeError: 413,
                    _MalformedError: 400,
                    InputError: 200,
                    OSError: 200,
                }
                status = next((status for kind, status in statuses.items() if isinstance(error, kind)), 500)
                body = json.dumps(told(error, self._workspace.session.files.path))
                return Response(body, status, media_type="application/json")

        return answer

    def state(self, query: Mapping[str, str]) -> dict[str, Any]:
        if "after" in query:
            self._workspace.wait_past(int(*_numbers(query["after"], 1)), _LONGEST_WAIT_S)
        else:
            self._workspace.look_at_disk()
        return {"state": state_view(self._workspace, query)}

    def forms(self, _: Mapping[str, str]) -> dict[str, Any]:
        return forms_view()

    def studies(self, _: Mapping[str, str]) -> dict[str, Any]:
        return {"studies": self._workspace.other_studies()}

    def systems(self, query: Mapping[str, str]) -> dict[str, Any]:
        return {"systems": systems_like(query.get("text", ""))}

    def turbine(self, query: Mapping[str, str]) -> dict[str, Any]:
        """During a drag, the present version may never be the one that is assessed."""
        version, names = self._workspace.session.current, (query.get("id", ""), query.get("victim", ""))
        version = version if version.assessment else self._workspace.assessor.latest or version
        if version.assessment is None:
            return {}
        return {
            "key": str(version.key),
            "data": turbine_view(version.assessment, self._workspace.ground, *names),
        }

    def layers(self, _: Mapping[str, str]) -> dict[str, Any]:
        version = self._workspace.session.current
        return (
            {"key": str(version.key), "layers": layers_view(version.assessment)} if version.assessment else {}
        )

    def relief(self, query: Mapping[str, str]) -> dict[str, Any]:
        west, south, east, north = _numbers(query.get("bounds", ""), 4)
        if not (-85 <= south < north - 1e-5 < 85 and -540 <= west < east - 1e-5 < min(west + 360, 540)):
            raise _MalformedError("The bounds are no part of the earth.")
        reading = self._workspace.session.current.reading
        if reading.study is None or reading.terrain_fault:
            return {}
        return relief_picture(self._workspace.ground.relief(reading.study, south, west, north, east))

    def job(self, query: Mapping[str, str]) -> dict[str, Any]:
        job = self._workspace.jobs.by_kind.get(query.get("kind", ""))
        if job is None or job.state == "running":
            return {}
        return {
            "number": job.number,
            "result": {key: one for key, one in job.result.items() if key != "private"},
        }

    def download(self, request: Request) -> Response:
        """Only what the last report wrote, and only while it is of the study as it stands."""
        try:
            file = work.finished(self._workspace, "report").result["private"][request.path_params["name"]]
        except (InputError, KeyError):
            return Response("There is no such result. Make the report again.", 404, media_type="text/plain")
        return FileResponse(file, filename=file.name, media_type="application/octet-stream")

    async def upload(self, request: Request) -> Response:
        names, sizes = request.query_params.getlist("name"), request.query_params.getlist("size")
        sizes = sizes or request.headers.getlist("content-length")
        if not all(size.isdecimal() and len(size) < 20 for size in sizes):
            raise _MalformedError("A file's size is a number of bytes.")
        return JSONResponse(
            await uploads.take_files(self._workspace, names, list(map(int, sizes)), request.stream())
        )

    async def act(self, request: Request) -> Response:
        if (kind := _ACTIONS.get(request.path_params["action"])) is None:
            raise _MalformedError("There is no such action.")
        body = bytearray()
        async for chunk in request.stream():
            if len(body) + len(chunk) > _MAX_ACTION_BYTES:
                raise TooLargeError(
                    f"The request is larger than the limit of {_MAX_ACTION_BYTES // 2**20} MiB."
                )
            body += chunk

        def act() -> Response:
            answer = _validated(kind, bytes(body)).act(self._workspace) or {}
            return JSONResponse(answer | {"state": state_view(self._workspace, request.query_params)})

        return await run_in_threadpool(act)


def _validated(kind: type[Action], body: bytes) -> Action:
    try:
        return kind.model_validate_json(body)
    except ValidationError as errors:
        faults = {fault_key(fault): fault_cause(fault, fault_key(fault)) for fault in errors.errors()}
        if "" in faults:
            raise _MalformedError("The request is not a JSON object.") from errors
        raise FieldsError(faults) from errors
