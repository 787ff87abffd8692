"""Saving writes all or nothing, and never over another program's work."""

import stat
from pathlib import Path

import pytest

import standoff
from scenes import away, layout, write_study
from standoff.formats.editing import saving
from standoff.formats.editing.draft import Draft
from standoff.formats.editing.study_files import StudyFiles
from standoff.formats.editing.turbine_changes import TurbineChange, with_turbine_changes


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def edited(tmp_path):
    """Its study and its layout are both changed."""
    path = write_study(tmp_path, layout((0, 9_000), (10, 9_000)))
    path.write_bytes(b"\xef\xbb\xbf# Mine\r\n" + path.read_bytes().replace(b"\n", b"\r\n"))
    files = StudyFiles(path)
    reading = with_turbine_changes(
        files, files.read(files.saved_draft()), [TurbineChange("T1", away(5, 9_000))]
    )
    return files, reading.draft.with_value("name", None, "Other")


def test_the_study_keeps_its_encoding_its_line_ends_and_its_mode(edited):
    files, draft = edited
    before = files.path.read_bytes()
    files.path.chmod(0o640)
    assert saving.save(files, draft) == ["turbines.csv", "study.toml"]
    assert files.path.read_bytes() == before.replace(b'"Test"', b'"Other"')
    assert stat.S_IMODE(files.path.stat().st_mode) == 0o640
    assert saving.save(files, draft) == []


@pytest.mark.parametrize("name", ["study.toml", "turbines.csv"])
def test_nothing_is_saved_over_a_file_that_changed(edited, tmp_path, name):
    # Of the same size, as an edit of one figure is.
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(b"0", b"1", 1))
    before = contents(tmp_path)
    with pytest.raises(saving.ChangedMeanwhileError, match=name):
        saving.save(*edited)
    assert contents(tmp_path) == before


def test_a_new_study_does_not_replace_one_that_has_appeared(tmp_path):
    files = StudyFiles(tmp_path / "study.toml")
    files.path.write_text("theirs")
    with pytest.raises(saving.ChangedMeanwhileError):
        saving.save(files, files.saved_draft().with_value("name", None, "Mine"))
    assert contents(tmp_path) == {"study.toml": b"theirs"}


def test_a_locked_file_leaves_the_others_as_they_were(edited, tmp_path, monkeypatch):
    def replace(source, target, really=Path.replace):
        if target.name == "study.toml":
            raise PermissionError(13, "locked")
        return really(source, target)

    before = contents(tmp_path)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(standoff.InputError, match="Nothing was saved"):
        saving.save(*edited)
    assert contents(tmp_path) == before


def test_save_as_leaves_the_first_study_and_shares_no_layout_with_it(edited, tmp_path):
    before = contents(tmp_path)
    other = standoff.load_study(saving.save_as(*edited, "west"))
    assert [file.name for file in other.inputs] == ["west.toml", "west-turbines.csv"]
    assert other.turbines.lat[0] == pytest.approx(away(5, 9_000)[0], abs=1e-8)
    assert before.items() < contents(tmp_path).items()
    for name in "west", "../east", "study.toml":
        with pytest.raises(standoff.InputError, match=r"there already|not a plain name"):
            saving.save_as(*edited, name)


def test_unsaved_work_outlives_the_program_and_knows_what_it_began_with(edited, tmp_path):
    saving.keep_unsaved(*edited)
    (tmp_path / "turbines.csv").write_text(layout((20, 9_000)))
    files = StudyFiles(tmp_path / "study.toml")
    assert saving.kept_draft(files) == edited[1]
    assert files.changed_meanwhile(edited[1]) == ["turbines.csv"]


@pytest.mark.parametrize("name", ["../outside.csv", "conftest.py"])
def test_kept_work_from_someone_else_can_write_only_tables_in_the_folder(tmp_path, name):
    files = StudyFiles(write_study(tmp_path))
    draft = Draft(f'[terrain]\n[[farm]]\nname = "F"\nturbines = "{name}"\n', {name: b"x"})
    saving.keep_unsaved(files, draft)
    assert saving.kept_draft(files) is None
    with pytest.raises(standoff.InputError, match="is not written"):
        saving.save(files, draft)
