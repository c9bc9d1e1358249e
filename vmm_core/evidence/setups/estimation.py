"""Judge the state estimator: record a simulated drive once, then estimate it through any set of sensors."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Array, VehicleState
from vmm_core.onboard.compiled_block import ABSENT
from vmm_core.onboard.state_estimator.block import EstimatorSettings, StateEstimator
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.sensors import Sensors, SensorSettings
from vmm_core.support.settings import validate

SENSOR_SETS: dict[str, dict[str, Any]] = {
    "all": {},
    "no articulation": {"absent": ["articulation_rad"]},
    # J1939 tells nothing of a trailer's motion, of torques at the wheels or of the position.
    "standard": {
        "absent": ["towed", "motor_torque_nm", "brake_torque_nm", "x_m", "y_m", "heading_rad"],
        "wheel_speed_radps": {"period_s": 0.1, "resolution": 0.035},
        "slip_control_active": {"period_s": 0.1},
    },
}
"""Values for a scenario's `sensor_model`."""


class Drive(NamedTuple):
    setup: Setup
    outcome: str
    signals: dict[str, list[Any]]  # By topic, one for each tick.

    @property
    def truth(self) -> list[VehicleState]:
        return self.signals.get("true_state") or self.signals["state"]


def record(setup: Setup) -> Drive:
    signals: dict[str, list[Any]] = {}
    run = simulate(setup, lambda topic, signal: signals.setdefault(topic, []).append(signal))
    return Drive(setup, run.trace.outcome, signals)


def estimate(
    drive: Drive,
    sensor_model: dict[str, Any],
    seed: int = 0,
    commanded: bool = True,
    faults: Sequence[Fault] = (),
    settings: EstimatorSettings | None = None,
) -> list[VehicleState]:
    """Unless `commanded`, the estimator is not told the commands, as on a log."""
    setup, signals = drive.setup, drive.signals
    sensors = Sensors(validate(SensorSettings, sensor_model), setup.plant_vehicle, seed, faults)
    estimator = StateEstimator(settings or setup.controller.state_estimator, setup.vehicle)
    requests, commands = [ABSENT, *signals["motion_request"]], [ABSENT, *signals["actuator_command"]]
    states = []
    for tick, world in enumerate(zip(drive.truth, signals["plant_status"], strict=True)):
        measurements = sensors.step(tick * TICK_S, Sensors.Inputs(*world))
        inputs = StateEstimator.Inputs(measurements, requests[tick], commands[tick] if commanded else ABSENT)
        states.append(estimator.step(tick * TICK_S, inputs))
    return states


def column(states: Iterable[VehicleState], field: str) -> Array:
    return np.array([getattr(state, field) for state in states], dtype=float)


def rms_error(states: Sequence[VehicleState], truth: Sequence[VehicleState], field: str) -> float:
    """Over time, of the axle or coupling where it is largest."""
    squares = (column(states, field) - column(truth, field)) ** 2
    return float(np.sqrt(np.max(squares.mean(axis=0), initial=0)))
