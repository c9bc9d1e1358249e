"""The trace of a run: a row of numbers for each tick, and the summary that follows from it."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.signals import OUTCOMES, Array, BlockValues
from vmm_core.onboard.bus import Bus
from vmm_core.onboard.trailer_alone.trailer import TRAILER
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace import figures
from vmm_core.simulation.trace.columns import Columns
from vmm_core.simulation.trace.energy_figures import energy
from vmm_core.simulation.trace.rows import Rows
from vmm_core.simulation.trace.trace_columns import block_columns, run_columns
from vmm_core.support.output import whole

_WAITING_TICKS = 500  # Columns are worked out for so many ticks at once.


class Trace:
    """A row for each tick. `trace["unit1.articulation_rad"]` is a column as an array, and `names` lists them all."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._user_columns = setup, block_columns(setup.controller)
        self._rows, self._bus, self._waiting_ticks = Rows(0), Bus({}), 0
        self.names: list[str] = []
        self.outcome = self.first_fault = ""

    def add(self, newest: Mapping[str, Any]) -> None:
        """Append one tick, given the newest signal on each topic once every block has stepped.

        A Bus must have a code for each of its topics.
        """
        if not self.names:
            self._begin(newest)
        if newest is not self._bus:
            self._bus.update({topic: newest.get(topic) for topic in self._bus.codes})
        vector = self._waiting[self._waiting_ticks] = self._bus.vector
        self._waiting_ticks += 1
        self.outcome = OUTCOMES[int(vector[self._outcome_at])]
        if not self.first_fault and (vector[self._faults_at] or vector[self._taken_over_at]):
            # If the supervisor itself fails, it is the truck that notices.
            self.first_fault = newest["supervisor_status"].faults or "actuator_command: late or unsafe"
        if self._waiting_ticks == _WAITING_TICKS:
            self._work_out()

    def __len__(self) -> int:
        return len(self._rows) + self._waiting_ticks

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> Array:
        return self._at([self.names.index(name)])[:, 0]

    def per_unit(self, name: str) -> Array:
        """The columns `unitN.NAME` side by side, with a row for each tick."""
        of_a_unit = re.compile(rf"unit\d+\.{re.escape(name)}").fullmatch
        return self._at([index for index, column in enumerate(self.names) if of_a_unit(column)])

    def driven_forces_n(self) -> Array:
        """Ticks by units: the force allocated to the driven axles. For a trailer alone, that of its motors."""
        forces_n, vehicle = self.per_unit("driven_force_n"), self._setup.plant_vehicle
        if self._setup.controller.trailer_alone:
            table, wheels = vehicle.actuators, vehicle.wheels_of[TRAILER]
            torques_nm = np.column_stack([self[name] for name in table.value_names[table.motors][wheels]])
            forces_n[:, TRAILER] = torques_nm @ table.force_n_per_nm[table.motors][wheels]
        return forces_n

    def first_s(self, name: str) -> float | None:
        """When this column was first not zero."""
        if name not in self:
            return None
        ticks = np.flatnonzero(self[name])
        return float(self["time_s"][ticks[0]]) if len(ticks) else None

    def summary(self, wall_s: float) -> dict[str, Any]:
        setup = self._setup
        summary: dict[str, Any] = {
            "scenario": setup.name,
            "vehicle": setup.vehicle.name,
            **({"plant": setup.plant_name} if setup.plant_name else {}),
            "controller": setup.controller_name,
            "sensors": setup.scenario.sensors,
            "outcome": self.outcome or None,
        }
        if not len(self):
            return summary
        duration_s = float(self["time_s"][-1])
        summary |= {
            "duration_s": duration_s,
            "distance_m": float(self["distance_m"][-1]),
            **figures.place_on_road(self, setup),
            "final_speed_kmh": 3.6 * float(self["speed_mps"][-1]),
            "max_articulation_deg": float(np.degrees(np.abs(self.per_unit("articulation_rad")).max(initial=0))),
            "max_path_error_m": float(np.abs(self["path_error_m"]).max()),
            **figures.stability(self),
            **figures.braking(self, setup),
            "first_warning_s": self.first_s("warning"),
            "first_fault_s": self.first_s("fault"),
            **({"first_fault": self.first_fault} if self.first_fault else {}),
            "regenerated_kwh": float(self["regenerated_kwh"][-1]),
            "consumed_kwh": float(self["net_consumed_kwh"][-1]),
            **{key: float(self[key][-1]) for key in ("fuel_l", "friction_brake_kwh", "retarder_kwh")},
            **energy(self, setup),
            **({"road_notes": " ".join(setup.road.notes)} if setup.road.notes else {}),
        }
        if "gap_m" in self:  # None if no vehicle was ever ahead.
            summary["min_gap_m"] = min(self["gap_m"][np.isfinite(self["gap_m"])].tolist(), default=None)
        if any(has_battery := [bool(unit.battery) for unit in setup.plant_vehicle.file.units]):
            summary["min_state_of_charge"] = float(self.per_unit("state_of_charge")[:, has_battery].min())
        return summary | {"realtime_factor": duration_s / wall_s, "trace_sha256": self.sha256()}

    def sha256(self) -> str:
        """Of the rows, as float64."""
        digest = hashlib.sha256()
        for rows in self._work_out().blocks():
            digest.update(rows.tobytes())
        return digest.hexdigest()

    def write_csv(self, path: str | Path) -> None:
        """Write it as `vmm sim --out` does."""
        with whole(Path(path)) as draft, draft.open("w", encoding="utf-8") as file:
            file.write(",".join(self.names) + "\n")
            for rows in self._work_out().blocks():
                np.savetxt(file, rows, fmt="%.10g", delimiter=",")

    def _at(self, places: Sequence[int]) -> Array:
        return self._work_out().columns(places)

    def _begin(self, first: Mapping[str, Any]) -> None:
        vehicle = self._setup.plant_vehicle
        columns = [*run_columns(vehicle, list(first)), *self._user_columns]
        counts = {topic: len(column.names) for column in self._user_columns for topic in column.topics}
        kinds = {topic: type(first[topic]) for column in columns for topic in column.topics if topic in first}
        kinds |= dict.fromkeys(counts, BlockValues)
        codes = {
            topic: SignalCode.of_topic(topic, kind, vehicle, counts.get(topic, 0)) for topic, kind in kinds.items()
        }
        self._bus = bus = first if isinstance(first, Bus) else Bus(codes)
        self._columns, self._waiting = Columns(columns), np.empty((_WAITING_TICKS, len(bus.vector)))
        self.names, self._rows = self._columns.names, Rows(len(self._columns.names))
        sources = "plant_status.outcome", "supervisor_status.faults", "plant_status.taken_over"
        self._outcome_at, self._faults_at, self._taken_over_at = map(bus.place, sources)

    def _work_out(self) -> Rows:
        """All rows so far."""
        if ticks := self._waiting_ticks:
            rows, self._waiting_ticks = self._columns.rows(self._bus, self._waiting[:ticks]), 0
            self._keep(rows)
        return self._rows

    def _keep(self, rows: Array) -> None:
        self._rows.extend(rows)

    def __getstate__(self) -> dict[str, Any]:
        """A run that comes back from another process needs only its rows."""
        self._work_out()
        return {name: value for name, value in vars(self).items() if name not in ("_bus", "_columns", "_waiting")}
