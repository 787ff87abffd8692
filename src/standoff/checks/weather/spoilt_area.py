"""How much of each tilt do the turbines' echoes spoil together, with their side lobes and tails?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.weather.cells import GATE_M, RAY_DEG, Cells
from standoff.checks.weather.levels import Levels, levels_of
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.words import area, counted
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.weather.sweep import LONGEST_TAIL_M
from standoff.scene.beams import range_limit_m
from standoff.scene.ground.placement import Site
from standoff.scene.reflectivity import FAINTEST_DBZ, Reflectivity, is_filter_assumed
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import polar_area

# A map keeps the cells from this level up, or from the limit if that is lower.
MAPPED_FROM_DBZ = -10.0


@dataclass(frozen=True, eq=False)
class EchoMap:
    """The few cells of a sweep that show a turbine."""

    cells: Cells
    shown: Ints
    dbz: Floats

    @classmethod
    def of(cls, cells: Cells, field_dbz: Floats, least_dbz: float) -> "EchoMap":
        shown = np.flatnonzero(field_dbz >= least_dbz).astype(np.int32)
        return cls(cells, shown, field_dbz.ravel()[shown].astype(np.float32))

    def field_dbz(self) -> Floats:
        """By ray and gate; NaN where nothing shows."""
        field = np.full((len(self.cells.bearing_deg), self.cells.gates), np.nan, np.float32)
        field.ravel()[self.shown] = self.dbz
        return field


@dataclass(frozen=True, eq=False)
class SpoiltTilt:
    """In the typical case, but for the cautious areas. What is added is by the proposed turbines."""

    tilt_deg: float
    filtered: EchoMap
    unfiltered: EchoMap
    area_m2: float
    existing_m2: float
    unfiltered_m2: float
    cautious_m2: float
    cautious_added_m2: float


def spoilt_area(scene: Scene, radar: Radar) -> Outcome:
    if lacks := radar.lacks("frequency"):
        row = Row(scene.all_farms, UNKNOWN, lacking(radar.name, lacks), {})
        return Outcome([FindingTable.of_rows("spoilt_area", radar.name, [row])])
    levels, limit_dbz = scene.shared(levels_of, radar), scene.limit("reflectivity")
    existing = scene.turbines.is_existing
    # With no proposal, it is the existing turbines that are judged.
    judged = existing if existing.all() else ~existing
    tilts = _tilts(scene, levels, limit_dbz, judged)
    verdict = _judge(tilts, levels, limit_dbz, judged)
    reason = _reason(tilts, levels, limit_dbz, judged, verdict)
    row = Row(scene.all_farms, verdict, reason, _values(tilts, levels))
    table = FindingTable.of_rows("spoilt_area", radar.name, [row])
    return Outcome([table], tilts, lambda: _drawing(scene.site(radar), radar, tilts, limit_dbz))


def _tilts(scene: Scene, levels: Levels, limit_dbz: float, judged: Bools) -> list[SpoiltTilt]:
    radar, model = levels.radar, scene.shared(Reflectivity, levels.radar)
    mapped, existing = ~levels.is_in_doubt & levels.reach.is_shown, scene.turbines.is_existing
    echoing = mapped & (levels.cautious_unfiltered_dbz > FAINTEST_DBZ)
    farthest_m = model.shown_range_m[echoing].max(initial=0)
    cells = Cells.out_to(min(farthest_m + LONGEST_TAIL_M, range_limit_m(scene, radar)))

    def on_tilt(row: int, tilt_deg: float) -> SpoiltTilt:
        def field_dbz(peak_dbz: Floats, chosen: Bools) -> Floats:
            return model.painted(peak_dbz[row], tilt_deg, cells.bearing_deg, cells.range_m, chosen)

        def area_m2(peak_dbz: Floats, chosen: Bools) -> float:
            return cells.area_m2(field_dbz(peak_dbz, chosen) >= limit_dbz) if chosen.any() else 0.0

        filtered, unfiltered = (field_dbz(dbz, mapped) for dbz in (levels.typical_dbz, levels.unfiltered_dbz))
        cautious_m2, least_dbz = area_m2(levels.cautious_dbz, mapped), min(MAPPED_FROM_DBZ, limit_dbz)
        return SpoiltTilt(
            tilt_deg=tilt_deg,
            filtered=EchoMap.of(cells, filtered, least_dbz),
            unfiltered=EchoMap.of(cells, unfiltered, least_dbz),
            area_m2=cells.area_m2(filtered >= limit_dbz),
            existing_m2=area_m2(levels.typical_dbz, mapped & existing),
            unfiltered_m2=cells.area_m2(unfiltered >= limit_dbz),
            cautious_m2=cautious_m2,
            cautious_added_m2=cautious_m2 - area_m2(levels.cautious_dbz, mapped & ~judged),
        )

    return [on_tilt(row, tilt_deg) for row, tilt_deg in enumerate(levels.tilts_deg)]


def _worst(tilts: list[SpoiltTilt]) -> SpoiltTilt:
    return max(tilts, key=lambda tilt: (tilt.area_m2, tilt.cautious_m2))


def _judge(tilts: list[SpoiltTilt], levels: Levels, limit_dbz: float, judged: Bools) -> int:
    if any(tilt.cautious_added_m2 > 0 for tilt in tilts):
        return CONCERN
    is_open = levels.is_in_doubt | _shows_unlisted(levels, limit_dbz) | levels.may_fold_in(limit_dbz)
    return UNKNOWN if (judged & is_open).any() else CLEAR


def _shows_unlisted(levels: Levels, limit_dbz: float) -> Bools:
    return levels.reaches(levels.unlisted_dbz, limit_dbz)


def _values(tilts: list[SpoiltTilt], levels: Levels) -> dict[str, Any]:
    if levels.is_in_doubt.all():
        return {}
    worst = _worst(tilts)
    values = {
        "spoilt_area_km2": worst.area_m2 / 1e6,
        "worst_tilt_deg": worst.tilt_deg,
        "existing_area_km2": worst.existing_m2 / 1e6,
        "added_area_km2": max(tilt.area_m2 - tilt.existing_m2 for tilt in tilts) / 1e6,
        "unfiltered_area_km2": max(tilt.unfiltered_m2 for tilt in tilts) / 1e6,
        "cautious_area_km2": max(tilt.cautious_m2 for tilt in tilts) / 1e6,
        "tilts_spoilt": sum(tilt.area_m2 > 0 for tilt in tilts),
    }
    for number, tilt in enumerate(tilts, start=1):
        values[f"tilt{number}_area_km2"] = tilt.area_m2 / 1e6
        values[f"tilt{number}_added_area_km2"] = (tilt.area_m2 - tilt.existing_m2) / 1e6
    return values


def _reason(tilts: list[SpoiltTilt], levels: Levels, limit_dbz: float, judged: Bools, verdict: int) -> str:
    radar, left_out = levels.radar, int(levels.is_in_doubt.sum())
    sentences = (
        [] if levels.is_in_doubt.all() else _area_sentences(tilts, levels, limit_dbz, not judged.all())
    )
    if left_out:
        sentences.append(f"The area leaves out {counted(left_out, 'turbine')} that cannot be judged.")
    shows_unfiltered = judged & levels.reaches(levels.cautious_unfiltered_dbz, limit_dbz)
    if verdict != CONCERN and is_filter_assumed(radar) and shows_unfiltered.any():
        sentences.append("Without the assumed clutter filter it could be a concern.")
    if verdict == UNKNOWN and (judged & ~levels.is_in_doubt & _shows_unlisted(levels, limit_dbz)).any():
        sentences.append(lacking(radar.name, ["tilts"]))
    elif verdict == UNKNOWN and (judged & levels.may_fold_in(limit_dbz)).any():
        sentences.append(lacking(radar.name, ["prf"]))
    elif verdict == CONCERN and radar.tilts_deg is None:
        sentences.append("The radar's other tilts are not known.")
    return " ".join(sentences)


def _area_sentences(
    tilts: list[SpoiltTilt], levels: Levels, limit_dbz: float, has_baseline: bool
) -> list[str]:
    worst, level = _worst(tilts), f"{limit_dbz:g} dBZ after the clutter filter"
    if not worst.cautious_m2:
        return [f"No area {'is known to reach' if levels.is_in_doubt.any() else 'reaches'} {level}."]
    spoilt = sum(tilt.area_m2 > 0 for tilt in tilts)
    sentences = [
        f"At {worst.tilt_deg:g}° the turbines typically put {area(worst.area_m2)} over {level}, "
        f"and {area(worst.cautious_m2)} if all echo as on {100 * levels.cautious_share:g} % of scans."
    ]
    if has_baseline:
        sentences.append(
            f"The proposed ones add {area(worst.area_m2 - worst.existing_m2)} to the {area(worst.existing_m2)} "
            "that the existing ones typically spoil."
        )
    if spoilt and len(tilts) > 1:
        sentences.append(f"They show on {spoilt} of {len(tilts)} tilts.")
    return sentences


def _drawing(site: Site, radar: Radar, tilts: list[SpoiltTilt], limit_dbz: float) -> Drawing:
    spoilt = [tilt for tilt in tilts if tilt.area_m2]
    return Drawing([_layer(site, radar, tilt, limit_dbz, is_shown=tilt is _worst(tilts)) for tilt in spoilt])


def _layer(site: Site, radar: Radar, tilt: SpoiltTilt, limit_dbz: float, is_shown: bool) -> Layer:
    cells, field_dbz = tilt.filtered.cells, np.nan_to_num(tilt.filtered.field_dbz(), nan=limit_dbz - 20)
    closed_dbz = np.vstack([field_dbz, field_dbz[:1]])
    outline = polar_area(site, np.append(cells.bearing_deg, 360), cells.range_m, closed_dbz, limit_dbz)
    label = f"{radar.name}: typically over {limit_dbz:g} dBZ at {tilt.tilt_deg:g}°, after the clutter filter"
    name = f"False rain on {radar.name} at {tilt.tilt_deg:g}°"
    return Layer(name, (Shape(outline, label, "concern"),), shown=is_shown)


SPOILT_AREA = Check(
    spoilt_area,
    protects=("weather",),
    asks="What area of each tilt do all the turbines spoil?",
    caveat=(
        f"The spoilt area is counted in cells of {RAY_DEG:g}° by {GATE_M:g} m. Its side lobes are smooth, and the "
        "tail behind the turbines is an estimate for ordinary land, which may be 10 dB out either way."
    ),
    note="One finding on all farms together. An area is spoilt where their echoes reach the `reflectivity` limit.",
    values={
        "spoilt_area_km2, worst_tilt_deg": "The typical area after the filter on the worst tilt, and that tilt.",
        "existing_area_km2": "What the existing turbines alone spoil of that tilt.",
        "added_area_km2": "The most that the proposed turbines add on any tilt.",
        "unfiltered_area_km2": "The largest typical area before the filter.",
        "cautious_area_km2": "The largest after it, with every turbine at its `cautious_dbz`.",
        "tilts_spoilt": "How many tilts typically have some.",
        "tilt1_area_km2, tilt1_added_area_km2": "On the lowest tilt; and so on for each tilt.",
    },
)
