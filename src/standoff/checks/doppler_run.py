"""Points a radar's beam at turbines, records the echo, and measures it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from standoff._version import __version__
from standoff.checks.doppler_chains import Lit, cells_round, fast_chain, literal_chain
from standoff.checks.doppler_scene import Model, Rotor, Stage, chirp_of
from standoff.checks.illumination import beam_of
from standoff.checks.scene import Scene, lacking
from standoff.errors import ArgumentError, InputError
from standoff.model.findings import plain
from standoff.model.radar import Radar
from standoff.model.words import frequency, listed
from standoff.physics import spectra
from standoff.physics.arrays import Complexes, Floats
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar import Pattern, echo_dbm
from standoff.physics.rotor import BLADES, folded_hz, tip_doppler_hz
from standoff.terrain.geodesy import wrap_deg

MAX_PULSES, MAX_WORK, MAX_LITERAL_WORK = 100_000_000, 5e11, 2e10
# Pictures and measurements are of the record's start, so that memory does not grow with its length.
_KEPT_PULSES, _MOST_CELLS_KEPT = 65_536, 24
_MEASURED_PULSES, _PICTURE_COLUMNS = 262_144, 700
# At this many beamwidths off the axis an echo is 54 dB down.
_BEAM_REACH = 1.5
# Assumed by shared code, and of no effect here.
_UNUSED_KEYS = ("rules", "tilt", "accuracy")


@dataclass(frozen=True)
class Recording:
    duration_s: float
    prf_hz: float
    noise_dbm: float | None = None
    is_literal: bool = False
    takes_strongest_cell: bool = False

    @property
    def pulses(self) -> int:
        return round(self.duration_s * self.prf_hz)


@dataclass(frozen=True, eq=False)
class Sector:
    """One pointing of the beam."""

    name: str
    summary: Mapping[str, Any]
    # The chosen range cell, one sample a pulse, in roots of milliwatts.
    samples: Complexes
    rotors: tuple[Rotor, ...]
    cell_range_m: Floats
    # The greatest power by time and cell, over `picture_s`.
    range_time_mw: Floats
    picture_s: float
    # The start of each occupied cell's samples, with its range and its turbines.
    cells: tuple[tuple[float, tuple[str, ...], Complexes], ...]


@dataclass(frozen=True, eq=False)
class Doppler:
    """A simulation. `standoff.simulate_doppler` makes one."""

    radar: str
    # What doppler.json holds.
    summary: Mapping[str, Any]
    sectors: tuple[Sector, ...]

    @property
    def samples(self) -> Complexes:
        """The first sector's range cell: one sample a pulse, in roots of milliwatts."""
        return self.sectors[0].samples


