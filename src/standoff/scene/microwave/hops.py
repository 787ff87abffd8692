"""Each direction of a microwave link: its ends, antennas and path, and the signal that arrives."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from standoff.caching import cached_property
from standoff.model.link import RECEIVING_KEYS, SENDING_KEYS, Link, LinkEnd
from standoff.physics.arrays import Floats, Real
from standoff.physics.constants import LIGHT_SPEED_M_S
from standoff.physics.decibels import noise_dbm
from standoff.physics.links import dishes
from standoff.physics.links.qam import Modem
from standoff.physics.propagation import p452
from standoff.physics.propagation.path_analysis import Paths
from standoff.scene.ground.climate import climate_at
from standoff.scene.ground.placement import Site
from standoff.scene.ground.radio_paths import cut_path, off_the_ground_m, to_coast_m, water_amsl_m
from standoff.scene.link_budget import given_gain_dbi, is_vertical
from standoff.scene.scene import Scene

FORWARD, RETURN = "forward", "return"
AS_IN_THE_PAPER = "As in the worked example of the method's paper."
# The edges of common bands for fixed links, in MHz.
_BANDS_MHZ = [(3_600, 4_200), (4_400, 5_000), (5_925, 6_425), (6_425, 7_125), (7_125, 7_725), (7_725, 8_500)]
_BANDS_MHZ += [(10_000, 10_680), (10_700, 11_700), (12_750, 13_250), (14_400, 15_350), (17_700, 19_700)]
_BANDS_MHZ += [(21_200, 23_600), (24_500, 26_500), (37_000, 39_500)]


class End(NamedTuple):
    # "tx" or "rx", as the study calls it, whichever way the signal runs.
    name: str
    keys: LinkEnd
    site: Site


@dataclass(frozen=True, eq=False)
class Profile:
    paths: Paths
    start: Site
    end: Site
    # A sentence on the first gap in the terrain; empty if there is none.
    gap: str

    @classmethod
    def cut(cls, scene: Scene, start: Site, end: Site) -> "Profile":
        def cut() -> Profile:
            paths, gap = cut_path(scene.terrain, start, end)
            return cls(paths, start, end, gap)

        return scene.kept((cut_path, start, end), cut)

    @property
    def length_m(self) -> float:
        return float(self.paths.length_m[0])

    @property
    def latitude_deg(self) -> float:
        return (self.start.lat + self.end.lat) / 2

    @property
    def ends_amsl_m(self) -> tuple[Floats, Floats]:
        return off_the_ground_m(self.paths, self.start.amsl_m, self.end.amsl_m)

    def loss_db(self, hop: "Hop", gains_dbi: tuple[Real, Real], frequency_hz: Real, percent: Real) -> Floats:
        """By ITU-R P.452, for gains and frequencies along one axis. Percentages broadcast as they do there."""
        paths, count = self.paths, np.size(frequency_hz)
        tx, rx = map(p452.Terminal, self.ends_amsl_m, gains_dbi, to_coast_m(paths), water_amsl_m(paths))
        repeated = paths.take(np.zeros(count, int))
        climate = climate_at(hop.scene, self.latitude_deg)
        return p452.path_loss(repeated, tx, rx, climate, frequency_hz, percent, hop.is_vertical).basic_db


@dataclass(frozen=True, eq=False)
class Hop:
    """One direction of a link. A level is NaN where a key or the terrain is missing."""

    scene: Scene
    link: Link
    direction: str
    frequency_hz: float
    sender: End
    receiver: End
    # The hop of which this is a trial with some figure changed.
    original: "Hop | None" = None

    @cached_property
    def key(self) -> str:
        """Equal for hops that are alike, whatever their turbines."""
        if self.original:
            return f"{self.original.key} {self.frequency_hz!r} {self.receiver.keys.rejection_db!r}"
        return f"{self.link!r} {self.direction}"

    def on_channel(self, frequency_hz: float) -> "Hop":
        return self._trial(frequency_hz=frequency_hz)

    def with_rejection(self, rejection_db: float) -> "Hop":
        keys = self.receiver.keys.model_copy(update={"rejection_db": rejection_db})
        return self._trial(receiver=self.receiver._replace(keys=keys))

    def _trial(self, **changes: Any) -> "Hop":
        """What a trial assumes is not listed in the results."""
        aside = Scene(self.scene.study, self.scene.terrain, self.scene.turbine_ground)
        return replace(self, scene=aside, original=self, **changes)

    def given(self, end: End, key: str, default: str, why: str) -> Any:
        return self.scene.given(f"{self.link.name} {end.name}", end.keys, key, default, why)

    @property
    def ends(self) -> tuple[End, End]:
        return self.sender, self.receiver

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_M_S / self.frequency_hz

    @property
    def channel_hz(self) -> float:
        return self.link.bandwidth_hz or np.nan

    @property
    def is_vertical(self) -> bool:
        return is_vertical(self.scene, self.link)

    @cached_property
    def band_hz(self) -> tuple[float, float] | None:
        """As given, unless it is the other direction's; or else the usual one round the frequency."""
        bands_hz = [(low * 1e6, high * 1e6) for low, high in _BANDS_MHZ]
        if self.link.band_hz:
            low_hz, high_hz = sorted(self.link.band_hz)
            if self.link.return_frequency_hz is None or low_hz <= self.frequency_hz <= high_hz:
                return low_hz, high_hz
        return next((band for band in bands_hz if band[0] <= self.frequency_hz < band[1]), None)

    @cached_property
    def profile(self) -> Profile:
        if self.original:
            return self.original.profile
        return Profile.cut(self.scene, self.sender.site, self.receiver.site)

    @cached_property
    def antennas(self) -> tuple[dishes.Antenna | None, dishes.Antenna | None]:
        """The sender's and the receiver's; None where nothing gives the gain."""
        return self._antenna(self.sender), self._antenna(self.receiver)

    def _antenna(self, end: End) -> dishes.Antenna | None:
        scene, diameter_m = self.scene, end.keys.diameter_m
        if (gain_dbi := given_gain_dbi(scene.study, end.keys, self.wavelength_m)) is None:
            return None
        if diameter_m is None:
            diameter_m = dishes.usual_wavelengths(gain_dbi) * self.wavelength_m
            why = "From the gain, as in ITU-R F.699."
            scene.assume(f"{self.link.name} {end.name}", "diameter", f"{diameter_m:.2g} m", why)
        pattern = self.given(end, "pattern", "f699", "The envelope of side-lobe peaks in ITU-R F.699.")
        low_hz, high_hz = dishes.ITU_RANGE_HZ
        if pattern in dishes.ITU_PATTERNS and not low_hz <= self.frequency_hz <= high_hz:
            scene.warn(
                f"{self.link.name}: The ITU antenna patterns used here hold from 1 to 70 GHz. "
                "Give a pattern file."
            )
        return dishes.Antenna(
            gain_dbi, diameter_m / self.wavelength_m, scene.study.patterns.get(pattern, pattern)
        )

    def dish_at(self, frequency_hz: float) -> dishes.Antenna:
        """The receiver's antenna, whose gain must be known."""
        antenna = self.antennas[1]
        assert antenna is not None
        return antenna.scaled(frequency_hz / self.frequency_hz)

    def line_loss_db(self, end: End) -> float:
        return float(self.given(end, "loss", "0 dB", "No feeder loss is given."))

    @property
    def far_stop_db(self) -> float:
        why = "Beyond three channels; nearer, at most 50 dB. Filters and waveguide often give more."
        return float(self.given(self.receiver, "rejection", "100 dB", why))

    @cached_property
    def modem(self) -> Modem | None:
        link = self.link
        if link.modulation is None:
            return None
        return Modem.named(link.modulation, self.scene.given(link.name, link, "coded", True, AS_IN_THE_PAPER))

    @property
    def lacks_gains(self) -> list[str]:
        """A whip's gain may be assumed, but not a dish's."""
        return sorted(
            (f"{end.name}.gain" for end, one in zip(self.ends, self.antennas, strict=True) if one is None),
            reverse=True,
        )

    @property
    def _lacks_for_noise(self) -> list[str]:
        return self.link.lacks("bandwidth") + [
            f"rx.{key}" for key in self.receiver.keys.lacks("noise_figure")
        ]

    @property
    def lacks_to_receive(self) -> list[str]:
        """The keys without which interference cannot be set against the noise."""
        return self._lacks_for_noise + ([] if self.antennas[1] else [f"{self.receiver.name}.gain"])

    @property
    def lacks_for_margin(self) -> list[str]:
        keys = [f"tx.{key}" for key in self.sender.keys.lacks("power")] + self.lacks_gains
        if self.receiver.keys.sensitivity_dbm is None:
            keys += self.link.lacks("modulation") + self._lacks_for_noise
        return keys

    @cached_property
    def noise_dbm(self) -> float:
        figure_db = self.receiver.keys.noise_figure_db
        return np.nan if figure_db is None else float(noise_dbm(self.channel_hz, figure_db))

    @property
    def threshold_dbm(self) -> float:
        """The least level that the receiver can use."""
        if self.receiver.keys.sensitivity_dbm is not None:
            return self.receiver.keys.sensitivity_dbm
        return self.noise_dbm + self.modem.needed_db if self.modem else np.nan

    @property
    def _gains_dbi(self) -> tuple[float, float]:
        sending, receiving = (antenna.gain_dbi if antenna else np.nan for antenna in self.antennas)
        return sending, receiving

    @cached_property
    def path_loss_db(self) -> float:
        """The median."""
        if self.lacks_gains or self.profile.gap:
            return np.nan
        figures = self._gains_dbi, self.frequency_hz, 50.0
        return self.scene.kept(
            (Profile.loss_db, self.key), lambda: float(self.profile.loss_db(self, *figures)[0])
        )

    @cached_property
    def carrier_dbm(self) -> float:
        """The median at the receiver."""
        if self.sender.keys.power_dbm is None or self.lacks_gains:
            return np.nan
        losses_db = self.path_loss_db + sum(map(self.line_loss_db, self.ends))
        return self.sender.keys.power_dbm + sum(self._gains_dbi) - losses_db


