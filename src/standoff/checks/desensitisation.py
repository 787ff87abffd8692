"""How far do the turbines' echoes raise a CFAR threshold, and what is then missed?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.detection import turbine_echoes
from standoff.checks.illumination import Beam, beam_of, resolution_m
from standoff.checks.scene import Outcome, Scene, lacking
from standoff.checks.ships import over_water
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN
from standoff.model.radar import Radar
from standoff.model.words import distance
from standoff.physics.arrays import Bools, Floats
from standoff.physics.cfar import Cfar
from standoff.physics.cross_section import ship_rcs_m2
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar import echo_dbm
from standoff.terrain.geodesy import wrap_deg

# A turbine shares the blame for a joint loss if it gives this much of the clutter.
_SHARE_OF_BLAME = 0.1


@dataclass(frozen=True, eq=False)
class Receiver:
    """A radar's detector, its stated target, and each turbine's echo over the noise."""

    beam: Beam
    cfar: Cfar
    beamwidth_deg: float
    noise_dbm: float
    # From the cell under test to the end of the reference cells.
    window_m: float
    target_rcs_m2: float
    target_agl_m: float
    range_m: Floats
    bearing_deg: Floats
    clutter: Floats

    def target_snr(self, range_m: Floats) -> Floats:
        beam = self.beam
        return from_db(
            echo_dbm(beam.power_dbm, beam.gain_dbi, beam.wavelength_m, self.target_rcs_m2, range_m)
            - self.noise_dbm
        )

    def _seen(self, turbine: int, bearing_deg: Floats) -> Floats:
        share = self.beam.pattern(self.beamwidth_deg).share(wrap_deg(bearing_deg - self.bearing_deg[turbine]))
        return np.asarray(self.clutter[turbine] * share**2)

    def clutter_at(self, range_m: Floats, bearing_deg: Floats) -> Floats:
        """The sum in the reference cells of a target at each place."""
        order, total = np.argsort(range_m), np.zeros(len(range_m))
        for turbine, (first, stop) in enumerate(self._windows(range_m[order])):
            total[order[first:stop]] += self._seen(turbine, bearing_deg[order[first:stop]])
        return total

    def clutter_map(self, range_m: Floats, bearing_deg: Floats, counted: Bools) -> Floats:
        """The same by bearing and rising range, from some of the turbines."""
        total, windows = np.zeros((len(bearing_deg), len(range_m))), self._windows(range_m)
        for turbine in np.flatnonzero(counted & (self.clutter > 0)).tolist():
            total[:, slice(*windows[turbine])] += self._seen(turbine, bearing_deg)[:, None]
        return total

    def _windows(self, rising_m: Floats) -> list[list[int]]:
        return list(
            np.searchsorted(rising_m, self.range_m[:, None] + [-self.window_m, self.window_m]).tolist()
        )

    def probabilities(self, range_m: Floats, clutter: Floats | float = 0.0) -> Floats:
        """Of detecting the target: steady (Swerling 0), then fluctuating (Swerling 1), in the first axis."""
        snr = self.target_snr(range_m)
        return np.array([self.cfar.swerling_0(snr, clutter), self.cfar.swerling_1(snr, clutter)])


def receiver_of(scene: Scene, radar: Radar) -> Receiver | list[str]:
    """The receiver, or the keys that are missing for it."""
    beam, cell_m, lines = scene.shared(beam_of, radar), resolution_m(scene, radar), scene.sightlines(radar)
    if beam.lacks or cell_m is None or radar.beamwidth_h_deg is None:
        return [*beam.lacks, *radar.lacks("beamwidth_h"), *["bandwidth"] * (cell_m is None)]
    usual = "A usual cell-averaging detector."
    cells = scene.given(radar.name, radar, "cfar_cells", 32, usual)
    guard_cells = scene.given(radar.name, radar, "cfar_guard_cells", 2, usual)
    cfar = Cfar(cells, scene.given(radar.name, radar, "false_alarm_probability", 1e-6, usual))
    if radar.kind == "marine":
        rcs, tall, why = (
            f"{ship_rcs_m2(3, beam.frequency_hz):g} m2",
            "3 m",
            "A small craft: IALA target type 3.",
        )
    else:
        rcs, tall, why = "1 m2", "600 m", "A light aircraft, low over the farm."
    rejection_db = scene.given(
        radar.name, radar, "clutter_rejection", "0 dB", "The tower's steady echo is not filtered out."
    )
    # The sensitivity is the threshold in noise alone.
    echoes, noise_dbm = (
        scene.shared(turbine_echoes, radar),
        beam.sensitivity_dbm - float(to_db(cfar.threshold)),
    )
    clutter = from_db(echoes.tower_dbm - rejection_db - noise_dbm) + from_db(echoes.rotor_dbm - noise_dbm)
    return Receiver(
        beam=beam,
        cfar=cfar,
        beamwidth_deg=radar.beamwidth_h_deg,
        noise_dbm=noise_dbm,
        window_m=(cells / 2 + guard_cells + 0.5) * cell_m,
        target_rcs_m2=float(from_db(scene.given(radar.name, radar, "target_rcs", rcs, why))),
        target_agl_m=scene.given(radar.name, radar, "target_height", tall, why),
        range_m=lines.range_m,
        bearing_deg=lines.bearing_deg,
        clutter=np.where(lines.is_unsure | (lines.range_m > beam.max_range_m), 0.0, np.nan_to_num(clutter)),
    )


def desensitisation(scene: Scene, radar: Radar) -> Outcome:
    """For a target on each turbine's bearing, with the turbine in its reference cells."""
    receiver, lines = scene.shared(receiver_of, radar), scene.sightlines(radar)
    if isinstance(receiver, list):
        return Outcome([scene.unknown("desensitisation", radar.name, receiver)])
    # At the far end of the window the target is weakest.
    target_m = np.minimum(lines.range_m + receiver.window_m, receiver.beam.max_range_m)
    own, joint = receiver.clutter, receiver.clutter_at(lines.range_m, lines.bearing_deg)
    before, alone, after = (receiver.probabilities(target_m, clutter) for clutter in (0.0, own, joint))
    limit = scene.limit("detection_fall") / 100
    harmful = (before - alone).max(axis=0) > limit
    harmful |= ((before - after).max(axis=0) > limit) & (own >= _SHARE_OF_BLAME * joint)
    # Through side lobes a strong echo reaches other bearings too, which `lost_coverage` follows.
    wet = over_water(scene, radar, lines.range_m - receiver.window_m, lines.range_m + receiver.window_m)
    ashore, harmful = harmful & ~wet, harmful & wet
    verdict = np.where(harmful, CONCERN, UNKNOWN if receiver.beam.is_understated else CLEAR)
    own_db, joint_db = to_db(receiver.cfar.rise(own)), to_db(receiver.cfar.rise(joint))
    target = f"{receiver.target_rcs_m2:.3g} m² target"
    reasons = [
        f"Within {distance(receiver.window_m)} of it the threshold rises by {joint_db[i]:.0f} dB, "
        "and the chance of detecting "
        f"a {target} falls from {before[1, i]:.0%} to {after[1, i]:.0%}."
        if harmful[i]
        else lacking(radar.name, ["peak_power"])
        if receiver.beam.is_understated
        else f"It raises the threshold by {own_db[i]:.0f} dB, but over land."
        if ashore[i]
        else f"It raises the threshold by {own_db[i]:.1f} dB, which costs a {target} little."
        for i in range(len(own))
    ]
    measures = {
        "threshold_rise_db": joint_db,
        "own_rise_db": own_db,
        "window_m": np.full(len(own), receiver.window_m),
    }
    for swerling in (0, 1):
        measures |= {
            f"pd_swerling{swerling}_before": before[swerling],
            f"pd_swerling{swerling}_after": after[swerling],
        }
    values = {"range_m": lines.range_m} | {
        name: np.where(lines.is_unsure, np.nan, column) for name, column in measures.items()
    }
    return Outcome([scene.per_turbine("desensitisation", radar.name, verdict, reasons, values, lines)])
