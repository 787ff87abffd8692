"""The page of a ceiling map."""

import numpy as np

from standoff.model.words import area, height, percentage
from standoff.planning.ceiling.bands import GOVERNING, HIDDEN, LIMIT, ZONE
from standoff.planning.ceiling.ceiling import Ceiling
from standoff.planning.ceiling.trials import ROTOR_PER_TIP
from standoff.report.assessment.web_map import MapFrame
from standoff.report.common.blocks import Column, Table
from standoff.report.plans.page import render_page

_TIPS_M = (100, 150, 200, 250, 300)


def ceiling_lead(ceiling: Ceiling) -> str:
    limit_m, tip_m = ceiling.bands[LIMIT], ceiling.tip_height_agl_m or 200.0
    area_m2, is_unknown = ceiling.sheet.area_m2, np.isnan(limit_m)
    fitting_m2 = area_m2(limit_m >= tip_m)
    free_of = (
        "hidden from every radar in range, and clear of zones and links"
        if ceiling.wish.avoids_concern
        else "in conflict with no zone or link"
    )
    if ceiling.wish.grade is not None:
        rotor = height(min(2 * ceiling.wish.rotor_radius_m, ROTOR_PER_TIP * tip_m))
        free_of = (
            f"under {ceiling.wish.avoided} for every radar and link, by itself and with a rotor of {rotor},"
        )
    share = fitting_m2 / area_m2(~is_unknown)
    text = f"A tip of {height(tip_m)} is {free_of} on {area(fitting_m2)}, {percentage(share)} of the map."
    if ceiling.wish.grade is not None and (zoned := (limit_m >= tip_m) & (ceiling.bands[ZONE] < tip_m)).any():
        text += f" On {area(area_m2(zoned))} of that it is in conflict with a safeguarding zone all the same."
    if (is_open := np.isnan(ceiling.bands[HIDDEN]) & (limit_m < tip_m)).any():
        text += (
            f" Of the rest, {area(area_m2(is_open))} lie behind a gap in the terrain, and may yet be hidden."
        )
    if is_unknown.any():
        text += f" The terrain is unknown over a further {area(area_m2(is_unknown))}."
    return text


def render_ceiling(ceiling: Ceiling) -> str:
    assert ceiling.relief is not None
    tip_m = ceiling.tip_height_agl_m or 200.0
    frame = MapFrame(ceiling.relief)
    data = frame.base(ceiling.study, []) | {
        "ceiling": frame.ceiling(ceiling.picture(ceiling.relief), tip_m, shown=True),
        "fitsRelief": True,
    }
    across_m, down_m = ceiling.sheet.sides_m
    text = (
        f"ceiling.tif has {ceiling.sheet.columns:,} by {ceiling.sheet.rows:,} cells of {across_m:.0f} "
        f"by {down_m:.0f} m. Heights are above the ground, at each cell's centre. {ceiling_caveat(ceiling)}"
    )
    tables = [_area_by_tip(ceiling), *_area_by_victim(ceiling, tip_m)]
    return render_page(
        "Ceiling map", ceiling.study.name, ceiling_lead(ceiling), ceiling, data, [("Areas", text, tables)]
    )


def ceiling_caveat(ceiling: Ceiling) -> str:
    if ceiling.wish.grade is None:
        return "Hidden is not undetected: assess a layout before relying on it."
    return (
        f"Tips of up to {height(ceiling.wish.tallest_tip_m)} were graded at some thousand cells, and the others go by "
        "those most like them, on the cautious side. Turbines that are each under a grade can reach it together: "
        "assess a layout before relying on it."
    )


def _area_by_tip(ceiling: Ceiling) -> Table:
    limit_m, known_m2 = ceiling.bands[LIMIT], ceiling.sheet.area_m2(ceiling.bands[LIMIT] >= 0)
    fitting_m2 = np.array([ceiling.sheet.area_m2(limit_m >= tip_m) for tip_m in _TIPS_M])
    by_tip = [
        Column("Tip height (m)", _TIPS_M, 0),
        Column("Area (km²)", fitting_m2 / 1e6, 0 if known_m2 > 1e8 else 2),
        Column("Share (%)", 100 * fitting_m2 / known_m2, 0),
    ]
    return Table("Where a turbine fits.", by_tip)


def _area_by_victim(ceiling: Ceiling, tip_m: float) -> list[Table]:
    """One table, or none if nothing keeps the limit under the tip."""
    limit_m = ceiling.bands[LIMIT]
    governed = np.bincount(
        ceiling.bands[GOVERNING][limit_m < tip_m].astype(int), minlength=len(ceiling.victims) + 1
    )[1:]
    gravest = np.argsort(-governed, kind="stable")[: min(np.count_nonzero(governed), 30)]
    if not len(gravest):
        return []
    governed_km2, is_low = np.zeros(len(governed)), limit_m < tip_m
    for index in gravest:
        governed_km2[index] = ceiling.sheet.area_m2(is_low & (ceiling.bands[GOVERNING] == index + 1)) / 1e6
    by_victim = [
        Column("Radar or link", ceiling.victims),
        Column("Number in the file", np.arange(len(governed)) + 1, 0),
        Column("Area (km²)", governed_km2, 1),
    ]
    return [Table(f"What keeps the limit under {height(tip_m)}.", by_victim, gravest)]
