"""A search radar with its turbines, ready to be asked about any target."""

from dataclasses import dataclass

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.model.words import listed
from standoff.physics.arrays import Bools, Floats, Real
from standoff.physics.decibels import to_db
from standoff.scene.receiver.clutter import Clutter, cautious_levels, clutter_of, typical_levels
from standoff.scene.receiver.processing import Processing, in_gates, processing_of
from standoff.scene.receiver.reach import turbine_reach
from standoff.scene.receiver.targets import Heard, TargetEchoes
from standoff.scene.scene import Scene

# A target counts as detected from this probability up.
DETECTED = 0.8


@dataclass(frozen=True, eq=False)
class Receiver:
    """Figures rest on the typical echoes, and verdicts on the cautious ones."""

    scene: Scene
    processing: Processing

    @property
    def radar(self) -> Radar:
        return self.processing.beam.radar

    @property
    def targets(self) -> TargetEchoes:
        return self.scene.shared(TargetEchoes, self.radar)

    @cached_property
    def typical(self) -> Clutter:
        return clutter_of(self.scene, self.processing, self.scene.shared(typical_levels, self.radar))

    @cached_property
    def cautious(self) -> Clutter:
        return clutter_of(self.scene, self.processing, self.scene.shared(cautious_levels, self.radar))

    @cached_property
    def unaided(self) -> "Receiver":
        """The same without the steps that the study does not confirm."""
        has_aids = bool(self.processing.assumed_aids)
        return Receiver(self.scene, self.processing.without_assumed_aids()) if has_aids else self

    @property
    def rests_on_aids(self) -> str:
        """The sentence for a verdict that would be worse if `unaided`."""
        return f"That rests on the radar's assumed {listed(self.processing.assumed_aids)}."

    @cached_property
    def is_open(self) -> Bools:
        """The turbines whose echo may be stronger than it is counted, so that they cannot be cleared."""
        reach = self.scene.shared(turbine_reach, self.radar)
        cautious_dbm = np.maximum(*self.scene.shared(cautious_levels, self.radar))
        may_fold_in = reach.may_fold_in & (cautious_dbm >= self.processing.beam.sensitivity_dbm)
        return np.asarray(may_fold_in | (reach.is_shown & self.processing.beam.is_understated))

    @property
    def lacks_to_clear(self) -> list[str]:
        return ["peak_power"] if self.processing.beam.is_understated else ["prf"]

    def is_blanked(self, bearing_deg: Real) -> Bools:
        inside = np.zeros(np.shape(bearing_deg), bool)
        for start_deg, end_deg in self.radar.blanked_deg:
            inside |= (bearing_deg - start_deg) % 360 <= (end_deg - start_deg) % 360
        return inside

    def snr(self, heard: Heard, range_m: Floats, bearing_deg: Floats, rcs_m2: Real) -> Floats:
        """Of a target at the detector; 0 beyond the radar's range and where it does not send."""
        is_lit = (range_m <= self.processing.beam.max_range_m) & ~self.is_blanked(bearing_deg)
        return np.where(is_lit, self.processing.over_noise(heard.per_m2_dbm + to_db(rcs_m2), range_m), 0.0)

    def is_gated(self, range_m: Floats, bearing_deg: Floats, counted: Bools) -> Bools:
        """With only the counted turbines standing. A gate round others is theirs, and is lifted with them."""
        turbines = self.typical.shown_range_m, self.typical.bearing_deg
        held = [gate.holds(*turbines) for gate in self.radar.gated]
        gates = [
            gate
            for gate, own in zip(self.radar.gated, held, strict=True)
            if own[counted].any() or not own.any()
        ]
        return in_gates(gates, range_m, bearing_deg)


def receiver_of(scene: Scene, radar: Radar) -> Receiver | list[str]:
    """For a primary or marine radar: its receiver, or the keys that are missing for it."""
    processing = scene.shared(processing_of, radar)
    return processing if isinstance(processing, list) else Receiver(scene, processing)
