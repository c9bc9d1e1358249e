"""What a replay's report says of the log itself: its signals, rates, gaps and flaws."""

import math

from vmm_core.analysis.logs.recording import Recording
from vmm_core.analysis.replay.replay import Replay
from vmm_core.report.page import Part, Section, Table

_MAX_ROWS = 500
_MAX_GAPS = 20


def log_sections(replay: Replay) -> list[Section]:
    source = replay.source
    parts: list[Part] = [*source.findings.warnings()]
    if source.missing:
        parts.append(Table(["missing", "what vmm did"], list(source.missing.items())))
    if replay.faults:
        parts.append(Table(["fault that the supervisor found", "first at, s"], list(replay.faults.items())))
    if source.recording:
        parts.append(_gaps(source.recording))
    else:
        gaps = len(replay.restarts_s) - 1
        parts.append(f"A simulation's bag, at 100 Hz, with {gaps or 'no'} gap{'s' * (gaps != 1)}.")
    sections = [Section("The log", parts)]
    if source.recording:
        signals = _signals(source.recording)
        sections.append(Section(f"Signals and their rates ({len(signals.rows)})", [signals], len(signals.rows) > 20))
    duration_s = replay.summary()["duration_s"] or math.nan
    held = [
        [name, each.kind, each.count, each.count / duration_s, each.used]
        for name, each in sorted(source.findings.holdings.items())
    ]
    table = Table(["name", "kind", "samples", "mean rate, Hz", "used"], held[:_MAX_ROWS])
    return [*sections, Section(f"All that the log holds ({len(held)})", [table], collapsed=True)]


def _signals(recording: Recording) -> Table:
    rows = [
        [
            *(name, series.pick.origin, series.rate_hz, series.gaps),
            *(series.longest_gaps[0][0] if series.longest_gaps else None, series.spikes),
        ]
        for name, series in recording.series.items()
    ]
    return Table(["signal", "from", "rate, Hz", "gaps", "longest, s", "impossible values"], rows)


def _gaps(recording: Recording) -> Part:
    """Gaps that start within one second are shown as one."""
    gaps: dict[int, tuple[float, float, list[str]]] = {}
    for name, series in recording.series.items():
        for length_s, epoch, stamp_s in series.longest_gaps:
            time_s = recording.time_s(epoch, stamp_s)
            gaps.setdefault(round(time_s), (round(time_s, 2), length_s, []))[2].append(name)
    rows = [
        [
            f"{time_s:.2f}",
            length_s,
            "all" if len(set(names)) == len(recording.names) else list(dict.fromkeys(names))[:8],
        ]
        for time_s, length_s, names in sorted(sorted(gaps.values(), key=lambda gap: -gap[1])[:_MAX_GAPS])
    ]
    return Table(["gap at, s", "length, s", "in"], rows) if rows else "No signal has a gap."
