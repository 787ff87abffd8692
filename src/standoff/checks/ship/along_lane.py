"""The effects of the turbines at each station of a ship's lane."""

from dataclasses import dataclass

import numpy as np

from standoff.caching import cached_property
from standoff.checks.ship import effects
from standoff.checks.ship.effects import BEHIND_M, BESIDE_M, BOAT, EFFECTS, GHOST, MULTIPLE, SIDELOBE
from standoff.checks.ship.open_water import Case, OpenWater, View
from standoff.checks.ship.reflections import Reflections
from standoff.checks.ship.traffic import Traffic
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import to_db
from standoff.physics.earth import ray_slope
from standoff.physics.radar.tower_waves import TowerWaves
from standoff.physics.turbine.cross_section import SHIP_HEIGHTS_M
from standoff.scene.ground.radio_paths import Points, leg_loss
from standoff.scene.waters.lanes import Lane, antenna_amsl_m, is_water, water_amsl_m
from standoff.terrain.geodesy import destination, range_and_bearing

_OUTLINE_BINS = 24


@dataclass(frozen=True, eq=False)
class Seen:
    """What the radar shows in one case. The last axis runs over the pairs of a station and a turbine."""

    # By effect.
    shows: Bools
    # How near the ship is to the nearer tower of a ghost that is cast with another; 0 without one.
    ghost_near_m: Floats
    # How far from the tower a boat is lost; 0 if it is not.
    beside_m: Floats
    behind_m: Floats


