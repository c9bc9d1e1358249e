"""vmm is an overlay: the simulated actuators follow it while its commands are fresh and safe, else the pedals."""

from collections.abc import Sequence
from types import SimpleNamespace

from vmm_core.model.signals import TICK_S, ActuatorCommand, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.native_path import as_granted, grants_all, native_command
from vmm_core.onboard.supervisor.demand_monitor import LastCheck
from vmm_core.simulation.faults.description import Fault

TAKEOVER_TICKS = 10


class Overlay:
    def __init__(self, vehicle: Vehicle, faults: Sequence[Fault], checked_as: Vehicle | None = None) -> None:
        self._last_check = LastCheck(checked_as) if checked_as else None
        self._vehicle, self._grants_all = vehicle, grants_all(vehicle)
        self._losses = [(fault, vehicle.actuators.groups()[fault.actuator]) for fault in faults if fault.actuator]
        self.taken_over = False

    def actuation(
        self, tick: int, command: ActuatorCommand | None, request: MotionRequest | None, plant: SimpleNamespace
    ) -> ActuatorCommand:
        """What the actuators are told. `plant` is the model's state, in which a lost actuator lets go at once."""
        self.taken_over = bool(command and command.engaged and tick - command.tick >= TAKEOVER_TICKS)
        if self._last_check and command and request:
            self._last_check.hear(request, float(plant.speed_mps))
            breach = self._last_check.breach(command)
            self.taken_over |= command.engaged and bool(breach)
        if command and (self.taken_over or not command.engaged):
            command = None
        table = self._vehicle.actuators
        if command is None or not self._grants_all:
            request = request or MotionRequest(tick, 0.0, float(plant.steer_rad[0]), 0)
            native = native_command(self._vehicle, request, float(plant.speed_mps))
            if command:
                command = table.command(tick, as_granted(self._vehicle, table.vector(command), table.vector(native)))
            else:
                command = native
        for fault, lost in self._losses:
            if fault.is_on(tick * TICK_S):
                command = table.command(tick, table.vector(command) * ~lost)
                plant.motor_force_n[lost[table.motors]] = plant.brake_force_n[lost[table.brakes]] = 0
        return command
