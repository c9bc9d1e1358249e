"""The signal map: which signal of which DBC is which of vmm's values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from vmm_core.support import document
from vmm_core.support.settings import FileSettings, Settings


def _from_hexadecimal(value: Any) -> Any:
    return int(value, 16) if isinstance(value, str) and re.fullmatch(r"0[xX][0-9a-fA-F]+", value) else value


Whole = Annotated[int, BeforeValidator(_from_hexadecimal)]


class Source(Settings):
    signal: str = Field(description="Message.Signal, as the DBC names them.")
    unit: str | None = Field(None, description="Such as km/h or deg/s; that of the DBC.")
    sign: Literal[1, -1] = Field(1, description="-1 if it counts the other way: vmm has forward and left positive.")
    scale: float = Field(1, ge=1e-12, le=1e12, description="A further factor, after the unit.")
    offset: float = Field(0, description="Added last, in vmm's unit.")
    plus: str | None = Field(None, description="A signal of the same message and unit that this one is relative to.")
    when: dict[str, Whole] = Field({}, description="Only in frames where these signals have these raw numbers.")
    address: Whole | None = Field(
        None, ge=0, le=253, description="Only from this source address; any, or a proprietary group's own."
    )
    period_s: float | None = Field(None, gt=0, le=3600, description="Between frames; the DBC's cycle time.")
    true_for: tuple[Whole, ...] = Field((), description="Of a state: it is 1 at these raw numbers, and 0 at others.")
    optional: bool = Field(
        False, description="Leave it out if the DBC has no such signal. An optional `armed` counts once it is heard."
    )


def _as_sources(value: Any) -> Any:
    items = [] if value is None else value if isinstance(value, list | tuple) else [value]
    return [{"signal": item} if isinstance(item, str) else item for item in items]


Sources = Annotated[tuple[Source, ...], BeforeValidator(_as_sources)]
_Paths = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Pedals(Settings):
    full_brake_mps2: float = Field(6, gt=0, le=15, description="Deceleration asked by the whole brake pedal.")
    free_travel: float = Field(0.01, ge=0, le=0.5, description="Share of the brake pedal's travel that is ignored.")
    brake_switch_mps2: float = Field(1, ge=0, le=15, description="Likewise by the switch, where no pedal is known.")
    full_accelerator_n: float | None = Field(
        None, gt=0, description="Force asked by the whole accelerator; all that the motors give at that speed."
    )
    full_retarder_n: float = Field(
        20_000, gt=0, le=2e5, description="Force at the wheels from the whole retarder; assumed, 450 kW at 80 km/h."
    )


class Checksum(Settings):
    signal: str = Field(description="Of the same message.")
    rule: Literal["xbr", "tsc1", "crc8"] = Field(description="As those J1939 messages have it, or SAE J1850's CRC.")


class Sent(Settings):
    """What a message of commands holds besides them: signals of its own, with their raw numbers."""

    commanding: dict[str, Whole] = Field({}, description="While vmm sets the actuator.")
    limiting: dict[str, Whole] | None = Field(None, description="Where its authority is `limit`; as for commanding.")
    released: dict[str, Whole] | None = Field(None, description="To hand it back. If left out, the frames just stop.")
    idle_period_s: float | None = Field(None, ge=0.01, le=60, description="Keep sending `released` at this period.")
    counter: str | None = Field(None, description="The signal that counts the frames.")
    counter_period: int | None = Field(None, ge=2, description="It starts again after this many; all that it holds.")
    checksum: Checksum | None = Field(None, description="Worked out last.")


class Bus(Settings):
    name: str = Field("truck", pattern=r"^[a-z][a-z0-9_]{0,30}$", description="For its bridge's node and its faults.")
    interface: str = Field("socketcan", description="Any of python-can's, such as slcan, pcan or kvaser.")
    channel: str = Field("can0", description="As that interface names it.")
    options: dict[str, bool | int | float | str] = Field({}, description="For python-can, such as bitrate.")
    address: Whole | None = Field(
        42, ge=0, le=253, description="The J1939 address that vmm claims. null claims none, and sends as the DBC says."
    )
    j1939_name: Whole = Field(2**63 - 1, ge=0, lt=2**64, description="The NAME in that claim. The lower one wins.")
    messages: tuple[str, ...] = Field((), description="Those that travel here. All others travel on the first bus.")


class SignalMapFile(FileSettings):
    dbc: _Paths = Field(min_length=1, max_length=20, description="Relative to this file, or j1939.dbc or vmm.dbc.")
    protocol: Literal["j1939", "can"] = Field(
        "j1939", description="j1939 matches 29-bit frames by parameter group and knows 'not available'; can does not."
    )
    steering_ratio: float = Field(20, ge=1, le=100, description="Steering wheel angle over road wheel angle.")
    pedals: Pedals = Field(default_factory=Pedals, description="From the pedals to the driver's force.")
    signals: dict[str, Sources] = Field({}, description="What vmm reads: for each name, its sources, the best first.")
    commands: dict[str, Sources] = Field({}, description="What vmm sends: for each name, where it goes.")
    sent: dict[str, Sent] = Field({}, description="For each message of commands: its modes, counter and checksum.")
    tick_on: str | None = Field(None, description="The message whose arrival starts a tick. Without it, a timer does.")
    buses: tuple[Bus, ...] = Field(
        default_factory=lambda: (Bus(),), min_length=1, max_length=8, description="Each gets a bridge."
    )


@dataclass(frozen=True, eq=False)
class SignalMap:
    file: SignalMapFile
    messages: Mapping[str, Any]  # By name, as cantools describes them.
    source: document.Document

    def bus_of(self, message_name: str) -> int:
        return next((index for index, bus in enumerate(self.file.buses) if message_name in bus.messages), 0)
