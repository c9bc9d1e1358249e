"""Drive one manoeuvre, and say whether the combination got through it."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from vmm_core.analysis.assess import driver
from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.model import Model, model_for
from vmm_core.model.dynamics.scalar import Call
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.world.referee import CAB_CONTACT_RAD, LOST_SLIP_RAD, ROLLED_RAD

Failure = Literal[
    "unstable",
    "rolled over",
    "lifted a side",
    "left the path",
    "jackknifed",
    "no motor",
    "does not start",
    "does not stop",
]
Signal = float | Callable[[Array], Any]  # A constant, or a function of time.

SPEED_FLOOR_MPS = 1.0
LIFTED = 0.999  # The load transfer at which a side is off the road.
_OFF_PATH_M, _AT_REST_MPS, _SLIP_COUNTS_FROM_MPS = 0.5, 0.5, 5


@dataclass(frozen=True)
class Manoeuvre:
    """It starts straight along x, with the first axle at the origin. It ends early at a failure, or at rest."""

    duration_s: float
    speed_mps: Signal
    friction: float
    curvature_per_m: Signal = 0.0
    bank_rad: Signal = 0.0  # Positive falls to the right.
    braking: Signal = 0.0  # 1 is every brake fully on.
    longest_step_s: float = 0.004


@dataclass(frozen=True)
class Run:
    """`x` and `y` are the model's states and outputs by name, with a row for each time."""

    vehicle: Vehicle
    time_s: Array
    x: SimpleNamespace
    y: SimpleNamespace
    path_error_m: Array
    failure: Failure | None

    @property
    def axle_places_m(self) -> Any:
        """Times by axles, as x + iy."""
        return self.y.axle_x_m + 1j * self.y.axle_y_m

    def body_places_m(self, ahead_m: Any, left_m: Any) -> Any:
        """Times by units, as x + iy: where a point of each unit is, given from its centre of gravity."""
        return self.y.x_m + 1j * self.y.y_m + np.exp(1j * self.y.heading_rad) * (ahead_m + 1j * left_m)

    def load_transfer(self, wheels: Any) -> Array:
        """Right less left load over their sum, on these wheels together."""
        loads_n = self.y.wheel_load_n[:, wheels]
        return (loads_n[:, 1::2] - loads_n[:, ::2]).sum(axis=1) / loads_n.sum(axis=1)


def eased(end: float, over_s: float) -> Callable[[Array], Array]:
    return lambda time_s: end * np.sin(np.pi / 2 * np.minimum(time_s / over_s, 1)) ** 2


def drive(vehicle: Vehicle, effects: Effects, manoeuvre: Manoeuvre) -> Run:
    model = model_for(vehicle, effects)
    step_s = min(manoeuvre.longest_step_s, stable_step_s(vehicle, effects, SPEED_FLOOR_MPS, 0.004))
    sample_s, count = driver.STEPS_PER_SAMPLE * step_s, driver.SAMPLES_PER_LEG
    call = Call(driver.leg(model))
    *carried, commands, setups, parameters = call.inputs
    parameters.reshape(count, -1)[:] = model.parameters_for(vehicle, effects, step_s, SPEED_FLOOR_MPS)
    setups.reshape(count, -1)[:] = _setup(vehicle, model, manoeuvre.friction, step_s)
    speed_mps = _commands(manoeuvre, np.zeros(1))[0, driver.COMMAND["speed_mps"]]
    model.states.assign(carried[0], x_m=-vehicle.axles.x_m[0], speed_mps=speed_mps, tread_speed_mps=speed_mps)
    model.outputs.assign(carried[1], ground_speed_mps=speed_mps)

    legs: list[list[Array]] = []
    failure = None
    for first in range(0, round(manoeuvre.duration_s / sample_s), count):
        commands[:] = _commands(manoeuvre, (first + np.arange(count) + 0.5) * sample_s).ravel()
        call()
        rows = [output.reshape(count, -1).copy() for output in call.outputs]
        for vector, each in zip(carried, rows, strict=True):
            vector[:] = each[-1]
        end, failure = _first_end(model, *rows)
        legs.append([each[:end] for each in rows])
        if end is not None:
            break
    states, outputs, memory = (np.concatenate(each) for each in zip(*legs, strict=True))
    time_s = sample_s * np.arange(1, len(states) + 1, dtype=np.float64)
    error_m = driver.MEMORY.view(memory).path_error_m
    return Run(vehicle, time_s, model.states.view(states), model.outputs.view(outputs), error_m, failure)


def _commands(manoeuvre: Manoeuvre, time_s: Array) -> Array:
    def at(signal: Signal) -> Any:
        return signal(time_s) if callable(signal) else signal

    return driver.COMMAND.pack(
        len(time_s),
        curvature_per_m=at(manoeuvre.curvature_per_m),
        speed_mps=at(manoeuvre.speed_mps),
        braking=at(manoeuvre.braking),
        gravity_y_mps2=-GRAVITY_MPS2 * np.sin(at(manoeuvre.bank_rad)),
    )


def drive_axles(vehicle: Vehicle) -> Any:
    """Those with a motor; in a vehicle described without any, the first unit's rear axles."""
    return vehicle.axles.driven if vehicle.axles.driven.any() else vehicle.rear_weights[0] > 0


def _setup(vehicle: Vehicle, model: Model, friction: float, step_s: float) -> Array:
    axles, units = vehicle.axles, vehicle.units
    # The first axle's acceleration per newton is at most this, which is that of the first unit with nothing in tow.
    per_kg = 1 / units.mass_kg[0] + axles.x_m[0] ** 2 / units.yaw_inertia_kgm2[0]
    if model.structure.roll:
        per_kg += (units.cog_height_m[0] - axles.roll_centre_height_m[0]) ** 2 / units.roll_inertia_kgm2[0]
    steered_n_per_rad = np.abs(axles.steer_ratio * axles.cornering_per_rad * axles.load_n)[vehicle.axles_of[0]].sum()
    driven_n = axles.load_n * drive_axles(vehicle)
    return driver.setup_layout(model).pack(
        step_s=step_s,
        friction=friction,
        lock_rad=np.radians(vehicle.file.steering.max_deg),
        steer_gain_mps2_per_rad=per_kg * steered_n_per_rad,
        driven_mass_kg=np.repeat(vehicle.mass_kg * driven_n / driven_n.sum() / 2, 2),
        full_brake_n=np.repeat(vehicle.brake_limit_n / 2, 2),
    )


def _first_end(model: Model, states: Array, outputs: Array, memory: Array) -> tuple[int | None, Failure | None]:
    """How many of these samples belong to the run if it ends among them, and what went wrong if anything did."""
    x, y = model.states.view(states), model.outputs.view(outputs)
    at_speed = x.speed_mps[:, None] > _SLIP_COUNTS_FROM_MPS
    ends: dict[Failure | None, Any] = {
        "rolled over": np.abs(x.roll_rad) > ROLLED_RAD,
        "jackknifed": np.abs(x.articulation_rad) > CAB_CONTACT_RAD,
        "unstable": ~np.isfinite(y.slip) | at_speed & (np.abs(y.slip) > np.tan(LOST_SLIP_RAD)),
        "left the path": np.abs(driver.MEMORY.view(memory).path_error_m[:, None]) > _OFF_PATH_M,
        None: np.abs(y.ground_speed_mps).max(axis=1, keepdims=True) < _AT_REST_MPS,
    }
    found = [(int(np.argmax(rows)) + 1, why) for why, each in ends.items() if (rows := each.any(axis=1)).any()]
    return min(found, key=lambda end: end[0], default=(None, None))
