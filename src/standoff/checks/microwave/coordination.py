"""The least change to a radar that would let a link pass. Each is found by running the check on the changed radar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import from_db, to_db
from standoff.physics.links.emission import Emission
from standoff.scene.ground.placement import Site
from standoff.scene.microwave.coupling import Coupling
from standoff.scene.microwave.direct_path import FRONT_END, LONG_TERM
from standoff.scene.microwave.emitters import emission_of
from standoff.scene.microwave.hops import Hop, Profile
from standoff.scene.microwave.service import Service
from standoff.terrain.geodesy import destination, range_and_bearing

_MOST_FILTER_DB, _WIDEST_HALF_DEG, _FARTHEST_M = 150, 90, 1_000_000.0
# Without a tuning range: a radar can seldom be tuned farther than this share of its frequency.
_TUNING = 0.05
_MOST_CHANNELS = 64
# Of the allowance, by what stays as it is. With more, the rest would have to fall silent.
_MOST_TAKEN = 0.9
_SITE_REMEDIES = ("blank_from_deg", "blank_to_deg", "separation_m", "moved_lat", "moved_lon")
ASSUMABLE_KEYS = ("spurious", "harmonics", "rejection")


def _least_step(passes: Callable[[int], bool], most: int) -> float:
    """For a condition that holds from some step on; NaN if not even the last passes."""
    if not passes(most):
        return np.nan
    failing, passing = 0, most
    while passing - failing > 1:
        middle = (failing + passing) // 2
        failing, passing = (failing, middle) if passes(middle) else (middle, passing)
    return passing


def _passes(
    coupling: Coupling, allowed_mw: Floats, radar: Radar | None = None, hop: Hop | None = None
) -> bool:
    if coupling.is_near:
        return False
    if (radar or hop) and (
        coupling.direct_peak_mw(radar or coupling.radar, hop or coupling.hop) > allowed_mw
    ).any():
        return False
    return bool((coupling.peak_mw(radar, hop) <= allowed_mw).all())


def shared_remedies(service: Service, couplings: Sequence[Coupling]) -> dict[str, dict[str, float]]:
    """For the fewest radars that must change for the sum to pass. They share what the others leave."""
    allowed_mw = from_db(service.allowed_dbm)
    loads = {one: one.peak_mw() / allowed_mw for one in couplings}
    staying = sorted((one for one in couplings if _passes(one, allowed_mw)), key=lambda one: loads[one].max())

    def taken() -> Floats:
        return sum((loads[one] for one in staying), np.zeros(3))

    if len(staying) == len(couplings) and (taken() <= 1).all():
        return {}
    while (taken() > _MOST_TAKEN).any():
        staying.pop()
    share_mw = allowed_mw * (1 - taken()) / (len(couplings) - len(staying))
    return {one.radar.name: _remedies(one, share_mw) for one in couplings if one not in staying}


def _remedies(coupling: Coupling, allowed_mw: Floats) -> dict[str, float]:
    """Each alone is enough; one that is not to be had is NaN."""

    def passes(**changes: object) -> bool:
        return _passes(coupling, allowed_mw, coupling.radar.model_copy(update=changes))

    # A ship has no fixed sector to blank, and no site to move.
    on_its_site = (
        {} if coupling.radar.route else _blanking(coupling, passes) | _separation(coupling, allowed_mw)
    )
    return {
        **_passing_levels(coupling, allowed_mw),
        "filter_db": _least_step(lambda db: passes(filter_db=float(db)), _MOST_FILTER_DB),
        "offset_hz": _offset_hz(coupling.radar, passes),
        **{key: on_its_site.get(key, np.nan) for key in _SITE_REMEDIES},
    }


def _blanking(coupling: Coupling, passes: Callable[..., bool]) -> dict[str, float]:
    toward_deg = round(coupling.sighting.bearing_deg, 1)

    def sector(tenths: float) -> tuple[float, float]:
        return (toward_deg - tenths / 10) % 360, (toward_deg + tenths / 10) % 360

    half = _least_step(
        lambda tenths: passes(blanked_deg=(*coupling.radar.blanked_deg, sector(tenths))),
        10 * _WIDEST_HALF_DEG,
    )
    return {"blank_from_deg": sector(half)[0], "blank_to_deg": sector(half)[1]}


def _offset_hz(radar: Radar, passes: Callable[..., bool]) -> float:
    """To one fixed frequency. Every transponder listens on the same, so a secondary radar has no other."""
    if radar.kind == "secondary":
        return np.nan
    carrier_hz = radar.frequency_hz or np.nan

    def passes_at(offset_hz: float) -> bool:
        return passes(frequency_hz=carrier_hz + offset_hz, tuning_range_hz=None)

    def least_toward_hz(edge_hz: float) -> float:
        step_hz = np.copysign(1e6, edge_hz - carrier_hz)
        most = int((edge_hz - carrier_hz) / step_hz)
        return float(step_hz * _least_step(lambda steps: passes_at(steps * step_hz), most))

    if radar.tuning_range_hz and passes_at(0):
        return 0.0
    edges_hz = radar.tuning_range_hz or (carrier_hz * (1 + _TUNING), carrier_hz * (1 - _TUNING))
    return min(filter(np.isfinite, map(least_toward_hz, edges_hz)), key=abs, default=np.nan)


def _separation(coupling: Coupling, allowed_mw: Floats) -> dict[str, float]:
    """Straight away from the receiver, on a mast of the same height, for as far as the terrain is known."""
    hop, radar = coupling.hop, coupling.radar
    for range_m, moved in hop.scene.kept(
        (_places_away, hop.key, coupling.site), lambda: _places_away(coupling)
    ):
        if np.isnan(moved.amsl_m) or (profile := Profile.cut(hop.scene, moved, hop.receiver.site)).gap:
            break
        # The turbines are slow to trace, so the direct path is tried first.
        if (Coupling(hop, radar, profile).direct_peak_mw(radar, hop) <= allowed_mw).all() and _passes(
            Coupling(hop, radar, profile, coupling.view), allowed_mw
        ):
            return {"separation_m": range_m, "moved_lat": moved.lat, "moved_lon": moved.lon}
    return {}


def _places_away(coupling: Coupling) -> list[tuple[float, Site]]:
    """With their distances from the receiver."""
    site, rx = coupling.site, coupling.hop.receiver.site
    start_m, bearing_deg = map(float, range_and_bearing(rx.lat, rx.lon, site.lat, site.lon))
    start_m = max(start_m, 100.0)
    ranges_m = start_m * 1.05 ** np.arange(1, np.log(_FARTHEST_M / start_m) / np.log(1.05))
    lat, lon = destination(rx.lat, rx.lon, bearing_deg, ranges_m)
    ground_m = coupling.hop.scene.terrain.ground(lat, lon).amsl_m
    places = np.column_stack([lat, lon, ground_m + site.amsl_m - site.ground_amsl_m, ground_m])
    return [
        (range_m, Site(*place)) for range_m, place in zip(ranges_m.tolist(), places.tolist(), strict=True)
    ]


def _passing_levels(coupling: Coupling, allowed_mw: Floats) -> dict[str, float]:
    """Values for the keys that were assumed, in whole decibels, with all of which the radar passes."""
    hop, emission = coupling.hop, emission_of(coupling.hop.scene, coupling.radar)
    loads = {key: _load(coupling, key, allowed_mw) for key in ASSUMABLE_KEYS}
    fixed = sum(_load(coupling, key, allowed_mw) for key in ("", "rise_time"))
    left, changing = 1 - fixed, sorted(ASSUMABLE_KEYS, key=loads.__getitem__)
    while len(changing) > 1 and loads[changing[0]] <= left / len(changing):
        left -= loads[changing.pop(0)]

    levels_db = dict.fromkeys(ASSUMABLE_KEYS, np.nan)
    if left > 0 and loads[changing[-1]] > 0:
        less_db = {key: float(np.ceil(to_db(loads[key] * len(changing) / left))) for key in changing}
        now_db = {"spurious": emission.spurious_db, "harmonics": emission.harmonics_db}
        tried_db = {key: now_db[key] - less_db[key] for key in changing if key in now_db}
        radar = coupling.radar.model_copy(update={f"{key}_db": db for key, db in tried_db.items()})
        if "rejection" in changing:
            tried_db["rejection"] = hop.far_stop_db + less_db["rejection"]
            hop = hop.with_rejection(tried_db["rejection"])
        if _passes(coupling, allowed_mw, radar, hop):
            levels_db |= tried_db
    return {f"passing_{key}_db": level_db for key, level_db in levels_db.items()}


def _load(coupling: Coupling, key: str, allowed_mw: Floats) -> float:
    """The share of the allowance in the channel that is taken by the ways which rest on a key."""
    levels_mw = [
        one.peak_mw(one.direct.weight * (np.array(one.assumed_keys) == key)[:, None])
        for one in coupling.arrivals
    ]
    return float((levels_mw / allowed_mw)[:, :FRONT_END].max())


@dataclass(frozen=True, eq=False)
class Channels:
    """A link's band, with the radars as they are."""

    direction: str
    own_hz: float
    width_hz: float
    centres_hz: Floats
    # From all radars that could be judged, in the long term.
    i_over_n_db: Floats
    usable: Bools
    # Every radar could be judged, and none is too near for the models.
    is_certain: bool
    limit_db: float
    far_stop_db: float
    emissions: dict[str, Emission]


