"""The report on radars that interfere with a microwave link."""

import numpy as np

from standoff.checks.link_interference import ALL_RADARS, Spectra
from standoff.model.assessment import Assessment
from standoff.model.findings import CONCERN, UNKNOWN, FindingTable
from standoff.model.link import Link
from standoff.model.words import distance, listed
from standoff.physics.decibels import to_db
from standoff.physics.emission import selectivity
from standoff.report import figures
from standoff.report.blocks import (
    Block,
    Column,
    Figure,
    Section,
    Table,
    budget_table,
    finding_table,
    sentences,
    unknown_sentence,
    worst,
    worst_first,
)

_MOST_SPECTRA = 4


def section(assessment: Assessment, table: FindingTable) -> Section:
    link, level_db = assessment.link(table.victim), table.numbers("i_over_n_db")
    order = [
        row
        for row in worst_first(table, level_db).tolist()
        if table.source[row] != ALL_RADARS and table.verdict[row] != UNKNOWN
    ]
    failing, spectra = (
        [row for row in order if table.verdict[row] >= CONCERN],
        assessment.evidence_of(Spectra, link.name),
    )
    parts, action = [], ""
    if failing:
        parts = [
            f"The link is disturbed by {listed(table.source[failing].tolist())}.",
            f"From {table.source[failing[0]]}, {table.reason[failing[0]]}",
        ]
        cures = [
            f"{filter_db:.0f} dB on {table.source[row]}"
            for row in failing
            if np.isfinite(filter_db := table.numbers("filter_db")[row])
        ]
        action = (
            f"Measure the radars' unwanted emissions; if they are as assumed, fit filters of {listed(cures)}."
            if cures
            else "Move the link to another channel, or see the remedies below."
        )
        if cures and all(
            not assessment.radar(table.source[row]).lacks("spurious", "harmonics")
            or assessment.radar(table.source[row]).mask
            for row in failing
        ):
            action = f"Fit filters of {listed(cures)}."
    elif order:
        parts = [
            table.reason[-1]
            if table.verdict[-1] != UNKNOWN
            else f"From {table.source[order[0]]}, {table.reason[order[0]]}"
        ]
        action = "Filter the strongest radar, so that the sum passes." * (worst(table) >= CONCERN)
    if spectra and worst(table) >= CONCERN:
        parts.append(
            f"Of the band's {len(spectra[0].usable)} channels, {spectra[0].usable.sum() or 'none'} would be usable."
        )

    def blocks() -> list[Block]:
        if not order:
            return []
        columns = [
            Column("Distance (km)", table.numbers("distance_m") / 1e3, 1),
            Column("Off the axis (°)", table.numbers("off_axis_deg"), 1),
            Column("Gets in by", table.values["mechanism"].tolist()),
            Column("I/N (dB)", level_db, 1),
            Column("Short-term I/N (dB)", table.numbers("short_term_i_over_n_db"), 1),
            Column("C/I (dB)", table.numbers("c_over_i_db"), 1),
            Column("Errored seconds (%)", 100 * table.numbers("errored_seconds_ratio"), 1),
            Column("Severely (%)", 100 * table.numbers("severely_errored_seconds_ratio"), 1),
            Column("Availability (%)", table.numbers("availability_percent"), 4),
        ]
        objective = table.numbers("availability_objective_percent")[order[0]]
        note = (
            f"The objective is {objective:.4f} %; availability counts the pulses' peak as if it were steady."
            * bool(np.isfinite(objective))
        )
        names = table.source[order].tolist()[:_MOST_SPECTRA]
        found: list[Block] = [
            finding_table(table, level_db, columns, note=note),
            *([_remedies(table, failing)] if failing else []),
        ]
        return [
            *found,
            _spectra(spectra[0], names, link, assessment.study.limits.i_over_n_db),
            _budget(table, order[0]),
        ]

    return Section(
        "Interference from radars",
        worst(table),
        sentences(*parts, unknown_sentence(table, "source")),
        action,
        blocks,
        weight=2,
    )


