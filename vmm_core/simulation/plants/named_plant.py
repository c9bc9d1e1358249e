"""A user's plant, which takes and gives values by name, behind the arrays that the simulation works on."""

import logging
import math
import weakref
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.plants.answers import Answers
from vmm_core.simulation.plants.array_plant import ArrayPlant
from vmm_core.simulation.plants.completion import Completion, fill_gaps
from vmm_core.simulation.plants.names import INPUTS, MOTION, START, Names
from vmm_core.simulation.plants.plant import Plant
from vmm_core.simulation.world.ground import Ground
from vmm_core.support.errors import InputError, RunError
from vmm_core.support.plugins import blaming

# A plant that settles on its springs starts a little off. One that is further off has ignored `start`.
_START_TOLERANCES = {"speed_mps": 1.0, "unit0.x_m": 2.0, "unit0.y_m": 2.0}


class NamedPlant(ArrayPlant):
    """Whatever goes wrong in the plant that `make` gives is blamed on it by its name."""

    in_python = True

    def __init__(self, name: str, make: Callable[[], Plant], vehicle: Vehicle) -> None:
        super().__init__(vehicle)
        self._culprit, self._vehicle = f"The plant {name}", vehicle
        with blaming(self._culprit, InputError):
            self._plant = make()
            self.has_actuators = bool(getattr(self._plant, "has_actuators", False))
        # The plant is closed once: at the latest when nothing refers to this any more, or when Python exits.
        self._close_once = weakref.finalize(self, _close, self._culprit, self._plant)
        self._inputs, self._start, self._motion = (Names(vehicle, each) for each in (INPUTS, START, MOTION))

        axles, wheels, units = vehicle.axles, 2 * vehicle.axle_count, vehicle.unit_count
        self._radius_m = np.repeat(axles.wheel_radius_m, 2)
        self._actuators = actuators = Layout(steer_rad=1, motor_force_n=wheels, brake_force_n=wheels)
        self._lag_s = actuators.pack(
            steer_rad=vehicle.file.steering.lag_s,
            motor_force_n=np.repeat(axles.motor.lag_s, 2),
            brake_force_n=np.repeat(axles.brake.lag_s, 2),
        )
        self._actual, self._commanded = actuators.pack(), actuators.pack()
        self._x, self._u, self._y = actuators.view(self._actual), actuators.view(self._commanded), SimpleNamespace()
        self._u.friction, self._u.gravity_x_mps2, self._u.gravity_y_mps2 = np.ones(wheels), *np.zeros((2, units))

    def reset(self, start: Mapping[str, Any], ground: Ground) -> None:
        wanted = self._stand(start)
        vars(self._u).update(ground.under(self._y))
        self._answers, self._completion = Answers(self._vehicle), Completion(self._vehicle)
        with blaming(f"{self._culprit}, in reset"):
            answer = self._plant.reset(wanted | self._named_inputs(self._actual))
            motion = self._answers.read(answer)
        self._observe(motion)
        vars(self._u).update(ground.under(self._y))
        self.inputs.set(self.model.inputs.pack(**vars(self._u) | {"steer_rad": self._u.steer_rad[0]}))
        for name, tolerance in _START_TOLERANCES.items():
            if abs(answer[name] - wanted[name]) > tolerance:
                message = "%s starts with %s at %.4g, where the scenario asks for %.4g."
                logging.getLogger("vmm").warning(message, self._culprit, name, answer[name], wanted[name])

    def advance(self, now_s: float) -> None:
        x, u = self.x, self.u
        self._actual[:] = np.hstack([x.steer_rad, x.motor_force_n, x.brake_force_n])
        self._commanded[:] = np.hstack([u.steer_rad, u.motor_force_n, u.brake_force_n])
        vars(self._u).update(friction=u.friction, gravity_x_mps2=u.gravity_x_mps2, gravity_y_mps2=u.gravity_y_mps2)
        lagged = self._follow_commands()
        inputs = self._named_inputs(self._commanded if self.has_actuators else lagged)
        with blaming(f"{self._culprit}, at {now_s:.2f} s"):
            motion = self._answers.read(self._plant.step(TICK_S, inputs))
        self._observe(motion)

    def close(self) -> None:
        self._close_once()

    def _stand(self, start: Mapping[str, Any]) -> dict[str, float]:
        """Take the starting state for the motion, so that the ground under it can be found; and give it by name."""
        held = self._actuators.pack(steer_rad=start["steer_rad"], brake_force_n=start["brake_force_n"])
        self._actual[:] = self._commanded[:] = held
        vector = np.full(self._motion.layout.size, np.nan)
        motion = self._motion.layout.view(vector)
        motion.x_m[0], motion.y_m[0] = start["x_m"], start["y_m"]
        motion.heading_rad[:] = start["heading_rad"] - np.append(0, np.cumsum(start["articulation_rad"]))
        for name in ("speed_mps", "lateral_velocity_mps", "yaw_rate_radps", "roll_rad"):
            getattr(motion, name)[...] = start[name]
        self._y.heading_rad, self._completion = motion.heading_rad, Completion(self._vehicle)
        self._observe(vector)
        values = self._start.layout.pack(**{name: getattr(motion, name) for name in START})
        return dict(zip(self._start.names, values.tolist(), strict=True))

    def _follow_commands(self) -> Array:
        """Move each actuator through its first-order lag for a tick, and return its mean over that tick."""
        gap, closed = self._actual - self._commanded, -np.expm1(-TICK_S / self._lag_s)
        self._actual -= gap * closed
        return self._commanded + gap * closed * self._lag_s / TICK_S

    def _named_inputs(self, actuation: Array) -> dict[str, float]:
        u, actuators = self._u, self._actuators.view(actuation)
        upright_mps2 = np.sqrt(GRAVITY_MPS2**2 - u.gravity_x_mps2**2 - u.gravity_y_mps2**2)
        values = self._inputs.layout.pack(
            steer_rad=actuators.steer_rad[0],
            motor_torque_nm=actuators.motor_force_n * self._radius_m,
            brake_torque_nm=actuators.brake_force_n * self._radius_m,
            friction=u.friction,
            grade=-u.gravity_x_mps2 / upright_mps2,
            bank=-u.gravity_y_mps2 / upright_mps2,
        )
        return dict(zip(self._inputs.names, values.tolist(), strict=True))

    def _observe(self, vector: Array) -> None:
        """Set the state and the outputs from a plant's answer."""
        x, u, y, motion = self._x, self._u, self._y, self._motion.layout.view(vector)
        # A plant may wrap its headings into one turn. vmm's headings count on through full turns.
        motion.heading_rad -= math.tau * np.rint((motion.heading_rad - y.heading_rad) / math.tau)
        fill_gaps(motion.steer_rad, x.steer_rad[0])
        fill_gaps(motion.motor_torque_nm, x.motor_force_n * self._radius_m)
        fill_gaps(motion.brake_torque_nm, x.brake_force_n * self._radius_m)
        self._completion.complete(motion, u.friction, u.gravity_x_mps2 + 1j * u.gravity_y_mps2)

        x.speed_mps, x.lateral_velocity_mps = motion.speed_mps, motion.lateral_velocity_mps
        x.yaw_rate_radps, x.articulation_rad = motion.yaw_rate_radps, motion.articulation_rad
        x.roll_rad, x.roll_rate_radps = motion.roll_rad, motion.roll_rate_radps
        vars(y).update(vars(motion))  # Most of the model's outputs have the names of the motion.
        y.slip, y.slip_control_cut = np.tan(motion.side_slip_rad), np.atleast_1d(motion.slip_control_active)
        y.tread_speed_mps = motion.wheel_speed_radps * self._radius_m
        y.motor_force_n = motion.motor_torque_nm / self._radius_m
        y.brake_force_n = motion.brake_torque_nm / self._radius_m
        self.state.set(self.model.states.pack(**vars(x)))
        outputs = {name: part for name, part in vars(y).items() if name in self.model.outputs}
        self.outputs.set(self.model.outputs.pack(**outputs))


def _close(culprit: str, plant: Plant) -> None:
    """A failure here is told, but takes the place neither of the run's result nor of the error that ended it."""
    try:
        with blaming(f"{culprit}, in close"):
            if hasattr(plant, "close"):
                plant.close()
    except RunError as error:
        logging.getLogger("vmm").warning("%s", error)
