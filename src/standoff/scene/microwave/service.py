"""What a hop has in hand against fading, what it must deliver, and the limits that follow from both."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from standoff.caching import cached_property
from standoff.model.link import Link
from standoff.physics.arrays import Floats, Real
from standoff.physics.decibels import from_db, to_db
from standoff.physics.links import rain
from standoff.physics.propagation import fading
from standoff.physics.propagation.fading import MINUTES_A_YEAR, LegacyFading, P530Fading
from standoff.physics.propagation.path_analysis import COASTAL_LAND, SEA
from standoff.scene.microwave.hops import AS_IN_THE_PAPER, Hop, Profile, hops_of
from standoff.scene.scene import Scene
from standoff.scene.waters.lakes import on_lakes

_HIGHLAND_M = 700.0
# Shares of the path. The paper names its climates without figures, so these are ours.
_LARGE_WATER, _SOME_WATER, _MOSTLY_COAST = 1 / 3, 0.1, 0.5
_UPPER_BANDS_HZ = 3e9
# The N/I in the paper's protection ratio: 1 dB of margin lost.
_PAPERS_N_OVER_I_DB = 6.0
_MAPPED = "Plausible in a temperate climate; the ITU-R maps it."


def climate_of(profile: Profile) -> tuple[str, str]:
    """The paper's class of fading for a path, and why."""
    paths = profile.paths
    large = float(np.mean(paths.zone == SEA))
    water = large + (0.0 if profile.gap else float(on_lakes(paths).mean()))
    if large >= _LARGE_WATER:
        return "coastal", f"{100 * large:.0f} % of the path is over the sea or a large lake."
    if water >= _SOME_WATER:
        return "lakes", f"{100 * water:.0f} % of the path is over water, or ground as level."
    if np.mean(paths.zone == COASTAL_LAND) >= _MOSTLY_COAST:
        return "lakes", "Most of the path is over low land by the sea."
    is_high = min(profile.start.amsl_m, profile.end.amsl_m) >= _HIGHLAND_M
    return "highland" if is_high else "lowland", "By the lower antenna's altitude, on a path over land."


