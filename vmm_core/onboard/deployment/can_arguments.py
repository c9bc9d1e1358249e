"""What the nodes on a CAN bus are told. Each is a ROS parameter, and most are launch arguments."""

import re
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.signal_map import SignalMap
from vmm_core.onboard.can.terminals import on_channel
from vmm_core.support.errors import InputError
from vmm_core.support.settings import Settings


class CanArguments(Settings):
    can: str = Field("vmm", description="A signal map, bundled or a file. A name such as can1 is vmm on that channel.")
    channel: str = Field("", description="In place of the map's: can1, or INTERFACE:CHANNEL. A comma parts the buses.")
    record: str = Field("", description="A folder for the recording. If empty, none is made.")

    @property
    def channels(self) -> list[str]:
        text = self.channel or (self.can if self._names_a_channel() else "")
        return [each.strip() for each in text.split(",")] if text else []

    def load(self) -> SignalMap:
        signal_map = load_signal_map("vmm" if self._names_a_channel() else self.can)
        if not self.channels:
            return signal_map
        if len(self.channels) != len(buses := signal_map.file.buses):
            names = ", ".join(bus.name for bus in buses)
            raise InputError(f"channel should name one for each bus of {self.can} ({names}), not {self.channel!r}.")
        buses = tuple(map(on_channel, buses, self.channels))
        return replace(signal_map, file=signal_map.file.model_copy(update={"buses": buses}))

    def _names_a_channel(self) -> bool:
        return bool(re.fullmatch(r"(v|sl)?can\d+", self.can)) and not Path(self.can).is_file()


class BridgeArguments(CanArguments):
    actuate: bool = Field(False, description="Send commands. Until this is true, nothing at all is sent.")
    lockstep: bool = Field(False, description="Take the time from a simulated truck, rather than from the clock.")


class ComposedArguments(BridgeArguments):
    params_file: str = Field("", description="ROS parameters for the blocks, under the names of their nodes.")
