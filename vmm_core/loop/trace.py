"""The trace of a run: a row of numbers for each tick, and the summary that follows from it."""

import hashlib
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.control.supervisor import MODES
from vmm_core.files.output import whole
from vmm_core.loop.highway_columns import highway_columns
from vmm_core.loop.setup import Setup
from vmm_core.signals import TICK_S, Array
from vmm_core.vehicle.signal_names import measurement_names

ACTIVE_LIMITS = ("none", "capability", "envelope", "predictor", "yaw_feedback", "shared_by_load", "solver_failed")
RISK_MODES = ("", "jackknife", "trailer_swing", "rollover")
_PER_AXLE = ("load_n", "motor_torque_nm", "brake_torque_nm")  # Or per wheel; named as a log names them.


class Trace:
    """Columns by name, as in trace["unit1.articulation_rad"]. Those of a block that does not run are left out."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        vehicle = setup.plant_vehicle
        self._wheels_of = 1.0 * (np.repeat(vehicle.axles.unit, 2) == np.arange(vehicle.unit_count)[:, None])
        self._right_less_left = self._wheels_of * np.tile([-1, 1], vehicle.axle_count)
        self._values = array("d")
        self.names: list[str] = []
        self.outcome = self.first_fault = ""

    def add(self, newest: Mapping[str, Any]) -> None:
        """Append one tick, given the newest signal on each topic once every block has stepped."""
        parts = self._parts(newest)
        if not self.names:
            count, names = self._setup.vehicle.unit_count, measurement_names(self._setup.plant_vehicle)
            for name, values in parts.items():  # One value fewer than units is one per coupling, named by its trailer.
                units = range(count - len(values), count)
                self.names += names.names[names.places[name]] if name in _PER_AXLE else map(name.format, units)
        row: list[float] = []
        for values in parts.values():
            row += values if type(values) is list else values.tolist()
        self._values.fromlist(row)
        self.outcome = newest["plant_status"].outcome
        self.first_fault = self.first_fault or _faults(newest)

    def _parts(self, newest: Mapping[str, Any]) -> dict[str, Any]:
        state, plant = newest.get("true_state") or newest["state"], newest["plant_status"]
        request, allocation = newest["motion_request"], newest["allocation_status"]
        status, load_n = newest["supervisor_status"], plant.wheel_load_n
        parts = {
            "time_s": [round(state.tick * TICK_S, 2)],
            "speed_mps": [state.speed_mps],
            "steer_rad": [state.steer_rad],
            "distance_m": [plant.distance_m],
            "path_error_m": [plant.path_error_m],
            "asked_force_n": [request.force_n],
            "given_force_n": [allocation.given_force_n],
            "active_limit": [ACTIVE_LIMITS.index(allocation.active_limit)],
            "regenerated_kwh": [plant.regenerated_kwh],
            "unit{}.x_m": state.x_m,
            "unit{}.y_m": state.y_m,
            "unit{}.heading_rad": state.heading_rad,
            "unit{}.yaw_rate_radps": state.yaw_rate_radps,
            "unit{}.lateral_acceleration_mps2": state.lateral_acceleration_mps2,
            "unit{}.articulation_rad": state.articulation_rad,
            "unit{}.side_slip_rad": self._setup.plant_vehicle.rear_weights @ state.side_slip_rad,
            "unit{}.roll_rad": state.roll_rad,
            "unit{}.load_transfer": self._right_less_left.dot(load_n) / self._wheels_of.dot(load_n),
            "unit{}.force_x_n": self._wheels_of.dot(plant.tyre_force_x_n),
            "unit{}.driven_force_n": allocation.forces_n[:-1],
            "unit{}.least_force_n": allocation.least_n[:-1],
            "unit{}.most_force_n": allocation.most_n[:-1],
            "unit{}.yaw_moment_nm": allocation.given_yaw_moment_nm,
            "unit{}.state_of_charge": state.state_of_charge,
            "undriven_force_n": allocation.forces_n[-1:],
            "undriven_least_force_n": allocation.least_n[-1:],
            "slip_control_active": [state.slip_control_active],
            "load_n": load_n[0::2] + load_n[1::2],
            "motor_torque_nm": state.motor_torque_nm,
            "brake_torque_nm": state.brake_torque_nm,
            "fault": [bool(_faults(newest))],
            "mode": [MODES.index(status.mode)],
            "engaged": [newest["actuator_command"].engaged and not plant.taken_over],
        }
        if "true_state" in newest:
            parts["friction"], parts["friction_low"] = [newest["state"].friction], [newest["state"].friction_low]
        else:
            parts["known_friction"] = [state.friction]
        if risk := newest.get("jackknife_risk"):
            parts["warning"], parts["risk_mode"] = [risk.warning], [RISK_MODES.index(risk.mode)]
            parts["likelihood"], parts["time_left_s"] = [risk.likelihood], [risk.time_left_s]
            parts["redistribution"] = [risk.redistribution]
        return parts | highway_columns(newest)

    def __len__(self) -> int:
        return len(self._values) // max(len(self.names), 1)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> Array:
        return self._table()[:, self.names.index(name)].copy()

    def per_unit(self, name: str) -> Array:
        """Ticks by units, or by couplings."""
        return self._table()[:, [i for i, column in enumerate(self.names) if column.endswith(f".{name}")]]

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
            "final_speed_kmh": 3.6 * float(self["speed_mps"][-1]),
            "max_articulation_deg": float(np.degrees(np.abs(self.per_unit("articulation_rad")).max(initial=0))),
            "max_path_error_m": float(np.abs(self["path_error_m"]).max()),
            "first_warning_s": self.first_s("warning"),
            "first_fault_s": self.first_s("fault"),
            **({"first_fault": self.first_fault} if self.first_fault else {}),
            "regenerated_kwh": float(self["regenerated_kwh"][-1]),
        }
        if "gap_m" in self:  # None if no vehicle was ever ahead.
            summary["min_gap_m"] = min(self["gap_m"][np.isfinite(self["gap_m"])].tolist(), default=None)
        if "consumed_kwh" in self:
            summary["consumed_kwh"] = float(self["consumed_kwh"][-1])
        if any(has_battery := [bool(unit.battery) for unit in setup.plant_vehicle.file.units]):
            summary["min_state_of_charge"] = float(self.per_unit("state_of_charge")[:, has_battery].min())
        return summary | {"realtime_factor": duration_s / wall_s, "trace_sha256": self.sha256()}

    def sha256(self) -> str:
        """Of the rows, as float64."""
        return hashlib.sha256(self._values).hexdigest()

    def write_csv(self, path: Path) -> None:
        with whole(path) as draft:
            np.savetxt(draft, self._table(), fmt="%.10g", delimiter=",", header=",".join(self.names), comments="")

    def _table(self) -> Array:
        return np.frombuffer(self._values).reshape(len(self), len(self.names))


def _faults(newest: Mapping[str, Any]) -> str:
    """If the supervisor itself fails, it is the truck that notices."""
    return newest["supervisor_status"].faults or ("actuator_command: late" if newest["plant_status"].taken_over else "")
