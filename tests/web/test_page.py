"""The page in a real browser. `open_page` fails a test on any console error, or any request beyond its server."""

import base64
import io
import re
import shutil
import threading

import openpyxl
import psutil
import pyproj
import pytest
from PIL import Image

import standoff
from scenes import GEOD, away, layout, radar, write_study
from standoff.report.assessment.page import render_report

MARKUP = "<img src=x onerror=alert(1)>"
DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (one) => one.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def graded(page):
    """By radar and link, once they are up to date."""
    page.wait_for_selector("#results[aria-busy=false] .victim")
    cards = page.locator(".victim").all()
    return {card.get_attribute("data-victim"): card.locator(".mark").inner_text() for card in cards}


def centre(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def choose_turbine(page, name):
    page.click("#tab-turbines")
    page.get_by_label("Find a turbine").fill(name)
    page.keyboard.press("Enter")


def save(page):
    page.keyboard.press("Control+s")
    page.wait_for_selector("#saved:has-text('Saved as')")


def spreadsheet():
    """Two turbines on a grid, with their hubs under a heading that tells nothing."""
    to_utm, book, content = (
        pyproj.Transformer.from_crs(4326, 32632, always_xy=True),
        openpyxl.Workbook(),
        io.BytesIO(),
    )
    book.active.append(["Turbine", "Easting", "Northing", "Z1", "Rotor diameter (m)"])
    for name, lat in (MARKUP, 60.5), ("T2", 60.51):
        book.active.append([name, *to_utm.transform(10.5, lat), 120, 140])
    book.save(content)
    return base64.b64encode(content.getvalue()).decode()


def test_from_an_empty_folder_and_a_spreadsheet_to_a_report(open_page, buckets, tmp_path, visit):
    buckets.publish(30, "N60_00_E010_00")
    page = open_page(tmp_path, base_url=buckets.url)
    page.wait_for_selector("#welcome")
    page.evaluate(DROP, ["Moor.xlsx", spreadsheet()])
    page.wait_for_selector("[data-path=crs] .fault:has-text('need a CRS')")
    page.get_by_label("Coordinate system").fill("32632")
    page.get_by_label("Hub height", exact=True).select_option("Z1")
    page.wait_for_selector(".facts:has-text('190 m'):has-text('UTM zone 32N')")
    button(page, "Add the turbines").click()

    button(page, "Place a radar on the map").click()
    x, y = centre(page, "#map")
    page.mouse.click(x - 200, y)
    page.get_by_label("Preset").select_option("c-band-weather")
    page.get_by_label("Above ground").fill("tall")
    button(page, "Add").click()
    page.wait_for_selector("[data-path=height] .fault:has-text('not a number with a unit')")
    page.get_by_label("Above ground").fill("25")
    page.keyboard.press("Enter")
    page.wait_for_selector("#editor", state="hidden")
    assert buckets.asked == []
    button(page, "Fetch 1 tile, up to 52 MB").click()
    grade = graded(page)["Radar 1"]
    assert grade in ("moderate", "severe")

    with page.expect_download() as download:
        page.click("#report")
    download.value.save_as(report := tmp_path.parent / "downloaded.html")
    assert visit(report).locator("#verdict .victim .mark").first.inner_text() == grade
    page.click("#tab-files")
    with page.expect_download() as download:
        page.get_by_role("button", name="GeoPackage").click()
    assert download.value.path().read_bytes().startswith(b"SQLite format 3")

    page.click("#tab-plan")
    page.get_by_label("It must be").select_option("conflict")
    button(page, "Shade what is in view").click()
    page.wait_for_selector("#map img.cells")
    # The shading holds for any layout, but not for another radar.
    choose_turbine(page, "T2")
    page.keyboard.press("ArrowUp")
    page.wait_for_selector("#undo[title*='move T2']")
    assert page.locator("#map img.cells").count() == 1
    button(page, "Cures").click()
    page.get_by_role("button", name=re.compile("Try: .*(tilt|notch)")).first.click()
    page.wait_for_selector("#map img.cells", state="detached")
    button(page, "Accept").click()
    page.wait_for_selector("#trial", state="hidden")
    graded(page)
    save(page)
    whole = standoff.assess(standoff.load_study(tmp_path / "study.toml")).impacts[0]
    assert whole.reason in page.inner_text(".victim").replace("−", "-")
    assert page.locator("img[src=x]").count() == 0


def test_a_turbine_is_dragged_out_of_relays_path_and_the_command_agrees(
    open_page, shared, tmp_path, command, monkeypatch
):
    folder = tmp_path / "cases" / "white-mountains"
    shutil.copytree(shared / "cases" / "white-mountains", folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    (tmp_path / "data").symlink_to(shared / "data")
    before = {name: (folder / name).read_text().splitlines() for name in ("study.toml", "turbines.csv")}
    page = open_page(folder)
    assert graded(page)["Relay"] == "severe"
    choose_turbine(page, "3037943")
    profile = page.locator("svg.profile").inner_html()

    x, y = centre(page, "#chosen")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 20, y, steps=4)
    # The grades and the profile follow while it is still held.
    page.wait_for_selector("[data-victim=Relay] .change:has-text('was severe')")
    page.wait_for_function("old => document.querySelector('svg.profile').innerHTML !== old", arg=profile)
    page.mouse.move(x + 40, y, steps=4)
    page.mouse.up()
    graded(page)
    page.reload()
    grades = graded(page)
    assert page.inner_text("[data-total=broken] .change") == "−1"
    told = page.locator(".victim > .caption:first-of-type, .victim > .figure + .caption").all_inner_texts()
    save(page)

    after = {name: (folder / name).read_text().splitlines() for name in before}
    assert after["study.toml"] == before["study.toml"]
    assert [line[:7] for line in set(after["turbines.csv"]) - set(before["turbines.csv"])] == ["3037943"]
    # The cures and the files take most of the command's time, and change no grade.
    monkeypatch.setattr(standoff, "advise", lambda assessment, **_: assessment)
    monkeypatch.setattr(standoff, "write_results", lambda _, folder: folder)
    code, printed, _ = command(
        "assess", folder / "study.toml", "--out", tmp_path / "out", "--fail-on", "conflict"
    )
    assert code == 0
    assert dict(re.findall(r"(?m)^(\w+) \(.*\): (\w+)$", printed)) == grades
    assert len(told) == 4
    assert all(text.replace("−", "-") in " ".join(printed.split()) for text in told)


@pytest.fixture
def small_study(tmp_path):
    scope = {"checks": ["zone", "line_of_sight"]}
    radars = [radar(name=MARKUP, kind="weather", rules="wmo-weather")]
    return write_study(tmp_path, layout((90, 4_950), (0, 9_000)), name=MARKUP, radar=radars, scope=scope)


def test_by_keyboard_alone(open_page, small_study):
    page = open_page(small_study)
    graded(page)

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    def tab_to(selector):
        for _ in range(60):
            if page.locator(f"{selector}:focus").count():
                return
            press("Tab")
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#tab-study")
    press("ArrowRight", "Tab", "Enter", "Shift+ArrowRight")
    page.wait_for_selector("[data-total=broken] .change:has-text('−1')")
    press("n", "Delete")
    page.wait_for_selector("[data-total=proposed] .change:has-text('−1')")
    press("Control+z")
    page.wait_for_selector("[data-total=proposed] .change", state="detached")
    tab_to("#add-turbine")
    press("Enter", "Enter", "Escape")
    page.wait_for_selector("h2:text-is('T3')")
    tab_to("[name=hub]")
    page.keyboard.type("95")
    save(page)
    turbines = standoff.load_study(small_study).turbines
    assert turbines.hub_height_agl_m.tolist() == [140, 140, 95]
    lat, lon = away(90, 5_050)
    assert GEOD.inv(lon, lat, turbines.lon[0], turbines.lat[0])[2] < 1
    assert (page.inner_text("h1"), page.locator("img[src=x]").count()) == (MARKUP, 0)


def test_old_grades_are_marked_until_the_new_are_there(open_page, small_study, monkeypatch):
    page, may_go_on = open_page(small_study), threading.Event()
    graded(page)
    assess = standoff.assess
    monkeypatch.setattr(
        standoff, "assess", lambda *given, **named: may_go_on.wait(60) and assess(*given, **named)
    )
    choose_turbine(page, "T1")
    page.keyboard.press("Shift+ArrowRight")
    page.wait_for_selector("#saved:has-text('Not saved')")
    assert page.inner_text("#currency").startswith("Out of date")
    assert page.locator("#results.is-stale").count() == 1
    may_go_on.set()
    page.wait_for_selector("#results:not(.is-stale) [data-total=broken] .change")


def test_long_work_is_cancelled_at_once_and_does_not_hold_up_a_move(open_page, small_study):
    page, others = open_page(small_study), set(psutil.Process().children())
    graded(page)
    page.click("#report")
    page.wait_for_selector("#jobs progress")
    (worker,) = set(psutil.Process().children()) - others
    worker.suspend()
    choose_turbine(page, "T1")
    page.keyboard.press("Shift+ArrowRight")
    page.wait_for_selector("[data-total=broken] .change")
    button(page, "Cancel").click()
    page.wait_for_selector("#jobs", state="hidden")
    worker.wait(20)


def test_the_street_map_is_off_until_it_is_ticked_here_and_in_the_report(
    open_page, browser, buckets, small_study, monkeypatch, tmp_path
):
    tiles = buckets.url.removesuffix("{resolution}")
    monkeypatch.setenv("STANDOFF_STREET_MAP", tiles + "tile.png?{z}/{x}/{y}")
    Image.new("RGB", (256, 256)).save(picture := io.BytesIO(), "PNG")
    buckets.files["/tile.png"] = picture.getvalue()
    page, report = open_page(small_study, tiles), browser.new_page()
    graded(page)
    (file := tmp_path / "report.html").write_text(
        render_report(standoff.assess(standoff.load_study(small_study))), "utf-8"
    )
    report.goto(file.as_uri())
    assert buckets.asked == []
    for one in page, report:
        assert not one.is_checked("#street-map")
        assert one.locator(".leaflet-tile").count() == 0
        with one.expect_request(re.compile("tile.png")) as request:
            one.check("#street-map")
        one.wait_for_selector(".leaflet-tile-loaded")
        assert request.value.all_headers().get("referer", "").count("/") <= 3
    report.close()
