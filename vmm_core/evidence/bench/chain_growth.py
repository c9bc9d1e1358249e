"""The cost of one step of the plant from 2 to 8 units, beside growth in proportion to the units."""

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.evidence.bench._chain import b_train
from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.dynamics.scalar import Call, compiled
from vmm_core.model.dynamics.stepper import Stepper

_STEPS = 500


def measure() -> Comparison:
    costs_us = {units: _step_us(units) for units in (2, 4, 6, 8)}
    more = {f"{units}_units_us": cost_us for units, cost_us in costs_us.items()}
    return Comparison("a plant step of 8 units", "µs", costs_us[8], 4 * costs_us[2], "four times that of 2 units", more)


def _step_us(units: int) -> float:
    """While turning in, and with the loop outside Python, whose fixed cost would flatter the growth."""
    vehicle = b_train(units)
    truck = Stepper(vehicle, PLANT, 0.002)
    truck.model.states.assign(truck.state, speed_mps=15, tread_speed_mps=15)
    truck.model.inputs.assign(truck.inputs, steer_rad=0.02, brake_force_n=1000)
    truck.advance(2000)
    call = Call(compiled(truck.model.step).mapaccum(_STEPS))
    given = (truck.state, truck.inputs, truck.model.parameters_for(vehicle, PLANT, 0.002, 1.0))
    for array, values in zip(call.inputs, given, strict=True):
        array.reshape(-1, len(values))[:] = values
    return 1e6 * least_s(call, 30) / _STEPS
