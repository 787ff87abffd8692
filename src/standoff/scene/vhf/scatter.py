"""What turbines scatter of a VHF station's signal: at its receiver, along its routes and on the map."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from standoff.model.link import Link
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import free_space_loss_db, from_db, to_db
from standoff.physics.turbine.radio_scatter import deflection_rad, radio_rcs_dbsm, scatter_gain_db
from standoff.scene.ground.radio_paths import Points
from standoff.scene.scene import Scene
from standoff.scene.vhf.paths import Legs, legs, radial_ranges_m, radials
from standoff.scene.vhf.signal import MapSignal, RouteSignal, each_route, receiver_amsl_m, sampled
from standoff.scene.vhf.station import Station, station_of
from standoff.terrain.geodesy import earth_centred_m, range_and_bearing

# For one route and for all: the points that are spread along it, and the legs that are traced over the terrain.
_MOST_POINTS, _MOST_TRACED = (400, 4_000), (50_000, 400_000)
_MOST_EXTRA_PAIRS = 4_000_000
# A leg whose scatter is this far below the signal even in free space is not traced. It gets the power of two rays.
_TRACED_BELOW_DB, _TWO_RAYS_DB = 48.0, 3.0
# On the map, the turbines in one square share the profiles of their onward legs.
_SQUARE_M, _MOST_SQUARES, _FAN_BEARINGS, _FAN_RANGES = 4_000.0, 48, 36, 48
_PAIRS_PER_BATCH = 500_000


@dataclass(frozen=True, eq=False)
class Scatter:
    """By receiving point and turbine. The ratio is NaN where terrain or a size is missing."""

    c_over_i_db: Floats
    rcs_dbsm: Floats


@dataclass(frozen=True)
class Sums:
    """The signal over the scatter of some turbines, at each point. Infinite if there are none."""

    worst_db: Floats
    in_phase_db: Floats
    in_power_db: Floats

    @classmethod
    def of(cls, c_over_i_db: Floats) -> "Sums":
        """The turbines run along the last axis. NaN is left out."""
        field = np.nan_to_num(from_db(-c_over_i_db / 2))
        worst = field.max(axis=-1, initial=0)
        return cls(-2 * to_db(worst), -2 * to_db(field.sum(axis=-1)), -to_db((field**2).sum(axis=-1)))

    def joined(self, other: "Sums") -> "Sums":
        return Sums(
            np.minimum(self.worst_db, other.worst_db),
            -2 * to_db(from_db(-self.in_phase_db / 2) + from_db(-other.in_phase_db / 2)),
            -to_db(from_db(-self.in_power_db) + from_db(-other.in_power_db)),
        )

    def at(self, chosen: Ints, weaker_db: Floats) -> "Sums":
        """At other points, where the signal is weaker by so much."""
        return Sums(*(column[chosen] - weaker_db for column in vars(self).values()))


def hubs_of(scene: Scene) -> Points:
    turbines, ground_m = scene.turbines, scene.ground_amsl_m
    return Points(turbines.lat, turbines.lon, ground_m + turbines.hub_height_agl_m, ground_m)


def lit_hubs(scene: Scene, link: Link) -> Legs:
    """From each turbine to the transmitter."""
    scene.assume(link.name, "blade width", "rotor diameter / 30", "It sets how wide the forward scatter is.")
    station = scene.shared(station_of, link)
    return legs(
        scene.terrain,
        station.model,
        hubs_of(scene),
        Points.of(station.tx),
        256,
        scene.turbines.rotor_diameter_m,
    )


def _in_free_space(
    scene: Scene, station: Station, turbine: Ints, onward_m: Floats, direct_m: Floats
) -> tuple[Floats, Floats]:
    """The loss by way of some turbines if the onward legs were in free space, and the cross-sections."""
    lit, link = scene.shared(lit_hubs, station.link), station.link
    turn_rad = deflection_rad(lit.slant_m[turbine], onward_m, direct_m[:, None])
    rcs_dbsm = radio_rcs_dbsm(scene.turbines.rotor_diameter_m[turbine], link.frequency_hz, turn_rad)
    onward_db = free_space_loss_db(onward_m, link.wavelength_m)
    return lit.loss_db[turbine] + onward_db - scatter_gain_db(rcs_dbsm, link.wavelength_m), rcs_dbsm


def scatter_at(
    scene: Scene, station: Station, receivers: Points, direct_m: Floats, direct_db: Floats, most: int | None
) -> Scatter:
    """At most so many of the strongest onward legs are traced, or with None all of them."""
    hubs, everyone = hubs_of(scene), np.arange(len(scene.turbines))
    lat, lon, amsl_m = (np.asarray(column)[:, None] for column in receivers[:3])
    onward_m = np.hypot(
        range_and_bearing(lat, lon, hubs.lat, hubs.lon)[0], np.nan_to_num(amsl_m - hubs.amsl_m)
    )
    loss_db, rcs_dbsm = _in_free_space(scene, station, everyone, onward_m, direct_m)
    free_db = loss_db - direct_db[:, None]

    traced = np.flatnonzero(free_db < (np.inf if most is None else _TRACED_BELOW_DB))
    if most is not None and len(traced) > (most := max(most, len(everyone))):
        traced = traced[np.argpartition(free_db.flat[traced], most)[:most]]
    point, turbine = np.unravel_index(traced, free_db.shape)
    depth_m, bins = scene.turbines.rotor_diameter_m[turbine], 256 if most is None else 64
    onward = legs(scene.terrain, station.model, hubs.take(turbine), receivers.take(point), bins, depth_m)
    ground_db = onward.loss_db - free_space_loss_db(onward.slant_m, station.link.wavelength_m)

    ratio_db = free_db - _TWO_RAYS_DB
    ratio_db[point, turbine] = np.where(onward.has_gap, np.nan, free_db[point, turbine] + ground_db)
    ratio_db[:, scene.shared(lit_hubs, station.link).has_gap] = np.nan
    return Scatter(ratio_db, rcs_dbsm)


def scatter_along(scene: Scene, station: Station, signal: RouteSignal) -> tuple[Floats, Ints]:
    """C/I by sampled point and turbine, against the signal without its lobes, and the sample for each step.

    Scatter peaks sharply beside a turbine, so the points crowd there. Those that stand for no heard step are NaN.
    """
    from scipy.spatial import KDTree

    track, turbines, spread = signal.track, scene.turbines, each_route(station, _MOST_POINTS)
    to_turbine_m, _ = KDTree(earth_centred_m(turbines.lat, turbines.lon)).query(
        earth_centred_m(track.lat, track.lon)
    )
    chosen, nearest = sampled(track, to_turbine_m, spread, min(2 * spread, _MOST_EXTRA_PAIRS / len(turbines)))
    needed = np.unique(nearest[~(signal.margin_db < 0) & np.isfinite(signal.loss_db)])
    ratio_db, steps = np.full((len(chosen), len(turbines)), np.nan), chosen[needed]
    ratio_db[needed] = scatter_at(
        scene,
        station,
        signal.craft.take(steps),
        signal.slant_m[steps],
        (signal.loss_db - signal.reflection_db)[steps],
        each_route(station, _MOST_TRACED),
    ).c_over_i_db
    ratio_db[:, scene.doubt != ""] = np.nan
    return ratio_db, nearest


class MapScatter:
    """On the cells of a station's map. Over a gap an onward leg is taken for free space."""

    def __init__(self, scene: Scene, station: Station, signal: MapSignal) -> None:
        self._scene, self._station, self._signal, self._hubs = scene, station, signal, hubs_of(scene)
        tx, lit = station.tx, scene.shared(lit_hubs, station.link)
        range_m, bearing_deg = range_and_bearing(tx.lat, tx.lon, scene.turbines.lat, scene.turbines.lon)
        # North and east of the transmitter, as complex numbers.
        self._turbines_m = range_m * np.exp(1j * np.radians(bearing_deg))
        self._cells_m = (signal.range_m * np.exp(1j * np.radians(signal.bearing_deg))[:, None]).ravel()
        self.is_left_out: Bools = lit.has_gap | (scene.doubt != "")
        # A turbine at which the station is not heard scatters far less than the receiver's own noise.
        counted = np.flatnonzero(~self.is_left_out & (lit.loss_db <= station.max_loss_db))
        self._groups = [(group, *self._fan(group)) for group in self._squares(counted)]

    def _squares(self, counted: Ints) -> list[Ints]:
        place_m, side_m = self._turbines_m[counted], _SQUARE_M
        while True:
            squares, square = np.unique(np.round(place_m / side_m), return_inverse=True)
            if len(squares) <= _MOST_SQUARES:
                return [counted[square == number] for number in range(len(squares))]
            side_m *= 2

    def _fan(self, group: Ints) -> tuple[int, Floats, Floats]:
        """A square's highest hub, and its loss over free space by bearing and range."""
        highest = int(group[np.argmax(np.asarray(self._hubs.amsl_m)[group])])
        hub = Points(*(float(np.asarray(column)[highest]) for column in self._hubs))
        rotor_m, reach_m = (
            self._scene.turbines.rotor_diameter_m[highest],
            self._signal.reach_m + abs(self._turbines_m[highest]),
        )
        key = MapScatter, self._station.link, repr(hub), rotor_m
        return (
            highest,
            radial_ranges_m(reach_m, _FAN_RANGES),
            self._scene.kept(key, lambda: self._round(hub, rotor_m, reach_m)),
        )

    def _round(self, hub: Points, rotor_m: float, reach_m: float) -> Floats:
        model, bearing_deg = self._station.model, np.arange(_FAN_BEARINGS) * 360 / _FAN_BEARINGS
        fan = radials(self._scene.terrain, hub, bearing_deg, reach_m, _FAN_RANGES)
        amsl_m = receiver_amsl_m(self._station, fan.end_amsl_m)
        loss_db = model.total_db(fan.paths, hub.amsl_m, amsl_m, rotor_m)
        ground_db = loss_db - model.free_space_db(fan.paths.length_m, hub.amsl_m, amsl_m)
        return np.where(fan.past_gap, 0, ground_db).reshape(_FAN_BEARINGS, -1)

    def ratios_db(self, cells: Ints) -> Iterator[tuple[Ints, Floats]]:
        """A few turbines at a time, with their C/I by cell and turbine."""
        station, cells_m, amsl_m = self._station, self._cells_m[cells], self._signal.amsl_m.flat[cells]
        direct_m = np.hypot(np.abs(cells_m), amsl_m - station.tx.amsl_m)
        direct_db = station.max_loss_db - self._signal.margin_db.flat[cells]
        for group, highest, range_m, fan_db in self._groups:
            from_hub_m = cells_m - self._turbines_m[highest]
            spoke = np.rint(np.angle(from_hub_m) / (2 * np.pi) * _FAN_BEARINGS).astype(int) % _FAN_BEARINGS
            ring = np.interp(np.abs(from_hub_m), range_m, np.arange(_FAN_RANGES))
            inner = np.minimum(ring.astype(int), _FAN_RANGES - 2)
            ground_db = (inner + 1 - ring) * fan_db[spoke, inner] + (ring - inner) * fan_db[spoke, inner + 1]
            batches = min(len(group) * len(cells) // _PAIRS_PER_BATCH + 1, len(group))
            for turbine in np.array_split(group, batches):
                rise_m = amsl_m[:, None] - np.asarray(self._hubs.amsl_m)[turbine]
                onward_m = np.hypot(np.abs(cells_m[:, None] - self._turbines_m[turbine]), rise_m)
                loss_db, _ = _in_free_space(self._scene, station, turbine, onward_m, direct_m)
                yield turbine, loss_db + (ground_db - direct_db)[:, None]
