"""What a VHF link is for, and how much loss it bears."""

from dataclasses import dataclass

from standoff.model.link import Link, RadioService, Route
from standoff.model.study import N0
from standoff.model.words import frequency
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.propagation.median_loss import LEVEL_RUN_M, MedianLoss
from standoff.scene.ground.placement import Site
from standoff.scene.link_budget import is_vertical, level_without_path_dbm, sensitivity_dbm
from standoff.scene.scene import Scene

# The first band that holds a frequency names its service. AIS has two channels inside the maritime band.
_BANDS_MHZ: tuple[tuple[RadioService, float, float], ...] = (
    ("ais", 161.9625, 161.9875),
    ("ais", 162.0125, 162.0375),
    ("marine", 156.0, 162.05),
    ("aeronautical", 108.0, 137.0),
    ("aeronautical", 225.0, 400.0),
)
_SERVED = {
    "aeronautical": ("flight",),
    "marine": ("shipping",),
    "ais": ("shipping",),
    "other": ("flight", "shipping"),
}
_TALLEST_SHIP_MAST_M = 60.0


@dataclass(frozen=True, eq=False)
class Station:
    link: Link
    tx: Site
    rx: Site
    service: RadioService
    routes: tuple[Route, ...]
    model: MedianLoss
    # Power and gains, less line losses. This and the sensitivity are NaN if a key is lacking.
    sent_dbm: float
    sensitivity_dbm: float
    coding_gain_db: float
    wanted_db: float
    lacks: tuple[str, ...]

    @property
    def max_loss_db(self) -> float:
        return self.sent_dbm + self.coding_gain_db - self.sensitivity_dbm


def station_of(scene: Scene, link: Link) -> Station:
    if not 30e6 <= link.frequency_hz <= 6e9:
        scene.warn(
            f"{link.name} is at {frequency(link.frequency_hz)}, but its range model holds from 30 MHz to 6 GHz."
        )
    service = scene.given(link.name, link, "service", _usual_service(link), "By its frequency.")
    n0 = scene.given(
        "atmosphere", scene.study.atmosphere, "n0", N0, "Usual in temperate climates; ITU-R P.452 maps it."
    )
    water = f"calm; the sea, and ground that is level for {LEVEL_RUN_M / 1e3:g} km"
    scene.assume(link.name, "water", water, "It reflects. Waves would make the nulls shallower.")
    sent_dbm, needed_dbm = level_without_path_dbm(scene, link), sensitivity_dbm(scene, link)
    return Station(
        link,
        *scene.ends(link),
        service,
        _served_routes(scene, link, service),
        MedianLoss(link.frequency_hz, is_vertical(scene, link), scene.k_factor * EARTH_RADIUS_M, n0),
        sent_dbm=float("nan") if sent_dbm is None else sent_dbm,
        sensitivity_dbm=float("nan") if needed_dbm is None else needed_dbm,
        coding_gain_db=scene.given(link.name, link, "coding_gain", "0 dB", "No coding gain is given."),
        wanted_db=scene.given(
            link.name, link, "fade_margin", "10 dB", "The margin in Lee, Kim and Park (2010)."
        ),
        lacks=tuple(
            key for key, dbm in (("tx.power", sent_dbm), ("rx.sensitivity", needed_dbm)) if dbm is None
        ),
    )


def _usual_service(link: Link) -> RadioService:
    return next((name for name, low, high in _BANDS_MHZ if low <= link.frequency_hz / 1e6 <= high), "other")


def served_kinds(link: Link) -> tuple[str, ...]:
    return _SERVED[link.service or _usual_service(link)] if link.serves is None else link.serves


def _served_routes(scene: Scene, link: Link, service: RadioService) -> tuple[Route, ...]:
    kinds = served_kinds(link)
    if link.serves is None:
        for kind in dict.fromkeys(route.kind for route in scene.study.routes):
            why = f'Its service is "{service}". Set serves to say otherwise.'
            scene.assume(link.name, f"{kind} routes", "served" if kind in kinds else "not served", why)
    return tuple(route for route in scene.study.routes if route.kind in kinds)


def ship_height_m(scene: Scene, station: Station) -> float:
    """Of a ship's antenna over the water."""
    link, rx = station.link, station.rx
    height_m = rx.amsl_m - rx.ground_amsl_m
    if scene.terrain.ground(rx.lat, rx.lon).is_sea and 1 <= height_m <= _TALLEST_SHIP_MAST_M:
        default, why = f"{height_m:g} m", "That of its receiver, which is on the sea."
    else:
        default, why = "10 m", "The mast of a small vessel."
    return float(scene.given(link.name, link, "ship_height", default, why))
