"""What feeds one unit's motors: its battery, the overhead line through its pantograph, or both."""

import math

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.description import Unit
from vmm_core.onboard.highway_pilot.lane import wire_lasts
from vmm_core.simulation.road.description import Wire
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.world.battery import Pack, Store
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, where


class Supply:
    """With neither a battery nor a pantograph, it never runs out. Power is electrical.

    `now` holds the pantograph's `height` and whether it is `connected`; `line_w` and `battery_w`; and the energy so far
    from the line, `line_j`, or from nowhere, `endless_j`.
    """

    def __init__(self, unit: Unit, road: Road, wire: Wire | None, step_s: float = TICK_S) -> None:
        self.pantograph, self._road, self._wire = unit.pantograph, road, wire or Wire()
        self.battery = (Pack if unit.battery.cell else Store)(unit.battery, step_s) if unit.battery else None
        self._step_s = step_s
        self._charge_to = (
            min(unit.pantograph.charge_to, unit.battery.max_state_of_charge) if unit.pantograph and unit.battery else 0
        )
        self._line_w = self._wire.voltage_v * unit.pantograph.max_current_a if unit.pantograph else 0.0
        self.now = Memory(height=0, connected=False, line_w=0, battery_w=0, line_j=0, endless_j=0)

    @property
    def voltage_v(self) -> Number:
        return where(self.now.connected, self._wire.voltage_v, self.battery.now.voltage_v if self.battery else math.nan)

    def battery_limits_w(self) -> tuple[Number, Number]:
        """The most that it can take, and give, off the line."""
        return self.battery.limits_w() if self.battery else (0.0, 0.0) if self.pantograph else (math.inf, math.inf)

    def limits_w(self) -> tuple[Number, Number]:
        (in_w, out_w), (line_in_w, line_out_w) = self.battery_limits_w(), self._line_limits_w()
        return in_w + line_in_w, out_w + line_out_w

    def move_pantograph(
        self, raised: Number, distance_m: Number, offset_m: Number, speed_mps: Number, step_s: float
    ) -> None:
        """`raised` is NaN if no pilot commands the pantograph. It is then up wherever it can reach a wire."""
        pantograph, now = self.pantograph, self.now
        assert pantograph is not None
        within_reach = abs(offset_m) <= pantograph.reach_m
        rising = where(
            np.isnan(raised), within_reach & wire_lasts(self._road, pantograph, distance_m, speed_mps), raised > 0
        )
        now.height = clamp(now.height + step_s / where(rising, pantograph.rise_s, -pantograph.lower_s), 0.0, 1.0)
        now.connected = (now.height == 1) & within_reach & self._road.has_wire(distance_m, distance_m)

    def draw(self, power_w: Number) -> None:
        """For one step. The line gives all that it can, and charges the battery with what is left."""
        battery, now, (line_in_w, line_out_w) = self.battery, self.now, self._line_limits_w()
        charging_w = 0.0
        if battery:
            charging_w = where(battery.now.state_of_charge < self._charge_to, battery.limits_w()[0], 0.0)
        now.line_w = clamp(power_w + charging_w, 0.0 - line_in_w, line_out_w)
        now.line_j += self._step_s * now.line_w
        if battery:
            now.battery_w = power_w - now.line_w
            battery.draw(now.battery_w)
        elif not self.pantograph:
            now.endless_j += self._step_s * power_w

    def _line_limits_w(self) -> tuple[Number, Number]:
        out_w = where(self.now.connected, self._line_w, 0.0)
        return out_w * self._wire.takes_back, out_w
