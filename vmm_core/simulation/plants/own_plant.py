"""vmm's own plant: its model with every effect, which is richer than any model inside the controller."""

import math
from collections.abc import Mapping
from typing import Any

from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.dynamics.scalar import evaluate
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.plants.array_plant import SPEED_FLOOR_MPS, ArrayPlant
from vmm_core.simulation.world.ground import Ground
from vmm_core.support.tracing.vocabulary import Number, repeat


class OwnPlant(ArrayPlant):
    def __init__(self, vehicle: Vehicle, longest_step_s: float) -> None:
        super().__init__(vehicle)
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, PLANT, SPEED_FLOOR_MPS, longest_step_s) - 1e-9)
        self._parameters = self.model.parameters_for(vehicle, PLANT, TICK_S / self._steps, SPEED_FLOOR_MPS)

    def reset(self, start: Mapping[str, Any], ground: Ground) -> None:
        self.state.set(self.model.states.pack(**start))
        self.inputs.set(self.model.inputs.pack(steer_rad=start["steer_rad"][0], friction=1.0))
        self._observe()  # For the places of the axles, on which the friction has no bearing.
        self.give(**ground.under(self.y))
        self._observe()

    def advance(self, now_s: Number) -> None:
        inputs = self.inputs.get()
        self.state.set(repeat(self._steps, lambda state: self._step(state, inputs)[0], self.state.get()))
        self._observe()

    def _observe(self) -> None:
        self.outputs.set(self._step(self.state.get(), self.inputs.get())[1])

    def _step(self, state: Number, inputs: Number) -> list[Number]:
        return evaluate(self.model.step, state, inputs, self._parameters)
