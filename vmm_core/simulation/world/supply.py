"""What feeds one unit's motors: its battery, the overhead line through its pantograph, or both."""

import math

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.description import Unit
from vmm_core.onboard.block import clamp
from vmm_core.onboard.highway_pilot.lane import wire_lasts
from vmm_core.simulation.road.description import Wire
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.world.battery import simulated


class Supply:
    """With neither a battery nor a pantograph, it never runs out. Power is electrical."""

    def __init__(self, unit: Unit, road: Road, wire: Wire | None, step_s: float = TICK_S) -> None:
        self.pantograph, self._road, self._wire = unit.pantograph, road, wire or Wire()
        self.battery = unit.battery and simulated(unit.battery, step_s)
        self._step_s = step_s
        self._charge_to = (
            min(unit.pantograph.charge_to, unit.battery.max_state_of_charge) if unit.pantograph and unit.battery else 0
        )
        self.height, self.connected = 0.0, False
        self.line_w = self.battery_w = self.line_j = self.endless_j = 0.0
        self._line_out_w = self._line_in_w = 0.0
        self.battery_in_w = self.battery_out_w = 0.0 if unit.pantograph else math.inf
        if self.battery:
            self.battery_in_w, self.battery_out_w = self.battery.limits_w()

    @property
    def voltage_v(self) -> float:
        return self._wire.voltage_v if self.connected else self.battery.voltage_v if self.battery else math.nan

    def limits_w(self) -> tuple[float, float]:
        """The most that it can take, and give."""
        return self.battery_in_w + self._line_in_w, self.battery_out_w + self._line_out_w

    def move_pantograph(
        self, raised: bool | None, distance_m: float, offset_m: float, speed_mps: float, step_s: float
    ) -> None:
        """If nobody says whether it is to be `raised`, it is up wherever it can reach a wire."""
        pantograph = self.pantograph
        assert pantograph is not None
        within_reach = abs(offset_m) <= pantograph.reach_m
        if raised is None:
            raised = within_reach and wire_lasts(self._road, pantograph, distance_m, speed_mps)
        self.height = clamp(self.height + step_s / (pantograph.rise_s if raised else -pantograph.lower_s), 0.0, 1.0)
        self.connect(self.height == 1 and within_reach and self._road.has_wire(distance_m, distance_m))

    def connect(self, connected: bool) -> None:
        self.connected = connected
        self._line_out_w = (
            self._wire.voltage_v * self.pantograph.max_current_a if connected and self.pantograph else 0.0
        )
        self._line_in_w = self._line_out_w * self._wire.takes_back

    def draw(self, power_w: float) -> None:
        """For one step. The line gives all that it can, and charges the battery with what is left."""
        battery, self.line_w = self.battery, 0.0
        if self.connected:
            charging_w = self.battery_in_w if battery and battery.state_of_charge < self._charge_to else 0.0
            self.line_w = clamp(power_w + charging_w, -self._line_in_w, self._line_out_w)
            self.line_j += self._step_s * self.line_w
        if battery:
            self.battery_w = power_w - self.line_w
            battery.draw(self.battery_w)
            self.battery_in_w, self.battery_out_w = battery.limits_w()
        elif not self.pantograph:
            self.endless_j += self._step_s * power_w
