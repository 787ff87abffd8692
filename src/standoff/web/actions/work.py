"""Starting long work, and trying what it found."""

from typing import Any, Literal

from pydantic import Field

from standoff.errors import InputError
from standoff.formats.editing.cure_keys import with_cure
from standoff.formats.editing.turbine_changes import with_turbine_changes
from standoff.model.words import counted
from standoff.terrain.fetching.tile_cache import State
from standoff.web.actions.action import Action, Answer, study_of
from standoff.web.jobs.runner import Job
from standoff.web.jobs.tasks import Kind, Task, gathered_tiles
from standoff.web.session import Session
from standoff.web.views.state import basis_of
from standoff.web.workspace import Workspace

# No other argument is passed on: some name folders and servers.
_OPTIONS: dict[Kind, tuple[str, ...]] = {
    "repair": ("clear", "max_move", "min_spacing", "max_lowering", "ground_clearance", "boundary"),
    "cures": ("victim",),
    "shade": ("bounds", "resolution", "tip_height", "rotor_diameter", "avoid"),
    "report": (),
    "terrain": ("dataset", "radius"),
}
_NEEDED: dict[Kind, str] = {"cures": "victim", "shade": "tip_height"}
# A post is four bytes, and a GLO-30 tile has up to 3,600 a side. Its packing about makes up for its overviews.
_POSTS_A_SIDE_TIMES_M, _BYTES_A_POST = 108_000, 4


class Start(Action):
    kind: Kind
    options: dict[str, str] = Field(default_factory=dict)

    def act(self, workspace: Workspace) -> Answer:
        with workspace.looking() as session:
            session.require_settled()
            workspace.jobs.start(self.task(workspace, session), basis_of(self.kind, session))
        return None

    def task(self, workspace: Workspace, session: Session) -> Task:
        study_of(session)
        reading, options = session.current.reading, dict[str, Any](self.options)
        if options.keys() - _OPTIONS[self.kind] or (
            self.kind in _NEEDED and _NEEDED[self.kind] not in options
        ):
            raise InputError(f"It takes these options: {', '.join(_OPTIONS[self.kind]) or 'none'}.")
        if self.kind == "terrain":
            options["base_url"] = workspace.base_url
        elif reading.terrain_fault:
            raise InputError(reading.terrain_fault)
        return Task(self.kind, reading.path, reading.view, options)


class CountTiles(Start):
    """How much fetching the terrain would download. It makes no connection."""

    kind: Literal["terrain"] = "terrain"

    def act(self, workspace: Workspace) -> Answer:
        with workspace.looking() as session:
            task = self.task(workspace, session)
        report = gathered_tiles(task)
        needed = sum(state is State.NEEDED for state in report.states.values())
        tile_bytes = (_POSTS_A_SIDE_TIMES_M // report.edition.resolution_m) ** 2 * _BYTES_A_POST
        return {
            "needed": needed,
            "tiles": counted(needed, "tile"),
            "megabytes": round(needed * tile_bytes / 1e6),
        }


class Cancel(Action):
    kind: Kind

    def act(self, workspace: Workspace) -> Answer:
        workspace.jobs.cancel(self.kind)
        return None


def finished(workspace: Workspace, kind: Kind) -> Job:
    """Only if its result holds for the study as it is."""
    with workspace.looking() as session:
        job = workspace.jobs.by_kind.get(kind)
        if job is None or job.state != "done" or (kind != "terrain" and job.basis != basis_of(kind, session)):
            raise InputError("The study has changed since that was worked out. Run it again.")
    return job


class Try(Action):
    kind: Literal["repair", "cures"]
    cure: int = Field(0, ge=0)

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.require_settled()
            result = finished(workspace, self.kind).result
            if self.kind == "repair":
                reading = with_turbine_changes(session.files, session.current.reading, result["private"])
                session.begin_trial(reading, "Repair", result["lead"], result["changes"])
            elif self.cure < len(result["cures"]):
                cure = result["cures"][self.cure]
                reading = session.files.read(with_cure(session.draft, result["private"][self.cure]))
                if reading.fault:
                    raise InputError(reading.fault)
                lead = "What it costs:" if cure["costs"] else "It has no cost that Standoff can tell."
                session.begin_trial(reading, cure["title"], lead, cure["costs"])
        return None


class EndTrial(Action):
    accept: bool

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.end_trial(self.accept)
        return None


class UseTiles(Action):
    """Puts the fetched tiles behind the study's other terrain."""

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.require_settled()
            result = finished(workspace, "terrain").result
            terrain = session.draft.document.get("terrain", {})
            files = list(dict.fromkeys([*terrain.get("files", ()), result["private"]]))
            draft = session.draft.with_value("terrain", None, terrain | {"files": files})
            # The same pattern may match more files now.
            session.files_have_changed()
            session.read_again()
            session.change(session.files.read(draft), "use the fetched terrain")
            workspace.jobs.cancel("terrain")
            lacking = f" Still lacking: {' '.join(result['warnings'][:3])}" if result["warnings"] else ""
            workspace.tell(result["lead"] + lacking)
        return None
