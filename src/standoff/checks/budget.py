"""The items of a link's budget that the checks on links share."""

from standoff.checks.scene import Scene
from standoff.model.link import Link
from standoff.physics.decibels import noise_dbm


def is_vertical(scene: Scene, link: Link) -> bool:
    return bool(scene.given(link.name, link, "polarisation", "vertical", "The usual one.") == "vertical")


def line_losses_db(scene: Scene, link: Link) -> tuple[float, float]:
    """Cable and feeder loss at the transmitter and the receiver."""
    tx_db, rx_db = (
        scene.given(f"{link.name} {name}", end, "loss", "0 dB", "No feeder loss is given.")
        for name, end in (("tx", link.tx), ("rx", link.rx))
    )
    return tx_db, rx_db


def level_without_path_dbm(scene: Scene, link: Link) -> float | None:
    """Power and gains less line losses: the received level before the path's loss. None without `tx.power`."""
    if link.tx.power_dbm is None:
        return None
    gains_dbi = [
        scene.given(f"{link.name} {name}", end, "gain", "0 dBi", "No antenna gain is given.")
        for name, end in (("tx", link.tx), ("rx", link.rx))
    ]
    return float(link.tx.power_dbm + sum(gains_dbi) - sum(line_losses_db(scene, link)))


def sensitivity_dbm(scene: Scene, link: Link) -> float | None:
    """As given, or from the receiver's noise."""
    if link.rx.sensitivity_dbm is not None or link.rx.noise_figure_db is None or link.bandwidth_hz is None:
        return link.rx.sensitivity_dbm
    return float(noise_dbm(link.bandwidth_hz, link.rx.noise_figure_db) + scene.limit("radio_snr"))
