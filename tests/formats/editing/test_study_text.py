"""A change to a study file touches only its own lines."""

import difflib
import random
import tomllib
from importlib.resources import files

import pytest

from standoff.errors import InputError
from standoff.formats.editing.cure_keys import with_cure
from standoff.formats.editing.draft import Draft
from standoff.formats.editing.study_text import with_value
from standoff.planning.mitigation.edits import Edit, as_toml

EXAMPLE = files("standoff.formats.study").joinpath("example.toml").read_text("utf-8")
MIXED = """\
# Top
[[radar]]   # the first
name = "A"
height = "1 m"  # surveyed

[[link]]
name = "L"
[link.tx]
lat = 1.0  # mast

# About B
[[radar]]
name = "B"
tilts = [
    "1 deg",  # low
    "2 deg",  # high
]
"""


def changed_lines(old, new):
    return [line for line in difflib.ndiff(old.splitlines(), new.splitlines()) if line[0] in "+-"]


def test_a_new_value_keeps_the_comment_beside_it():
    new = Draft(EXAMPLE).with_keys("radar", 0, {"height": "35 m", "filter": "20 dB"}).text
    assert changed_lines(EXAMPLE, new) == [
        '- height = "30 m"           # above ground; or altitude, above sea level',
        '+ height = "35 m"           # above ground; or altitude, above sea level',
        '+ filter = "20 dB"',
    ]


def test_tables_of_one_kind_stay_apart_and_keep_the_comments_between_them():
    assert changed_lines(MIXED, with_value(MIXED, "radar", 1, {"name": "B", "tilts": ["2 deg"]})) == [
        '-     "1 deg",  # low'
    ]
    assert changed_lines(MIXED, with_value(MIXED, "link", 0, {"name": "L", "tx": {"lat": 2.0}})) == [
        "- lat = 1.0  # mast",
        "+ lat = 2.0  # mast",
    ]
    assert "\n\n# About B\n[[radar]]" in with_value(MIXED, "link", 0, None)


@pytest.mark.parametrize(
    "text",
    [
        'radar = [{ name = "A" }]  # one\nterrain = { outside = "sea" }',
        'name = """\n[[radar]]\n"""\n["radar".x]\n'.replace('["radar".x]', '[["radar"]]\nname = "A"'),
        'terrain.outside = "sea"\nsensitive_site = []\n[[ radar ]]\nname = "A"',
    ],
)
def test_other_spellings_of_toml_are_changed_too(text):
    odd = {"name": 'B "\\\n[[x]] # 风', "tx": {"a b": [1, {"c": True}]}}
    for key, index in ("radar", 0), ("radar", 1), ("terrain", None), ("sensitive_site", 0):
        found = tomllib.loads(with_value(text, key, index, odd))[key]
        assert (found if index is None else found[index]) == odd


def test_random_changes_give_the_wanted_tables_and_lose_no_line_of_comment():
    chance, text = random.Random(1), EXAMPLE
    for step in range(60):
        kind = chance.choice(["farm", "radar", "link", "route"])
        tables = Draft(text).tables(kind)
        index = chance.randrange(len(tables) + 1)
        table = (tables[index] if index < len(tables) else {}) | {
            f"key{step}": [{"lat": step}],
            "name": str(step),
        }
        text = with_value(text, kind, index, table)
        assert Draft(text).tables(kind) == [*tables[:index], table, *tables[index + 1 :]]
    comments = [line[line.index("#") :] for line in EXAMPLE.splitlines() if "#" in line]
    assert [one for one in comments if one not in text] == []


def test_a_cure_goes_into_the_tables_that_it_names():
    edits = [Edit("farm", "Ridge", {"left_out": ["R01"]}), Edit("link", "Backbone", {"gain": "45 dBi"}, "rx")]
    draft = with_cure(Draft(EXAMPLE), as_toml(edits))
    assert draft.tables("farm")[0]["left_out"] == ["R01"]
    assert draft.tables("link")[0]["rx"] == Draft(EXAMPLE).tables("link")[0]["rx"] | {"gain": "45 dBi"}
    with pytest.raises(InputError, match="one row of a table"):
        with_cure(Draft('[[radar]]\ntable = "r.csv"\n'), as_toml([Edit("radar", "A", {"filter": "9 dB"})]))
