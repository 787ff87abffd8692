"""Undo, saving, and which study is open."""

from standoff.model.words import listed
from standoff.web.actions.action import Action, Answer
from standoff.web.workspace import Workspace


class Undo(Action):
    # Only this drag, and with no redo.
    gesture: str | None = None

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.require_settled()
            session.go_to(session.history.take_back(self.gesture) if self.gesture else session.history.undo())
        return None


class Redo(Action):
    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.require_settled()
            session.go_to(session.history.redo())
        return None


class Save(Action):
    # Of a new study file.
    name: str | None = None

    def act(self, workspace: Workspace) -> Answer:
        if self.name is not None:
            workspace.save_as(self.name)
            return None
        workspace.look_at_disk()
        with workspace.editing() as session:
            written = session.save()
            workspace.tell(f"Saved {listed(written)}." if written else "All is saved.")
        return None


class Open(Action):
    # "example", "home", "saved", or the name of another study file in the folder.
    study: str

    def act(self, workspace: Workspace) -> Answer:
        if self.study == "example":
            workspace.open_example()
        elif self.study == "home":
            workspace.open(workspace.home)
        elif self.study == "saved":
            workspace.revert()
        else:
            workspace.open_other(self.study)
        return None
