"""The page in Chromium: from a turbine's drop to its new grades, and the frames of a map with 2,000 turbines."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import standoff
from common import SHARED, show, turbine_grid

SETTLED = "#results[aria-busy=false] .victim"
# From the button's release to the frame that shows grades which are up to date.
TIME_THE_DROP = """() => { window.dropped = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
    const look = () => (document.getElementById("results").ariaBusy === "false"
        ? setTimeout(() => resolve(performance.now() - timeStamp)) : requestAnimationFrame(look));
    requestAnimationFrame(look);
}, { once: true })); }"""
# The mean time between frames, while each pans the map and every tenth zooms it.
TIME_FRAMES = """async (withMarkers) => {
    const { map } = await import("./drawing/map.js"), { turbines } = await import("./store.js");
    const icon = L.divIcon({ className: "pin moderate", iconSize: [13, 13] });
    for (const { lat, lon } of withMarkers ? turbines().values() : []) L.marker([lat, lon], { icon }).addTo(map);
    const start = await new Promise(requestAnimationFrame);
    let end;
    for (let frame = 0; frame < 120; frame += 1) {
        map._rawPanBy(L.point(frame % 40 < 20 ? 3 : -3, 0));
        map.fire("move");
        if (frame % 10 === 9) map.setZoom(map.getZoom() + (frame % 20 === 9 ? -0.25 : 0.25), { animate: false });
        end = await new Promise(requestAnimationFrame);
    }
    return (end - start) / 120;
}"""


@contextmanager
def page_of(browser, study):
    command = [sys.executable, "-m", "standoff", "serve", study, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(300_000)
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_selector(SETTLED)
            yield page
            page.close()
        finally:
            server.terminate()
            server.communicate()


def choose(page, turbine):
    page.click("#tab-turbines")
    page.get_by_label("Find a turbine").fill(turbine)
    page.keyboard.press("Enter")
    page.wait_for_selector("svg.profile")
    page.wait_for_timeout(3_000)


def drop_seconds(page, repeats, is_busy=False):
    """Each is let go while still moving, so that none of its work is done before."""
    seconds = []
    for repeat in range(repeats):
        box = page.locator("#chosen").bounding_box()
        x, y, step = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, 31 if repeat % 2 else -30
        page.evaluate(TIME_THE_DROP)
        page.mouse.move(x, y)
        page.mouse.down()
        if is_busy:
            with page.expect_response(lambda response: "api/move" in response.url):
                page.mouse.move(x + step / 2, y)
        page.mouse.move(x + step, y + 1, steps=2 if is_busy else 8)
        page.mouse.up()
        seconds.append(page.evaluate("window.dropped") / 1000)
        page.wait_for_timeout(500)
    return seconds


def assessing_seconds(path, turbine, repeats):
    """The median, for the same turbine moved to and fro by as much."""
    study, seconds = standoff.load_study(path), []
    names = ("id", "lat", "lon", "hub_height_agl_m", "rotor_diameter_m")
    table = {name: getattr(study.turbines, name).copy() for name in names}
    before = standoff.assess(study.with_turbines(table))
    for repeat in range(repeats):
        table["lon"][table["id"] == turbine] += 0.0053 if repeat % 2 else -0.0051
        start = time.perf_counter()
        before = standoff.assess(study.with_turbines(table), reuse=before)
        seconds.append(time.perf_counter() - start)
    return np.median(seconds)


with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    chromium = playwright.chromium.launch(
        executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium")
    )
    folder = Path(scratch, "cases", "white-mountains")
    folder.mkdir(parents=True)
    Path(scratch, "data").symlink_to(SHARED / "data")
    for name in "study.toml", "turbines.csv":
        shutil.copyfile(SHARED / "cases" / "white-mountains" / name, folder / name)
    with page_of(chromium, folder) as opened:
        choose(opened, "3037943")
        times_s, busy_s = drop_seconds(opened, 15), drop_seconds(opened, 15, is_busy=True)
    show(
        "White Mountains: from a turbine's drop to new grades on the page",
        f"{np.median(times_s):.2f} s, the median of 15 from {min(times_s):.2f} to {max(times_s):.2f} s",
        f"`assess` with `reuse` alone: {assessing_seconds(folder / 'study.toml', '3037943', 15):.2f} s",
    )
    show(
        "The same while an earlier place of the drag is still being assessed",
        f"{np.median(busy_s):.2f} s",
        "The same",
    )

    (folder := Path(scratch, "cases", "grid")).mkdir()
    (folder / "turbines.csv").write_text(turbine_grid(44.3, -71.6, 40, 50, 0.01, 0.01))
    (folder / "study.toml").write_text(
        '[terrain]\nfiles = ["../../data/terrain/N44W072.hgt"]\n[[farm]]\nname = "Grid"\nturbines = "turbines.csv"\n'
        '[[radar]]\nname = "Summit"\npreset = "c-band-weather"\nlat = 44.6625\nlon = -71.76667\nheight = "30 m"\n'
    )
    with page_of(chromium, folder) as opened:
        opened.wait_for_timeout(8_000)
        canvas_ms = opened.evaluate(TIME_FRAMES, False)
        choose(opened, "T1025")
        times_s = drop_seconds(opened, 5)
        opened.click("#show-all")
        opened.wait_for_timeout(3_000)
        markers_ms = opened.evaluate(TIME_FRAMES, True)
    show(
        "2,000 turbines in view, panning and zooming, with no GPU",
        f"{1000 / canvas_ms:.0f} frames a second",
        f"With an element for each, as in the report: {1000 / markers_ms:.0f}",
    )
    show(
        "The same and one weather radar: from a drop to new grades",
        f"{np.median(times_s):.2f} s",
        f"`assess` with `reuse` alone: {assessing_seconds(folder / 'study.toml', 'T1025', 5):.2f} s",
    )
