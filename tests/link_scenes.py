"""A microwave hop of 20 km that runs west to the origin, a VHF station there, and what may disturb them."""

import math

from scenes import assessed, found, place, radar

WAVELENGTH_M = 299_792_458 / 6e9
LINK = {
    "name": "L",
    "kind": "microwave",
    "frequency": "6 GHz",
    "bandwidth": "29.65 MHz",
    "modulation": "64QAM",
    "tx": place(90, 20_000, height="100 m", gain="43 dBi", power="30 dBm"),
    "rx": place(0, 0, height="100 m", gain="43 dBi", noise_figure="4 dB"),
}
STATION = {
    "name": "V",
    "kind": "vhf",
    "frequency": "127 MHz",
    "service": "aeronautical",
    "tx": place(0, 0, height="20 m", power="44 dBm"),
    "rx": place(90, 20_000, height="12 m", sensitivity="-107 dBm"),
}
RADAR = radar(
    kind=None,
    preset="s-band-weather",
    frequency="3 GHz",
    tilt="0 deg",
    spurious="-120 dB",
    harmonics="-85 dB",
    **place(0, 15_000, height="100 m"),
)


def beside(along_m, aside_m, hub_m=100, rotor_m=100):
    """A turbine by its place along and north of the link."""
    return math.degrees(math.atan2(along_m, aside_m)), math.hypot(along_m, aside_m), hub_m, rotor_m


def interference(folder, *radars, link=LINK, **study):
    scope = {"checks": ["link_interference"]}
    return found(assessed(folder, radar=list(radars), link=[link], scope=scope, **study), "link_interference")


def with_end(end, link=LINK, **keys):
    return link | {end: link[end] | keys}
