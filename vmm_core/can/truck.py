"""The truck's end of the buses, for a simulated one: it sends what its sensors say, and obeys what vmm sends."""

import math
from dataclasses import replace

from vmm_core.can.address import requested_group
from vmm_core.can.bindings import bind, wrap_of
from vmm_core.can.command_pages import CommandPage, command_pages, commands_of
from vmm_core.can.frames import Frame, parameter_group
from vmm_core.can.pages import Page, pages_of
from vmm_core.can.readings import full_accelerator_n
from vmm_core.can.signal_map import SignalMap
from vmm_core.control.native_path import native_command
from vmm_core.signals import TICK_S, ActuatorCommand, Measurements, MotionRequest
from vmm_core.vehicle.signal_names import measurement_names
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.overlay import TAKEOVER_TICKS


class TruckEnd:
    def __init__(self, signal_map: SignalMap, vehicle: Vehicle) -> None:
        self._map, self._vehicle, self._commands = signal_map, vehicle, commands_of(signal_map, vehicle)
        bindings = bind(signal_map, "signals", vehicle)
        self._clock_wrap_s = wrap_of(bindings, "clock_s")
        self._pages = sorted(pages_of(bindings), key=lambda page: page.message.name == signal_map.file.tick_on)
        self._buses = [signal_map.bus_of(page.message.name) for page in self._pages]
        self._listeners: dict[tuple[int, int], list[CommandPage]] = {}
        for bus in range(len(signal_map.file.buses)):
            for page in command_pages(signal_map, vehicle, self._commands, bus):
                self._listeners.setdefault((bus, page.identifier), []).append(page)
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
        for page in self._listeners.get((bus, frame.identifier), ()):
            self._heard |= {name: (tick, value) for name, value in (page.accept(frame.data) or {}).items()}

    def fresh(self, tick: int) -> dict[str, float]:
        """The commands that still hold at this tick."""
        heard = self._heard.items()
        return {name: value for name, (at, value) in heard if tick - at <= TAKEOVER_TICKS and value == value}

    def command(self, tick: int, request: MotionRequest, speed_mps: float) -> ActuatorCommand:
        """For the plant's step to this tick."""
        native, fresh = native_command(self._vehicle, request, speed_mps), self.fresh(tick)
        return replace(self._commands.obeyed(fresh, native, request.gear), tick=tick - 1, engaged=bool(fresh))

    def _is_due(self, page: Page, tick: int) -> bool:
        return (
            tick % page.period_ticks == 0 if page.period_ticks else parameter_group(page.identifier) in self._requested
        )

    def _values(self, measurements: Measurements, request: MotionRequest) -> dict[str, float]:
        vehicle, pedals, names = self._vehicle, self._map.file.pedals, measurement_names(self._vehicle)
        values = dict(zip(names.names, names.flatten(measurements).tolist(), strict=True))
        for unit, axles in enumerate(vehicle.axles_of):
            values[f"unit{unit}.load_n"] = float(measurements.load_n[axles].sum())
        full_n = full_accelerator_n(vehicle, pedals, measurements.speed_mps)
        return values | {
            "asked_force_n": request.force_n,
            "asked_steer_rad": request.steer_rad,
            "gear": request.gear,
            "reverse": request.gear < 0,
            "armed": request.armed,
            "accelerator_pedal": min(max(request.force_n, 0) / max(full_n, 1), 1),
            "brake_pedal": min(max(-request.force_n, 0) / vehicle.mass_kg / pedals.full_brake_mps2, 1),
            "brake_switch": -request.force_n > pedals.free_travel * pedals.full_brake_mps2 * vehicle.mass_kg,
            "clock_s": (measurements.tick + 0.01) * TICK_S % self._clock_wrap_s,
        }
