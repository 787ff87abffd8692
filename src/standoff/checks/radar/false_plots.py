"""How many false plots and tracks get through the radar's processing?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.check import SEARCH_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing
from standoff.model.radars.radar import Radar
from standoff.model.words import chance, distance, events, rate
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.beams import any_in_doubt
from standoff.scene.receiver.plots import plot_chance_alone, plots_per_scan, tracks_per_hour
from standoff.scene.receiver.reach import Reach, turbine_reach
from standoff.scene.receiver.receiver import Receiver, receiver_of
from standoff.scene.scene import Scene, lacking
from standoff.simulation.display.stage import stage_of


@dataclass(frozen=True, eq=False)
class _Plots:
    """One entry a turbine."""

    receiver: Receiver
    reach: Reach
    # Among its neighbours, with typical echoes; and the same with the existing turbines alone.
    per_scan: Floats
    tracks_per_hour: Floats
    existing_per_scan: Floats
    existing_tracks_per_hour: Floats
    cautious_per_scan: Floats
    # By itself: typically, in the cautious case, and in that case without the aids that are only assumed.
    alone: Floats
    cautious_alone: Floats
    unaided_alone: Floats
    is_gated: Bools


def false_plots(scene: Scene, radar: Radar) -> Outcome:
    if isinstance(receiver := scene.shared(receiver_of, radar), list):
        whole = Row(scene.all_farms, UNKNOWN, lacking(radar.name, receiver), {})
        return Outcome([scene.unknown("false_plots", radar.name, receiver), _of_all(radar, whole)])
    plots, limit, lines = _plots(scene, receiver), scene.limit("false_plots"), scene.sightlines(radar)
    verdict = _judge(plots, limit)
    reasons = [_reason(plots, verdict[i], limit, i) for i in range(len(verdict))]
    values = {name: np.where(lines.is_unsure, np.nan, column) for name, column in _values(plots).items()}
    table = scene.per_turbine(
        "false_plots", radar.name, verdict, reasons, {"range_m": lines.range_m} | values, lines
    )
    whole_verdict = _judge_all(scene, plots, limit)
    whole = Row(
        scene.all_farms, whole_verdict, _reason_for_all(scene, plots, whole_verdict, limit), _totals(plots)
    )
    return Outcome(
        [table, _of_all(radar, whole)],
        draw=lambda: Drawing(evidence=[stage_of(receiver)] if whole_verdict == CONCERN else []),
    )


def _of_all(radar: Radar, row: Row) -> FindingTable:
    return FindingTable.of_rows("false_plots", radar.name, [row])


def _plots(scene: Scene, receiver: Receiver) -> _Plots:
    typical, existing = receiver.typical, receiver.typical.of(scene.turbines.is_existing)
    alone = plot_chance_alone(typical)
    together = plot_chance_alone if scene.each_alone else plots_per_scan
    per_scan, existing_per_scan = together(typical), together(existing)
    return _Plots(
        receiver=receiver,
        reach=scene.shared(turbine_reach, receiver.radar),
        per_scan=per_scan,
        tracks_per_hour=np.zeros(len(alone)) if scene.each_alone else tracks_per_hour(typical, per_scan),
        existing_per_scan=existing_per_scan,
        existing_tracks_per_hour=tracks_per_hour(existing, existing_per_scan),
        cautious_per_scan=np.maximum(per_scan, together(receiver.cautious)),
        alone=alone,
        # A stronger tower may raise its own cell's threshold over its blades.
        cautious_alone=np.maximum(alone, plot_chance_alone(receiver.cautious)),
        unaided_alone=plot_chance_alone(receiver.unaided.cautious),
        is_gated=receiver.processing.is_gated(typical.shown_range_m, typical.bearing_deg),
    )


def _judge(plots: _Plots, limit: float) -> Ints:
    """A turbine is not excused because its neighbours raise the threshold over it."""
    return np.select([plots.cautious_alone >= limit, plots.receiver.is_open], [CONCERN, UNKNOWN], CLEAR)


def _judge_all(scene: Scene, plots: _Plots, limit: float) -> int:
    if plots.cautious_alone.sum() >= limit:
        return CONCERN
    return UNKNOWN if any_in_doubt(scene, plots.receiver.radar) or plots.receiver.is_open.any() else CLEAR


def _values(plots: _Plots) -> dict[str, Floats]:
    return {
        "shown_range_m": np.where(plots.reach.is_shown, plots.reach.shown_range_m, np.nan),
        "false_plots_per_scan": plots.per_scan,
        "false_tracks_per_hour": plots.tracks_per_hour,
        "alone_plots_per_scan": plots.alone,
        "cautious_plots_per_scan": plots.cautious_alone,
    }


def _totals(plots: _Plots) -> dict[str, float]:
    columns = {
        "false_plots_per_scan": plots.per_scan,
        "false_tracks_per_hour": plots.tracks_per_hour,
        "cautious_plots_per_scan": plots.cautious_per_scan,
        "existing_plots_per_scan": plots.existing_per_scan,
        "existing_tracks_per_hour": plots.existing_tracks_per_hour,
    }
    return {name: float(column.sum()) for name, column in columns.items()}


def _reason(plots: _Plots, verdict: int, limit: float, i: int) -> str:
    receiver, reach = plots.receiver, plots.reach
    if verdict == UNKNOWN:
        return lacking(receiver.radar.name, receiver.lacks_to_clear)
    if not reach.is_shown[i]:
        return "It lies beyond the radar's max_range, and its echo does not fold in."
    if plots.is_gated[i]:
        return "Its plots are gated out."
    sentences = [f"By itself it typically makes a false plot on {chance(plots.alone[i])} of scans"]
    if chance(plots.cautious_alone[i]) != chance(plots.alone[i]):
        sentences[0] += f", and on {chance(plots.cautious_alone[i])} if its echo is strong"
    sentences[0] += "."
    if reach.folds_in[i]:
        sentences.append(f"It is beyond max_range, but folds in at {distance(reach.shown_range_m[i])}.")
    if verdict == CONCERN and receiver.is_blanked(receiver.typical.bearing_deg[i]):
        sentences.append("It stands in a blanked sector, for which no credit is taken.")
    if verdict == CLEAR and plots.unaided_alone[i] >= limit:
        sentences.append(receiver.rests_on_aids)
    return " ".join(sentences)


def _reason_for_all(scene: Scene, plots: _Plots, verdict: int, limit: float) -> str:
    if verdict == UNKNOWN:
        return "False plots cannot be ruled out: a figure of the radar, or terrain or a size for a turbine, is missing."
    total, is_existing = _totals(plots), scene.turbines.is_existing
    sentences = [
        f"The turbines typically make {events(total['false_plots_per_scan'], 'false plot')} a scan "
        f"and start {events(total['false_tracks_per_hour'], 'false track')} an hour."
    ]
    if is_existing.any() and not is_existing.all():
        sentences.append(
            f"The existing ones alone make {rate(total['existing_plots_per_scan'])} "
            f"and {rate(total['existing_tracks_per_hour'])}."
        )
    if verdict == CONCERN and total["false_plots_per_scan"] < limit:
        sentences.append(
            f"With strong echoes they make {events(total['cautious_plots_per_scan'], 'plot')} a scan."
        )
    if verdict == CLEAR and plots.unaided_alone.sum() >= limit:
        sentences.append(plots.receiver.rests_on_aids)
    return " ".join(sentences)


FALSE_PLOTS = Check(
    false_plots,
    protects=SEARCH_RADARS,
    asks="How many false plots and tracks get through the radar's processing?",
    caveat=(
        "False plots and tracks are those of an ordinary radar with the stated processing, while the rotors turn. "
        "Real processors and trackers differ, most of all in the tracks that they start."
    ),
    note="There is a finding on each turbine, and one on all farms together.",
    values={
        "false_plots_per_scan, false_tracks_per_hour": "With typical echoes. A turbine's part of the whole.",
        "alone_plots_per_scan": "The same if it were the only turbine.",
        "cautious_plots_per_scan": "With strong echoes, and for a turbine by itself. It sets the verdict.",
        "existing_plots_per_scan, existing_tracks_per_hour": "Of the existing turbines alone.",
        "shown_range_m": "Where the radar shows it: nearer than it is, if its echo folds in.",
    },
)
