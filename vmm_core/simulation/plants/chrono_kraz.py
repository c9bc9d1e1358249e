"""The plant chrono-kraz: Project Chrono's multibody tractor and semitrailer, which shares no equation with vmm."""

import cmath
import ctypes
import logging
import math
from ctypes import byref, c_char_p, c_double, c_int, c_void_p

import numpy as np

from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.plants.chrono_library import kraz_library
from vmm_core.simulation.plants.names import MOTION, Names
from vmm_core.simulation.plants.plant import Values
from vmm_core.support.errors import InputError, RunError

log = logging.getLogger("vmm")

_UNIT_OF_AXLE = [0, 0, 0, 1, 1, 1]
_UNITS, _WHEELS = 2, 12
_MASSES_KG = (13_451, 22_184)
_MASS_TOLERANCE = 0.01  # A weighbridge's error.
_LEAST_FRICTION, _MOST_FRICTION = 0.1, 1.0  # Chrono's tyres clamp it to these, without a word.
_STEP_S = 0.002  # Halving it changes the yaw rate of a steady turn by 0.7%.

# The road wheels' mean angle at each travel of the pitman arm, measured at a crawl.
_PITMAN_TRAVEL = np.linspace(-1, 1, 9)
_STEER_RAD = np.radians([-25.85, -19.14, -12.62, -6.24, 0.03, 6.21, 12.31, 18.35, 24.36])

# Chrono builds the truck with its wheels straight and its springs unloaded, so a lead-in comes before time zero.
_LEAD_IN_S = 3.0  # Bounce and roll have died away by then.
_STEERING_IN_S = 0.2  # A step of the pitman arm would tear at the linkage.
_SPEED_GAIN_PER_S = 50.0  # Against rolling resistance, this holds the speed to 3 mm/s.


class _Start(ctypes.Structure):
    _fields_ = [
        (name, c_double) for name in ("speed_mps", "lateral_velocity_mps", "yaw_rate_radps", "articulation_rad")
    ]


class _Inputs(ctypes.Structure):
    _fields_ = [
        ("steering", c_double),
        *((name, c_double * _WHEELS) for name in ("motor_torque_nm", "brake_torque_nm", "friction")),
        ("gravity_mps2", c_double * 3 * _UNITS),
    ]


_MOTION = (  # The fields of the shim's Motion, in order.
    *("speed_mps", "lateral_velocity_mps", "steer_rad", "coupling_force_x_n", "coupling_force_y_n"),
    *("x_m", "y_m", "heading_rad", "yaw_rate_radps", "roll_rad", "roll_rate_radps"),
    *("longitudinal_acceleration_mps2", "lateral_acceleration_mps2"),
    *("wheel_speed_radps", "wheel_load_n", "tyre_force_x_n", "tyre_force_y_n"),
)


