"""What every check is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.placement import Footing, Site, place_antenna
from standoff.checks.sightlines import Sightlines, trace_sightlines
from standoff.errors import InputError
from standoff.model.fields import Section
from standoff.model.findings import CLEAR, UNKNOWN, Assumption, FindingTable
from standoff.model.layers import Layer
from standoff.model.limits import Limits
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Ints
from standoff.terrain.mosaic import Terrain, read_rasters


@dataclass(frozen=True)
class Outcome:
    """What one check found for one radar or link."""

    tables: Sequence[FindingTable] = ()
    layers: Sequence[Layer] = ()
    evidence: Sequence[object] = ()


def open_terrain(study: Study) -> Terrain:
    settings = study.terrain
    return Terrain(
        read_rasters(study.terrain_paths, settings.crs, settings.height_unit),
        outside_is_sea=settings.outside == "sea",
        sea_level_m=settings.sea_level_m,
        fill_voids=settings.voids == "fill",
    )


class Scene:
    """A study on its ground, with the results that several checks need."""

    def __init__(self, study: Study, terrain: Terrain, footing: Footing) -> None:
        self.study = study
        self.terrain = terrain
        self.turbines = study.turbines
        self.ground_amsl_m = footing.amsl_m
        self.doubt = footing.doubt
        self.k_factor = study.atmosphere.k_factor
        self.assumptions: dict[Assumption, None] = {}
        self.warnings: dict[str, None] = {}
        self._sites: dict[str, Site] = {}
        self._sightlines: dict[str, Sightlines] = {}

    def assume(self, subject: str, key: str, value: str, why: str) -> None:
        self.assumptions[Assumption(subject, key, value, why)] = None

    def given(self, subject: str, section: Section, key: str, default: str, why: str) -> Any:
        """A key's value, or else the default, written as in a study file, which is then noted as assumed."""
        value = getattr(section, section.keys()[key])
        if value is not None:
            return value
        self.assume(subject, key, default, why)
        return type(section).read(key, default)

    def limit(self, key: str) -> Any:
        """One of the study's limits. Its default and source are noted if the study does not set it."""
        info = Limits.model_fields[Limits.keys()[key]]
        if Limits.keys()[key] not in self.study.limits.model_fields_set:
            self.assume("limits", key, str(info.default), str(info.description))
        return getattr(self.study.limits, Limits.keys()[key])

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def site(self, radar: Radar) -> Site:
        return self._placed(radar, f'radar "{radar.name}"')

    def ends(self, link: Link) -> tuple[Site, Site]:
        """A link's transmitter and receiver."""
        return self._placed(link.tx, f'the tx of link "{link.name}"'), self._placed(
            link.rx, f'the rx of link "{link.name}"'
        )

    def _placed(self, antenna: Any, label: str) -> Site:
        if label not in self._sites:
            try:
                self._sites[label] = place_antenna(self.terrain, antenna, label)
            except InputError as error:
                raise InputError(f"{self.study.path}: {error}") from error
        return self._sites[label]

    @property
    def accuracy_m(self) -> float:
        """The terrain's height error."""
        if self.study.terrain.accuracy_m is not None:
            return self.study.terrain.accuracy_m
        if accuracy_m := self.terrain.typical_accuracy_m:
            why = "Typical of an elevation model with cells of this size. It only marks thin margins."
            self.assume("terrain", "accuracy", f"{accuracy_m:g} m", why)
        return accuracy_m

    def sightlines(self, radar: Radar) -> Sightlines:
        if radar.name not in self._sightlines:
            self._sightlines[radar.name] = trace_sightlines(
                self.terrain,
                self.site(radar),
                self.turbines,
                self.ground_amsl_m,
                self.k_factor,
                self.accuracy_m,
            )
        return self._sightlines[radar.name]

    def per_turbine(
        self,
        check: str,
        victim: str,
        verdict: Ints,
        reason: Sequence[str],
        values: Mapping[str, NDArray[Any]],
    ) -> FindingTable:
        """A finding for each turbine. One whose size, ground or position is in doubt is never clear."""
        in_doubt = (self.doubt != "") & (verdict <= UNKNOWN)
        return FindingTable(
            check=check,
            victim=victim,
            source=self.turbines.id,
            verdict=np.where(in_doubt & (verdict == CLEAR), UNKNOWN, verdict).astype(np.int8),
            reason=np.where(in_doubt, self.doubt, np.array(reason, object)),
            values=values,
            turbine=np.arange(len(self.turbines)),
        )
