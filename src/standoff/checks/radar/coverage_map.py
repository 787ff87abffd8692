"""Where a radar loses its target: at several heights, on the cells round the turbines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import to_db
from standoff.scene.ground.placement import Site
from standoff.scene.receiver.coverage import (
    Cells,
    Chances,
    Places,
    cells_near_turbines,
    chances_at,
    fused,
    infill_chances,
)
from standoff.scene.receiver.receiver import DETECTED, Receiver
from standoff.scene.receiver.targets import Target, mapped_heights_agl_m, stated_target
from standoff.scene.shapes import polar_area
from standoff.scene.waters.water import may_hold_target


@dataclass(frozen=True, eq=False)
class CoverageMap:
    """Fields run by height and cell. The first height is the stated target's, and the others rise."""

    cells: Cells
    target: Target
    heights_agl_m: tuple[float, ...]
    chances: Chances
    # What the other radars of its kind give together, where something may be lost; and their names, if they fill any.
    infill: Floats
    fillers: tuple[str, ...]
    # By cell: the typical rise of the threshold, and the fall for a steady target at the stated height.
    rise_db: Floats
    steady_fall: Floats
    limit: float

    def lost(self, chance: Floats) -> Bools:
        return np.asarray(self.chances.before - chance > self.limit)

    @property
    def is_filled(self) -> Bools:
        return self.infill >= DETECTED

    def area_m2(self, chosen: Bools) -> Floats:
        """By height."""
        return np.asarray((chosen * self.cells.area_m2).sum(axis=-1))

    def cells_of(self, chosen: Bools) -> Cells:
        """Those that are chosen at any height."""
        return self.cells.take(np.asarray(chosen.any(axis=0)))

    def at(self, fields: Floats, east_m: Floats, north_m: Floats) -> Floats:
        """Fields by cell, looked up at places round the radar; NaN where nothing is mapped."""
        cell = self.cells.index_at(np.hypot(east_m, north_m), np.degrees(np.arctan2(east_m, north_m)))
        padded = np.concatenate([fields, np.full((*fields.shape[:-1], 1), np.nan)], axis=-1)
        return np.asarray(padded[..., cell])

    def outline(self, site: Site, chosen: Bools) -> Any:
        """Some cells as a shape on the map."""
        cells = self.cells.take(chosen)
        # Their neighbours close the contours, and the spoke to the north stands at both ends.
        spokes = np.unique(
            np.append((cells.spoke[:, None] + [-1, 0, 1]) % cells.spokes, [0, 1, cells.spokes])
        )
        rings = np.unique(np.append(np.maximum(cells.ring[:, None] + [-1, 0, 1], 0), [0, 1]))
        field = np.zeros((len(spokes), len(rings)))
        field[np.searchsorted(spokes, cells.spoke), np.searchsorted(rings, cells.ring)] = 1
        field[-1] = field[0]
        return polar_area(site, spokes * 360 / cells.spokes, (rings + 0.5) * cells.ring_m, field, 0.5)


def coverage_map(receiver: Receiver, limit: float) -> CoverageMap:
    scene, radar, detector = receiver.scene, receiver.radar, receiver.processing.detector
    target, cells = stated_target(scene, radar), cells_near_turbines(receiver)
    cells = cells.take(may_hold_target(scene, radar, cells.bearing_deg, cells.range_m))
    heights_m = mapped_heights_agl_m(scene, radar)
    ground_m = receiver.targets.ground_amsl_m(cells.range_m, cells.bearing_deg)
    places = Places(cells.range_m, cells.bearing_deg, ground_m, np.outer(heights_m, np.ones(len(ground_m))))
    chances = chances_at(receiver, places, target.rcs_m2, in_shadows=False)

    is_at_risk = chances.before - chances.cautious > limit
    at_risk = np.flatnonzero(is_at_risk.any(axis=0))
    by_radar, infill = (
        infill_chances(receiver, places.take(at_risk), target.rcs_m2),
        np.zeros(is_at_risk.shape),
    )
    if by_radar:
        infill[:, at_risk] = fused(list(by_radar.values()))
    is_filled = (is_at_risk & (infill >= DETECTED))[:, at_risk]
    load = receiver.typical.load_at(cells.range_m, cells.bearing_deg)
    return CoverageMap(
        cells=cells,
        target=target,
        heights_agl_m=heights_m,
        chances=chances,
        infill=infill,
        fillers=tuple(name for name, chance in by_radar.items() if (chance[is_filled] > limit).any()),
        rise_db=to_db(load.rise(detector)),
        steady_fall=detector.swerling_0(chances.snr[0]) - load.swerling_0(detector, chances.snr[0]),
        limit=limit,
    )