def _remedies(table: FindingTable, rows: list[int]) -> Table:
    def shown(name: str, text: str, *more: str) -> list[str]:
        return [
            text.format(*(table.values[key][row] for key in (name, *more)))
            if np.isfinite(table.numbers(name)[row])
            else "not enough"
            for row in rows
        ]

    offsets = [
        f"{value / 1e6:+.0f} MHz" if np.isfinite(value) else "not enough"
        for value in table.numbers("offset_hz")[rows]
    ]
    separations = [
        distance(value) if np.isfinite(value) else "beyond the terrain"
        for value in table.numbers("separation_m")[rows]
    ]
    columns = [
        Column("Radar", table.source[rows].tolist()),
        Column("A filter of", shown("filter_db", "{:.0f} dB")),
        Column("Or blanking", shown("blank_from_deg", "{:.1f}° to {:.1f}°", "blank_to_deg")),
        Column("Or retuning by", offsets),
        Column("Or a separation of", separations),
    ]
    return Table(
        "One remedy for each radar lets the link pass, as confirmed by running the check again.", columns
    )


def _budget(table: FindingTable, row: int) -> Table:
    def value(name: str) -> float:
        return float(table.numbers(name)[row])

    return budget_table(
        ("Peak power", value("peak_power_dbm"), "dBm"),
        ("+ radar's gain toward the receiver", value("radar_gain_dbi"), "dBi"),
        ("− path loss, long term", value("path_loss_db"), "dB"),
        ("+ receiver's gain toward the radar", value("rx_gain_dbi"), "dBi"),
        ("− receiver's line loss", value("rx_loss_db"), "dB"),
        ("− frequency-dependent rejection", value("fdr_db"), "dB"),
        ("= interference, I", value("interference_dbm"), "dBm"),
        ("Noise, N", value("noise_dbm"), "dBm"),
        ("Wanted signal, C", value("carrier_dbm"), "dBm"),
        ("Margin lost", value("margin_lost_db"), "dB"),
        ("C/I", value("c_over_i_db"), "dB"),
        ("Protection ratio", value("protection_ratio_db"), "dB"),
        ("Pulses in each pass of the beam", value("pulses_per_pass"), ""),
        ("Length of a burst", 1e3 * value("burst_s"), "ms"),
        caption=f"The budget for {table.source[row]}.",
    )


def _spectra(spectra: Spectra, names: list[str], link: Link, limit_db: float) -> Figure:
    channel_hz = link.bandwidth_hz or np.nan
    with figures.drawing(10, 3.4) as figure:
        overlay, band = figure.subplots(1, 2, width_ratios=[3, 2])
        offset_hz = channel_hz * np.linspace(-2.5, 2.5, 1_001)
        mhz = (link.frequency_hz + offset_hz) / 1e6
        overlay.fill_between(
            mhz,
            -200,
            to_db(selectivity(offset_hz, channel_hz)),
            color=figures.GREY,
            alpha=0.2,
            lw=0,
            label="Receiver's response",
        )
        levels_db = [
            spectra.emissions[name].per_channel_db(link.frequency_hz + offset_hz, channel_hz)
            for name in names
        ]
        for name, level_db, style in zip(names, levels_db, figures.LINE_STYLES, strict=False):
            overlay.plot(mhz, level_db, style, label=f" {name[:20]}")
        overlay.set(
            xlabel="Frequency (MHz)",
            ylabel="Emission in a channel's width (dBc)",
            ylim=(np.clip(np.min(levels_db), -170, -40) - 20, np.max(levels_db, initial=0) + 5),
        )
        overlay.legend(loc="upper left")
        for usable, (colour, marker), label in (
            (True, figures.VERDICT_STYLES[0], "Usable"),
            (False, figures.VERDICT_STYLES[3], "Not usable"),
        ):
            chosen = spectra.usable == usable
            band.plot(
                spectra.channels_hz[chosen] / 1e6,
                spectra.i_over_n_db[chosen],
                marker,
                color=colour,
                ms=4,
                label=label,
            )
        band.axhline(limit_db, color="black", lw=1, label="Limit")
        band.axvline(link.frequency_hz / 1e6, color="black", ls=":", lw=1, label="This link")
        band.set(xlabel="Channel (MHz)", ylabel="I/N from all radars (dB)")
        band.legend(loc="center right")
    return Figure(
        figures.inline(figure),
        "The radars' spectra over the link's channel, and the other channels of its band.",
    )