class Voyage:
    """Every station of a lane with every turbine in the radar's range of it, one station after the other."""

    def __init__(self, water: OpenWater, lane: Lane, traffic: Traffic) -> None:
        self.water, self.traffic, self.lane = water, traffic, lane
        turbines = water.scene.turbines
        self._lat, self._lon = lane.track.lat[lane.stations], lane.track.lon[lane.stations]
        self._water_m = water_amsl_m(water.scene, self._lat, self._lon)
        range_m, bearing_deg = range_and_bearing(
            self._lat[:, None], self._lon[:, None], turbines.lat, turbines.lon
        )
        self.station, turbine = np.nonzero(range_m <= (water.radar.max_range_m or np.inf))
        pairs = self.station, turbine
        self.view = View.in_the_open(turbine, np.maximum(range_m[pairs], 1.0), bearing_deg[pairs])
        # Over a gap in the terrain the way is taken as open.
        self.has_gap = np.zeros(len(turbine), bool)
        if water.scene.terrain.rasters and len(turbine):
            self._add_land()

    def _add_land(self) -> None:
        scene, view, radar = self.water.scene, self.view, self.water.radar
        turbines = scene.turbines
        ships = Points(self._lat, self._lon, antenna_amsl_m(radar, self._water_m), self._water_m)

        def traced(chosen: Ints, to_tip: bool) -> tuple[Floats, Bools]:
            height_m = turbines.tip_height_agl_m if to_tip else turbines.hub_height_agl_m
            tops = Points(turbines.lat, turbines.lon, scene.ground_amsl_m + height_m, scene.ground_amsl_m)
            ends = ships.take(self.station[chosen]), tops.take(view.turbine[chosen])
            frequency_hz = radar.frequency_hz or np.nan
            leg = leg_loss(scene.terrain, *ends, scene.k_factor, frequency_hz, True, _OUTLINE_BINS)
            by_sea_db = self.water.sea_loss_db(view.take(chosen), to_tip)
            return np.maximum(leg.diffraction_db - by_sea_db, 0), leg.has_gap

        hub_db, self.has_gap = traced(np.arange(len(view.turbine)), to_tip=False)
        tip_db, hidden = np.zeros(len(hub_db)), np.flatnonzero(hub_db > 0.1)
        if len(hidden):
            tip_db[hidden] = traced(hidden, to_tip=True)[0]
        self.view = view._replace(hub_loss_db=hub_db, tip_loss_db=np.minimum(tip_db, hub_db))

    def seen(self, case: Case) -> Seen:
        """Other ships are not always there, so only the cautious case has them."""
        water, view = self.water, self.view
        shows = np.zeros((len(EFFECTS), len(view.turbine)), bool)
        shows[SIDELOBE] = effects.has_sidelobe_echo(water, case, view)
        reflections = Reflections(water, case, view)
        shows[MULTIPLE] = self.traffic.own_ship_mirrors(reflections)
        ghost_near_m = self._ghosts_among(reflections)
        shows[GHOST] = ghost_near_m > 0
        if case.is_cautious:
            shows[GHOST] |= self.ghosts_with_ships(reflections, self.traffic)
        beside_m, behind_m = self._boats_lost(case)
        shows[BOAT] = (beside_m > 0) | (behind_m > 0)
        return Seen(shows, ghost_near_m, beside_m, behind_m)

    def _ghosts_among(self, reflections: Reflections) -> Floats:
        range_m, near_m = self.view.range_m, np.zeros(len(self.station))
        for rows in () if self.water.scene.each_alone else _runs(self.station):
            one, other = reflections.strong_pairs(rows)
            casts = reflections.between(one, other)
            for side in one[casts], other[casts]:
                np.maximum.at(near_m, side, np.minimum(range_m[one], range_m[other])[casts])
        return near_m

    def ghosts_with_ships(self, reflections: Reflections, traffic: Traffic) -> Bools:
        casts = np.zeros(len(self.station), bool)
        for iala_type, lat, lon in traffic.others(self.lane, self.station, self.view.turbine):
            range_m, bearing_deg = range_and_bearing(
                self._lat[self.station], self._lon[self.station], lat, lon
            )
            tried = np.flatnonzero(~casts & (range_m >= traffic.gap_m))
            casts[tried] = reflections.with_ships(tried, iala_type, range_m[tried], bearing_deg[tried])
            if self.water.scene.terrain.rasters and len(found := tried[casts[tried]]):
                between_db = self._to_ships_db(self.view.turbine[found], iala_type, lat[found], lon[found])
                casts[found] = reflections.with_ships(
                    found, iala_type, range_m[found], bearing_deg[found], between_db
                )
        return casts

    def _to_ships_db(self, turbine: Ints, iala_type: int, lat: Floats, lon: Floats) -> Floats:
        """From each turbine's tip."""
        scene, turbines = self.water.scene, self.water.scene.turbines
        tips = Points(
            turbines.lat, turbines.lon, scene.ground_amsl_m + turbines.tip_height_agl_m, scene.ground_amsl_m
        )
        water_m, frequency_hz = water_amsl_m(scene, lat, lon), self.water.radar.frequency_hz or np.nan
        ships = Points(lat, lon, water_m + SHIP_HEIGHTS_M[iala_type - 1], water_m)
        leg = leg_loss(
            scene.terrain, tips.take(turbine), ships, scene.k_factor, frequency_hz, True, _OUTLINE_BINS
        )
        return leg.diffraction_db

    @cached_property
    def _near(self) -> Ints:
        """The pairs at whose tower a boat matters."""
        return np.flatnonzero(self.view.range_m <= self.water.boat_range_m)

    @cached_property
    def _boats_float(self) -> tuple[Bools, Bools]:
        """Whether there is water on either side of each near tower, and behind it."""
        view, station = self.view.take(self._near), self.station[self._near]
        scene, ship = self.water.scene, (self._lat[station], self._lon[station])

        def floats(bearing_deg: Floats, range_m: Floats) -> Bools:
            if not scene.terrain.rasters:
                return np.ones(np.broadcast(bearing_deg, range_m).shape, bool)
            return is_water(scene, *destination(*ship, bearing_deg, range_m), self._water_m[station])

        aside_deg = np.degrees(np.arctan2(BESIDE_M[:, None], view.range_m))
        left, right = (floats(view.bearing_deg + side * aside_deg, view.range_m) for side in (-1, 1))
        return left | right, floats(view.bearing_deg, view.range_m + BEHIND_M[:, None])

    @cached_property
    def _shadows_db(self) -> Floats:
        """One way, behind each near tower, from all of them together."""
        water, view = self.water, self.view.take(self._near)
        scene, antenna_m = water.scene, water.illumination.amsl_m
        tip_m = (water.foot_m + scene.turbines.tip_height_agl_m)[view.turbine]
        top_slope = ray_slope(antenna_m, tip_m, view.range_m, scene.k_factor)
        loss_db = np.zeros((len(BEHIND_M), len(tip_m)))
        for rows in _runs(self.station[self._near]):
            towers = view.range_m[rows], view.bearing_deg[rows], water.tower_diameter_m[view.turbine[rows]]
            waves = TowerWaves(*towers, top_slope[rows], water.illumination.wavelength_m)
            range_m = (view.range_m[rows] + BEHIND_M[:, None]).ravel()
            slope = ray_slope(antenna_m, 0.0, range_m, scene.k_factor)
            field = waves.field(range_m, np.tile(view.bearing_deg[rows], len(BEHIND_M)), slope)
            loss_db[:, rows] = -to_db(np.abs(field) ** 2).reshape(len(BEHIND_M), -1)
        return loss_db

    def _boats_lost(self, case: Case) -> Floats:
        """How far beside each tower, and how far behind it."""
        water, view, farthest_m = self.water, self.view.take(self._near), np.zeros((2, len(self.station)))
        if len(self._near):
            beside = effects.boat_lost_beside(water, case, view) & self._boats_float[0]
            behind = effects.boat_lost_behind(water, case, view, self._shadows_db) & self._boats_float[1]
            farthest_m[0, self._near] = (beside * BESIDE_M[:, None]).max(axis=0)
            farthest_m[1, self._near] = (behind * BEHIND_M[:, None]).max(axis=0)
        return farthest_m


def _runs(station: Ints) -> list[Ints]:
    """The rows of each station that has any."""
    return [
        rows for rows in np.split(np.arange(len(station)), np.flatnonzero(np.diff(station)) + 1) if len(rows)
    ]
