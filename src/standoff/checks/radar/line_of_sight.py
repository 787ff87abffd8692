"""Does the radar see the turbine?"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.check import ALL_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, or_null
from standoff.model.radars.radar import Radar
from standoff.model.words import distance, height
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import disc_fraction_above
from standoff.scene.ground.sightlines import Sightlines
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination


def line_of_sight(scene: Scene, radar: Radar) -> Outcome:
    """`clear` means that the tip is hidden."""
    lines = scene.sightlines(radar)
    verdict = _judge(lines)
    reasons = [_reason(scene, radar, lines, i) for i in range(len(verdict))]
    table = scene.per_turbine("line_of_sight", radar.name, verdict, reasons, _values(scene, lines))
    return Outcome([table], evidence=[lines])


def _judge(lines: Sightlines) -> Ints:
    return np.select([lines.is_hidden, lines.is_in_sight], [CLEAR, CONCERN], UNKNOWN)


def _values(scene: Scene, lines: Sightlines) -> dict[str, NDArray[Any]]:
    turbines, judged = scene.turbines, ~lines.is_unsure
    # Behind a gap the height is a lower bound, worth giving only where it already hides the tip.
    measured = lines.is_hidden | ~lines.has_gap

    def where_measured(column: Floats) -> Floats:
        return np.where(measured, column, np.nan)

    def survives(other_hidden_agl_m: Floats) -> Bools:
        return or_null(judged, (lines.tip_agl_m <= other_hidden_agl_m) == lines.is_hidden)

    hidden_m = where_measured(lines.hidden_agl_m)
    crest_m = np.where(hidden_m > 0, lines.horizon.range_m, np.nan)
    crest_lat, crest_lon = destination(lines.site.lat, lines.site.lon, lines.bearing_deg, crest_m)
    return {
        "range_m": lines.range_m,
        "bearing_deg": lines.bearing_deg,
        "ground_amsl_m": scene.ground_amsl_m,
        "hidden_height_agl_m": hidden_m,
        "tip_height_agl_m": lines.tip_agl_m,
        "visible_rotor_fraction": disc_fraction_above(
            (hidden_m - turbines.hub_height_agl_m) / (turbines.rotor_diameter_m / 2)
        ),
        "margin_m": hidden_m - lines.tip_agl_m,
        "crest_range_m": crest_m,
        "crest_amsl_m": np.where(hidden_m > 0, lines.horizon.amsl_m, np.nan),
        "crest_lat": crest_lat,
        "crest_lon": crest_lon,
        "margin_is_thin": or_null(judged, lines.margin_is_thin),
        "hidden_height_k1_agl_m": where_measured(lines.hidden_k1_agl_m),
        "hidden_height_k2_agl_m": where_measured(lines.hidden_k2_agl_m),
        "survives_k1": survives(lines.hidden_k1_agl_m),
        "survives_k2": survives(lines.hidden_k2_agl_m),
        "gap_range_m": lines.gaps.start_m,
        "gap_length_m": lines.gaps.total_m,
        "size_is_assumed": turbines.size_is_assumed,
    }


def _reason(scene: Scene, radar: Radar, lines: Sightlines, i: int) -> str:
    if lines.is_unsure[i]:
        return str(scene.doubt[i] or lines.describe_gap(i))
    is_hidden = lines.is_hidden[i]
    sentences = [_hidden(scene, lines, i) if is_hidden else _in_sight(scene, lines, i)]
    if lines.margin_is_thin[i]:
        sentences.append(
            f"The margin is thin: an error of {scene.accuracy_m:g} m in the terrain could reverse it."
        )
    for k, hidden_agl_m in ((1, lines.hidden_k1_agl_m), (2, lines.hidden_k2_agl_m)):
        if (lines.tip_agl_m[i] <= hidden_agl_m[i]) != is_hidden:
            sentences.append(f"At k = {k} it is {'in sight' if is_hidden else 'hidden'}.")
    if not is_hidden and lines.range_m[i] > (radar.max_range_m or np.inf):
        sentences.append("It lies beyond the radar's max_range.")
    if scene.turbines.size_is_assumed[i]:
        sentences.append("Its size is assumed.")
    return " ".join(sentences)


def _hidden(scene: Scene, lines: Sightlines, i: int) -> str:
    at_sea_level = abs(lines.horizon.amsl_m[i] - (scene.terrain.sea_level_m or 0)) < 0.01
    cover = "the horizon" if at_sea_level else "a crest"
    margin = height(lines.hidden_agl_m[i] - lines.tip_agl_m[i])
    if lines.has_gap[i]:
        margin = f"at least {margin}"
    return (
        f"The tip is hidden by {margin}, behind {cover} {distance(lines.horizon.range_m[i])} from the radar."
    )


def _in_sight(scene: Scene, lines: Sightlines, i: int) -> str:
    seen_m, rotor_m = lines.tip_agl_m[i] - lines.hidden_agl_m[i], scene.turbines.rotor_diameter_m[i]
    if lines.hidden_agl_m[i] < 1:
        return "The whole turbine is in sight."
    if seen_m >= rotor_m:
        return f"The whole rotor is in sight, and the tower from {height(lines.hidden_agl_m[i])} up."
    if seen_m > rotor_m / 2:
        return f"The top {height(seen_m)} of the rotor is in sight, with the hub."
    return f"The top {height(seen_m)} of the rotor is in sight."


LINE_OF_SIGHT = Check(
    line_of_sight,
    protects=ALL_RADARS,
    asks="Does the terrain hide the turbine?",
    caveat=(
        "Line of sight is geometric. Radio waves bend over crests, so a hidden turbine can still return "
        "an echo. Verdicts that k = 1 or k = 2 would reverse are marked."
    ),
    values={
        "ground_amsl_m, tip_height_agl_m": "The turbine's foot and tip.",
        "size_is_assumed": "Its size comes from the farm's defaults.",
        "hidden_height_agl_m": (
            "Up to here the terrain hides it. Behind a gap it is a lower bound, given only if it hides "
            "the tip."
        ),
        "margin_m": "That height less the tip's; positive if hidden.",
        "visible_rotor_fraction": "The share of the rotor's disc that is in sight.",
        "crest_range_m, crest_amsl_m, crest_lat, crest_lon": "The point that hides most.",
        "margin_is_thin": "An error of the terrain's `accuracy` could reverse the verdict.",
        "hidden_height_k1_agl_m, hidden_height_k2_agl_m": "The hidden height at k = 1 and k = 2.",
        "survives_k1, survives_k2": "The verdict is the same there.",
        "gap_range_m, gap_length_m": "Where unknown terrain begins, and how much the path has.",
    },
)
