"""A study on its ground: what every check, plan and simulation is given."""

import weakref
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from standoff.caching import cached_property
from standoff.errors import InputError
from standoff.model.findings import CLEAR, UNKNOWN, Assumption, FindingTable
from standoff.model.limits import Limits
from standoff.model.link import Link
from standoff.model.quantities.fields import Section
from standoff.model.radars.radar import Radar
from standoff.model.study import Study, TerrainSettings
from standoff.model.turbines import Turbines
from standoff.model.words import listed
from standoff.physics.arrays import Floats, Ints, Real
from standoff.scene.ground.placement import Site, TurbineGround, place_antenna, place_turbines
from standoff.scene.ground.sightlines import Sightlines, trace_sightlines
from standoff.scene.memory import Memory, row_names
from standoff.scene.notes import Notebook, Noted
from standoff.terrain.mosaic import Terrain, read_rasters

_Victim = TypeVar("_Victim", Radar, Link)
_Shared = TypeVar("_Shared")


def lacking(name: str, keys: Sequence[str]) -> str:
    """The reason of a finding that is unknown for want of keys."""
    return f"The study gives no {listed(keys, most=10).replace(' and ', ' or ')} for {name}."


@cache
def _default_limit(key: str) -> Assumption:
    info = Limits.model_fields[Limits.field_names()[key]]
    return Assumption("limits", key, str(info.default), str(info.description))


@lru_cache(maxsize=1_024, typed=True)
def _read(section: type[Section], key: str, default: str | float) -> Any:
    return section.read(key, default)


def open_terrain(study: Study) -> Terrain:
    return terrain_from(study.terrain, study.terrain_paths)


def terrain_from(settings: TerrainSettings, paths: Sequence[Path]) -> Terrain:
    return Terrain(
        read_rasters(paths, settings.crs, settings.height_unit),
        outside_is_sea=settings.outside == "sea",
        sea_level_m=settings.sea_level_m,
        fill_voids=settings.voids == "fill",
    )


def scene_with(study: Study, terrain: Terrain) -> "Scene":
    return Scene(study, terrain, place_turbines(terrain, study))


@contextmanager
def open_scene(study: Study) -> Iterator["Scene"]:
    """A study on its terrain, whose files are closed afterwards."""
    with open_terrain(study) as terrain:
        yield scene_with(study, terrain)


class _Lease:
    """See `Scene.lease`."""


