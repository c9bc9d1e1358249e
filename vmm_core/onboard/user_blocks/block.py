"""A user's block: what its class declares, and the checks on all that it gives."""

import re
from collections import namedtuple
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from vmm_core.model.signals import (
    TICK_S,
    ActuatorRequest,
    AllocationStatus,
    BlockValues,
    EnvelopeLimits,
    JackknifeRisk,
    MotionRequest,
    RoadFriction,
    Signal,
    UnitCapabilities,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.user_blocks.signal_checks import checked_numbers, checked_signal
from vmm_core.support.errors import BadValueError, InputError, RunError, hint
from vmm_core.support.plugins import Plugins, blaming, find_plugin
from vmm_core.support.settings import Settings, validate

GIVEABLE: dict[str, type[Signal]] = {
    "state": VehicleState,
    "road_friction": RoadFriction,
    "motion_request": MotionRequest,
    "envelope_limits": EnvelopeLimits,
    "jackknife_risk": JackknifeRisk,
    "allocation_status": AllocationStatus,
    "unit_request": UnitRequest,
    "capabilities": UnitCapabilities,
    "actuator_request": ActuatorRequest,
}
"""The topics that a user's block may give. The command is not among them: it leaves only through the supervisor."""
READABLE = (*GIVEABLE, "measurements", "actuator_command", "supervisor_status", "cornering_limit")
PER_UNIT = ("unit_request", "capabilities", "actuator_request")
_LONGEST_PERIOD_TICKS = 100


class BlockEntry(Settings):
    plugin: str = Field(
        pattern=r"^[\w-]+$", description="A class in a file given with --plugin, or an entry point of vmm.blocks."
    )
    settings: dict[str, Any] = Field(default_factory=dict, description="The keys of the block's own Settings.")


@dataclass(frozen=True)
class UserBlock:
    name: str  # In the controller file, and of its node.
    kind: Any
    settings: Settings

    @classmethod
    def declared(cls, name: str, entry: BlockEntry, plugins: Plugins) -> "UserBlock":
        """Raises a BadValueError, whose key is that in the controller file."""
        try:
            kind = find_plugin("block", entry.plugin, plugins)
            _check_declaration(kind)
        except InputError as error:
            raise BadValueError(("blocks", name, "plugin"), f"is {entry.plugin}. {error}") from None
        try:
            return cls(name, kind, validate(getattr(kind, "Settings", Settings), entry.settings))
        except BadValueError as error:
            raise BadValueError(("blocks", name, "settings", *error.key), error.reason) from None

    @property
    def title(self) -> str:
        return f"The block {self.name} ({self.kind.__name__})"

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(getattr(self.kind, "outputs", ()))

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(getattr(self.kind, "columns", ()))

    @property
    def column_names(self) -> list[str]:
        return [f"{self.name}.{column}" for column in self.columns]

    @property
    def period_ticks(self) -> int:
        return getattr(self.kind, "period_ticks", 1)

    @property
    def needs_sensors(self) -> bool:
        """It reads them, or stands in for the estimator or informs it."""
        return "measurements" in self.kind.Inputs._fields or not {"state", "road_friction"}.isdisjoint(self.outputs)

    @property
    def values_topic(self) -> str:
        return f"{self.name}/values"


def topics_of(port: str, vehicle: Vehicle) -> tuple[str, ...]:
    """A port that is per unit stands for one topic of each."""
    return tuple(f"unit{unit}/{port}" for unit in range(vehicle.unit_count)) if port in PER_UNIT else (port,)


def signal_type(topic: str) -> type[Signal]:
    return GIVEABLE[topic.rpartition("/")[2]]


class CheckedBlock:
    """Stands in the graph for a user's block. Whatever goes wrong in there ends the run under that block's name."""

    def __init__(self, settings: Settings, declared: UserBlock, vehicle: Vehicle) -> None:
        self._declared, self._vehicle = declared, vehicle
        ports = declared.kind.Inputs._fields
        self.Inputs = namedtuple("Inputs", ports, defaults=[None] * len(ports))  # type: ignore[misc]
        with blaming(declared.title):
            self._block = declared.kind(settings, vehicle)

    def reset(self) -> None:
        self._call_if_there("reset")

    def close(self) -> None:
        self._call_if_there("close")

    def step(self, now_s: float, inputs: Any) -> tuple[Signal, ...]:
        declared, tick = self._declared, round(now_s / TICK_S)
        with blaming(f"{declared.title} at {now_s:.2f} s"):
            given = self._block.step(now_s, declared.kind.Inputs(*inputs))
            signals = [
                checked_signal(signal, signal_type(topic), topic, tick, self._vehicle)
                for topic, signal in self._by_topic(given)
            ]
            if declared.columns:
                values = [checked_numbers(getattr(self._block, name), (), name) for name in declared.columns]
                signals.append(BlockValues(tick, checked_numbers(values, (len(values),), "its columns")))
        return tuple(signals)

    def _by_topic(self, given: Any) -> list[tuple[str, Any]]:
        outputs = self._declared.outputs
        by_port = _as_many(given, len(outputs), ", ".join(outputs)) if len(outputs) > 1 else [given]
        pairs: list[tuple[str, Any]] = []
        for port, value in zip(outputs, by_port, strict=False):
            topics = topics_of(port, self._vehicle)
            signals = _as_many(value, len(topics), f"each unit's {port}") if port in PER_UNIT else [value]
            pairs += zip(topics, signals, strict=True)
        return pairs

    def _call_if_there(self, method: str) -> None:
        if hasattr(self._block, method):
            with blaming(self._declared.title):
                getattr(self._block, method)()


def _as_many(given: Any, count: int, what: str) -> Any:
    if not isinstance(given, list | tuple) or len(given) != count:
        found = f"{len(given)} values" if isinstance(given, list | tuple) else type(given).__name__
        raise RunError(f"gave {found}, where a list of {count} was expected: {what}.")
    return given


def _check_declaration(kind: Any) -> None:
    if not (isinstance(kind, type) and hasattr(kind, "step") and hasattr(getattr(kind, "Inputs", None), "_fields")):
        raise InputError("It is no block: that is a class with a method step, and a NamedTuple named Inputs.")
    own_settings = getattr(kind, "Settings", Settings)
    if not (isinstance(own_settings, type) and issubclass(own_settings, Settings)):
        raise InputError("Its Settings must derive from vmm_core.Settings.")
    outputs, columns = getattr(kind, "outputs", ()), getattr(kind, "columns", ())
    for names in (outputs, columns):
        if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
            raise InputError('Its outputs and columns must be lists of names, as in outputs = ["actuator_request"].')
    if not (outputs or columns):
        raise InputError(
            "It gives nothing. Name its topics in `outputs`, or its attributes for the trace in `columns`."
        )
    for output in outputs:
        if output not in GIVEABLE and not re.fullmatch(rf"unit\d/({'|'.join(PER_UNIT)})", output):
            reason = "Commands leave only through the supervisor." if output == "actuator_command" else ""
            raise InputError(f"It cannot give {output}. {reason or hint(output, GIVEABLE, 'It may give')}")
    if unfit := [name for name in columns if not name.isidentifier()]:
        raise InputError(f"Its column {unfit[0]!r} is not the name of an attribute.")
    period_ticks = getattr(kind, "period_ticks", 1)
    if not (isinstance(period_ticks, int) and 1 <= period_ticks <= _LONGEST_PERIOD_TICKS):
        raise InputError(f"Its period_ticks must be a whole number from 1 to {_LONGEST_PERIOD_TICKS}.")
