"""vmm's own plant: its model with every effect, which is richer than any model inside the controller."""

import math
from collections.abc import Mapping
from typing import Any

from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.dynamics.stepper import Stepper
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.plants.array_plant import SPEED_FLOOR_MPS
from vmm_core.simulation.world.ground import Ground
from vmm_core.support.errors import RunError


class OwnPlant:
    def __init__(self, vehicle: Vehicle, longest_step_s: float) -> None:
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, PLANT, SPEED_FLOOR_MPS, longest_step_s) - 1e-9)
        self.stepper = Stepper(vehicle, PLANT, TICK_S / self._steps, SPEED_FLOOR_MPS)
        self.x, self.u, self.y = self.stepper.x, self.stepper.u, self.stepper.y

    def reset(self, start: Mapping[str, Any], ground: Ground) -> None:
        stepper = self.stepper
        stepper.state[:] = stepper.model.states.pack(**start)
        stepper.inputs[:] = stepper.model.inputs.pack(steer_rad=start["steer_rad"][0], friction=1.0)
        stepper.observe()  # For the places of the axles, on which the friction has no bearing.
        ground.update(self.y, self.u)
        self._observe(0.0)

    def advance(self, now_s: float) -> None:
        self.stepper.advance(self._steps)
        self._observe(now_s)

    def close(self) -> None:
        pass

    def _observe(self, now_s: float) -> None:
        self.stepper.observe()
        if not math.isfinite(self.stepper.outputs.sum()):
            raise RunError(f"plant_simulator: the motion stopped being finite at {now_s:.2f} s.")