class ChronoKraz:
    vehicle = "chrono-kraz"

    def __init__(self, vehicle: Vehicle) -> None:
        _check_fit(vehicle)
        self._library, self._truck = _load_library(), c_void_p()
        self._wheels = Names(vehicle, {"": "wheel"}).names
        self._names = Names(vehicle, {quantity: MOTION[quantity] for quantity in _MOTION}).names
        self._inputs, self._motion = _Inputs(), (c_double * len(self._names))()
        # The ground is the same everywhere, so the road is moved to where the lead-in ends.
        self._shift_m, self._turn_rad = 0j, 0.0

    def reset(self, start: Values) -> Values:
        self.close()
        articulation_rad = start["unit0.heading_rad"] - start["unit1.heading_rad"]
        turn = start["speed_mps"], start["lateral_velocity_mps"], start["unit0.yaw_rate_radps"], articulation_rad
        _check(self._library.kraz_create(byref(_Start(*turn)), byref(self._truck)))
        motion = self._lead_in(start)
        self._turn_rad = start["unit0.heading_rad"] - motion["unit0.heading_rad"]
        self._shift_m = _place_m(start, 0) - _place_m(motion, 0) * cmath.exp(1j * self._turn_rad)
        return self._on_the_road(motion)

    def step(self, step_s: float, inputs: Values) -> Values:
        self._set(inputs)
        steps = math.ceil(step_s / _STEP_S - 1e-9)
        return self._on_the_road(self._advance(steps, step_s / steps))

    def close(self) -> None:
        self._library.kraz_destroy(self._truck)
        self._truck = c_void_p()

    def _lead_in(self, start: Values) -> dict[str, float]:
        """Settle into the starting turn. A pull on every body alike holds the speed, and so loads no tyre."""
        self._set(start)
        inputs, steering, speed_mps = self._inputs, self._inputs.steering, start["speed_mps"]
        for step in range(round(_LEAD_IN_S / _STEP_S)):
            inputs.steering = steering * min(step * _STEP_S / _STEERING_IN_S, 1)
            for gravity_mps2 in inputs.gravity_mps2:
                gravity_mps2[0] = _SPEED_GAIN_PER_S * (start["speed_mps"] - speed_mps)
            motion = self._advance(1, _STEP_S)
            speed_mps = motion["speed_mps"]
        return motion

    def _set(self, values: Values) -> None:
        inputs = self._inputs
        inputs.steering = np.interp(values["steer_rad"], _STEER_RAD, _PITMAN_TRAVEL)
        for quantity in ("motor_torque_nm", "brake_torque_nm", "friction"):
            getattr(inputs, quantity)[:] = [values[wheel + quantity] for wheel in self._wheels]
        for wheel, friction in zip(self._wheels, inputs.friction, strict=True):
            if not _LEAST_FRICTION <= friction <= _MOST_FRICTION:
                raise RunError(
                    f"the friction under {wheel.rstrip('.')} is {friction:g}, "
                    f"and Chrono's tyres take only {_LEAST_FRICTION:g} to {_MOST_FRICTION:g}."
                )
        for unit in range(_UNITS):
            uphill = values[f"unit{unit}.grade"], values[f"unit{unit}.bank"], 1.0
            inputs.gravity_mps2[unit][:] = [-GRAVITY_MPS2 * each / math.hypot(*uphill) for each in uphill]

    def _advance(self, steps: int, step_s: float) -> dict[str, float]:
        _check(self._library.kraz_advance(self._truck, steps, step_s, byref(self._inputs), self._motion))
        return dict(zip(self._names, self._motion[:], strict=True))

    def _on_the_road(self, motion: dict[str, float]) -> Values:
        for unit in range(_UNITS):
            place_m = self._shift_m + _place_m(motion, unit) * cmath.exp(1j * self._turn_rad)
            motion[f"unit{unit}.x_m"], motion[f"unit{unit}.y_m"] = place_m.real, place_m.imag
            motion[f"unit{unit}.heading_rad"] += self._turn_rad
        return motion


def _check_fit(vehicle: Vehicle) -> None:
    """Chrono's truck is what it is. The vehicle file gives only its actuators, and what the controller believes."""
    if vehicle.axles.unit.tolist() != _UNIT_OF_AXLE:
        raise InputError(
            f"Chrono's truck is a tractor and a semitrailer of three axles each, and {vehicle.name} is not. "
            f"Use the vehicle {ChronoKraz.vehicle}, or one that extends it."
        )
    if not np.allclose(vehicle.units.mass_kg, _MASSES_KG, rtol=_MASS_TOLERANCE):
        log.warning("Chrono's units weigh %d and %d kg, whatever the vehicle file says.", *_MASSES_KG)
    if math.radians(vehicle.file.steering.max_deg) > _STEER_RAD[-1]:
        log.warning("Chrono's truck steers by up to %.0f°, whatever the vehicle file says.", np.degrees(_STEER_RAD[-1]))
    if vehicle.file.anti_lock or vehicle.file.traction_control:
        log.warning("Chrono's truck has no anti-lock or traction control, whatever the vehicle file says.")


def _load_library() -> ctypes.CDLL:
    path = kraz_library()
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise InputError(f"Chrono cannot be loaded: {error}") from None
    library.kraz_create.restype = library.kraz_advance.restype = c_char_p
    library.kraz_advance.argtypes = [c_void_p, c_int, c_double, c_void_p, c_void_p]
    library.kraz_destroy.restype = None
    return library


def _check(failure: bytes | None) -> None:
    if failure is not None:
        raise RunError(f"Chrono failed: {failure.decode(errors='replace')}")


def _place_m(values: Values, unit: int) -> complex:
    return complex(values[f"unit{unit}.x_m"], values[f"unit{unit}.y_m"])
