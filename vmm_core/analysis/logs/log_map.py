"""The map of a log: which of its columns or fields is which of vmm's values."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.samples import MAPPED, Pick
from vmm_core.onboard.can import quantities
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.signal_map import Pedals, SignalMap
from vmm_core.support import document, units
from vmm_core.support.bundled import bundled
from vmm_core.support.conversion import Conversion
from vmm_core.support.errors import BadValueError, InputError
from vmm_core.support.settings import FileSettings, Settings

_ColumnOr = BeforeValidator(lambda value: {"column": value} if isinstance(value, str) else value)


class TimeColumn(Settings):
    column: str | None = Field(None, description="As the header names it.")
    unit: str | None = Field(None, description="Such as ms, or hhmmss; that of the header, or else s.")
    rate_hz: float | None = Field(None, ge=0.2, le=1e5, description="Rows a second, in place of a column.")

    @model_validator(mode="after")
    def _has_one_source(self) -> "TimeColumn":
        if (self.column is None) == (self.rate_hz is None) or (self.rate_hz and self.unit):
            raise ValueError("needs either a column, which may have a unit, or rate_hz")
        return self


class LogSource(Conversion):
    column: str | None = Field(None, description="Of a table or a VBOX file; or an MF4 channel, or a MATLAB variable.")
    topic: str | None = Field(None, description="Of a bag.")
    field_: str = Field("data", alias="field", description="Of the topic's message, such as twist.linear.x or v[2].")
    time_offset_s: float = Field(0, description="Added to its stamps: negative for a sensor that is late.")

    @model_validator(mode="after")
    def _names_one_place(self) -> "LogSource":
        if (self.column is None) == (self.topic is None):
            raise ValueError("needs either a column or a topic")
        return self


class LogMapFile(FileSettings):
    time: Annotated[TimeColumn | None, _ColumnOr] = Field(None, description="The time of a table or a MATLAB file.")
    decimal_mark: Literal[".", ","] | None = Field(None, description="Of a table whose numbers do not show it.")
    signals: dict[str, Annotated[LogSource | None, _ColumnOr]] = Field(
        {}, description="By vmm's name. These come before what vmm finds by itself; null leaves one out."
    )
    steering_ratio: float = Field(20, ge=1, le=100, description="Steering wheel angle over road wheel angle.")
    pedals: Pedals | None = Field(None, description="From the pedals to the driver's force; as in the CAN map.")
    can: str = Field("vmm", description="The signal map for CAN frames: a bundled name, or a file relative to this.")
    buses: tuple[str, ...] = Field((), description="Read CAN frames only from these buses or topics; from all.")

    @model_validator(mode="before")
    @classmethod
    def _may_have_no_signals(cls, data: Any) -> Any:
        return data | {"signals": data.get("signals") or {}} if isinstance(data, dict) else data


@dataclass(frozen=True)
class LogMap:
    file: LogMapFile
    source: document.Document | None = None

    @cached_property
    def can(self) -> SignalMap:
        if "can" not in self.file.model_fields_set:
            return load_signal_map(bundled("can")["vmm"])  # Even beside a file that is named vmm.
        if self.source is None:
            return load_signal_map(self.file.can)
        return load_signal_map(self.file.can, folder=self.source.origin(("can",)).folder)

    @property
    def sources(self) -> dict[str, LogSource]:
        return {name: source for name, source in self.file.signals.items() if source}

    @property
    def rate_hz(self) -> float:
        """Of a log with no stamps; else 0."""
        return (self.file.time.rate_hz or 0.0) if self.file.time else 0.0

    def error(self, key: tuple[str, ...], reason: str) -> InputError:
        where = f"{self.source.origin(key).label}: " if self.source else ""
        return InputError(f"{where}{BadValueError(key, reason)}")

    def pick(self, name: str, origin: str, found_unit: str = "") -> Pick:
        """For one of `sources`, where the log itself gives `found_unit`."""
        source = self.sources[name]
        unit, wanted = source.unit or found_unit, name
        if name.endswith("wheel_speed_radps") and units.factor(unit, "mps"):
            wanted = name.replace("_radps", "_mps")
        try:
            factor = source.factor_to(wanted, found_unit)
        except ValueError as error:
            raise self.error(("signals", name), str(error)) from None
        return self.at_road_wheels(Pick(wanted, origin, MAPPED, factor, source.offset, source.time_offset_s))

    def at_road_wheels(self, pick: Pick) -> Pick:
        if pick.name != "steering_wheel_rad":
            return pick
        ratio = self.file.steering_ratio
        origin = f"{pick.origin}, over a steering ratio of {ratio:g}"
        rank = pick.rank + (pick.rank != MAPPED)  # An angle at the road wheels comes first, unless this is mapped.
        return Pick("steer_rad", origin, rank, pick.factor / ratio, pick.offset / ratio, pick.time_offset_s)


def load_log_map(name: str | Path | None) -> LogMap:
    """A log's map, or a CAN signal map, which is told by its `dbc`."""
    if not name:
        return LogMap(LogMapFile.model_validate({}))
    source = document.load("can", name)
    if "dbc" in source.data:
        return LogMap(LogMapFile.model_validate({"can": str(name)}))
    log_map = LogMap(source.read(LogMapFile), source)
    for signal in log_map.file.signals:
        try:
            quantities.check_name(signal, names.KNOWN)
        except ValueError as error:
            raise log_map.error(("signals", signal), str(error)) from None
    return log_map
