"""The page of a Doppler simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from standoff.checks.doppler_run import Doppler, Sector
from standoff.model.findings import Assumption
from standoff.model.words import distance, listed
from standoff.physics.decibels import to_db
from standoff.report import figures, inputs
from standoff.report.blocks import Block, Column, Figure, Table
from standoff.report.html import render
from standoff.report.plots.doppler import draw_spectrogram, range_time_figure, skyline_figure

_FILTERS = {
    "mti2": "Two-pulse canceller",
    "mti3": "Three-pulse canceller",
    "bank": "Bank of 16 Doppler filters",
}
_MOST_PANELS, _MOST_SECTORS = 48, 30


def sector_sentence(summary: Mapping[str, Any]) -> str:
    """What was measured, beside theory."""
    theory, name = summary["theory"], summary["turbine"]
    share = next(entry["visible_turn_fraction"] for entry in summary["turbines"] if entry["id"] == name)
    sight = (
        f"The tips of {name} are in sight for {share:.0%} of a turn."
        if share
        else f"The terrain hides the rotor of {name}."
    )
    if summary["peak_doppler_hz"] is None and summary["period_s"] is None:
        return f"{sight} Its range cell shows no blade movement to measure."
    if not share:
        return f"{sight} The blade movement in its range cell comes from other turbines in the beam."
    peak = "not measurable" if summary["peak_doppler_hz"] is None else f"{summary['peak_doppler_hz']:,.0f} Hz"
    period = "not measurable" if summary["period_s"] is None else f"{summary['period_s']:.3f} s"
    folded = f", folded to {theory['folded_peak_hz']:,.0f} Hz" * summary["is_folded"]
    return (
        f"{sight} In the range cell the peak Doppler is {peak} (theory: {theory['peak_doppler_hz']:,.0f} Hz{folded}), "
        f"and the period is {period} (theory: {theory['period_s']:.3f} s)."
    )


def render_doppler(doppler: Doppler) -> str:
    summary, drawn = doppler.summary, doppler.sectors[:_MOST_SECTORS]
    parts = [
        (
            f"Beam on {sector.summary['turbine']}, bearing {sector.summary['bearing_deg']:.1f}°",
            sector_sentence(sector.summary),
            _blocks(sector, summary["prf_hz"], max(_MOST_PANELS // len(drawn), 1)),
        )
        for sector in drawn
    ]
    warnings = summary["warnings"] + [
        f"Only the first {_MOST_SECTORS} sectors are drawn; the files hold all."
    ] * (len(doppler.sectors) > len(drawn))
    assumed = inputs.assumptions([Assumption(**note) for note in summary["assumptions"]])
    title = f"{summary['study']}: blade Doppler at {doppler.radar}"
    return render(
        "sheet.html",
        kind="Doppler simulation",
        title=title,
        warnings=warnings,
        parts=parts,
        assumptions=assumed,
    )


def _spectrograms(sector: Sector, prf_hz: float, most_cells: int) -> Any:
    cells = sector.cells[:most_cells]
    columns = min(len(cells), 2)
    height_in = 0.5 + (3.2 if columns == 1 else 2.3) * -(-len(cells) // columns)
    strongest_mw = max(np.abs(samples - samples.mean()).max() for *_, samples in cells) ** 2
    top_db, depth_db = (
        float(to_db(max(strongest_mw, 1e-15))) - 6,
        55 if sector.rotors[0].blade.is_faceted else 32,
    )
    with figures.drawing(9.5, height_in) as figure:
        panels = figures.panels(figure, len(cells), columns, (0.2, 0.32), (0.75, 0.5), 1.0)
        for index, (axes, (range_m, occupants, samples)) in enumerate(zip(panels, cells, strict=True)):
            image = draw_spectrogram(axes, samples, prf_hz, top_db, depth_db)
            names = listed([name[:14] for name in occupants], most=3) or "between turbines"
            axes.set_title(f"{distance(range_m)}: {names}", y=1)
            axes.xaxis.label.set_visible(index + columns >= len(cells))
            axes.yaxis.label.set_visible(index % columns == 0)
        beside = panels[0].get_position()
        figure.colorbar(image, figure.add_axes((0.91, beside.y0, 0.015, beside.height)), label="Echo (dBm)")
    return figure


def _blocks(sector: Sector, prf_hz: float, most_cells: int) -> list[Block]:
    summary = sector.summary
    names = [entry["id"] for entry in summary["turbines"]]
    shown = sorted(
        range(len(names)), key=lambda i: (names[i] != summary["turbine"], -summary["turbines"][i]["beam_db"])
    )[: max(most_cells // 2, 6)]
    filters = list(summary["filters"].values())
    masked = [
        "; ".join(f"{low:z.0f} to {high:z.0f}" for low, high in entry["masked_speeds_m_s"]) or "none"
        for entry in filters
    ]
    table = [
        Column("Filter", list(_FILTERS.values())),
        Column("Rejects (dB)", [entry["rejection_db"] for entry in filters], 0),
        Column("Mean residue (dBm)", [entry["residue_dbm"] for entry in filters], 0),
        Column("Peak residue (dBm)", [entry["peak_residue_dbm"] for entry in filters], 0),
        Column("Masked speeds (m/s)", masked),
    ]
    return [
        Figure(
            figures.inline(_spectrograms(sector, prf_hz, most_cells)),
            "The occupied range cells, the recorded one first. The steady echo of towers and hubs is taken out.",
        ),
        Table(
            "What the radar's filter leaves in the recorded cell, and the speeds at which "
            f"that outshines a {summary['target_rcs_m2']:g} m² target.",
            table,
        ),
        Figure(
            figures.inline(range_time_figure(sector)),
            "The range profile over time. The arrow marks the recorded cell.",
        ),
        Figure(
            figures.inline(
                skyline_figure(
                    [sector.rotors[i] for i in shown], [names[i] for i in shown], summary["turbine"]
                )
            ),
            "The rotors as the radar sees them over the skyline. One that is edge-on is a line.",
        ),
    ]
