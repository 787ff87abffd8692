"""The verdict on pulses in a link's receiver, from one radar, from several, or by way of a turbine."""

import numpy as np

from standoff.model.findings import CLEAR, CONCERN, CONFLICT
from standoff.physics.arrays import Floats, Ints
from standoff.physics.decibels import to_db
from standoff.scene.microwave.direct_path import FRONT_END, LONG_TERM, SHORT_TERM
from standoff.scene.microwave.service import Service


def judge(service: Service, levels_mw: Floats, stated_mw: Floats) -> Ints:
    """The last axis runs over the levels. Only the part that rests on the study's own figures makes a conflict."""
    hop, stated_dbm = service.hop, to_db(stated_mw)
    breaks = stated_dbm[..., LONG_TERM] > hop.noise_dbm + service.i_over_n_limit_db
    if not hop.receiver.keys.lacks("overload"):
        breaks |= stated_dbm[..., FRONT_END] > service.overload_dbm
    exceeds = (to_db(levels_mw) > service.allowed_dbm).any(axis=-1)
    return np.select([breaks, exceeds], [CONFLICT, CONCERN], CLEAR)


def level_sentences(service: Service, levels_mw: Floats) -> str:
    """The I/N, and each limit that the levels pass."""
    levels_dbm, limit_db = to_db(levels_mw), service.i_over_n_limit_db
    long_db, short_db = levels_dbm[[LONG_TERM, SHORT_TERM]] - service.hop.noise_dbm
    exceeds = levels_dbm > service.allowed_dbm
    if long_db > limit_db:
        ending = f"over the limit of {limit_db:g} dB."
    elif exceeds[LONG_TERM]:
        ending = f"which leaves too little of the limit of {limit_db:g} dB for other interferers."
    elif exceeds[SHORT_TERM]:
        ending = (
            f"but {short_db:.0f} dB in rare weather, over the short-term limit of "
            f"{service.short_term_limit_db:.0f} dB."
        )
    else:
        ending = f"within the limit of {limit_db:g} dB."
    text = f"I/N is {long_db:.1f} dB, {ending}"
    if exceeds[FRONT_END]:
        assumed = "an assumed " if service.hop.receiver.keys.lacks("overload") else ""
        text += (
            f" Pulses of {levels_dbm[FRONT_END]:.0f} dBm overload the receiver, "
            f"which bears {assumed}{service.overload_dbm:g} dBm."
        )
    return text
