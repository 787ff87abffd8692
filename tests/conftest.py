import os
import shutil
from pathlib import Path

import pytest

import standoff
from tile_buckets import serving_buckets

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("STANDOFF_TESTS_MUST_RUN"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, but STANDOFF_TESTS_MUST_RUN is set: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def case(shared):
    """Assesses a study of ../shared/cases, once for all tests."""
    done = {}

    def assessed(name):
        if name not in done:
            done[name] = standoff.assess(standoff.load_study(shared / "cases" / name / "study.toml"))
        return done[name]

    return assessed


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    study = standoff.load_study(standoff.write_example(tmp_path_factory.mktemp("example")))
    return standoff.advise(standoff.assess(study))


@pytest.fixture(scope="session")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on PATH, and CHROMIUM does not name it")
    from playwright.sync_api import sync_playwright

    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if it logs an error or asks for anything but itself."""
    faults, pages = [], []

    def opened(path, width=1200):
        page = browser.new_page(viewport={"width": width, "height": 900})
        own = (path.as_uri(), "data:")
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def buckets(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("standoff.terrain.fetching.download.RETRY_AFTER_S", (0, 0))
    with serving_buckets(tmp_path_factory.mktemp("buckets")) as served:
        yield served


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line in this process. Gives the exit code, the output and the errors."""
    from standoff.cli.main import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["standoff", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run
