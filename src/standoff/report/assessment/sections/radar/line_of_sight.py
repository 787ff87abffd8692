"""The report on line of sight."""

import numpy as np
from markupsafe import Markup

from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, VERDICTS, FindingTable
from standoff.model.words import height, listed
from standoff.physics.arrays import Floats
from standoff.report.assessment.profile_picture import profile_svg
from standoff.report.assessment.summary import agreeing, out_of
from standoff.report.common.blocks import (
    Block,
    Column,
    Gallery,
    Section,
    finding_table,
    sentences,
    unknown_sentence,
    worst,
    worst_first,
)
from standoff.scene.ground.sightlines import Sightlines

_MOST_PROFILES = 2_000


def section(assessment: Assessment, table: FindingTable) -> Section:
    values = table.values
    most = 30 if assessment.is_large else _MOST_PROFILES // len(assessment.study.radars)

    def blocks() -> list[Block]:
        columns = [
            Column("Range (km)", values["range_m"] / 1000, 1),
            Column("Bearing (°)", values["bearing_deg"], 1),
            Column("Ground (m)", values["ground_amsl_m"], 0),
            Column("Tip height (m)", values["tip_height_agl_m"], 0),
            Column("Hidden up to (m)", values["hidden_height_agl_m"], 0),
            Column("Rotor in sight (%)", 100 * values["visible_rotor_fraction"], 0),
            Column("Crest at (km)", values["crest_range_m"] / 1000, 1),
            Column("Could be reversed by", [_reversed_by(table, row) for row in range(len(table))]),
        ]
        return [finding_table(table, _exposure(table), columns, most), _profiles(assessment, table, most)]

    return Section(
        "Line of sight", worst(table), _finding(assessment, table), _action(assessment, table), blocks
    )


def _finding(assessment: Assessment, table: FindingTable) -> str:
    beyond = len(assessment.study.turbines) - len(table)
    left_out = f"{agreeing(beyond, 'more is', 'more are')} out of reach and not assessed." if beyond else ""
    return sentences(
        _in_sight(assessment, table), *_hidden(assessment, table), unknown_sentence(table), left_out
    )


def _in_sight(assessment: Assessment, table: FindingTable) -> str:
    seen = table.verdict == CONCERN
    if not seen.any():
        return ""
    hub_m = assessment.study.turbines.hub_height_agl_m[table.turbine]
    hubs = int((seen & (table.values["hidden_height_agl_m"] < hub_m)).sum())
    text = f"The radar sees {out_of(seen.sum(), len(table))}"
    if hubs == seen.sum():
        return f"{text}."
    if hubs:
        return f"{text}, {seen.sum() - hubs:,} of them above the hub only."
    return f"{text}, above the hub only."


def _hidden(assessment: Assessment, table: FindingTable) -> list[str]:
    values, hidden = table.values, table.verdict == CLEAR
    is_marginal = values["margin_is_thin"].astype(bool) | ~(
        values["survives_k1"].astype(bool) & values["survives_k2"].astype(bool)
    )
    parts = []
    if hidden.all():
        parts.append(f"The terrain or the horizon hides {out_of(len(table), len(table))} up to the tip.")
    elif hidden.any():
        parts.append(f"{agreeing(hidden.sum(), 'turbine is', 'turbines are')} hidden up to the tip.")
    if marginal := int((hidden & is_marginal).sum()):
        parts.append(
            f"Terrain error or stronger refraction could bring {_some(marginal, hidden.sum())} into sight."
        )
    for echoes in assessment.tables_of("detection", table.victim):
        if heard := int((hidden & (echoes.verdict == CONCERN)).sum()):
            parts.append(
                f"Hidden is not harmless: the radar still detects {_some(heard, hidden.sum())} over the crest."
            )
    return parts


def _action(assessment: Assessment, table: FindingTable) -> str:
    turbines = assessment.study.turbines.take(table.turbine)
    seen, over_m = table.verdict == CONCERN, -table.values["margin_m"]
    proposed = seen & ~turbines.is_existing
    if (lowerable := proposed & (over_m <= 0.25 * turbines.tip_height_agl_m)).any():
        lower = height(np.ceil(over_m[lowerable].max()))
        if lowerable.sum() > 1:
            lower = f"up to {lower}"
        return f"A tip {lower} lower would just hide {listed(table.source[lowerable].tolist(), most=3)}."
    if proposed.any():
        return "Even a tip a quarter lower would stay in sight."
    return "Only existing turbines are in sight." if seen.any() else ""


def _some(count: int, hidden: int) -> str:
    return "it" if hidden == 1 else f"{'all' if count == hidden else f'{count:,}'} of the hidden ones"


def _exposure(table: FindingTable) -> Floats:
    """Grows with the angle that the radar sees of a turbine, or as a hidden one nears the sight line."""
    over_m = -table.values["margin_m"]
    return np.where(over_m > 0, over_m / np.maximum(table.values["range_m"], 1), over_m)


def _reversed_by(table: FindingTable, row: int) -> str:
    causes = ["terrain error"] if table.values["margin_is_thin"][row] else []
    return ", ".join(causes + [f"k = {k}" for k in (1, 2) if table.values[f"survives_k{k}"][row] is False])


def _profiles(assessment: Assessment, table: FindingTable, most: int) -> Gallery:
    (lines,) = assessment.evidence_of(Sightlines, table.victim)
    turbines, k_factor = assessment.study.turbines, assessment.study.atmosphere.k_factor
    pictures = []
    for row in worst_first(table, _exposure(table))[:most].tolist():
        turbine, verdict = int(table.turbine[row]), VERDICTS[table.verdict[row]]
        sizes_m = turbines.hub_height_agl_m[turbine], turbines.rotor_diameter_m[turbine]
        label = f"Terrain from {table.victim} to {table.source[row]}"
        svg = profile_svg(lines, row, assessment.turbine_ground_amsl_m[turbine], *sizes_m, k_factor, label)
        caption = Markup('<figcaption><b class="mark {}">{}</b> {}</figcaption>').format(
            verdict, table.source[row], table.reason[row]
        )
        pictures.append((turbine, caption + svg))
    caption_text = (
        "The dashed line is the lowest ray that clears the terrain, and the dot the crest that sets it. It bends "
        "upward because the earth curves away under it. The part of the rotor that is in sight is filled."
    )
    return Gallery(caption_text, pictures)
