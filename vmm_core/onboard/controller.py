"""vmm for a simulator, or any other program, that calls it: named values in, and a command out."""

import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.onboard.can.quantities import INPUTS
from vmm_core.onboard.can.readings import Readings
from vmm_core.onboard.deployment.live_arguments import LiveArguments, load_live
from vmm_core.onboard.graph import live_graph, readings_node
from vmm_core.onboard.runner import Runner
from vmm_core.onboard.soe_lookup.envelopes import Envelopes, stored_envelope
from vmm_core.support.document import Overrides
from vmm_core.support.errors import InputError, hint
from vmm_core.support.plugins import Plugins
from vmm_core.support.settings import validate

_NEEDING_A_MAP = ("steering_wheel_rad", "clock_s")


class Slot(NamedTuple):
    """Where a named value goes among the Readings."""

    place: int
    factor: float


class Controller:
    """The blocks that run on a truck, stepped from Python. Values go by the names of a replayed table."""

    envelopes: ClassVar[Envelopes] = staticmethod(stored_envelope)

    def __init__(
        self,
        vehicle: str | Path,
        controller: str | Path = "full",
        prefer: Preference = "motors",
        *,
        overrides: Overrides | None = None,
        plugins: Plugins = (),
        actuating: bool = True,
    ) -> None:
        """The vehicle and the controller are bundled names or files. An override's key starts with `vehicle.` or
        `controller.`, and `plugins` are the files or classes of users' blocks.

        Unless `actuating`, the commands are not expected to have any effect, as on a log.
        """
        validate(LiveArguments, {"prefer": prefer})
        self.vehicle, settings = load_live(vehicle, controller, overrides or {}, plugins)
        self.readings = readings = Readings(self.vehicle)
        graph = live_graph(self.vehicle, settings, prefer, actuating, type(self).envelopes)
        self.runner, self._blocks = Runner([readings_node(readings), *graph]), settings.user_blocks()
        self.inputs = _inputs(readings, self.vehicle)
        self._tick = 0

    @property
    def input_names(self) -> list[str]:
        """The names of all values that `step` takes."""
        return list(self.inputs)

    def reset(self) -> None:
        """Forget the past, as at the start of a drive."""
        self.runner.reset()
        self._tick = 0

    def step(self, values: Mapping[str, float | None]) -> dict[str, Any]:
        """One tick of 10 ms. A value that is left out, None or NaN is missing.

        The answer has `steer_rad` and both torques of every wheel. Obey them only while it is `engaged`. It also has
        the predictor's `warning`, the supervisor's `mode` and `faults`, and the columns of users' blocks.
        """
        self.readings.values.array[:] = self._numbers(values)
        self.runner.step(self._tick)
        self._tick += 1

        newest = self.runner.newest
        command, status, risk = newest["actuator_command"], newest["supervisor_status"], newest.get("jackknife_risk")
        table = self.vehicle.actuators
        answer = {
            "engaged": bool(command.engaged),
            "warning": bool(risk and risk.warning),
            "mode": status.mode,
            "faults": status.faults,
            **dict(zip(table.value_names, table.vector(command).tolist(), strict=True)),
        }
        for block in self._blocks:
            if block.columns:
                answer |= zip(block.column_names, newest[block.values_topic].values.tolist(), strict=True)
        return answer

    def _numbers(self, values: Mapping[str, float | None]) -> list[float]:
        numbers = [math.nan] * len(self.readings.names)
        for name, value in values.items():
            if name not in self.inputs:
                raise InputError(f"{name} is not a value of {self.vehicle.name}. {hint(name, self.inputs)}")
            if not (value is None or isinstance(value, Real | np.bool_)):
                raise InputError(f"{name} should be a number, not {value!r:.60}.")
            if value is not None and not math.isnan(value) and (slot := self.inputs[name]):
                numbers[slot.place] = slot.factor * float(value)
        return numbers


def _inputs(readings: Readings, vehicle: Vehicle) -> dict[str, Slot | None]:
    """A row of a table may be passed as it is, so its time and its outputs are taken too, and not used."""
    units = [f"unit{unit}" for unit in range(vehicle.unit_count)]
    names = [
        *measurement_names(vehicle).names,
        *(name for name in INPUTS if "#" not in name and name not in _NEEDING_A_MAP),
        *(f"{unit}.{name}" for unit in units for name in ("load_n", "x_m", "y_m", "heading_rad", "force_x_n")),
        *(f"command.{name}" for name in vehicle.actuators.value_names),
        *("known_friction", "time_s"),
    ]
    wheels = zip(vehicle.wheel_names, np.repeat(vehicle.axles.wheel_radius_m, 2).tolist(), strict=True)
    by_tread = {f"{wheel}.wheel_speed_mps": (f"{wheel}.wheel_speed_radps", 1 / radius_m) for wheel, radius_m in wheels}
    meant = {name: (name, 1.0) for name in names} | by_tread
    return {
        name: Slot(readings.names.index(own), factor) if own in readings.names else None
        for name, (own, factor) in meant.items()
    }
