"""The simulated truck's sensors: sampled, late, biased, noisy and quantised, and failing when the scenario says so."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationInfo, field_validator

from vmm_core.model.signals import TICK_S, Array, Measurements, PlantStatus, VehicleState
from vmm_core.model.vehicle.signal_names import NO_LIMIT_W, measurement_names
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.schedule import Schedule
from vmm_core.support.errors import BadValueError, Key
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import History, Memory, Variable
from vmm_core.support.tracing.vocabulary import Number, only_if, where

_OVERDUE_PERIODS = 3
_LONGEST_DELAY_S = 2
_UNROUNDED = 2.0**-200  # As a resolution, a tiny power of two changes no value.
_LEAST_TORQUE_NM = 30.0  # An actuator that gives less reports that it is off.
_LEAST_TOOTHED_MPS = 0.03  # A toothed wheel that stands still gives no pulses, and so no noise.


class Sensor(Settings):
    """Errors are in the signal's own unit. Each sensor draws its bias and its scale error once for the run."""

    period_s: float = Field(TICK_S, ge=TICK_S, le=10, description="Between samples.")
    delay_s: float = Field(TICK_S, ge=0, le=_LONGEST_DELAY_S, description="A sample is this old when it arrives.")
    noise: float = Field(0, ge=0, le=1e6, description="Standard deviation of each sample.")
    bias: float = Field(0, ge=0, le=1e6, description="Standard deviation of the constant offset.")
    scale_error: float = Field(0, ge=0, le=0.3, description="Standard deviation of the gain, as a share.")
    resolution: float = Field(0, ge=0, le=1e6, description="Samples are rounded to multiples of this.")


def _sensor(description: str, **values: float) -> Any:
    return Field(Sensor.model_construct(None, **values), description=description)


class SensorSettings(Settings):
    """Periods and resolutions are those of the J1939 message, or else of vmm's own. The errors are assumed."""

    absent: tuple[str, ...] = Field(
        (), max_length=1000, description="What the truck lacks: a field, a value, a part such as unit1, or towed."
    )
    speed_mps: Sensor = _sensor(
        "CCVS, from the first axle.", period_s=0.1, delay_s=0.02, noise=0.02, scale_error=0.001, resolution=1 / 921.6
    )
    steer_rad: Sensor = _sensor("VDC2, at the road wheels.", noise=2e-4, bias=0.002, resolution=1 / 20480)
    yaw_rate_radps: Sensor = _sensor("VDC2.", noise=0.002, bias=0.002, scale_error=0.005, resolution=1 / 8192)
    lateral_acceleration_mps2: Sensor = _sensor("VDC2.", noise=0.05, bias=0.05, scale_error=0.01, resolution=1 / 2048)
    longitudinal_acceleration_mps2: Sensor = _sensor("VDC2.", noise=0.05, bias=0.05, scale_error=0.01, resolution=0.1)
    articulation_rad: Sensor = _sensor("At each coupling.", noise=0.002, bias=0.004, resolution=1 / 8192)
    wheel_speed_radps: Sensor = _sensor(
        "From the brake system.", period_s=0.02, delay_s=0.02, noise=0.04, scale_error=0.001, resolution=1 / 128
    )
    motor_torque_nm: Sensor = _sensor("From the current.", period_s=0.02, noise=10, scale_error=0.02, resolution=2)
    brake_torque_nm: Sensor = _sensor("From the pressure.", period_s=0.02, noise=10, scale_error=0.08, resolution=2)
    load_n: Sensor = _sensor(
        "From the air springs.", period_s=0.1, delay_s=0.1, noise=500, scale_error=0.03, resolution=8
    )
    kingpin_force_n: Sensor = _sensor("Strain gauges.", noise=200, bias=300, scale_error=0.02, resolution=16)
    state_of_charge: Sensor = _sensor("From the battery.", period_s=0.1, resolution=2.5e-5)
    charge_limit_w: Sensor = _sensor("Likewise.", period_s=0.1, resolution=200)
    discharge_limit_w: Sensor = _sensor("Likewise.", period_s=0.1, resolution=200)
    x_m: Sensor = _sensor(
        "Satellite positioning with corrections.", period_s=0.02, delay_s=0.02, noise=0.02, resolution=0.001
    )
    y_m: Sensor = _sensor("Likewise.", period_s=0.02, delay_s=0.02, noise=0.02, resolution=0.001)
    heading_rad: Sensor = _sensor("Likewise.", period_s=0.02, delay_s=0.02, noise=0.002, resolution=1e-5)
    slip_control_active: Sensor = _sensor("EBC1, which is also sent on a change.", period_s=0.02)
    stability_control_active: Sensor = _sensor("EBS11. The simulated truck has none, so it reads 0.")

    @field_validator("*", mode="before")
    @classmethod
    def _keep_the_other_defaults(cls, value: Any, info: ValidationInfo) -> Any:
        default = cls.model_fields[str(info.field_name)].default
        return dict(default) | value if isinstance(default, Sensor) and isinstance(value, dict) else value