@dataclass(frozen=True, eq=False)
class Service:
    """Each figure is worked out when it is first asked for, so that only the defaults in use are listed."""

    hop: Hop

    def _given(self, key: str, default: str | float, why: str) -> Any:
        return self.hop.scene.given(self.hop.link.name, self.hop.link, key, default, why)

    def _is_set(self, limit: str) -> bool:
        limits = self.hop.scene.study.limits
        return limits.field_names()[limit] in limits.model_fields_set

    @cached_property
    def multipath(self) -> LegacyFading | P530Fading:
        hop, link, profile = self.hop, self.hop.link, self.hop.profile
        geometry = hop.frequency_hz, profile.length_m, profile.start.amsl_m, profile.end.amsl_m
        usual = "legacy" if link.log_k is None and link.dn75 is None else "p530-18"
        why = 'The method\'s paper, unless "log_k" or "dn75" is given.'
        model: LegacyFading | P530Fading
        if self._given("fading", usual, why) == "legacy":
            climate = self._given("climate", *climate_of(profile))
            model = LegacyFading(*geometry, climate, self._given("pl", 10.0, AS_IN_THE_PAPER))
            unused = ["log_k", "dn75"]
        else:
            log_k, dn75 = (
                self._given("log_k", self._usual_log_k(), _MAPPED),
                self._given("dn75", fading.DN75, _MAPPED),
            )
            model = P530Fading(*geometry, float(profile.paths.ground_amsl_m.mean()), log_k, dn75)
            unused = ["pl"]
        doubts = [f'Its fading model does not use "{key}".' for key in unused if not link.lacks(key)]
        for doubt in doubts + model.outside_validity():
            hop.scene.warn(f"{link.name}: {doubt}")
        return model

    @property
    def multipath_key(self) -> str:
        """The key that tells how often multipath comes."""
        return "pl" if isinstance(self.multipath, LegacyFading) else "log_k"

    def _usual_log_k(self) -> float:
        """Water raises it by as much as it does the paper's factor. P.530-18 has its own term for altitude."""
        if self.hop.link.log_k is not None:
            return self.hop.link.log_k
        exponents = fading.CLIMATE_EXPONENTS
        by_water = exponents[self._given("climate", *climate_of(self.hop.profile))] - exponents["lowland"]
        return round(fading.LOG_K + max(by_water, 0), 2)

    @cached_property
    def rain(self) -> rain.RainFading:
        hop = self.hop
        counts = hop.frequency_hz >= rain.LOWEST_HZ
        rate_mm_h = self._given("rain_rate", "32 mm/h", _MAPPED) if counts else 0.0
        return rain.RainFading(hop.frequency_hz, hop.profile.length_m, rate_mm_h, hop.is_vertical)

    @cached_property
    def margin_db(self) -> float:
        """From the budget, or failing that the stated `fade_margin`; NaN without either."""
        hop, stated_db = self.hop, self.hop.link.fade_margin_db
        margin_db = np.nan if hop.lacks_for_margin else hop.carrier_dbm - hop.threshold_dbm
        return stated_db if np.isnan(margin_db) and stated_db is not None else margin_db

    @cached_property
    def planned_margin_db(self) -> float:
        """As stated, or what keeps multipath within the `outage` of the worst month."""
        if self.hop.link.fade_margin_db is not None:
            return self.hop.link.fade_margin_db
        return float(self.multipath.margin_db(self._given("outage", "0.01 %", AS_IN_THE_PAPER)))

    @property
    def c_over_n_db(self) -> float:
        """The median."""
        hop = self.hop
        over_noise_db = hop.threshold_dbm - hop.noise_dbm
        if np.isnan(over_noise_db) and hop.modem:
            over_noise_db = hop.modem.needed_db
        return self.margin_db + over_noise_db

    @cached_property
    def objective_percent(self) -> float:
        share = float(fading.availability_objective_percent(self.hop.profile.length_m))
        why = "The hop's share of a route's objective, after ITU-R F.695."
        return float(self._given("availability", f"{min(share, 99.999999):.6f} %", why))

    def availability_percent(self, margin_db: Real) -> Floats:
        """As the paper sets it against the objective: with the multipath of the worst month."""
        outage = self.multipath.outage_percent(margin_db) + self.rain.outage_percent(margin_db)
        return np.maximum(100 - outage, 0)

    def yearly_multipath_percent(self, margin_db: Real) -> Floats:
        ratio = self.multipath.year_per_worst_month(self.hop.profile.latitude_deg)
        return np.where(np.less(margin_db, 0), 100.0, ratio * self.multipath.outage_percent(margin_db))

    def outage_min_per_year(self, lost_db: Real = 0.0, lost_to_scatter_db: Real = 0.0) -> Floats:
        """With some of the margin lost. Rain weakens the link's own scatter too, so that counts only in multipath."""
        if np.isnan(self.margin_db) or self.hop.profile.gap:
            return np.full(np.broadcast(lost_db, lost_to_scatter_db).shape, np.nan)
        left_db = self.margin_db - np.asarray(lost_db)
        percent = self.yearly_multipath_percent(left_db - lost_to_scatter_db) + self.rain.outage_percent(
            left_db
        )
        return np.minimum(percent / 100, 1) * MINUTES_A_YEAR

    def outage_added_min_per_year(self, lost_db: Real = 0.0, lost_to_scatter_db: Real = 0.0) -> Floats:
        return np.maximum(
            self.outage_min_per_year(lost_db, lost_to_scatter_db) - self.outage_min_per_year(), 0
        )

    @cached_property
    def allowance_db(self) -> float:
        return float(self._given("allowance", "0 dB", "No room is kept for interferers outside the study."))

    @cached_property
    def i_over_n_limit_db(self) -> float:
        hop = self.hop
        if hop.frequency_hz > _UPPER_BANDS_HZ or self._is_set("i_over_n"):
            return float(hop.scene.limit("i_over_n"))
        why = "ITU-R F.758 up to 3 GHz, as others quote it: 1 dB of margin lost."
        hop.scene.assume(hop.link.name, "i_over_n", "-6 dB", why)
        return -6.0

    @cached_property
    def short_term_limit_db(self) -> float:
        """The I/N that takes the whole margin, but never under the long-term limit."""
        hop = self.hop
        if self._is_set("short_term_i_over_n") or np.isnan(self.margin_db):
            return float(hop.scene.limit("short_term_i_over_n"))
        limit_db = max(float(to_db(np.maximum(from_db(self.margin_db) - 1, 0))), self.i_over_n_limit_db)
        why = "What takes the link's whole margin."
        hop.scene.assume(hop.link.name, "short_term_i_over_n", f"{limit_db:.1f} dB", why)
        return limit_db

    @cached_property
    def overload_dbm(self) -> float:
        why = "A usual highest input level; ours."
        return float(self.hop.given(self.hop.receiver, "overload", "-20 dBm", why))

    @cached_property
    def allowed_dbm(self) -> Floats:
        """From all radars: in the channel in the long term and the short, and at the first amplifier."""
        over_noise_db = np.array([self.i_over_n_limit_db - self.allowance_db, self.short_term_limit_db])
        return np.append(self.hop.noise_dbm + over_noise_db, self.overload_dbm)

    @cached_property
    def protection_ratio_db(self) -> float:
        """The paper's equation 13; NaN without a modulation."""
        hop = self.hop
        if hop.modem is None:
            return np.nan
        n_over_i_db = -self.i_over_n_limit_db if self._is_set("i_over_n") else _PAPERS_N_OVER_I_DB
        return hop.modem.needed_db + n_over_i_db + self.planned_margin_db + self.allowance_db

    @property
    def scatter_limits_db(self) -> tuple[float, float]:
        """The C/I under which a turbine's scatter is a conflict, and a concern."""
        limit_db, ratio_db = self.hop.scene.limit("link_scatter"), self.protection_ratio_db
        least_db = limit_db if self._is_set("link_scatter") else float(np.fmin(limit_db, ratio_db))
        return least_db, float(np.fmax(limit_db, ratio_db))


def services_of(scene: Scene, link: Link) -> tuple[Service, ...]:
    """One for each direction."""
    return tuple(map(Service, hops_of(scene, link)))
