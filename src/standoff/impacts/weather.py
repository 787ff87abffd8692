"""What a weather radar loses: false rain, spoilt area and blocked beam."""

import numpy as np

from standoff.checks.weather.blockage import TRIFLE
from standoff.checks.weather.levels import levels_of
from standoff.checks.weather.phrases import false_rain
from standoff.impacts.found import Found, any_concern, most
from standoff.impacts.grader import Grader, doubt_of_proposal
from standoff.impacts.grading import Harm, Measure, in_doubt
from standoff.impacts.neighbours import doubt_in_line
from standoff.model.findings import CONFLICT
from standoff.model.radars.radar import Radar
from standoff.model.words import area, counted, percentage
from standoff.physics.arrays import Floats, Real
from standoff.physics.weather.reflectivity import rain_mm_h
from standoff.scene.reflectivity import is_filter_assumed
from standoff.scene.scene import Scene, lacking


def _reflectivity(scene: Scene, typical: Real, cautious: Real, unfiltered: Real) -> Measure:
    return Measure(
        "max_dbz",
        typical,
        scene.limit("moderate_dbz"),
        scene.limit("severe_dbz"),
        lambda dbz: f"reads {dbz:z.0f} dBZ after the clutter filter, like {false_rain(dbz)}",
        cautious=cautious,
        unaided=unfiltered,
        least_told=scene.limit("reflectivity"),
    )


def _blockage(scene: Scene, fraction: Real, with_others: str = "") -> Measure:
    limit = scene.limit("blockage") / 100
    return Measure(
        "blockage_fraction",
        fraction,
        limit / 2,
        float(np.nextafter(limit, 1)),
        lambda blocked: f"blocks {percentage(blocked, 1)} of the beam{with_others}",
        least_told=limit / 10,
    )


def _joint_blockage(found: Found, own: Floats) -> Measure:
    """A limit is on all that stands in a beam. But a trifling part does not answer for the existing turbines'."""
    is_existing, joint = (
        found.scene.turbines.is_existing,
        found.each("turbine_blockage_fraction", "beam_blockage"),
    )
    proposed_sum = own[~is_existing].sum()
    if own[is_existing].any():
        joint = np.where(own > TRIFLE, joint, np.minimum(joint, proposed_sum))
    worst = float(np.nanmax(joint[~is_existing & (own > 0)], initial=0))
    is_shared = own[is_existing].any() and worst > proposed_sum
    return _blockage(found.scene, worst, " with the existing turbines" if is_shared else "")


def _rests_on(radar: Radar) -> str:
    return "That rests on the radar's assumed clutter_rejection." if is_filter_assumed(radar) else ""


def of_turbines(found: Found, radar: Radar) -> Harm:
    scene = found.scene
    if radar.frequency_hz is None:
        return in_doubt(len(scene.turbines), lacking(radar.name, ["frequency"]))
    levels, lines = scene.shared(levels_of, radar), scene.sightlines(radar)
    typical, cautious, unfiltered = (
        found.each(name, "reflectivity") for name in ("max_dbz", "cautious_dbz", "max_unfiltered_dbz")
    )
    # What the terrain hides blocks no beam, whatever the beam.
    doubt = np.where(
        lines.is_hidden, found.doubts("reflectivity"), found.doubts("reflectivity", "beam_blockage")
    )
    doubt[(doubt == "") & levels.is_worse_unlisted(scene.limit("moderate_dbz"))] = lacking(
        radar.name, ["tilts"]
    )
    rain = rain_mm_h(typical)
    return Harm(
        [
            _reflectivity(scene, typical, cautious, unfiltered),
            _blockage(scene, found.each("own_blockage_fraction", "beam_blockage")),
        ],
        shows=found.shows("reflectivity"),
        doubt=doubt,
        # The false rain in its gates, whose width grows with the range.
        weight=np.where(cautious >= scene.limit("reflectivity"), rain * lines.range_m, 0.0),
        values={"false_rain_mm_h": rain, "tilts_spoilt": found.each("tilts_spoilt", "reflectivity")},
        rests_on=_rests_on(radar),
    )


def of_proposal(found: Found, radar: Radar, each: Harm) -> Harm:
    scene, spoilt, proposed = found.scene, found.on_others("spoilt_area"), ~found.scene.turbines.is_existing
    if not each.measures:
        return in_doubt(1, each.doubt[0])

    def worst(name: str, check: str) -> float:
        return float(np.fmax.reduce(found.each(name, check)[proposed], initial=np.nan))

    levels_dbz = [worst(name, "reflectivity") for name in ("max_dbz", "cautious_dbz", "max_unfiltered_dbz")]
    spoilt_area = Measure(
        "spoilt_area_km2",
        most(spoilt, "added_area_km2"),
        scene.limit("moderate_spoilt_area") / 1e6,
        scene.limit("severe_spoilt_area") / 1e6,
        lambda km2: f"puts false rain over {area(km2 * 1e6)}",
        cautious=most(spoilt, "cautious_area_km2", less="existing_area_km2"),
        unaided=most(spoilt, "unfiltered_area_km2", less="existing_area_km2"),
    )
    broken = Measure(
        "farms_refused",
        sum(table.count(CONFLICT) for table in found.on_others("french_criteria")),
        1,
        1,
        lambda farms: f"breaks France's criteria with {counted(int(farms), 'farm')}",
    )
    own = np.nan_to_num(found.each("own_blockage_fraction", "beam_blockage"))
    return Harm(
        [
            spoilt_area,
            _reflectivity(scene, *levels_dbz),
            _joint_blockage(found, own),
            broken,
        ],
        shows=np.array([each.shows[proposed].any() or any_concern(spoilt)]),
        doubt=doubt_of_proposal(found, each, doubt_in_line(scene, radar, own > TRIFLE)),
        values={"false_rain_mm_h": rain_mm_h(levels_dbz[0]), "tilts_spoilt": most(spoilt, "tilts_spoilt")},
        rests_on=_rests_on(radar),
    )


WEATHER = Grader(
    "Weather radar",
    kinds=("weather",),
    needs=("reflectivity", "spoilt_area", "beam_blockage"),
    of_turbines=of_turbines,
    of_proposal=of_proposal,
    values={
        "max_dbz, false_rain_mm_h": "The strongest echo after the clutter filter, and the rain that it stands for.",
        "tilts_spoilt": "On how many tilts it shows.",
        "blockage_fraction": "Of the worst beam. It is moderate from half the `blockage` limit, and severe over it.",
        "spoilt_area_km2": "Of the whole: what it adds to the existing turbines' area, on the worst tilt.",
        "farms_refused": "Of the whole: the farms that break France's criteria, where those are the radar's rule.",
    },
)