class _Failing(NamedTuple):
    """Per measured value."""

    stuck: Number  # Not 0 if it gets no new samples.
    from_tick: Number  # From this tick on, it reads `value`.
    value: Number


def values_named(vehicle: Vehicle, name: str, key: Key) -> NDArray[np.bool_]:
    """The measured values that this key of a scenario names."""
    try:
        return measurement_names(vehicle).matching(name)
    except ValueError as error:
        raise BadValueError(key, f"is wrong: {error}") from None


class Sensors(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        plant: PlantStatus

    def __init__(
        self, settings: SensorSettings, vehicle: Vehicle, seed: int, faults: Sequence[Fault] = (), ideal: bool = False
    ) -> None:
        self._names, self._seed = measurement_names(vehicle), seed
        self._sensed = np.array(vehicle.sensed_couplings, int)
        self._front_radius_m = float(vehicle.axles.wheel_radius_m[0])
        sensors = [Sensor(delay_s=0) if ideal else getattr(settings, field) for field in self._names.fields]
        period_s, delay_s, self._noise, bias, scale_error, self._resolution = np.array(
            [list(dict(sensor).values()) for sensor in sensors], dtype=float
        ).T
        self._period, self._delay = np.rint(period_s / TICK_S), np.rint(delay_s / TICK_S)
        self._resolution[self._resolution == 0] = _UNROUNDED
        self._silent_below = self._silence(vehicle) * (not ideal)
        absent, none = np.zeros(len(sensors), bool), np.zeros(len(sensors))
        for index, name in enumerate(settings.absent):
            absent |= values_named(vehicle, name, ("sensor_model", "absent", index))
        self._faults = [
            (fault, values_named(vehicle, fault.signal, ("faults", index, "signal")) & ~absent)
            for index, fault in enumerate(faults)
            if fault.signal
        ]
        self._failures = Schedule(
            [at_s for fault, _ in self._faults for at_s in (fault.at_s, fault.until_s)], self._failing
        )
        biases, scale_errors = self._start_drawing()
        self._offset, self._gain = np.where(absent, np.nan, bias * biases), 1 + scale_error * scale_errors
        self._draws, self._past = Variable(none), History(round(_LONGEST_DELAY_S / TICK_S) + 1, none)
        self._memory = Memory(ticks=0, held=none)
        super().__init__(vehicle, [Measurements])

    def reset(self) -> None:
        super().reset()
        self._start_drawing()

    def run(self) -> None:
        self._random.standard_normal(out=self._draws.array)
        self.kernel.run()

    def compute(self, now_s: Number, inputs: Inputs) -> Measurements:
        memory, exact, failing = self._memory, self._exact(*inputs), _Failing(*self._failures.at(now_s))
        only_if(memory.ticks == 0, lambda: self._past.fill(exact))  # A late sensor first reads the starting state.
        self._past.add(exact)
        true = self._past.each_ago(self._delay)
        read = (self._gain * true + self._offset + self._noise * self._draws.get()) * (abs(true) >= self._silent_below)
        due = (memory.ticks % self._period == 0) & ((memory.ticks == 0) | (failing.stuck == 0))
        memory.held = where(due, np.rint(read / self._resolution) * self._resolution, memory.held)
        memory.ticks += 1
        told = where(tick_at(now_s) >= failing.from_tick, failing.value, memory.held)
        return Measurements(inputs.state.tick, **{field: told[place] for field, place in self._names.places.items()})

    def _start_drawing(self) -> Array:
        """The first draws are each sensor's bias and its scale error."""
        self._random = np.random.default_rng(self._seed)
        return self._random.standard_normal((2, len(self._period)))

    def _exact(self, state: VehicleState, plant: PlantStatus) -> Number:
        """An accelerometer feels the road's slopes. It is taken to be corrected for the body's own roll and pitch."""
        upright_mps2 = GRAVITY_MPS2 / np.sqrt(1 + state.grade**2 + plant.bank**2)
        exact = Measurements(
            state.tick,
            speed_mps=(state.wheel_speed_radps[0] + state.wheel_speed_radps[1]) * self._front_radius_m / 2,
            steer_rad=state.steer_rad,
            x_m=state.x_m[0],
            y_m=state.y_m[0],
            heading_rad=state.heading_rad[0],
            yaw_rate_radps=state.yaw_rate_radps,
            longitudinal_acceleration_mps2=state.longitudinal_acceleration_mps2 + upright_mps2 * state.grade,
            lateral_acceleration_mps2=state.lateral_acceleration_mps2 + upright_mps2 * plant.bank,
            state_of_charge=state.state_of_charge,
            charge_limit_w=np.minimum(state.charge_limit_w, NO_LIMIT_W),
            discharge_limit_w=np.minimum(state.discharge_limit_w, NO_LIMIT_W),
            articulation_rad=state.articulation_rad,
            load_n=plant.wheel_load_n[0::2] + plant.wheel_load_n[1::2],
            wheel_speed_radps=state.wheel_speed_radps,
            motor_torque_nm=state.motor_torque_nm,
            brake_torque_nm=state.brake_torque_nm,
            slip_control_active=state.slip_control_active,
            stability_control_active=0.0,
            kingpin_force_n=self._kingpin_forces_n(state),
        )
        return self._names.flatten(exact)

    def _kingpin_forces_n(self, state: VehicleState) -> Number:
        """The state has each coupling's force on the unit ahead, along that unit's axes."""
        cos, sin = np.cos(state.articulation_rad), np.sin(state.articulation_rad)
        return (sin * state.coupling_force_y_n - cos * state.coupling_force_x_n)[self._sensed]

    def _silence(self, vehicle: Vehicle) -> Array:
        """Below this, each sensor reads exactly zero: a wheel at rest, and an actuator that is off."""
        below, places = np.zeros(len(self._names.names)), self._names.places
        below[places["speed_mps"]] = _LEAST_TOOTHED_MPS
        below[places["wheel_speed_radps"]] = _LEAST_TOOTHED_MPS / np.repeat(vehicle.axles.wheel_radius_m, 2)
        below[places["motor_torque_nm"]] = below[places["brake_torque_nm"]] = _LEAST_TORQUE_NM
        return below

    def _failing(self, at_s: float) -> _Failing:
        """A value that stops coming is held until it is overdue, as the bridge to a bus holds it."""
        failing = _Failing(*np.tile([[0.0], [np.inf], [np.nan]], len(self._period)))
        for fault, values in (each for each in self._faults if each[0].is_on(at_s)):
            failing.stuck[values] += fault.kind in ("frozen", "missing")
            if fault.kind != "frozen":
                last_tick = (math.ceil(fault.at_s / TICK_S - 1e-6) - 1) // self._period * self._period
                overdue_tick = last_tick + _OVERDUE_PERIODS * self._period
                failing.from_tick[values] = overdue_tick[values] if fault.kind == "missing" else 0
                wrong = {"out_of_range": 100 * self._names.most[values], "zero": 0.0}
                failing.value[values] = wrong.get(fault.kind, np.nan)
        return failing
