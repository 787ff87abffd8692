"""The report on turbines that scatter a microwave link's signal."""

import numpy as np

from standoff.model.assessment import Assessment
from standoff.model.findings import CONCERN, FindingTable
from standoff.model.words import counted, listed
from standoff.report.blocks import (
    Block,
    Column,
    Section,
    finding_table,
    sentences,
    unknown_sentence,
    worst,
    worst_first,
)


def section(_: Assessment, table: FindingTable) -> Section:
    ratio_db = table.numbers("c_over_i_db")
    failing = worst_first(table, -ratio_db)[: int((table.verdict >= CONCERN).sum())]
    finding, action = (
        f"No turbine scatters too much: the worst C/I is {np.fmin.reduce(ratio_db):.0f} dB."
        * bool(np.isfinite(ratio_db).any()),
        "",
    )
    if len(failing):
        finding = (
            f"Too much is scattered by {counted(len(failing), 'turbine')}, "
            f"most by {table.source[failing[0]]}. {table.reason[failing[0]]}"
        )
        action = (
            f"Move {listed(table.source[failing].tolist(), most=3)} farther "
            "from the link's axis, or fit larger dishes."
        )

    def blocks() -> list[Block]:
        columns = [
            Column("C/I (dB)", ratio_db, 0),
            Column("Both antennas reject (dB)", table.numbers("discrimination_db"), 0),
            Column("To the transmitter (km)", table.numbers("to_tx_m") / 1e3, 1),
            Column("To the receiver (km)", table.numbers("to_rx_m") / 1e3, 1),
        ]
        return [finding_table(table, -ratio_db, columns)] if len(failing) else []

    return Section(
        "Scatter by turbines",
        worst(table),
        sentences(finding, unknown_sentence(table)),
        action,
        blocks,
        weight=1,
    )
