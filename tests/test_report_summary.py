"""The report's first screen and its list of limits say what the reader must know."""

import re
from dataclasses import replace

import pytest

from scenes import assessed, layout, radar
from standoff.model.findings import CLEAR
from standoff.report.page import render_report


def first_screen(assessment):
    return re.search(r'<section id="verdict">.*?</section>', render_report(assessment), re.S)[0]


def test_the_example_has_clear_turbines_and_a_link_that_clears_the_terrain(example):
    assert example.study.turbines.id[example.turbine_verdicts() == CLEAR].tolist() == ["R15", "R16"]
    assert [one.verdict for one in example.findings if one.check == "link_terrain"] == ["clear"]


def test_every_conflict_of_a_link_has_its_fix_on_the_first_screen(case):
    whole = case("white-mountains")
    text = first_screen(replace(whole, tables=tuple(whole.tables_of(victim="Relay"))))
    assert "Move 3037943" in text
    assert "fit filters" in text


def test_a_missing_key_is_named_even_beside_a_concern(tmp_path):
    bare = radar(kind="weather", frequency="5.6 GHz")
    text = first_screen(assessed(tmp_path, layout((90, 10_000)), radar=[bare]))
    assert "may be disturbed" in text
    assert re.search("Missing input leaves .* The study gives no", text)


@pytest.mark.parametrize(
    ("check", "preset", "caveat"),
    [
        ("detection", "x-band-vts", "ideal cylinders"),
        ("desensitisation", "x-band-vts", "cell-averaging detector on one pulse"),
        ("lost_coverage", "x-band-vts", "cell-averaging detector on one pulse"),
        ("secondary_radar", "mode-s", "monopulse"),
    ],
)
def test_one_check_alone_gives_a_report_that_says_so(tmp_path, check, preset, caveat):
    result = assessed(
        tmp_path, layout((90, 3_000)), radar=[radar(kind=None, preset=preset)], scope={"checks": [check]}
    )
    page = render_report(result)
    assert f"Only {check} was checked." in page
    assert caveat in page
    assert "Line of sight is geometric" not in page
