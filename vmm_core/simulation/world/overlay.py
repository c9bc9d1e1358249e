"""vmm is an overlay: the simulated actuators follow it while its commands are fresh and safe, else the pedals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import has_arrived
from vmm_core.model.signals import ActuatorCommand, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import tick_at
from vmm_core.onboard.native_path import as_granted, grants_all, native_command
from vmm_core.onboard.supervisor.last_check import LastCheck
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.schedule import Schedule
from vmm_core.support.tracing.memory import Variable
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, only_if, where

TAKEOVER_TICKS = 10


class Actuation(NamedTuple):
    """Arrays run over the actuator table."""

    told: Number
    lost: Flag  # Such an actuator lets go at once.
    taken_over: Flag


class Overlay:
    def __init__(self, vehicle: Vehicle, faults: Sequence[Fault], checked_as: Vehicle | None = None) -> None:
        self._vehicle, self._last_check = vehicle, LastCheck(checked_as or vehicle)
        self.checks = Variable(bool(checked_as))
        table, losses = vehicle.actuators, [fault for fault in faults if fault.actuator]

        def lost(at_s: float) -> Flag:
            groups = [table.groups()[str(fault.actuator)] for fault in losses if fault.is_on(at_s)]
            return np.any([np.zeros(len(table)), *groups], axis=0)

        self._losses = Schedule([at_s for fault in losses for at_s in (fault.at_s, fault.until_s)], lost)

    def actuation(
        self, now_s: Number, command: ActuatorCommand, request: MotionRequest, speed_mps: Number, steer_rad: Number
    ) -> Actuation:
        """Without a request, the pedals rest and the wheel is held at `steer_rad`."""
        vehicle, table, tick = self._vehicle, self._vehicle.actuators, tick_at(now_s)

        def breach() -> Flag:
            self._last_check.hear(request, speed_mps)
            self._last_check.judge(command)
            return self._last_check.breach() > 0

        unsafe = only_if(has_arrived(command) & self.checks.get(), breach, np.False_)
        taken_over = command.engaged & (unsafe | (tick - command.tick >= TAKEOVER_TICKS))
        obeyed = command.engaged & ~taken_over

        def with_own_path() -> Number:
            pedals = (
                finite_or(request.force_n, 0.0),
                finite_or(request.steer_rad, steer_rad),
                finite_or(request.gear, 0.0),
            )
            native = table.vector(native_command(vehicle, MotionRequest(tick, *pedals), speed_mps))
            return where(obeyed, as_granted(vehicle, table.vector(command), native), native)

        told = only_if(~obeyed | (not grants_all(vehicle)), with_own_path, table.vector(command))
        lost = self._losses.at(now_s) > 0
        return Actuation(where(lost, 0.0, told), lost, taken_over)
