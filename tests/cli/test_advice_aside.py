"""The command tries its cures in a second process. Whatever becomes of that, the advice is the same."""

import multiprocessing
import os
import sys

import pytest

import standoff
from scenes import assessed, layout, radar
from standoff.cli import advice_aside

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning"),
]


@pytest.fixture(scope="module")
def assessment(tmp_path_factory):
    airport = radar(preset="s-band-airport")
    return assessed(tmp_path_factory.mktemp("study"), layout((90, 3_000), (90, 9_000)), radar=[airport])


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(advice_aside, "thread_count", lambda: 2)


def cures_aside(assessment):
    with advice_aside.advised(assessment, lambda *_: None) as advised:
        return advised.cures


def test_the_second_process_gives_the_same_cures(assessment, monkeypatch):
    expected, advise, command = standoff.advise(assessment).cures, standoff.advise, os.getpid()

    def only_aside(*given, **named):
        assert os.getpid() != command
        return advise(*given, **named)

    monkeypatch.setattr(standoff, "advise", only_aside)
    assert expected
    assert cures_aside(assessment) == expected


def test_the_command_takes_over_from_a_process_that_dies(assessment, monkeypatch):
    monkeypatch.setattr(advice_aside, "_advise", lambda *_: os._exit(1))
    assert cures_aside(assessment) == standoff.advise(assessment).cures


def test_the_command_takes_over_where_no_process_can_start(assessment, monkeypatch):
    def no_room():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", no_room)
    assert cures_aside(assessment) == standoff.advise(assessment).cures


def test_no_process_is_left_when_the_advice_is_not_read(assessment):
    before = set(multiprocessing.active_children())
    with advice_aside.advised(assessment, lambda *_: None):
        (process,) = set(multiprocessing.active_children()) - before
    assert not process.is_alive()
