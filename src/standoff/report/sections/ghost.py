"""The report on ghost targets."""

import numpy as np

from standoff.checks.ghost import PlanDisplay
from standoff.model.assessment import Assessment
from standoff.model.findings import CONCERN, FindingTable
from standoff.model.words import between, counted, distance, sector
from standoff.report import figures
from standoff.report.blocks import (
    Block,
    Column,
    Figure,
    Section,
    finding_table,
    gravest_reasons,
    sentences,
    unknown_sentence,
    worst,
)
from standoff.report.plots.plan import east_north_km, frame
from standoff.report.sections._shared import all_clear


def section(assessment: Assessment, table: FindingTable, *routes: FindingTable) -> Section:
    casting, margin_db = table.verdict == CONCERN, table.numbers("margin_db")
    displays = assessment.evidence_of(PlanDisplay, table.victim)
    finding, action = all_clear(table, "No turbine casts a ghost above the threshold."), ""
    if casting.any():
        finding = (
            f"Ghosts come from {casting.sum():,} of {counted(len(table), 'turbine')}, "
            f"up to {margin_db[casting].max():.0f} dB above the threshold."
        )
        range_m = np.concatenate([table.values["ghost_range_m"][casting], displays[0].turbine_ghosts[:, 0]])
        bearing_deg = np.concatenate(
            [table.values["ghost_bearing_deg"][casting], displays[0].turbine_ghosts[:, 1]]
        )
        means = {"marine": "AIS or a second radar", "primary": "secondary radar"}.get(
            assessment.radar(table.victim).kind, "a neighbouring radar"
        )
        action = (
            f"Expect false echoes {between(range_m.min(), range_m.max())} out on {sector(bearing_deg)}, "
            f"and confirm targets there by {means}."
        )

    def blocks() -> list[Block]:
        if not np.isfinite(margin_db).any():
            return []
        columns = [
            Column("Range (km)", table.values["range_m"] / 1e3, 1),
            Column("Case", table.values["case"], 0),
            Column("With", table.values["partner"].tolist()),
            Column("Over the threshold (dB)", margin_db, 0),
            Column("Ghost at (km)", table.values["ghost_range_m"] / 1e3, 1),
            Column("On bearing (°)", table.values["ghost_bearing_deg"], 0),
            Column("By screening (dB)", table.values["screening_margin_db"], 0),
        ]
        least = distance(np.nanmax(table.values["screening_distance_m"]))
        note = f"The screening model, with its fixed spacings, ships all round and no terrain, would ask for {least}."
        return [
            *(_plan(display) for display in displays if casting.any()),
            finding_table(table, margin_db, columns, note=note),
        ]

    finding = sentences(finding, gravest_reasons(routes), unknown_sentence(table))
    return Section("Ghost targets", worst(table, *routes), finding, action, blocks, weight=5)


def _plan(display: PlanDisplay) -> Figure:
    with figures.drawing(9, 5) as figure:
        axes = figure.subplots()
        for index, lane in enumerate(display.lanes):
            axes.plot(
                *east_north_km(*lane.T),
                "--",
                color=figures.BLUE,
                lw=0.9,
                label=None if index else "Shipping route",
            )
        for places, marker, colour, size, name in (
            (display.turbines, "o", figures.GREEN, 4, "Turbine, true echo"),
            (display.ship, "s", figures.BLUE, 6, "The worst-placed ship, true echo"),
            (display.turbine_ghosts, "x", figures.ORANGE, 5, "Ghost between turbines"),
            (display.ship_ghosts, "+", figures.RED, 7, "Ghost of that ship"),
            (np.zeros((1, 2)), "*", "black", 10, "Radar"),
        ):
            if len(places):
                axes.plot(*east_north_km(*places.T), marker, color=colour, ms=size, label=name)
        frame(
            axes,
            *east_north_km(
                *np.concatenate(
                    [display.turbine_ghosts, display.ship_ghosts, display.ship, np.zeros((1, 2))]
                ).T
            ),
        )
        for ring_km in np.unique(np.abs(np.arange(1, 12) * np.diff(axes.get_xticks())[0])):
            axes.plot(
                *east_north_km(ring_km * 1e3, np.linspace(0, 360, 121)), color="#c4cad2", lw=0.6, zorder=0
            )
        axes.grid(False)
        figure.legend(loc="outside upper center", ncols=3)
    caption = (
        "The radar's plan display, with each turbine's strongest pairing. "
        "The map has a layer of where ships cast ghosts."
    )
    return Figure(figures.inline(figure), caption)
