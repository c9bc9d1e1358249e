"""Step the blocks through a log."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from vmm_core.analysis.replay.moments import Moments
from vmm_core.analysis.replay.overview import Overview
from vmm_core.analysis.replay.setup import ReplaySetup
from vmm_core.analysis.replay.source import Source
from vmm_core.model.signals import MODES, TICK_S, Array
from vmm_core.onboard.bus import Bus
from vmm_core.simulation.runner import Listener, Runner
from vmm_core.simulation.trace.columns import Column, Columns
from vmm_core.simulation.trace.trace_columns import block_columns, replay_columns, trailer_columns

_BLOCK_ROWS = 500
_MAX_FAULTS = 50
_LOST = "state_estimator: lost"


class Replay:
    """What it keeps is bounded. For all rows or all signals, give `run` a listener."""

    def __init__(self, setup: ReplaySetup, source: Source) -> None:
        self.setup, self.source = setup, source
        mass = Column(["mass_kg"], ["state.mass_kg"])
        own = trailer_columns(setup.vehicle) if setup.controller.trailer_alone else block_columns(setup.controller)
        self._columns = Columns([*replay_columns(setup.vehicle), mass, *own])
        self.names = self._columns.names
        self._speed_at = self.names.index("trailer.speed_mps" if setup.controller.trailer_alone else "speed_mps")
        self.overview, self.moments = Overview(self.names), Moments(self.names)
        self.faults: dict[str, float] = {}  # The first of them, with their times.
        self.restarts_s: list[float] = []
        self.commands = self.differing_commands = self.fallback_ticks = 0
        self._has_speed = source.recording is not None and "speed_mps" in source.recording.names
        self._fastest_mps, self._wall_s, self._last_faults = 0.0, math.nan, ""

    def run(self, on_rows: Callable[[Array], None] = lambda rows: None, on_signal: Listener | None = None) -> None:
        source, ticks = self.source, 0
        runner, start_s = Runner(source.graph, on_signal, coded_for=self.setup.vehicle).compile(), time.perf_counter()
        bus, block = runner.newest, np.empty((_BLOCK_ROWS, len(runner.newest.vector)))
        for tick, restart, heard in source.ticks:
            if ticks and (restart or ticks == _BLOCK_ROWS):
                on_rows(self._take_in(bus, block[:ticks]))
                ticks = 0
            if restart:
                if self.restarts_s:
                    runner.reset()
                    self.moments.restart()
                self.restarts_s.append(tick * TICK_S)
            source.play(heard)
            runner.step(tick)
            block[ticks], ticks = bus.vector, ticks + 1
            if self.setup.run and (recorded := heard.get("actuator_command")):
                self.commands += 1
                self.differing_commands += not bus.holds("actuator_command", recorded)
        if ticks:
            on_rows(self._take_in(bus, block[:ticks]))
        self._wall_s = time.perf_counter() - start_s

    def _take_in(self, bus: Bus, vectors: Array) -> Array:
        rows = self._columns.rows(bus, vectors)
        self.overview.add(rows)
        ticks = np.rint(rows[:, 0] / TICK_S).astype(int).tolist()
        for tick, row, risk in zip(ticks, rows, bus.signals("jackknife_risk", vectors), strict=True):
            self.moments.add(tick, row, risk)
        self.fallback_ticks += int(np.sum(rows[:, self.names.index("mode")] == MODES.index("fallback")))
        expected = {"", *(f"{name}: missing" for name in self.source.missing)}
        for row, status in zip(rows, bus.signals("supervisor_status", vectors, field="faults"), strict=True):
            if status.faults != self._last_faults and len(self.faults) < _MAX_FAULTS:
                self._last_faults = status.faults
                new = (fault for fault in status.faults.split("; ") if fault not in {*expected, *self.faults})
                self.faults |= dict.fromkeys(new, float(row[0]))
        speeds_mps = vectors[:, bus.place("measurements.speed_mps")] if self._has_speed else rows[:, self._speed_at]
        self._fastest_mps = float(np.fmax.reduce(np.abs(speeds_mps), initial=self._fastest_mps))
        return rows

    def least_margin(self) -> tuple[float, float, float] | None:
        """With its time, and the cautious friction then."""
        margins = self.overview.lowest("envelope_margin")
        if np.isnan(margins).all():
            return None
        at = np.nanargmin(margins)
        return float(margins[at]), self.overview.sampled("time_s")[at], self.overview.lowest("friction_low")[at]

    @property
    def why_lost(self) -> str:
        """Empty unless the estimator could not follow a drive in which vmm gave no warning."""
        if self.moments.count or (lost_s := self.faults.get(_LOST)) is None:
            return ""
        return (
            f"The signals contradict each other or the vehicle file, first at {lost_s:.1f} s, and vmm gives no warning "
            "while they do. Check the map's signs and units, and the vehicle."
        )

    def summary(self) -> dict[str, Any]:
        setup, findings, warnings, margin = self.setup, self.source.findings, self.moments.warnings, self.least_margin()
        summary = {
            "log": setup.log_name,
            "format": findings.format,
            "vehicle": setup.vehicle.name,
            "controller": setup.controller_name,
            "duration_s": float(self.overview.highest("time_s").max(initial=0)),
            "max_speed_kmh": 3.6 * self._fastest_mps,
            "first_warning_s": warnings[0].from_s if warnings else None,
            "warnings": self.moments.count,
            "least_envelope_margin": margin[0] if margin else None,
            "first_fault_s": min(self.faults.values(), default=None),
            "missing_signals": list(self.source.missing),
            "skipped": findings.skipped.total(),
        }
        if setup.run:
            summary["differing_commands"] = self.differing_commands
        notes = findings.warnings() + [self.why_lost] * bool(self.why_lost)
        return summary | {"realtime_factor": self.overview.rows * TICK_S / self._wall_s, "notes": notes}
