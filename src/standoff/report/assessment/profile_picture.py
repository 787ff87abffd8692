"""Draws one turbine's terrain profile as a small SVG. There may be hundreds, too many for Matplotlib."""

import math
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape

from standoff.physics.arrays import Floats, Real
from standoff.physics.earth import ray_altitude_m
from standoff.scene.ground.sightlines import Sightlines

_WIDTH, _HEIGHT = 360, 170
_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 330, 16, 140


@dataclass(frozen=True)
class _Scale:
    """From distance and altitude to the picture's coordinates."""

    length_m: float
    low_m: float
    high_m: float

    def x(self, range_m: Real) -> Floats:
        return np.asarray(_LEFT + range_m / self.length_m * (_RIGHT - _LEFT))

    def y(self, amsl_m: Real) -> Floats:
        return np.asarray(_BOTTOM - (amsl_m - self.low_m) / (self.high_m - self.low_m) * (_BOTTOM - _TOP))

    def points(self, range_m: Floats, amsl_m: Floats) -> str:
        pairs = zip(self.x(range_m).tolist(), self.y(amsl_m).tolist(), strict=True)
        return " ".join(f"{x:.0f} {y:.1f}" for x, y in pairs)


def _ticks(low: float, high: float, most: int) -> Floats:
    rough = (high - low) / most
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * float(step)


def profile_svg(
    lines: Sightlines,
    i: int,
    ground_amsl_m: float,
    hub_agl_m: float,
    rotor_m: float,
    k_factor: float,
    label: str,
    origin: str = "the radar",
) -> Markup:
    """True altitudes, so the sight line bends upward as the earth falls away under it."""
    site, length_m = lines.site, max(float(lines.range_m[i]), 1.0)
    range_m = np.array([0, *lines.outline.range_m[i], length_m])
    amsl_m = np.array([site.ground_amsl_m, *lines.outline.amsl_m[i], ground_amsl_m])
    heights_m = np.array([*amsl_m, site.amsl_m, ground_amsl_m + lines.tip_agl_m[i]])
    spare_m = max(0.08 * (np.nanmax(heights_m) - np.nanmin(heights_m)), 5)
    scale = _Scale(length_m, np.nanmin(heights_m) - spare_m, np.nanmax(heights_m) + spare_m)

    parts = [
        *_grid(scale),
        *_ground(scale, range_m, amsl_m),
        *_ray(scale, lines, i, k_factor),
        _mast(scale, lines),
        *_turbine(scale, lines, i, ground_amsl_m, hub_agl_m, rotor_m),
        f'<text x="{(_LEFT + _RIGHT) // 2}" y="166">Distance from {origin} (km)</text>',
        '<text class="start" x="2" y="9">Altitude (m)</text>',
    ]
    return Markup(
        f'<svg class="profile" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(label)}">'
        f"{''.join(parts)}</svg>"
    )


def _grid(scale: _Scale) -> list[str]:
    parts = []
    for tick in _ticks(scale.low_m, scale.high_m, 5):
        parts.append(f'<path class="grid" d="M{_LEFT} {scale.y(tick):.0f}H{_RIGHT}"/>')
        number = f"{tick:zg}".replace("-", "−")
        parts.append(f'<text class="end" x="{_LEFT - 5}" y="{scale.y(tick) + 3:.0f}">{number}</text>')
    for tick in _ticks(0, scale.length_m / 1000, 7):
        parts.append(f'<text x="{scale.x(tick * 1000):.0f}" y="152">{tick:g}</text>')
    return parts


def _ground(scale: _Scale, range_m: Floats, amsl_m: Floats) -> list[str]:
    """The land, and the gaps in its data."""
    parts = []
    for run in np.split(np.arange(len(amsl_m)), np.flatnonzero(np.diff(np.isnan(amsl_m))) + 1):
        xs = scale.x(range_m[run])
        if np.isnan(amsl_m[run[0]]):
            parts.append(
                f'<path class="gap" d="M{xs[0] - 1:.0f} {_TOP}H{xs[-1] + 1:.0f}V{_BOTTOM}H{xs[0] - 1:.0f}z"/>'
            )
            if xs[-1] - xs[0] > 40:
                parts.append(f'<text x="{xs.mean():.0f}" y="{_TOP + 12}">no data</text>')
        else:
            outline = scale.points(range_m[run], amsl_m[run])
            parts.append(f'<path class="land" d="M{xs[0]:.0f} {_BOTTOM} {outline} {xs[-1]:.0f} {_BOTTOM}z"/>')
    return parts


def _ray(scale: _Scale, lines: Sightlines, i: int, k_factor: float) -> list[str]:
    """The lowest ray that clears the terrain, and the crest that sets it."""
    crest_m = lines.horizon.range_m[i]
    if not math.isfinite(crest_m):
        return []
    along_m = np.linspace(0, scale.length_m, 200)
    ray_m = ray_altitude_m(lines.site.amsl_m, lines.horizon.slope[i], along_m, k_factor)
    drawn = np.linspace(0, np.flatnonzero(ray_m <= scale.high_m)[-1], 12).round().astype(int)
    parts = [f'<path class="ray" d="M{scale.points(along_m[drawn], ray_m[drawn])}"/>']
    if lines.hidden_agl_m[i] > 0:
        x, y = scale.x(crest_m), scale.y(lines.horizon.amsl_m[i])
        parts.append(f'<circle class="crest" cx="{x:.0f}" cy="{y:.1f}" r="2.5"/>')
    return parts


def _mast(scale: _Scale, lines: Sightlines) -> str:
    site = lines.site
    foot = scale.y(np.nan_to_num(site.ground_amsl_m, nan=site.amsl_m))
    return f'<path class="mast" d="M{_LEFT} {foot:.1f}V{scale.y(site.amsl_m):.1f}m-2 -2h4v4h-4z"/>'


def _turbine(
    scale: _Scale, lines: Sightlines, i: int, ground_amsl_m: float, hub_agl_m: float, rotor_m: float
) -> list[str]:
    if not math.isfinite(ground_amsl_m + hub_agl_m + rotor_m):
        return []
    hub = float(scale.y(ground_amsl_m + hub_agl_m))
    cut = float(scale.y(ground_amsl_m + lines.hidden_agl_m[i])) if lines.is_in_sight[i] else -math.inf
    radius = rotor_m / 2 / (scale.high_m - scale.low_m) * (_BOTTOM - _TOP)
    tower = f'<path class="mast" d="M{_RIGHT} {scale.y(ground_amsl_m):.1f}V{hub:.1f}"/>'
    return [tower, *_rotor(hub, radius, cut)]


def _rotor(hub: float, radius: float, cut: float) -> list[str]:
    """The rotor's disc, filled above the line `cut`."""
    across = min(radius, 24)
    disc = f'cx="{_RIGHT}" cy="{hub:.1f}" rx="{across:.1f}" ry="{radius:.1f}"'
    if cut >= hub + radius:
        return [f'<ellipse class="rotor seen" {disc}/>']
    parts = [f'<ellipse class="rotor" {disc}/>']
    if cut > hub - radius:
        half = across * math.sqrt(1 - ((cut - hub) / radius) ** 2)
        arc = f"a{across:.1f} {radius:.1f} 0 {int(cut > hub)} 1 {2 * half:.1f} 0z"
        parts.append(f'<path class="seen" d="M{_RIGHT - half:.1f} {cut:.1f}{arc}"/>')
    return parts
