"""Moving, resizing, adding and deleting turbines."""

from typing import Annotated

from pydantic import Field

from standoff.errors import InputError
from standoff.formats.editing.turbine_changes import (
    TurbineChange,
    next_id,
    with_new_farm,
    with_turbine_changes,
)
from standoff.model.quantities import fields
from standoff.model.words import counted
from standoff.web.actions.action import Action, Answer, study_of
from standoff.web.faults import FieldsError
from standoff.web.session import Session
from standoff.web.workspace import Workspace

# The reader takes a smaller size for a slip.
_HubHeight = Annotated[float, Field(gt=2, le=1_000)]
_RotorDiameter = Annotated[float, Field(gt=1, le=1_000)]


def _make(session: Session, changes: list[TurbineChange], verb: str, gesture: str | None = None) -> None:
    session.require_settled()
    which = changes[0].turbine if len(changes) == 1 else counted(len(changes), "turbine")
    session.change(
        with_turbine_changes(session.files, session.current.reading, changes), f"{verb} {which}", gesture
    )


class Move(Action):
    turbine: str
    lat: fields.Latitude
    lon: fields.Longitude
    gesture: str | None = None

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            _make(session, [TurbineChange(self.turbine, (self.lat, self.lon))], "move", self.gesture)
        return None


class Resize(Action):
    turbines: list[str] = Field(min_length=1)
    hub: _HubHeight | None = None
    rotor: _RotorDiameter | None = None

    def act(self, workspace: Workspace) -> Answer:
        changes = [TurbineChange(name, hub_m=self.hub, rotor_m=self.rotor) for name in self.turbines]
        with workspace.editing() as session:
            _make(session, changes, "resize")
        return None


class Delete(Action):
    turbine: str

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            _make(session, [TurbineChange(self.turbine, is_removed=True)], "delete")
        return None


class Add(Action):
    """To a new farm, if the study has none of that name."""

    farm: fields.Name
    lat: fields.Latitude
    lon: fields.Longitude
    hub: _HubHeight
    rotor: _RotorDiameter

    def act(self, workspace: Workspace) -> Answer:
        if self.rotor / 2 >= self.hub:
            raise FieldsError({"rotor": "it would reach the ground."})
        with workspace.editing() as session:
            name = next_id(study_of(session).turbines, self.farm)
            change = TurbineChange(name, (self.lat, self.lon), self.hub, self.rotor, farm=self.farm)
            if session.draft.index_of("farm", self.farm) is not None:
                _make(session, [change], "add")
            else:
                reading = session.files.read(with_new_farm(session.files, session.draft, self.farm, change))
                if reading.fault:
                    raise InputError(reading.fault)
                session.change(reading, f"add {name}")
        return {"turbine": name}