class ChannelTrials:
    """The link is tried on each channel of its own raster; only on its own if no band is known."""

    def __init__(self, service: Service, couplings: Sequence[Coupling]) -> None:
        self._service, self._couplings, hop = service, couplings, service.hop
        low_hz, high_hz = hop.band_hz or (hop.frequency_hz, hop.frequency_hz)
        centres_hz = hop.frequency_hz + hop.channel_hz * np.arange(-_MOST_CHANNELS, _MOST_CHANNELS + 1)
        fits = (centres_hz - hop.channel_hz / 2 >= low_hz) & (centres_hz + hop.channel_hz / 2 <= high_hz)
        self.centres_hz = centres_hz[fits | (centres_hz == hop.frequency_hz)]
        self._trials = [hop.on_channel(centre_hz) for centre_hz in self.centres_hz.tolist()]
        self.usable = np.array([self._is_usable(trial) for trial in self._trials])

    def _is_usable(self, trial: Hop) -> bool:
        hop = self._service.hop
        # The channel on which the link sends the other way is taken.
        other_hz = {hop.link.frequency_hz, hop.link.return_frequency_hz or np.inf} - {hop.frequency_hz}
        if abs(trial.frequency_hz - min(other_hz, default=np.inf)) < hop.channel_hz:
            return False
        allowed_mw = hop.scene.kept((Service, trial.key), lambda: from_db(Service(trial).allowed_dbm))
        if (sum(one.direct_peak_mw(one.radar, trial) for one in self._couplings) > allowed_mw).any():
            return False
        return bool((self._levels_mw(trial) <= allowed_mw).all())

    def _levels_mw(self, trial: Hop) -> Floats:
        return np.asarray(sum(one.peak_mw(hop=trial) for one in self._couplings))

    def channels(self, is_certain: bool) -> Channels:
        service, hop = self._service, self._service.hop
        levels_mw = np.array([self._levels_mw(trial) for trial in self._trials])
        return Channels(
            direction=hop.direction,
            own_hz=hop.frequency_hz,
            width_hz=hop.channel_hz,
            centres_hz=self.centres_hz,
            i_over_n_db=to_db(levels_mw[:, LONG_TERM]) - hop.noise_dbm,
            usable=self.usable,
            is_certain=is_certain,
            limit_db=service.i_over_n_limit_db,
            far_stop_db=hop.far_stop_db,
            emissions={one.radar.name: emission_of(hop.scene, one.radar) for one in self._couplings},
        )
