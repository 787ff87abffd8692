"""All that one server holds: the open study, its assessor, and the long work on it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import standoff
from standoff.api.ground import Ground
from standoff.errors import InputError
from standoff.formats.decoding.file_view import real_path
from standoff.formats.editing import saving
from standoff.formats.study.study_file import read_toml
from standoff.model.words import listed
from standoff.web.assessor import Assessor
from standoff.web.jobs.runner import Jobs
from standoff.web.session import Session

_EXAMPLE_FOLDER, _MOST_STUDIES = "standoff-example", 100


class Workspace:
    def __init__(self, path: Path, base_url: str | None) -> None:
        self.session = Session(path)
        self.home, self.base_url = self.session.files.path, base_url
        self.ground = Ground()
        # The files that were dropped and are new in the folder.
        self.dropped: set[Path] = set()
        # The latest thing to tell the user, with a number that tells it from the same words said before.
        self.notice = (0, "")
        # Rises with every change of what the page shows.
        self.serial = 0
        self._changed, self._editing = threading.Condition(), threading.RLock()
        self.assessor, self.jobs = Assessor(self.announce), Jobs(self.announce)
        with self.editing():
            self._tell_of_restored_work()

    def close(self) -> None:
        self.jobs.close()
        self.assessor.close()

    @property
    def shows_example(self) -> bool:
        return self.session.files.folder != self.home.parent

    @contextmanager
    def editing(self) -> Iterator[Session]:
        """Holds off other changes. What it leaves is assessed."""
        with self._editing:
            try:
                yield self.session
            finally:
                baseline = self.session.baseline
                self.assessor.want([self.session.current, *([baseline] if baseline else [])])
                self.announce()

    @contextmanager
    def looking(self) -> Iterator[Session]:
        """Never shows a change that is half made."""
        with self._editing:
            yield self.session

    def announce(self) -> None:
        with self._changed:
            self.serial += 1
            self._changed.notify_all()

    def wait_past(self, serial: int, most_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.serial > serial, most_s)

    def tell(self, text: str) -> None:
        self.notice = (self.notice[0] + 1, text)

    def open(self, path: Path) -> None:
        with self.editing():
            self.session = Session(path)
            self.jobs.cancel_all()
            self._tell_of_restored_work()

    def open_example(self) -> None:
        """In a folder of its own, which is used again if it is there."""
        folder = self.home.parent / _EXAMPLE_FOLDER
        if real_path(folder) != folder:
            raise InputError(f"{_EXAMPLE_FOLDER} is a link to another folder. Remove it.")
        path = folder / "study.toml"
        self.open(path if os.path.lexists(path) else standoff.write_example(folder))

    def other_studies(self) -> list[str]:
        """In the open one's folder."""
        files = self.session.files
        found = sorted(files.folder.glob("*.toml"))[:_MOST_STUDIES]
        return [path.name for path in found if path != files.path and _is_study(path)]

    def open_other(self, name: str) -> None:
        with self.editing() as session:
            if name not in self.other_studies():
                raise InputError(f"The folder has no study {name}.")
            self._switch_to(session.files.folder / name)

    def _switch_to(self, path: Path) -> None:
        self.open(path)
        self.home = self.home if self.shows_example else path

    def save_as(self, name: str) -> None:
        with self.editing() as session:
            session.require_settled()
            path = saving.save_as(session.files, session.draft, name)
            saving.forget_unsaved(session.files)
            self._switch_to(path)
            self.tell(f"Saved as {path.name}, which is now the open study.")

    def revert(self) -> None:
        """Drops unsaved work, unless the file on disk cannot be read."""
        with self.editing() as session:
            saving.forget_unsaved(session.files)
            try:
                self.open(session.files.path)
            except InputError:
                saving.keep_unsaved(session.files, session.draft)
                raise

    def look_at_disk(self) -> None:
        """Follows another program's changes. Under unsaved work, it only warns of them."""
        with self._editing:
            if not self.session.files_have_changed():
                return
            with self.editing() as session:
                changed = session.files.changed_meanwhile(session.draft)
                if changed and not session.unsaved and session.files.path.exists():
                    with suppress(InputError):
                        self.open(session.files.path)
                        self.tell(f"{listed(changed)} changed on disk, and the page has followed.")
                        return
                session.read_again()
                if not changed:
                    self.tell("A file of the study changed on disk, and the page has followed.")

    def last_word(self) -> str:
        if not self.session.unsaved:
            return ""
        if not self.session.is_kept:
            return "The unsaved changes are lost, as the folder takes no file."
        return f"The unsaved changes come back with: standoff serve {self.session.files.path}"

    def _tell_of_restored_work(self) -> None:
        if self.session.was_restored:
            self.tell("Your unsaved work from last time is back. Undo drops it.")


def _is_study(path: Path) -> bool:
    with suppress(InputError):
        return path.is_file() and not path.is_symlink() and bool(read_toml(path))
    return False
