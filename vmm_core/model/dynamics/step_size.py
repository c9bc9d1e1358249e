"""Find a step that this vehicle's stiffest motion allows, so that no vehicle file can make a run blow up."""

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.stepper import Stepper
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError

_MARGIN = 1.25  # A step that is so many times longer must still be stable.
_FASTEST_REAL_GROWTH_PER_S = 3.0  # A disturbance that grows faster is blamed on the step, and not on the vehicle.
_DIVISIONS = (1, 1.25, 1.6, 2, 2.5, 4, 5, 8, 10, 16, 25, 50)

_found_s: dict[tuple, float] = {}  # Not by vehicle, since all loads of one share the answer.


def stable_step_s(vehicle: Vehicle, effects: Effects, speed_floor_mps: float, longest_s: float) -> float:
    """The longest step up to `longest_s` that is stable empty and full, at the speed floor and at speed."""
    key = vehicle.file.units, tuple(vehicle.measured_tyres.values()), effects, speed_floor_mps, longest_s
    if key not in _found_s:
        _found_s[key] = _search(vehicle, effects, speed_floor_mps, longest_s)
    return _found_s[key]


def _search(vehicle: Vehicle, effects: Effects, speed_floor_mps: float, longest_s: float) -> float:
    for division in _DIVISIONS:
        step_s = longest_s / division
        if all(
            _is_stable(each, effects, _MARGIN * step_s, speed_floor_mps)
            for each in {at_load(vehicle, 0.0), at_load(vehicle, 1.0)}
        ):
            return step_s
    raise InputError(
        f"{vehicle.name} cannot be simulated: some inertia is far too small for its tyres or springs. "
        "Check yaw_inertia_kgm2, roll_inertia_kgm2 and the roll stiffnesses."
    )


def _is_stable(vehicle: Vehicle, effects: Effects, step_s: float, speed_floor_mps: float) -> bool:
    stepper = Stepper(vehicle, effects, step_s, speed_floor_mps, interpret=True)
    for speed_mps in (0.5 * speed_floor_mps, speed_floor_mps, 20.0):
        stepper.model.states.assign(stepper.state, speed_mps=speed_mps, tread_speed_mps=speed_mps)
        if not stepper.growth_per_step() < 1 + _FASTEST_REAL_GROWTH_PER_S * step_s:
            return False
    return True
