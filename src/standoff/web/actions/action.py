"""The base of every request that changes something."""

from abc import ABC, abstractmethod
from typing import Any

from pydantic import BaseModel, ConfigDict

from standoff.errors import InputError
from standoff.model.study import Study
from standoff.web.session import Session
from standoff.web.workspace import Workspace

Answer = dict[str, Any] | None


class Action(BaseModel, ABC):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @abstractmethod
    def act(self, workspace: Workspace) -> Answer:
        """Raises `InputError` if it is refused, and has then changed nothing."""


def study_of(session: Session) -> Study:
    reading = session.current.reading
    if reading.study is None:
        raise InputError(f"The study must be mended first: {reading.fault}")
    return reading.study
