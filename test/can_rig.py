"""A bridge on a bench: the tests hand it frames and commands, and read what it sends."""

from dataclasses import replace

import numpy as np

from vmm_core.model.signals import TICK_S, ActuatorCommand
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.can.bridge import Bridge
from vmm_core.onboard.can.frames import Frame, parameter_group
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.readings import measurements_from

VDC2 = Frame(0, 0x18F0093E, True, bytes.fromhex("7F7D20717D7F7D7D"))
XBR, TSC1, CLAIM, REQUEST = 1024, 0, 60928, 59904
ONLY_THE_MOTOR = {"steering.authority": "none"} | {
    f"units.{unit}.axles.{axle}.brake.authority": "none" for unit in (0, 1) for axle in (0, 1)
}


def frame(text, time_s=0.0):
    """As candump writes it."""
    identifier, data = text.split("#")
    return Frame(time_s, int(identifier, 16), len(identifier) > 3, bytes.fromhex(data))


def braking(vehicle, brake_nm=2000.0, motor_nm=0.0, steer_rad=0.0):
    wheels = np.ones(2 * vehicle.axle_count)
    return ActuatorCommand(0, motor_nm * np.repeat(vehicle.axles.driven, 2), brake_nm * wheels, steer_rad)


class Rig:
    def __init__(self, can="j1939", vehicle="standard-messages-truck", actuate=True, bus=0, overrides=None):
        self.map, self.vehicle = load_signal_map(can), load_vehicle(vehicle, overrides)
        self.bridge = Bridge(self.map, self.vehicle, bus, actuate, self._send)
        self.tick, self.sent, self.full = 0, [], False
        self.demand = None  # The driver's, if the bridge is to know it.

    def run(self, ticks, command=None, frames=(VDC2,), age_ticks=0):
        """What is sent meanwhile."""
        start = len(self.sent)
        for _ in range(ticks):
            self.tick += 1
            for each in frames:
                self.bridge.hear(each._replace(time_s=self.tick * TICK_S))
            self.bridge.step(self.tick, self.tick * TICK_S)
            if self.demand:
                measured = measurements_from(self.tick, {"speed_mps": 10.0}, self.vehicle)
                self.bridge.follow(measured, replace(self.demand, tick=self.tick))
            if command:
                self.bridge.command(replace(command, tick=self.tick - age_ticks), self.tick)
        return self.sent[start:]

    def claimed(self):
        self.run(60)
        return self

    def _send(self, frames):
        self.sent += [] if self.full else frames
        return not self.full


def of_group(group, frames):
    return [each for each in frames if parameter_group(each.identifier) == group]
