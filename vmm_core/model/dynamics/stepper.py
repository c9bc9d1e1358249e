"""Step one vehicle through time, in double precision."""

import numpy as np

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.model import model_for
from vmm_core.model.dynamics.scalar import Call, compiled
from vmm_core.model.vehicle.vehicle import Vehicle


class Stepper:
    """Set parts of `state` and `inputs` in place, then `advance`. Read `outputs` after `observe`.

    `x`, `u` and `y` are the same three vectors by name, as in `stepper.u.friction[:] = 0.3`.
    """

    def __init__(
        self, vehicle: Vehicle, effects: Effects, step_s: float, speed_floor_mps: float = 1.0, interpret: bool = False
    ) -> None:
        self.model = model = model_for(vehicle, effects)
        self.step_s = step_s
        self._call = Call(model.step if interpret else compiled(model.step))
        self.state, self.inputs, parameters = self._call.inputs
        self._next_state, self.outputs = self._call.outputs
        parameters[:] = model.parameters_for(vehicle, effects, step_s, speed_floor_mps)
        self.x = model.states.view(self.state)
        self.u = model.inputs.view(self.inputs)
        self.y = model.outputs.view(self.outputs)
        self.u.friction[:] = 1.0

    def advance(self, steps: int = 1) -> None:
        for _ in range(steps):
            self._call()
            self.state[:] = self._next_state

    def observe(self) -> None:
        self._call()

    def growth_per_step(self) -> float:
        """The largest factor by which a step multiplies a small disturbance of the present state."""
        start, columns = self.state.copy(), []
        for nudge in np.diag(1e-7 * (1 + np.abs(start))):
            ends = []
            for sign in (1, -1):
                self.state[:] = start + sign * nudge
                self._call()
                ends.append(self._next_state.copy())
            columns.append((ends[0] - ends[1]) / (2 * nudge.sum()))
        self.state[:] = start
        return float(np.abs(np.linalg.eigvals(np.array(columns))).max())
