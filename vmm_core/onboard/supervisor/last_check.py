"""Watch the supervisor itself, from where its commands meet the truck and the pedals are read at first hand."""

import numpy as np

from vmm_core.model.signals import ActuatorCommand, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.demand_monitor import BREACHES, RecentDemands, excesses
from vmm_core.onboard.supervisor.gate import Gate, Situation
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or, first_true, only_if, where

LAST_BREACHES = ("", *BREACHES[:3])
"""The other two need the mass and the lost brakes, which only the supervisor knows."""

_RECENT_TICKS = 8  # The supervisor follows a demand until it is this old.
_REFUSING_TICKS = 100  # As long as the supervisor's own fallback stands.


class LastCheck:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._gate, self._demands = vehicle, Gate(vehicle), RecentDemands(_RECENT_TICKS)
        self._memory = Memory(tick=np.nan, gear=0, speed_mps=0, breach=0, until_tick=-np.inf)

    def hear(self, demand: MotionRequest, speed_mps: Number) -> None:
        memory = self._memory

        def add() -> None:
            self._demands.add(demand)
            memory.tick, memory.gear, memory.speed_mps = demand.tick, demand.gear, finite_or(speed_mps, 0.0)

        only_if(np.isfinite(demand.force_n) & (demand.tick != memory.tick), add)

    def judge(self, command: ActuatorCommand) -> None:
        """A command that has overtaken the demand of its own tick cannot be judged."""
        memory, vector = self._memory, self._vehicle.actuators.vector(command)
        situation = Situation(self._vehicle, memory.gear, memory.speed_mps)
        excess = excesses(self._gate, vector, self._demands.range(_RECENT_TICKS), situation)
        breached = excess[: len(LAST_BREACHES) - 1] > 0
        unsafe = command.engaged & (memory.tick >= command.tick) & breached.any()
        memory.breach = where(unsafe, 1 + first_true(breached), memory.breach)
        memory.until_tick = where(unsafe, memory.tick + _REFUSING_TICKS, memory.until_tick)
        self._gate.note(finite_or(vector, 0.0))

    def breach(self) -> Number:
        """Of the last second, as its place among the LAST_BREACHES. While it is not 0, no command may pass."""
        memory = self._memory
        return where(memory.tick < memory.until_tick, memory.breach, 0.0)


class CompiledLastCheck:
    """For the bridge. `breach` is that of the last second in words, and empty while commands may pass."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._table, check, self.breach = vehicle.actuators, LastCheck(vehicle), ""

        def step(demand: Number, speed_mps: Number, tick: Number, engaged: Number, command: Number) -> list[Number]:
            check.hear(MotionRequest(*demand), speed_mps)
            only_if(np.isfinite(tick), lambda: check.judge(self._table.command(tick, command, engaged > 0)))
            return [check.breach()]

        self._kernel = Kernel("last_check", step, (4,), (), (), (), (len(self._table),)).compile()

    def reset(self) -> None:
        self._kernel.reset()
        self.breach = ""

    def hear(self, demand: MotionRequest, speed_mps: float) -> None:
        self._step((demand.tick, demand.force_n, demand.steer_rad, demand.gear), speed_mps, np.nan, 0, 0)

    def judge(self, command: ActuatorCommand) -> str:
        self._step(np.nan, np.nan, command.tick, command.engaged, self._table.vector(command))
        return self.breach

    def _step(self, *values: Number) -> None:
        self.breach = LAST_BREACHES[int(self._kernel(*values)[0])]