class Scene:
    """A study on its ground, with the results that several checks need."""

    # False where only grades are wanted. A check may then leave out its remedies.
    seeks_remedies = True
    # For one of so many radars that few get a chapter. Figures that take long are then left out.
    is_one_of_many = False

    def __init__(
        self, study: Study, terrain: Terrain, turbine_ground: TurbineGround, memory: Memory | None = None
    ) -> None:
        self.study = study
        self.terrain = terrain
        self.turbines = study.turbines
        self.ground_amsl_m = turbine_ground.amsl_m
        self.doubt = turbine_ground.doubt
        self.turbine_ground = turbine_ground
        self.k_factor = study.atmosphere.k_factor
        self._notebook = Notebook()
        self.assumptions, self.warnings = self._notebook.assumptions, self._notebook.warnings
        self.memory = memory or Memory()
        self._shared: dict[tuple[object, str], Noted[Any]] = {}
        self._lease: Callable[[], object] = lambda: None
        # For trial turbines: a check may then leave out what they would do together.
        self.each_alone = False

    def share_ground_with(self, other: "Scene") -> None:
        """For scenes that differ only in their turbines."""
        self.memory.share_values_with(other.memory)

    def with_sizes(self, turbines: Turbines) -> "Scene":
        """With other turbines in the same places, to which the paths are not traced again."""
        other = Scene(replace(self.study, turbines=turbines), self.terrain, self.turbine_ground, self.memory)
        other.each_alone, other.seeks_remedies = self.each_alone, self.seeks_remedies
        return other

    def drop_shared(self) -> None:
        """They refer to the scene and it to them, so their arrays would wait for a search for cycles."""
        self._shared.clear()

    def lease(self) -> object:
        """When the last holder drops this, the shared results are dropped."""
        if (lease := self._lease()) is None:
            lease = _Lease()
            self._lease = weakref.ref(lease)
            weakref.finalize(lease, self._shared.clear).atexit = False
        return lease

    def assume(self, subject: str, key: str, value: str, why: str) -> None:
        self._notebook.add(Assumption(subject, key, value, why))

    def given(self, subject: str, section: Section, key: str, default: str | float, why: str) -> Any:
        """A key's value, or else the default, written as in a study file, which is then noted as assumed."""
        value = getattr(section, section.field_names()[key])
        if value is not None:
            return value
        self.assume(subject, key, str(default).lower() if isinstance(default, bool) else str(default), why)
        return _read(type(section), key, default)

    def limit(self, key: str) -> Any:
        """One of the study's limits. Its default and source are noted if the study does not set it."""
        name = Limits.field_names()[key]
        if name not in self.study.limits.model_fields_set:
            self._notebook.add(_default_limit(key))
        return getattr(self.study.limits, name)

    def warn(self, message: str) -> None:
        self._notebook.add(message)

    def site(self, radar: Radar) -> Site:
        return self._placed(radar, f'radar "{radar.name}"')

    def ends(self, link: Link) -> tuple[Site, Site]:
        """A link's transmitter and receiver."""
        return self._placed(link.tx, f'the tx of link "{link.name}"'), self._placed(
            link.rx, f'the rx of link "{link.name}"'
        )

    def place(self, victim: Radar | Link) -> None:
        """Refuses a fixed antenna that does not fit the terrain."""
        if isinstance(victim, Link):
            self.ends(victim)
        elif victim.route is None:
            self.site(victim)

    def _placed(self, antenna: Any, label: str) -> Site:
        try:
            place = antenna.lat, antenna.lon, antenna.height_agl_m, antenna.altitude_amsl_m
            return self.memory.value((Site, place), lambda: place_antenna(self.terrain, antenna, label))
        except InputError as error:
            raise InputError(f"{self.study.path}: {error}") from error

    @property
    def accuracy_m(self) -> float:
        """The terrain's height error."""
        if self.study.terrain.accuracy_m is not None:
            return self.study.terrain.accuracy_m
        if accuracy_m := self.terrain.typical_accuracy_m:
            why = "Typical of an elevation model with cells of this size. It marks thin margins."
            self.assume("terrain", "accuracy", f"{accuracy_m:g} m", why)
        return accuracy_m

    def sightlines(self, radar: Radar) -> Sightlines:
        return self.shared(Scene._trace, radar)

    def _trace(self, radar: Radar) -> Sightlines:
        return trace_sightlines(
            self.terrain,
            self.site(radar),
            self.turbines,
            self.ground_amsl_m,
            self.k_factor,
            self.accuracy_m,
            self.memory,
        )

    def shared(self, make: Callable[["Scene", _Victim], _Shared], victim: _Victim) -> _Shared:
        """What `make` gives for a radar or link, computed once."""
        if (noted := self._shared.get(key := (make, victim.name))) is None:
            noted = self._shared[key] = self._notebook.worked_out(lambda: make(self, victim))
        return cast(_Shared, self._notebook.used(noted, is_known=True))

    def kept(self, key: Hashable, make: Callable[[], _Shared]) -> _Shared:
        """What depends on the turbines only by way of its key. It serves later scenes, so it must not hold this one."""
        return self._notebook.used(self.memory.value(key, lambda: self._notebook.worked_out(make)))

    def of_ground(self, make: Callable[["Scene", _Victim], _Shared], victim: _Victim) -> _Shared:
        """What `make` gives for a radar or link, where that depends on no turbine."""
        return self.kept((make, victim), lambda: make(self, victim))

    def by_turbine(self, key: Hashable, make: Callable[[Ints], Floats], among: Ints) -> Floats:
        """A row of figures for each of some turbines, that depends on no other turbine.

        `make` is given the places in that list of those that are new or changed. It must not note anything.
        """
        names = self._turbine_names
        return self.memory.rows((key, self._farm_keys), [names[i] for i in among.tolist()], make)

    @cached_property
    def _farm_keys(self) -> str:
        return repr(self.study.farms)

    @cached_property
    def _turbine_names(self) -> list[bytes]:
        turbines = self.turbines
        numbers = [column for name, column in vars(turbines).items() if name not in ("id", "farm", "row")]
        texts = zip(turbines.farm, turbines.id, self.doubt, strict=True)
        return [
            name + repr(text).encode()
            for name, text in zip(row_names(self.ground_amsl_m, *numbers), texts, strict=True)
        ]

    @property
    def all_farms(self) -> str:
        """The source of a finding on the turbines together."""
        return " + ".join(farm.name for farm in self.study.farms)

    def by_farm(self, key: str) -> Floats:
        """Each turbine's value of a farm's key; NaN where the farm has none."""
        column = np.full(len(self.turbines), np.nan)
        for farm in self.study.farms:
            if not farm.lacks(key):
                column[self.turbines.farm == farm.name] = getattr(farm, farm.field_names()[key])
        return column

    def filled(self, column: Floats, key: str, default: Real, value: str, why: str) -> Floats:
        """A column of the turbines with its blanks assumed, which is noted for each farm that has any."""
        for farm in dict.fromkeys(self.turbines.farm[np.isnan(column)]):
            self.assume(farm, key, value, why)
        return np.where(np.isnan(column), default, column)

    @cached_property
    def tower_diameter_m(self) -> Floats:
        default_m = self.turbines.hub_height_agl_m / 20
        return self.filled(
            self.turbines.tower_diameter_m,
            "tower_diameter",
            default_m,
            "hub height / 20",
            "Usual for a steel tower.",
        )

    def unknown(
        self, check: str, victim: str, keys: Sequence[str], values: Mapping[str, NDArray[Any]] | None = None
    ) -> FindingTable:
        """A finding for each turbine that names the keys which the victim lacks."""
        count = len(self.turbines)
        table = self.per_turbine(check, victim, np.full(count, UNKNOWN), [""] * count, values or {})
        return replace(table, reason=np.full(count, lacking(victim, keys), object))

    def per_turbine(
        self,
        check: str,
        victim: str,
        verdict: Ints,
        reason: Sequence[str],
        values: Mapping[str, NDArray[Any]],
        lines: Sightlines | None = None,
    ) -> FindingTable:
        """A finding for each turbine. One whose size, ground or position is in doubt is never clear.

        With a radar's `lines`, one that may or may not be in sight is unknown.
        """
        if lines is not None:
            verdict, reason = np.where(lines.is_unsure, UNKNOWN, verdict), list(reason)
            for i in np.flatnonzero(lines.is_unsure & (self.doubt == "")).tolist():
                reason[i] = lines.describe_gap(i)
        in_doubt = (self.doubt != "") & (verdict <= UNKNOWN)
        # A large study repeats its sentences many times.
        reason = list(map(dict(zip(reason, reason, strict=True)).__getitem__, reason))
        return FindingTable(
            check=check,
            victim=victim,
            source=self.turbines.id,
            verdict=np.where(in_doubt & (verdict == CLEAR), UNKNOWN, verdict).astype(np.int8),
            reason=np.where(in_doubt, self.doubt, np.array(reason, object)),
            values=values,
            turbine=np.arange(len(self.turbines)),
        )
