"""The report of a replay."""

from pathlib import Path

import numpy as np

from vmm_core.analysis.logs.live_ticks import TURNING
from vmm_core.analysis.replay import plots
from vmm_core.analysis.replay.log_sections import log_sections
from vmm_core.analysis.replay.moments import MAX_MOMENTS, MAX_WARNINGS, Moment
from vmm_core.analysis.replay.replay import Replay
from vmm_core.analysis.replay.what_if import scenario_name
from vmm_core.model.signals import TICK_S
from vmm_core.report.page import Part, Section, Table, Verdict, write_page
from vmm_core.report.style import DEGREES
from vmm_core.report.top_view import Track, top_view

_PLOTTED_MOMENTS = 5
_AT_SPEED_MPS = 3.1  # Just above where the envelope takes over from manoeuvring.


def write_replay_report(path: Path, replay: Replay) -> None:
    setup, summary = replay.setup, replay.summary()
    sections = [
        *(_of_a_trailer(replay) if setup.controller.trailer_alone else _of_a_combination(replay)),
        *log_sections(replay),
        Section("Summary", [Table(["", ""], [row for row in summary.items() if row[0] != "notes"])], collapsed=True),
    ]
    subtitle = (
        f"{summary['duration_s']:,.1f} s at up to {summary['max_speed_kmh']:.0f} km/h. "
        f"Vehicle: {setup.vehicle.name}. Controller: {setup.controller_name}, preferring {setup.prefer}."
    )
    write_page(path, f"Replay of {setup.log_name}", _verdicts(replay), sections, subtitle, "Analysed")


def _of_a_combination(replay: Replay) -> list[Section]:
    return [
        _timeline(replay),
        *_warnings(replay),
        _track(replay),
        _forces(replay),
        *_predictions(replay),
        Section("Motion", ["As the blocks knew it. Side slip is at each unit's rear axles.", plots.motion(replay)]),
    ]


def _of_a_trailer(replay: Replay) -> list[Section]:
    text = "Forces are at the trailer's wheels; negative brakes."
    return [Section("What the trailer would have commanded", [text, plots.trailer(replay)])]


def _verdicts(replay: Replay) -> list[Verdict]:
    count, missing, detail = replay.moments.count, replay.source.missing, _of_the_envelope(replay)
    if count:
        first = replay.moments.warnings[0]
        more = f", and {count - 1} more time{'s' * (count > 2)}" * (count > 1)
        text = f"vmm would have warned of a {first.mode.replace('_', ' ')} at {first.from_s:.2f} s{more}."
        verdicts = [Verdict(text, "bad", detail)]
    elif replay.setup.controller.trailer_alone:
        share = replay.fallback_ticks / max(replay.overview.rows, 1)
        text = "The plots show what the trailer would have commanded. It gives no warnings."
        verdicts = [
            Verdict(text, "bad" if share else "neutral", f"It hands back for {share:.0%} of the time." * bool(share))
        ]
    elif not replay.setup.controller.jackknife_predictor:
        verdicts = [Verdict("No predictor ran, so there could be no warning.", "neutral", detail)]
    elif replay.why_lost:
        verdicts = [Verdict("vmm could not follow this drive.", "bad", replay.why_lost)]
    elif not replay.moments.nearest and replay.overview.highest("speed_mps").max() < _AT_SPEED_MPS:
        verdicts = [Verdict("vmm would not have warned.", "neutral", "The drive was too slow for a prediction.")]
    else:
        doubtful = missing.keys() >= TURNING or replay.source.findings.warnings()
        verdicts = [Verdict("vmm would not have warned.", "neutral" if doubtful else "good", detail)]
    if missing.keys() >= TURNING:
        verdicts.append(Verdict("The log shows no turning.", "neutral", "It is judged as if driven straight."))
    if replay.commands:
        differing = replay.differing_commands
        same = Verdict(f"All {replay.commands:,} commands are exactly those of the recorded run.", "good")
        why = "They are the same only with the build of vmm, and the kind of machine, that made the bag."
        other = Verdict(f"{differing:,} of {replay.commands:,} commands differ from the recorded run's.", "bad", why)
        verdicts.append(other if differing else same)
    if told := replay.source.findings.warnings():
        verdicts.append(Verdict("The log has flaws.", "neutral", " ".join(told[:3])))
    return verdicts


def _of_the_envelope(replay: Replay) -> str:
    overview, sentences = replay.overview, []
    if least := replay.least_margin():
        margin, time_s, friction = least
        where = (
            f"The least envelope margin was {margin:.0%},"
            if margin >= 0
            else "The forces were furthest outside the envelope"
        )
        sentences.append(f"{where} at {time_s:.1f} s, with the friction cautiously taken as {friction:.2f}.")
    beyond = np.isnan(overview.sampled("envelope_margin")) & (overview.sampled("speed_mps") > _AT_SPEED_MPS)
    beyond_s = beyond.mean() * overview.rows * TICK_S
    if replay.setup.controller.soe_lookup and beyond_s >= 0.1:
        sentences.append(
            f"For {beyond_s:,.1f} s, first at {overview.sampled('time_s')[beyond.argmax()]:.1f} s, there was no "
            "margin: the drive was beyond the envelope's table, as in a turn too hard for the cautious friction."
        )
    return " ".join(sentences)


