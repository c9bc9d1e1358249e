"""The truck's end of the buses, for a simulated one: it sends what its sensors say, and obeys what vmm sends."""

import math
from dataclasses import replace

import numpy as np

from vmm_core.model.signals import TICK_S, ActuatorCommand, Measurements, MotionRequest
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.address import requested_group
from vmm_core.onboard.can.bindings import bind, wrap_of
from vmm_core.onboard.can.command_pages import CommandPage, command_pages, commands_of
from vmm_core.onboard.can.driveline import rated_forces_n, wheel_torques_nm
from vmm_core.onboard.can.frames import EBS11, EBS12, Frame, parameter_group
from vmm_core.onboard.can.pages import Page, pages_of
from vmm_core.onboard.can.quantities import TRAILER_DEMAND
from vmm_core.onboard.can.readings import full_accelerator_n
from vmm_core.onboard.can.signal_map import SignalMap
from vmm_core.onboard.native_path import NativePath, as_granted
from vmm_core.simulation.over_can.truck_rules import BrakeSystem, Trailer
from vmm_core.simulation.world.overlay import TAKEOVER_TICKS

_BRAKE_REQUEST = "acceleration_mps2"
_SAME_SHARE, _SAME_NM = 0.02, 150.0  # Within a step of the brake pedal's signal, which is 0.4% of its travel.


