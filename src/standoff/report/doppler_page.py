"""The page of a Doppler simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from standoff.checks.doppler_run import Doppler, Sector
from standoff.model.findings import Assumption
from standoff.model.words import distance, listed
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


def _blocks(sector: Sector, prf_hz: float, most_cells: int) -> list[Block]:
    summary, cells = sector.summary, sector.cells[:most_cells]
    columns = 1 if len(cells) == 1 else 2
    rows = -(-len(cells) // columns)
    with figures.drawing(9.5, 0.6 + (3.2 if columns == 1 else 2.3) * rows) as figure:
        panels = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).ravel()
        top_db = (
            float(
                10
                * np.log10(
                    max(max(np.abs(samples - samples.mean()).max() for *_, samples in cells) ** 2, 1e-15)
                )
            )
            - 6
        )
        for axes, (range_m, occupants, samples) in zip(panels, cells, strict=False):
            image = draw_spectrogram(
                axes, samples, prf_hz, top_db, 55 if sector.rotors[0].blade.is_faceted else 32
            )
            axes.set(
                title=f"{distance(range_m)}: {listed([name[:14] for name in occupants], most=3) or 'between turbines'}"
            )
            axes.label_outer()
        for axes in panels[len(cells) :]:
            axes.remove()
        figure.colorbar(
            image, ax=panels[: len(cells)], label="Echo (dBm)", shrink=min(1, 1.5 / rows), anchor=(0, 1)
        )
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
            figures.inline(figure),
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
