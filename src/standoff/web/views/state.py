"""The whole state of the workspace, less the parts that the page says it has."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from standoff.formats.editing.draft import Draft
from standoff.web.jobs.runner import Job
from standoff.web.jobs.tasks import Kind
from standoff.web.session import Session
from standoff.web.views.study import digest, study_view, turbines_view
from standoff.web.workspace import Workspace

# The keys of a farm that tell only where its turbines are, on which no ceiling depends.
_LAYOUT_KEYS = {"turbines", "crs", "encoding", "decimal", "degrees", "layer", "columns", "where", "within"}
_LAYOUT_KEYS |= {"left_out", "lowered_to", "moved"}


def basis_of(kind: Kind, session: Session) -> object:
    """All that the result of such a job depends on."""
    draft = session.draft
    return session.epoch, _without_layouts(draft) if kind == "shade" else None if kind == "terrain" else draft


def _without_layouts(draft: Draft) -> dict[str, Any]:
    farms = [{key: farm[key] for key in farm.keys() - _LAYOUT_KEYS} for farm in draft.tables("farm")]
    return draft.document | {"farm": farms}


def state_view(workspace: Workspace, known: Mapping[str, str]) -> dict[str, Any]:
    """`known` has the key of each part that the page holds. Results have the key of the turbines that they are of."""
    with workspace.looking() as session:
        serial, status = workspace.serial, _status(workspace, session)
        current, baseline = session.current, session.baseline
        study_key = digest(session.epoch, session.draft.text)
    parts: dict[str, tuple[object, Callable[[], object]]] = {
        "study": (study_key, lambda: study_view(current.reading)),
        "turbines": (current.key, lambda: turbines_view(current.reading.study)),
    }
    if current.results:
        parts["results"] = current.key, lambda: current.results
    if baseline:
        parts["baselineTurbines"] = baseline.key, lambda: turbines_view(baseline.reading.study)
    if baseline and baseline.results:
        parts["baseline"] = baseline.key, lambda: baseline.results
    return {
        "serial": serial,
        "status": status,
        "keys": {name: str(key) for name, (key, _) in parts.items()},
        "parts": {name: view() for name, (key, view) in parts.items() if known.get(name) != str(key)},
    }


def _status(workspace: Workspace, session: Session) -> dict[str, Any]:
    trial = session.trial
    return {
        "file": session.files.path.name,
        "folder": str(session.files.folder),
        "exists": session.files.exists,
        "isExample": workspace.shows_example,
        "unsaved": session.unsaved,
        "isKept": session.is_kept,
        "conflicts": session.conflicts,
        "undo": session.history.undo_label,
        "redo": session.history.redo_label,
        "notice": workspace.notice,
        "trial": trial and {"title": trial.title, "lead": trial.lead, "lines": trial.lines},
        "assessing": workspace.assessor.progress(),
        "jobs": {kind: _job(job, session) for kind, job in workspace.jobs.by_kind.items()},
    }


def _job(job: Job, session: Session) -> dict[str, Any]:
    done, total, step = job.progress
    return {
        "number": job.number,
        "state": job.state,
        "isCurrent": job.basis == basis_of(job.task.kind, session),
        "victim": job.task.options.get("victim"),
        "progress": {"done": done, "total": total, "step": step, "seconds": time.monotonic() - job.since_s},
    }