def hops_of(scene: Scene, link: Link) -> tuple[Hop, ...]:
    """Forward, and back if the link gives that frequency."""
    tx_site, rx_site = scene.ends(link)
    tx, rx = End("tx", link.tx, tx_site), End("rx", link.rx, rx_site)
    forward = Hop(scene, link, FORWARD, link.frequency_hz, tx, rx)
    if link.return_frequency_hz is None:
        return (forward,)
    sender = _with_the_same_radio(scene, link, rx, tx, SENDING_KEYS)
    receiver = _with_the_same_radio(scene, link, tx, rx, RECEIVING_KEYS)
    return forward, Hop(scene, link, RETURN, link.return_frequency_hz, sender, receiver)


def _with_the_same_radio(scene: Scene, link: Link, end: End, other: End, keys: tuple[str, ...]) -> End:
    """Those of the keys that an end leaves out are taken from the other."""
    taken = {}
    for key in end.keys.lacks(*keys):
        if not other.keys.lacks(key):
            field = LinkEnd.field_names()[key]
            taken[field] = getattr(other.keys, field)
            written = f"{taken[field]:g} {'dBm' if field.endswith('dbm') else 'dB'}"
            scene.assume(f"{link.name} {end.name}", key, written, "The same radio as at the other end.")
    return end._replace(keys=end.keys.model_copy(update=taken))
