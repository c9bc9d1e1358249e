"""The signal map: which signal of which DBC is which of vmm's values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from vmm_core.can.dbc import read_messages
from vmm_core.files import document
from vmm_core.files.bundled import SHARE
from vmm_core.files.errors import InputError
from vmm_core.files.settings import FileSettings, Settings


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
    address: Whole | None = Field(None, ge=0, le=253, description="Only from this source address; from any.")
    period_s: float | None = Field(None, gt=0, le=3600, description="Between frames; the DBC's cycle time.")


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


class SignalMapFile(FileSettings):
    dbc: _Paths = Field(min_length=1, max_length=20, description="Relative to this file, or j1939.dbc or vmm.dbc.")
    protocol: Literal["j1939", "can"] = Field(
        "j1939", description="j1939 matches 29-bit frames by parameter group and knows 'not available'; can does not."
    )
    steering_ratio: float = Field(20, ge=1, le=100, description="Steering wheel angle over road wheel angle.")
    pedals: Pedals = Field(default_factory=Pedals, description="From the pedals to the driver's force.")
    signals: dict[str, Sources] = Field({}, description="What vmm reads: for each name, its sources, the best first.")
    commands: dict[str, Sources] = Field({}, description="What vmm sends: for each name, where it goes.")


@dataclass(frozen=True, eq=False)
class SignalMap:
    file: SignalMapFile
    messages: Mapping[str, Any]  # By name, as cantools describes them.
    source: document.Document


def load_signal_map(
    name: str | Path = "vmm", overrides: document.Overrides | None = None, folder: Path = Path()
) -> SignalMap:
    """A bundled map by its name, or a map file by its path. Every signal is checked against the DBC."""
    from vmm_core.can.bindings import bind

    source = document.load("can", name, overrides, folder)
    file, messages = source.read(SignalMapFile), {}
    origin = source.origin(("dbc",))
    for dbc in file.dbc:
        path, bundled = origin.folder / dbc, SHARE / "config" / "can" / Path(dbc).name
        try:
            messages |= read_messages(bundled if dbc in ("j1939.dbc", "vmm.dbc") and not path.exists() else path)
        except InputError as error:
            raise InputError(f"{origin.label}: dbc: {error}") from None
    signal_map = SignalMap(file, messages, source)
    bind(signal_map, "signals", None)
    bind(signal_map, "commands", None)
    return signal_map
