"""The simulated truck among other vehicles."""

from dataclasses import replace

from vmm_core.model.signals import Signal
from vmm_core.simulation.world.plant_simulator import PlantSimulator
from vmm_core.simulation.world.traffic import OtherVehicles


class InTraffic:
    """The traffic is the last output. It is not compiled, so that no number of vehicles needs a kernel of its own."""

    Inputs = PlantSimulator.Inputs

    def __init__(self, truck: PlantSimulator, others: OtherVehicles) -> None:
        self._truck, self._others, self.reset, self.close = truck, others, truck.reset, truck.close

    def step(self, now_s: float, inputs: PlantSimulator.Inputs) -> tuple[Signal, ...]:
        state, status, *further = self._truck.step(now_s, inputs)
        traffic, collided = self._others.step(state, *self._truck.place_m)
        if collided:
            status = replace(status, outcome=self._truck.referee.outcome_of_a_collision)
        return state, status, *further, traffic