class TruckEnd:
    def __init__(
        self, signal_map: SignalMap, vehicle: Vehicle, cruise_control: bool = False, retarder_n: float = 0.0
    ) -> None:
        """With `cruise_control` the accelerator rests. The retarder gives the first `retarder_n` of any braking."""
        self._cruise_control, self._retarder_n = cruise_control, retarder_n
        self.brake_system, self.trailer = BrakeSystem(), Trailer()
        self._map, self._vehicle, self._commands = signal_map, vehicle, commands_of(signal_map, vehicle)
        self._native, bindings = NativePath(vehicle), bind(signal_map, "signals", vehicle)
        if any(each.name == "gear" for each in bindings):  # A map without a gear needs EBS12 to tell of reversing.
            bindings = [each for each in bindings if parameter_group(each.message.frame_id) != EBS12]
        self._clock_wrap_s = wrap_of(bindings, "clock_s")
        self._pages = sorted(pages_of(bindings), key=lambda page: page.message.name == signal_map.file.tick_on)
        self._buses = [signal_map.bus_of(page.message.name) for page in self._pages]
        self._listeners: dict[tuple[int, int], list[CommandPage]] = {}
        self._on_trailer_link: set[str] = set()
        for bus in range(len(signal_map.file.buses)):
            for page in command_pages(signal_map, vehicle, self._commands, bus):
                self._listeners.setdefault((bus, page.identifier), []).append(page)
                self._on_trailer_link.update(page.names if page.group == EBS11 else ())
        self._fitted: set[int] = set()  # The pages that have ever had a value.
        self._requested: set[int] = set()
        self._heard: dict[str, tuple[int, float]] = {}

    def frames(self, measurements: Measurements, request: MotionRequest) -> list[list[Frame]]:
        """For each bus, those that are due at this tick."""
        tick, values = measurements.tick, self._values(measurements, request)
        frames: list[list[Frame]] = [[] for _ in self._map.file.buses]
        for index, (page, bus) in enumerate(zip(self._pages, self._buses, strict=True)):
            if index not in self._fitted:
                if all(math.isnan(values.get(name, math.nan)) for name in page.names):
                    continue
                self._fitted.add(index)
            elif not self._is_due(page, tick + index):  # The slow ones take turns.
                continue
            if data := page.write(values):
                frames[bus].append(Frame(tick * TICK_S, page.identifier, page.extended, data))
        self._requested.clear()
        return frames

    def hear(self, tick: int, bus: int, frame: Frame) -> None:
        if (group := requested_group(frame)) is not None:
            self._requested.add(group)
        self.trailer.hear(tick, parameter_group(frame.identifier))
        for page in self._listeners.get((bus, frame.identifier), ()):
            values = page.accept(frame.data) or {}
            self._heard |= {name: (tick, value) for name, value in values.items()}
            if _BRAKE_REQUEST in values:
                self.brake_system.hear(tick, is_request=not math.isnan(values[_BRAKE_REQUEST]))

    def fresh(self, tick: int) -> dict[str, float]:
        """The commands that still hold at this tick."""
        heard = self._heard.items()
        fresh = {name: value for name, (at, value) in heard if tick - at <= TAKEOVER_TICKS and not math.isnan(value)}
        if self.brake_system.refuses(tick):
            fresh.pop(_BRAKE_REQUEST, None)
        return fresh

    def command(self, tick: int, request: MotionRequest, speed_mps: float) -> ActuatorCommand:
        """For the plant's step to this tick."""
        request, retarder_n = self._without_retarder(request)
        native, fresh = self._native.command(request, speed_mps), self.fresh(tick)
        command = self._commands.obeyed(fresh, native, request.gear)
        # The trailer's link never pauses, so it shows vmm at work only by asking for something else than the pedal.
        differs = not np.allclose(command.brake_torque_nm, native.brake_torque_nm, rtol=_SAME_SHARE, atol=_SAME_NM)
        engaged = differs or bool(fresh.keys() - self._on_trailer_link)
        if self._retarder_n:
            table = self._vehicle.actuators
            command = table.command(tick, as_granted(self._vehicle, table.vector(command), table.vector(native)))
            retarder_nm = np.nan_to_num(wheel_torques_nm(self._vehicle, -request.gear * retarder_n))
            command = replace(command, motor_torque_nm=command.motor_torque_nm + retarder_nm)
        return replace(command, tick=tick - 1, engaged=engaged)

    def _without_retarder(self, request: MotionRequest) -> tuple[MotionRequest, float]:
        """What is left to the pedals, and the retarder's force."""
        retarder_n = min(max(-request.force_n, 0), self._retarder_n)
        return replace(request, force_n=request.force_n + retarder_n), retarder_n

    def _is_due(self, page: Page, tick: int) -> bool:
        if page.period_ticks:
            return tick % page.period_ticks == 0
        return parameter_group(page.identifier) in self._requested

    def _values(self, measurements: Measurements, request: MotionRequest) -> dict[str, float]:
        vehicle, pedals, names = self._vehicle, self._map.file.pedals, measurement_names(self._vehicle)
        values = dict(zip(names.names, names.flatten(measurements).tolist(), strict=True))
        for unit, axles in enumerate(vehicle.axles_of):
            values[f"unit{unit}.load_n"] = float(measurements.load_n[axles].sum())
        full_n = full_accelerator_n(vehicle, pedals, measurements.speed_mps)
        radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        request, retarder_n = self._without_retarder(request)
        propulsion_n, rated_n = max(request.force_n, 0), max(float(rated_forces_n(vehicle).sum()), 1)
        if self._retarder_n:
            engine_n = request.gear * measurements.motor_torque_nm / radius_m
            values["engine_torque_share"] = max(engine_n[np.repeat(rated_forces_n(vehicle) > 0, 2)].sum(), 0) / rated_n
            values["retarder_share"] = retarder_n / pedals.full_retarder_n
        towed = np.repeat(vehicle.axles.unit > 0, 2)
        brakes_n = self._native.command(request, 0.0).brake_torque_nm / radius_m
        return values | {
            TRAILER_DEMAND: float(brakes_n @ towed) / max(float(vehicle.brake_limit_n @ towed[::2]), 1),
            "cruise_active": self._cruise_control and request.force_n >= 0,
            "asked_torque_share": min(propulsion_n / rated_n, 1),
            "brake_request_refused": self.brake_system.refuses(measurements.tick),
            "asked_force_n": request.force_n,
            "asked_steer_rad": request.steer_rad,
            "gear": request.gear,
            "reverse": request.gear < 0,
            "armed": request.armed,
            "accelerator_pedal": 0 if self._cruise_control else min(propulsion_n / max(full_n, 1), 1),
            "brake_pedal": min(max(-request.force_n, 0) / vehicle.mass_kg / pedals.full_brake_mps2, 1),
            "brake_switch": -request.force_n > pedals.free_travel * pedals.full_brake_mps2 * vehicle.mass_kg,
            "clock_s": (measurements.tick + 0.01) * TICK_S % self._clock_wrap_s,
        }
