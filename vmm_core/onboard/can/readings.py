"""From named values, as a bus, a log or a caller has them, to the signals that a truck gives the controller."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import TICK_S, Array, Measurements, MotionRequest, RoadFriction
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.driveline import engine_force_n, wheel_torques_nm
from vmm_core.onboard.can.quantities import DEMAND, RETARDER, TRAILER_DEMAND
from vmm_core.onboard.can.signal_map import Pedals
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.onboard.trailer_alone.trailer import braking_share
from vmm_core.support.tracing.memory import Memory, Variable
from vmm_core.support.tracing.vocabulary import Number, finite_or, select, where

USUAL_PEDALS = Pedals.model_validate({})
INFERRED_FORCE = "inferred_force_n"
"""What a replay takes for the driver's demand while nothing else tells it."""

_PEDALS = ("accelerator_pedal", "brake_pedal", "brake_switch", "cruise_active", "asked_torque_share", TRAILER_DEMAND)
_DRIVELINE = ("engine_torque_share", RETARDER)

Values = Mapping[str, Number]


class Readings(CompiledBlock):
    """The first stage of a tick. Before each step, fill `values.array`: one for each of `names`, and NaN if missing."""

    class Inputs(NamedTuple):
        pass

    def __init__(self, vehicle: Vehicle, pedals: Pedals = USUAL_PEDALS) -> None:
        self._vehicle, self._pedals = vehicle, pedals
        loads = [f"unit{unit}.load_n" for unit in range(vehicle.unit_count)]
        measured = measurement_names(vehicle).names
        self.names = [*measured, *loads, *DEMAND, *_PEDALS, *_DRIVELINE, "known_friction", INFERRED_FORCE]
        self.values = Variable(np.full(len(self.names), np.nan))
        self._told = Memory(tick=np.nan, friction=np.nan)
        super().__init__(vehicle, [Measurements, MotionRequest, RoadFriction])

    def places(self, names: Iterable[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Of those of these names that are read: their places among `self.names`, and among these."""
        pairs = [(self.names.index(name), place) for place, name in enumerate(names) if name in self.names]
        own, theirs = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return own, theirs

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[Measurements, MotionRequest, RoadFriction]:
        tick, values, told = tick_at(now_s), dict(zip(self.names, self.values.get(), strict=True)), self._told
        friction = values["known_friction"]
        told.tick, told.friction = where(friction > 0, (tick, friction), (told.tick, told.friction))
        return (
            measurements_from(tick, values, self._vehicle, self._pedals),
            motion_request_from(tick, values, self._vehicle, self._pedals),
            RoadFriction(told.tick, told.friction, told.friction),
        )


class NamedReadings:
    """For a caller in Python, whose values go by these names."""

    def __init__(self, vehicle: Vehicle, pedals: Pedals, names: Iterable[str]) -> None:
        self._block = Readings(vehicle, pedals)
        self._own, self._theirs = self._block.places(names)
        self._block.stand_alone()

    def signals(self, tick: int, values: Array) -> tuple[Measurements, MotionRequest, RoadFriction | None]:
        self._block.values.array[self._own] = values[self._theirs]
        return tuple(self._block.step(tick * TICK_S, ()))


def gear_of(values: Values) -> Number:
    gear = _value(values, "gear")
    return where(np.isnan(gear), where(_value(values, "reverse") == 1, -1.0, 1.0), np.sign(gear))


def measurements_from(tick: Number, values: Values, vehicle: Vehicle, pedals: Pedals = USUAL_PEDALS) -> Measurements:
    names, gear = measurement_names(vehicle), gear_of(values)
    vector = np.hstack([_value(values, name) for name in names.names])
    parts = {field: vector[place] for field, place in names.places.items()}

    # The standard speeds have no sign.
    speed_mps, wheels_radps = parts["speed_mps"], parts["wheel_speed_radps"]
    parts["speed_mps"] = where(gear < 0, -abs(speed_mps), speed_mps)
    parts["wheel_speed_radps"] = where((gear < 0) & ~(wheels_radps < 0).any(), -wheels_radps, wheels_radps)

    axles, of_unit = vehicle.axles, vehicle.axle_of_unit
    totals_n = np.hstack([_value(values, f"unit{unit}.load_n") for unit in range(vehicle.unit_count)])
    by_total_n = totals_n[axles.unit] * axles.load_n / (of_unit @ axles.load_n)[axles.unit]
    unweighed = ~(of_unit & ~np.isnan(parts["load_n"])).any(axis=1)
    parts["load_n"] = where(unweighed[axles.unit], by_total_n, parts["load_n"])

    driveline_nm = wheel_torques_nm(
        vehicle, where(gear < 0, -1.0, 1.0) * _driveline_force_n(values, vehicle, pedals, gear)
    )
    parts["motor_torque_nm"] = _known_or(parts["motor_torque_nm"], driveline_nm)
    return Measurements(tick, **parts)


def motion_request_from(tick: Number, values: Values, vehicle: Vehicle, pedals: Pedals = USUAL_PEDALS) -> MotionRequest:
    """What the driver or their cruise control asks. The force is NaN while nothing says whether they brake."""
    trailers_n = vehicle.brake_limit_n @ (vehicle.axles.unit > 0)
    by_trailer_n = -_value(values, TRAILER_DEMAND) * (trailers_n / braking_share(vehicle) if trailers_n else np.nan)
    unasked_n = _known_or(
        _known_or(_pedal_force_n(values, vehicle, pedals), by_trailer_n), _value(values, INFERRED_FORCE)
    )
    return MotionRequest(
        tick,
        force_n=_known_or(_value(values, "asked_force_n"), unasked_n),
        steer_rad=_known_or(_value(values, "asked_steer_rad"), _value(values, "steer_rad")),
        gear=gear_of(values),
        armed=_value(values, "armed") != 0,
    )


def full_accelerator_n(vehicle: Vehicle, pedals: Pedals, speed_mps: Number) -> Number:
    return _known_or(pedals.full_accelerator_n or np.nan, vehicle.motor_limit_n(finite_or(speed_mps, 0.0)).sum())


def _pedal_force_n(values: Values, vehicle: Vehicle, pedals: Pedals) -> Number:
    pedal, speed_mps = _value(values, "brake_pedal"), _value(values, "speed_mps")
    braking_mps2 = select(
        (np.isnan(pedal), _value(values, "brake_switch") * pedals.brake_switch_mps2),
        (pedal > pedals.free_travel, pedal * pedals.full_brake_mps2),
        otherwise=0.0,
    )
    by_pedal_n = _value(values, "accelerator_pedal") * full_accelerator_n(vehicle, pedals, speed_mps)
    cruising_n = engine_force_n(vehicle, _value(values, "asked_torque_share"), speed_mps)
    # The accelerator overrides a cruise control only by asking for more.
    propelling_n = where(_value(values, "cruise_active") == 1, np.fmax(by_pedal_n, cruising_n), by_pedal_n)
    return where(braking_mps2 != 0, -braking_mps2 * vehicle.mass_kg, propelling_n)


def _driveline_force_n(values: Values, vehicle: Vehicle, pedals: Pedals, gear: Number) -> Number:
    """In the direction of the gear. NaN unless a retarder reports. An engine gets no fuel while that brakes."""
    retarder_share, engine_share = _value(values, RETARDER), _value(values, "engine_torque_share")
    engine_n = engine_force_n(vehicle, where(gear != 0, engine_share, 0.0), _value(values, "speed_mps"))
    return where(retarder_share <= 0, engine_n, -retarder_share * pedals.full_retarder_n)


def _value(values: Values, name: str) -> Number:
    return values.get(name, np.nan)


def _known_or(value: Number, otherwise: Number) -> Number:
    """An infinite value is known, and wrong, so that the supervisor finds it."""
    return where(np.isnan(value), otherwise, value)
