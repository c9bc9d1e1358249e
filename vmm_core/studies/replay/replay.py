"""Step the blocks through a log."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from vmm_core.logs.messages import serialised
from vmm_core.loop.runner import Listener, Runner
from vmm_core.signals import TICK_S, Array
from vmm_core.studies.replay.moments import Moments
from vmm_core.studies.replay.overview import Overview
from vmm_core.studies.replay.rows import Rows
from vmm_core.studies.replay.setup import ReplaySetup
from vmm_core.studies.replay.source import Source

_BLOCK_ROWS = 500


class Replay:
    """What it keeps is bounded. For all rows or all signals, give `run` a listener."""

    def __init__(self, setup: ReplaySetup, source: Source) -> None:
        self.setup, self.source, self._rows = setup, source, Rows(setup.vehicle)
        self.names = self._rows.names
        self.overview, self.moments = Overview(self.names), Moments(self.names)
        self.faults: dict[str, float] = {}  # The first of them, with their times.
        self.restarts_s: list[float] = []
        self.commands = self.differing_commands = 0
        self._fastest_mps, self._wall_s = 0.0, math.nan

    def run(self, on_rows: Callable[[Array], None] = lambda rows: None, on_signal: Listener | None = None) -> None:
        source, block = self.source, []
        runner, start_s = Runner(source.graph, on_signal), time.perf_counter()
        newest = runner.newest
        try:
            for tick, restart, signals, values in source.ticks:
                if restart:
                    runner.reset()
                    self.moments.restart()
                    self.restarts_s.append(tick * TICK_S)
                source.played.update(signals)
                runner.step(tick)
                block.append(row := self._rows.row(tick, newest))
                self.moments.add(tick, row, newest.get("jackknife_risk"))
                self._note(tick, newest, signals.get("actuator_command"), values.get("speed_mps"))
                if len(block) == _BLOCK_ROWS:
                    self._flush(block, on_rows)
        finally:
            self._flush(block, on_rows)
            self._wall_s = time.perf_counter() - start_s

    def _note(self, tick: int, newest: dict[str, Any], recorded_command: Any, speed_mps: float | None) -> None:
        self._fastest_mps = max(self._fastest_mps, abs(newest["state"].speed_mps if speed_mps is None else speed_mps))
        if (faults := newest["supervisor_status"].faults) and len(self.faults) < 50:
            for fault in faults.split("; "):
                self.faults.setdefault(fault, round(tick * TICK_S, 2))
        if recorded_command and self.setup.run:
            self.commands += 1
            self.differing_commands += serialised(recorded_command) != serialised(newest["actuator_command"])

    def _flush(self, block: list[Array], on_rows: Callable[[Array], None]) -> None:
        if block:
            rows = np.array(block)
            block.clear()
            self.overview.add(rows)
            on_rows(rows)

    def least_margin(self) -> tuple[float, float] | None:
        """And about when."""
        margins = self.overview.lowest("envelope_margin")
        if np.isnan(margins).all():
            return None
        at = np.nanargmin(margins)
        return float(margins[at]), float(self.overview.sampled("time_s")[at])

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
        return summary | {"realtime_factor": self.overview.rows * TICK_S / self._wall_s, "notes": findings.warnings()}