def _timeline(replay: Replay) -> Section:
    text = (
        "The likelihood is the share of the predictor's rollouts that lose stability if the driver's demand is shared "
        "as preferred. The margin is what the recorded forces leave of the way to the envelope's edge, at the cautious "
        "end of the friction; there is none at walking pace or outside the envelope's table. Gentle driving does not "
        "show the friction: if you know it, give it with --friction."
    )
    return Section("Warnings and the envelope", [text, plots.timeline(replay)])


def _warnings(replay: Replay) -> list[Section]:
    moments = replay.moments
    rows = [
        [
            *(each.from_s, each.to_s, each.mode.replace("_", " "), each.time_left_s, 3.6 * each.speed_mps),
            scenario_name(number) if number <= MAX_MOMENTS else None,
        ]
        for number, each in enumerate(moments.warnings, start=1)
    ]
    text = (
        "Each scenario lies beside this report. To try it with vmm in the loop: vmm sim warning-1.yaml. "
        "Without vmm, add --controller none."
    )
    parts: list[Part] = [Table(["from, s", "to, s", "of", "time left, s", "speed, km/h", "scenario"], rows), text]
    if moments.count > MAX_WARNINGS:
        parts.append(f"These are the first {MAX_WARNINGS} of {moments.count:,}. trace.csv has them all.")
    return [Section("Warnings", parts, collapsed=len(rows) > MAX_MOMENTS)] if rows else []


def _track(replay: Replay) -> Section:
    overview, vehicle = replay.overview, replay.setup.vehicle
    x_m, y_m, heading_rad = [
        np.column_stack([overview.sampled(f"unit{unit}.{name}") for unit in range(vehicle.unit_count)])
        for name in ("x_m", "y_m", "heading_rad")
    ]
    track = Track(
        vehicle,
        overview.sampled("time_s"),
        x_m,
        y_m,
        heading_rad,
        steer_rad=overview.sampled("steer_rad"),
        warning=np.nan_to_num(overview.highest("warning")),
        speed_mps=overview.sampled("speed_mps"),
    )
    recording, warnings = replay.source.recording, replay.moments.warnings
    parts: list[Part] = [top_view([track], still_s=warnings[0].from_s if warnings else None)]
    if recording and "unit0.x_m" not in recording.names:
        parts.insert(0, "The log has no position, so the track is reckoned from the motion, and drifts.")
    return Section("The track", parts)


def _forces(replay: Replay) -> Section:
    text = "The force of the motors and brakes; negative brakes."
    if (recording := replay.source.recording) and not any("torque_nm" in name for name in recording.names):
        text += (
            " The log has no wheel torques, so the recorded forces, and their shares, are estimates from the motion."
        )
    if share := replay.fallback_ticks / replay.overview.rows:
        text += (
            f" For {share:.0%} of the time, a missing signal or a fault would have put vmm in its fallback, which "
            "brakes by load. The dotted line is what the allocators chose."
        )
    return Section("Recorded forces, and what vmm would have commanded", [text, plots.forces(replay)])


def _predictions(replay: Replay) -> list[Section]:
    moments = replay.moments
    shown = moments.moments[:_PLOTTED_MOMENTS] or ([moments.nearest] if moments.nearest else [])
    parts: list[Part] = [
        "The predictor holds the steering and the demand. The driver, and any controller on the truck, did not."
    ]
    for moment in shown:
        parts += [_foreseen(moment), plots.prediction(moment, replay.setup.vehicle)]
    straight = replay.source.missing.keys() >= TURNING and not moments.count
    return [Section("The prediction, and what happened next", parts)] if shown and not straight else []


def _foreseen(moment: Moment) -> str:
    risk = moment.risk
    slips_rad = np.array([moment[name] for name in moment.names if name.endswith("side_slip_rad")])[:, moment.at :]
    growth_deg = DEGREES * (np.abs(slips_rad) - np.abs(slips_rad[:, :1])).max()
    what = (
        f"a {risk.mode.replace('_', ' ')} within {risk.time_left_s:.1f} s" if risk.warning else "no loss of stability"
    )
    return (
        f"At {moment.time_s:.2f} s{'' if risk.warning else ', the nearest to a warning,'} vmm foresaw {what}. "
        f"In the next {moment['time_s'][-1] - moment.time_s:.1f} s, side slip grew by at most {growth_deg:.1f}°."
    )
