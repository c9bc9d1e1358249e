"""The readings of all buses as the two signals that the controller takes. The first bus sets the pace."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vmm_core.model.signals import Measurements, MotionRequest, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bridge import STALE_TICKS, Reading
from vmm_core.onboard.can.quantities import LARGEST_COUNTS
from vmm_core.onboard.can.readings import NamedReadings
from vmm_core.onboard.can.signal_map import SignalMap

TOPICS: dict[str, type[Signal]] = {"measurements": Measurements, "motion_request": MotionRequest}


class Merge:
    """Of a value that several buses bring, the earliest in the map's list counts."""

    def __init__(self, signal_map: SignalMap, vehicle: Vehicle, names: Sequence[str]) -> None:
        self._file, self._readings = signal_map.file, NamedReadings(vehicle, signal_map.file.pedals, names)
        self._is_switch = np.array(names) == "armed"
        self._largest = np.isin(names, LARGEST_COUNTS)
        self._has_switch = not all(source.optional for source in self._file.signals.get("armed", ()))
        self._first_tick = math.inf
        self.others: dict[int, Reading] = {}  # The newest of each bus but the first, by its place in the map.

    def signals(self, first: Reading) -> dict[str, Signal]:
        """By topic."""
        tick, vector, faults, ready = first.tick, first.vector, [first.fault], first.ready
        self._first_tick = min(self._first_tick, tick)
        for index, bus in enumerate(self._file.buses[1:], start=1):
            other = self.others.get(index)
            if other is None or abs(tick - other.tick) > STALE_TICKS:
                ready = False
                if tick > self._first_tick + STALE_TICKS:
                    faults.append(f"bus {bus.name}: its bridge is silent")
                continue
            vector = np.where(self._largest | np.isnan(vector), np.fmax(vector, other.vector), vector)
            faults, ready = [*faults, other.fault], ready and other.ready
        measurements, request, _ = self._readings.signals(tick, vector)
        # A driver's switch that is silent may be off. One that the map calls optional counts once it has been heard.
        switch = next(iter(vector[self._is_switch].tolist()), math.nan)
        self._has_switch |= not math.isnan(switch)
        return {
            "measurements": replace(measurements, bus_fault="; ".join(filter(None, faults))),
            "motion_request": replace(request, armed=ready and (switch > 0 or not self._has_switch)),
        }