class Simulator:
    def __init__(self, scene: Scene, radar: Radar, model: Model, recording: Recording) -> None:
        chirp, wavelength_m, beamwidth_deg = chirp_of(scene, radar), radar.wavelength_m, radar.beamwidth_h_deg
        if chirp is None or wavelength_m is None or beamwidth_deg is None:
            keys = radar.lacks("frequency", "beamwidth_h") + ["pulse_width"] * (chirp is None)
            raise InputError(
                f"{scene.study.path}: {lacking(radar.name, keys)} Add what is missing, or a preset."
            )
        self.scene, self.radar, self.recording, self.beamwidth_deg = scene, radar, recording, beamwidth_deg
        self.stage, beam = Stage(scene, radar, wavelength_m, chirp, model), scene.shared(beam_of, radar)
        self._is_calibrated = bool(np.isfinite(beam.power_dbm + beam.gain_dbi))
        if not self._is_calibrated:
            scene.assume(
                radar.name,
                "peak_power and gain",
                "1 kW and 30 dBi",
                "Not both are given, so levels are only relative.",
            )
        self._power_dbm, self._gain_dbi = (
            (beam.power_dbm, beam.gain_dbi) if self._is_calibrated else (60.0, 30.0)
        )
        self._patterns = [
            Pattern(width_deg, beam.sidelobe_db, self._gain_dbi)
            for width_deg in (beamwidth_deg, radar.beamwidth_v_deg or beamwidth_deg)
        ]

    def can_place(self, turbine: int) -> bool:
        turbines = self.scene.turbines
        sized = np.isfinite(turbines.hub_height_agl_m[turbine] + turbines.rotor_diameter_m[turbine])
        return bool(
            sized
            and self.stage.lines.range_m[turbine] > turbines.tip_height_agl_m[turbine]
            and np.isfinite(self.stage.foot_m(turbine)[2])
        )

    def in_beam(self, target: int) -> list[int]:
        lines = self.stage.lines
        near = (
            np.abs(wrap_deg(lines.bearing_deg - lines.bearing_deg[target]))
            <= _BEAM_REACH * self.beamwidth_deg
        )
        near &= lines.range_m <= max(self.radar.max_range_m or np.inf, lines.range_m[target])
        placed = {turbine: self.can_place(turbine) for turbine in np.flatnonzero(near).tolist()}
        if left_out := [self.scene.turbines.id[turbine] for turbine, fits in placed.items() if not fits]:
            self.scene.warn(
                f"{listed(left_out)} in the beam lack a size or ground, or touch the radar, and are left out."
            )
        if self.stage.model.mesh_m is None and (lines.has_gap & near).any():
            self.scene.warn(
                f"{lines.describe_gap(int(np.argmax(lines.has_gap & near)))} It is taken to hide nothing."
            )
        return [turbine for turbine, fits in placed.items() if fits]

    def sweep_targets(self) -> list[int]:
        """A turbine to point at in each sector, so that every turbine is within the half-power beam of one."""
        bearing_deg = self.stage.lines.bearing_deg
        waiting, targets = (
            sorted(filter(self.can_place, range(len(bearing_deg))), key=bearing_deg.__getitem__),
            [],
        )
        while waiting:
            targets.append(
                [
                    one
                    for one in waiting
                    if bearing_deg[one] - bearing_deg[waiting[0]] <= self.beamwidth_deg / 2
                ][-1]
            )
            waiting = [
                one for one in waiting if bearing_deg[one] - bearing_deg[targets[-1]] > self.beamwidth_deg / 2
            ]
        return targets

    def checked_targets(self, target: int | None) -> list[int]:
        """The turbines to point at. A request past the limits is refused."""
        targets = self.sweep_targets() if target is None else [target]
        if not targets:
            raise InputError(f"{self.scene.study.path}: no turbine has both a size and ground under it.")
        pulses, first = self.recording.pulses, self.stage.rotor(targets[0], 0)
        work = pulses * BLADES * len(first.parts_m) * sum(len(self.in_beam(target)) for target in targets)
        limit, samples = MAX_WORK, pulses * len(targets)
        if self.recording.is_literal:
            work, limit = (
                work * len(self.stage.chirp.fast_time_s(cells_round([first], self.stage.chirp, 0))),
                MAX_LITERAL_WORK,
            )
        if pulses < 64:
            raise ArgumentError("duration", f"that is only {pulses} pulses; at least 64 are needed.")
        if samples > MAX_PULSES or work > limit:
            raise ArgumentError(
                "duration",
                f"this would write {8 * samples / 1e6:,.0f} MB and sum {work:.1e} terms; the limits are "
                f"{8 * MAX_PULSES / 1e6:,.0f} MB and {limit:.0e}. Shorten it, "
                "or use the points blade and the fast chain.",
            )
        return targets

    def _lit(self, target: int, turbines: list[int]) -> Lit:
        rotors = [
            self.stage.rotor(turbine, float(self.stage.lines.bearing_deg[target])) for turbine in turbines
        ]
        angles_deg = np.array(
            [
                [rotor.bearing_deg, math.degrees(math.atan2(rotor.motion.hub_m[2], rotor.motion.hub_m[0]))]
                for rotor in rotors
            ]
        )
        off_deg = wrap_deg(angles_deg - angles_deg[turbines.index(target)])
        share = np.maximum(
            self._patterns[0].share(off_deg[:, 0]) * self._patterns[1].share(off_deg[:, 1]),
            self._patterns[0].back_share,
        )
        return [
            (rotor, float(one * np.sqrt(self._returned_mw(rotor.range_m))))
            for rotor, one in zip(rotors, share, strict=True)
        ]

    def _returned_mw(self, range_m: float) -> float:
        return float(
            from_db(echo_dbm(self._power_dbm, self._gain_dbi, self.stage.wavelength_m, 1.0, range_m))
        )

    def sector(self, name: str, target: int, advance: Callable[[int], None] = lambda _: None) -> Sector:
        turbines, stage, recording = self.in_beam(target), self.stage, self.recording
        lit = self._lit(target, turbines)
        rotors, aimed = [rotor for rotor, _ in lit], lit[turbines.index(target)][0]
        cell_range_m = cells_round(rotors, stage.chirp, aimed.range_m)
        chain = literal_chain if recording.is_literal else fast_chain
        occupants: dict[int, list[str]] = {}
        for rotor, _ in sorted(
            lit, key=lambda pair: (pair[0] is not aimed, -pair[1] * pair[0].visible_share)
        ):
            occupants.setdefault(int(np.abs(cell_range_m - rotor.range_m).argmin()), []).append(
                self.scene.turbines.id[rotor.turbine]
            )
        chosen = next(iter(occupants))
        if recording.takes_strongest_cell:
            trial = chain(
                lit,
                stage.chirp,
                stage.wavelength_m,
                cell_range_m,
                min(recording.pulses, 4_096),
                recording.prf_hz,
            )
            chosen = int(np.argmax(sum((np.abs(block) ** 2).sum(axis=0) for block in trial)))
        drawn = list(dict.fromkeys([chosen, *occupants]))[:_MOST_CELLS_KEPT]
        kept_pulses, random = min(recording.pulses, _KEPT_PULSES), np.random.default_rng(stage.model.seed + 1)
        samples, kept = (
            np.empty(recording.pulses, np.complex64),
            np.empty((kept_pulses, len(drawn)), np.complex64),
        )
        columns = min(_PICTURE_COLUMNS, kept_pulses)
        range_time_mw, first = np.zeros((columns, len(cell_range_m)), np.float32), 0
        for block in chain(
            lit, stage.chirp, stage.wavelength_m, cell_range_m, recording.pulses, recording.prf_hz
        ):
            if recording.noise_dbm is not None:
                block = (
                    block
                    + np.sqrt(from_db(recording.noise_dbm) / 2)
                    * random.normal(size=(*block.shape, 2)).view(complex)[..., 0]
                )
            samples[first : first + len(block)] = block[:, chosen]
            if len(early := block[: max(kept_pulses - first, 0)]):
                kept[first : first + len(early)] = early[:, drawn]
                touched, starts = np.unique(
                    (first + np.arange(len(early))) * columns // kept_pulses, return_index=True
                )
                range_time_mw[touched] = np.maximum(
                    range_time_mw[touched], np.maximum.reduceat(np.abs(early) ** 2, starts)
                )
            first += len(block)
            advance(len(block))
        cells = tuple(
            (float(cell_range_m[cell]), tuple(occupants.get(cell, ())), kept[:, i])
            for i, cell in enumerate(drawn)
        )
        summary = self._summary(
            lit, aimed, samples[:_MEASURED_PULSES].astype(complex), float(cell_range_m[chosen])
        )
        return Sector(
            name,
            plain({"file": name, **summary}),
            samples,
            tuple(rotors),
            cell_range_m,
            range_time_mw,
            kept_pulses / recording.prf_hz,
            cells,
        )

    def _summary(self, lit: Lit, aimed: Rotor, samples: Complexes, cell_range_m: float) -> dict[str, Any]:
        ids, prf_hz, wavelength_m = self.scene.turbines.id, self.recording.prf_hz, self.stage.wavelength_m
        rpm = aimed.motion.spin_rad_s * 30 / math.pi
        across = np.linalg.norm(np.cross(aimed.motion.shaft, aimed.motion.hub_m)) / aimed.range_m
        theory_hz = float(across * tip_doppler_hz(aimed.radius_m, rpm, wavelength_m))
        if theory_hz > prf_hz / 2:
            self.scene.warn(
                f"The PRF of {frequency(prf_hz)} folds the spectrum: "
                f"the tips reach ±{theory_hz:.0f} Hz, which appears at "
                f"±{abs(folded_hz(theory_hz, prf_hz)):.0f} Hz. The measured peak is not the true one."
            )
        target_m2 = float(
            from_db(
                self.scene.given(
                    self.radar.name, self.radar, "target_rcs", "1 m2", "For the speeds that are masked."
                )
            )
        )
        power_mw, filters = float(np.mean(np.abs(samples) ** 2)), {}
        for name in (*spectra.CANCELLERS, "bank"):
            left = spectra.residue(
                samples, prf_hz, wavelength_m, name, target_m2 * self._returned_mw(cell_range_m)
            )
            filters[name] = {
                "residue_dbm": to_db(left.mean_power),
                "peak_residue_dbm": to_db(left.peak_power),
                "rejection_db": to_db(power_mw / left.mean_power) if left.mean_power else None,
                "masked_speeds_m_s": left.masked_m_s,
            }
        return {
            "turbine": ids[aimed.turbine],
            "bearing_deg": aimed.bearing_deg,
            "cell_range_m": cell_range_m,
            "peak_doppler_hz": spectra.peak_doppler_hz(samples, prf_hz),
            "period_s": spectra.rotor_period_s(samples, prf_hz),
            "theory": {
                "peak_doppler_hz": theory_hz,
                "folded_peak_hz": abs(folded_hz(theory_hz, prf_hz)),
                "period_s": 60 / rpm,
                "flash_interval_s": 60 / rpm / (2 * BLADES),
            },
            "is_folded": theory_hz > prf_hz / 2,
            "mean_power_dbm": to_db(power_mw),
            "peak_rcs_dbsm": to_db(
                np.abs(samples - samples.mean()).max() ** 2 / self._returned_mw(aimed.range_m)
            ),
            "target_rcs_m2": target_m2,
            "filters": filters,
            "turbines": [
                {
                    "id": ids[rotor.turbine],
                    "range_m": rotor.range_m,
                    "bearing_deg": rotor.bearing_deg,
                    "beam_db": to_db(gain**2 / self._returned_mw(rotor.range_m)),
                    "visible_turn_fraction": rotor.visible_share,
                }
                for rotor, gain in lit
            ],
        }

    def run(
        self, target: int | None, progress: Callable[[int, int, str], None], more: Mapping[str, Any]
    ) -> Doppler:
        """One sector with the beam on a turbine, or without one a sweep of them all."""
        targets = self.checked_targets(target)
        done, sectors = 0, []
        for number, aimed in enumerate(targets, start=1):

            def advance(pulses: int, aimed: int = aimed) -> None:
                nonlocal done
                done += pulses
                progress(
                    done, len(targets) * self.recording.pulses, f"beam on {self.scene.turbines.id[aimed]}"
                )

            sectors.append(
                self.sector("echo" if target is not None else f"echo-{number:03d}", aimed, advance)
            )
        study, stage = self.scene.study, self.stage
        head = {"format": 1, "version": __version__, "study": study.name, "radar": self.radar.name}
        head |= {
            "frequency_hz": self.radar.frequency_hz,
            "prf_hz": self.recording.prf_hz,
            "pulses": self.recording.pulses,
        }
        head |= {
            "cell_m": stage.chirp.cell_m,
            "seed": stage.model.seed,
            "levels_are_absolute": self._is_calibrated,
            **more,
        }
        others = {radar.name for radar in study.radars} - {self.radar.name}
        tail = {
            "inputs": [asdict(file) for file in study.inputs],
            "assumptions": [
                asdict(note)
                for note in (*study.assumptions, *self.scene.assumptions)
                if note.subject not in others and note.key not in _UNUSED_KEYS
            ],
            "warnings": [*study.warnings, *self.scene.warnings],
        }
        body = {"sectors": [sector.summary for sector in sectors]} if target is None else sectors[0].summary
        return Doppler(self.radar.name, plain({**head, **body, **tail}), tuple(sectors))
